//! Configuration files on disk.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use crate::error::Result;
use crate::git::{Repo, read_limited};
use crate::stamp::Text;
use crate::workspace;

/// The dialects ask for dozens of files, most of them absent. So each directory is listed once, and each file read once.
pub struct WorkingFiles<'a> {
    repo: &'a Repo,
    names: RefCell<HashMap<String, Rc<[String]>>>,
    texts: RefCell<HashMap<String, Result<Option<Text>>>>,
}

impl<'a> WorkingFiles<'a> {
    pub fn new(repo: &'a Repo) -> Self {
        Self { repo, names: RefCell::default(), texts: RefCell::default() }
    }

    /// Sorted, and with the files that a sparse checkout leaves out.
    pub fn names(&self, directory: &str) -> Rc<[String]> {
        let (repo, mut known) = (self.repo, self.names.borrow_mut());
        let list = || {
            let entries = std::fs::read_dir(repo.root.join(directory)).into_iter().flatten().flatten();
            let mut names: Vec<String> = entries.map(|it| it.file_name().to_string_lossy().into_owned()).collect();
            let head = repo.is_sparse().then(|| repo.snapshot(repo.head()?)).and_then(Result::ok);
            names.extend(head.iter().flat_map(|head| head.files_in(directory)));
            names.sort();
            names.dedup();
            names.into()
        };
        Rc::clone(known.entry(directory.to_owned()).or_insert_with(list))
    }

    pub fn text(&self, path: &str) -> Result<Option<Text>> {
        let (directory, name) = path.rsplit_once('/').unwrap_or(("", path));
        if !self.names(directory).iter().any(|it| it == name) {
            return Ok(None);
        }
        let read = || match self.repo.root.join(path) {
            file if file.is_file() => read_configuration(self.repo, &file).map(Some),
            _ => self.repo.left_out_text(path),
        };
        self.texts.borrow_mut().entry(path.to_owned()).or_insert_with(read).clone()
    }
}

/// A flag or an input may name a file elsewhere. One of the repository's may not be a link to such a file.
pub fn read_configuration(repo: &Repo, file: &Path) -> Result<Text> {
    let path = workspace::relative(&repo.root, file);
    if workspace::join("", &path).is_ok() {
        workspace::inside(&repo.root, &path)?;
    }
    Text::decode(&path, &read_limited(file)?)
}
