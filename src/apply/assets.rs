//! Finds a release's assets before the point of no return, and uploads them after it.

use std::path::{Path, PathBuf};

use super::Run;
use crate::config::Glob;
use crate::error::{Error, Result};
use crate::report::console;
use crate::workspace;

const MAX_ASSETS: usize = 1000;
const MAX_ASSET_BYTES: u64 = 2 << 30;

impl Run<'_> {
    pub(super) fn find_assets(&mut self, patterns: &[Glob]) -> Result<()> {
        let root = self.root()?;
        let bad = |message: String, help: &str| Error::usage(message).help(help).setting("assets");
        for pattern in patterns {
            let paths =
                workspace::expand(&root, &self.session.directory, pattern).map_err(|error| error.setting("assets"))?;
            let pattern = pattern.as_str();
            if paths.is_empty() && self.copy.is_some() {
                self.leave_as_draft(&format!("no file matches `{pattern}`"));
                return Ok(());
            } else if paths.is_empty() {
                return Err(bad(
                    format!("no file matches the asset pattern `{pattern}`"),
                    "build the files first, or correct the pattern",
                ));
            }
            for path in paths {
                let file = root.join(&path);
                if !(1..MAX_ASSET_BYTES).contains(&fs_err::metadata(&file)?.len()) {
                    return Err(bad(
                        format!("GitHub would refuse the asset `{path}`"),
                        "an asset must be neither empty nor 2 GiB or more",
                    ));
                }
                match self.assets.iter().find(|other| other.file_name() == file.file_name()) {
                    Some(other) if *other == file => {}
                    Some(_) => {
                        return Err(bad(
                            format!("two assets are named `{}`", name(&file)),
                            "rename one, or narrow the patterns",
                        ));
                    }
                    None => self.assets.push(file),
                }
            }
        }
        if self.assets.len() > MAX_ASSETS {
            return Err(bad(
                format!("GitHub would refuse {} assets", self.assets.len()),
                "a release holds at most 1,000",
            ));
        }
        Ok(())
    }

    /// For an earlier release: the checkout's files belong to another commit, and publishing is for good.
    pub(super) fn leave_as_draft(&mut self, cause: &str) {
        let tag = &self.release.label.tag;
        console::warn(&format!(
            "`{tag}` stays a draft: in a copy of its commit, {cause}; run its own job again to finish it"
        ));
        self.lacks_assets = true;
    }

    pub(super) fn upload(&self) -> Result<()> {
        let Some(draft) = &self.hosted else { return Ok(()) };
        self.assets.iter().try_for_each(|file: &PathBuf| {
            let (name, content) = (name(file), bytes::Bytes::from(fs_err::read(file)?));
            let bar = console::progress(&name, content.len() as u64);
            let is_new = self.session.github()?.attach(draft, &name, &content, &|sent| bar.set_position(sent));
            bar.finish_and_clear();
            let size = indicatif::HumanBytes(content.len() as u64);
            console::note(&format!("  {name} ({size}){}", if is_new? { "" } else { " is already there" }));
            Ok(())
        })
    }
}

fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
