//! The files of one commit. A release is planned from these, never from the working tree.

use std::path::Path;

use git2::{FileMode, ObjectType, TreeEntry};

use super::{Repo, command, id};
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::stamp::Text;
use crate::workspace::join;

const MAX_LINKS: usize = 8;

pub struct Snapshot<'a> {
    repo: &'a Repo,
    tree: git2::Tree<'a>,
}

impl Repo {
    pub fn snapshot(&self, commit: CommitId) -> Result<Snapshot<'_>> {
        Ok(Snapshot { repo: self, tree: self.tree(commit)? })
    }
}

impl Snapshot<'_> {
    /// Follows links within the repository; the result carries the path of the real file.
    pub fn text(&self, wanted: &str) -> Result<Option<Text>> {
        let mut path = wanted.to_owned();
        for _ in 0..MAX_LINKS {
            let Some(entry) = self.entry(&path).filter(|entry| entry.kind() == Some(ObjectType::Blob)) else {
                return Ok(None);
            };
            if !self.repo.has_object(id(entry.id())) {
                command::fetch_promised(self.repo, id(entry.id()))?;
            }
            let blob = self.repo.inner.find_blob(entry.id())?;
            if entry.filemode() != i32::from(FileMode::Link) {
                return Text::decode(&path, blob.content()).map(Some);
            }
            let directory = path.rsplit_once('/').map_or("", |(directory, _)| directory);
            path = join(directory, &String::from_utf8_lossy(blob.content()))
                .map_err(|error| Error { message: format!("the link `{wanted}`: {}", error.message), ..error })?;
        }
        Err(Error::usage(format!("the link `{wanted}` leads in a circle")).help("point it at a file"))
    }

    pub fn files_in(&self, directory: &str) -> Vec<String> {
        self.names(directory, ObjectType::Blob)
    }

    pub fn directories_in(&self, directory: &str) -> Vec<String> {
        self.names(directory, ObjectType::Tree)
    }

    fn entry(&self, path: &str) -> Option<TreeEntry<'static>> {
        self.tree.get_path(Path::new(path)).ok()
    }

    fn names(&self, directory: &str, kind: ObjectType) -> Vec<String> {
        let tree = match directory.trim_start_matches('/') {
            "" => Some(self.tree.clone()),
            directory => self.entry(directory).and_then(|entry| self.repo.inner.find_tree(entry.id()).ok()),
        };
        let entries = tree.iter().flatten().filter(|entry| entry.kind() == Some(kind));
        entries.filter_map(|entry| entry.name().ok().map(str::to_owned)).collect()
    }
}
