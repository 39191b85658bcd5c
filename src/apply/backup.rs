//! Remembers files as they were, so that a release that fails before its push leaves no trace.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::plan::Edit;
use crate::report::console;
use crate::stamp::Text;
use crate::workspace;

/// Writes all of `edits` into the working tree as they are, or none of them.
pub fn write_files(root: &Path, edits: &[Edit]) -> Result<()> {
    write_all(root, edits.iter().map(|edit| (edit.path.as_str(), edit.content.as_slice())))
}

/// Gives `file` this content in its own encoding, or leaves it as it was.
pub fn write_text(root: &Path, file: &Text, content: &str) -> Result<()> {
    write_all(root, [(file.path.as_str(), file.encode(content).as_slice())])
}

fn write_all<'a>(root: &Path, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<()> {
    crate::limits::check_searches()?;
    let mut backup = Backup::new(root);
    let written = files.into_iter().try_for_each(|(path, content)| {
        backup.keep(path)?;
        write(root, path, content)
    });
    written.inspect_err(|_| backup.restore().unwrap_or_else(|second| console::warn(&second.message)))
}

fn write(root: &Path, path: &str, content: &[u8]) -> Result<()> {
    let file = workspace::inside(root, path)?;
    fs_err::create_dir_all(file.parent().unwrap_or(root))?;
    Ok(fs_err::write(file, content)?)
}

pub struct Backup {
    root: PathBuf,
    /// `None` for a file that did not exist.
    files: BTreeMap<String, Option<Vec<u8>>>,
}

impl Backup {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), files: BTreeMap::new() }
    }

    pub fn keep(&mut self, path: &str) -> Result<()> {
        let content = match fs_err::read(workspace::inside(&self.root, path)?) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            content => Some(content?),
        };
        self.files.entry(path.to_owned()).or_insert(content);
        Ok(())
    }

    pub fn paths(&self) -> Vec<String> {
        self.files.keys().cloned().collect()
    }

    pub fn forget(&mut self) {
        self.files.clear();
    }

    /// Restores all that it can, and reports the first file that it could not.
    pub fn restore(&mut self) -> Result<()> {
        let restore = |(path, content): (String, Option<Vec<u8>>)| {
            let file = workspace::inside(&self.root, &path)?;
            match content {
                Some(content) => write(&self.root, &path, &content)?,
                None if file.exists() => fs_err::remove_file(file)?,
                None => {}
            }
            Ok(())
        };
        let results: Vec<Result<()>> = std::mem::take(&mut self.files).into_iter().map(restore).collect();
        results.into_iter().collect()
    }
}
