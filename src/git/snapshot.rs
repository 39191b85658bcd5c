//! The files of one commit, from which a release is planned, or those of the working tree.

use std::io::Read;
use std::path::Path;

use git2::{FileMode, ObjectType, TreeEntry};

use super::Repo;
use super::differences::paths_of;
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::limits;
use crate::stamp::Text;
use crate::workspace::{inside, join, relative};

const MAX_LINKS: usize = 8;

pub struct Snapshot<'a> {
    repo: &'a Repo,
    tree: git2::Tree<'a>,
    /// The working tree's files stand in for the commit's.
    is_working: bool,
}

/// A file on disk, unless it is too large to be read as text.
pub fn read_limited(file: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs_err::File::open(file)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    limits::check_file(file.display(), bytes.len() as u64)?;
    Ok(bytes)
}

impl Repo {
    pub fn snapshot(&self, commit: CommitId) -> Result<Snapshot<'_>> {
        Ok(Snapshot { repo: self, tree: self.tree(commit)?, is_working: false })
    }

    /// The git note on `object`, among those at the commit `notes`.
    pub fn note(&self, notes: CommitId, object: CommitId) -> Option<String> {
        let (snapshot, mut path) = (self.snapshot(notes).ok()?, object.to_string());
        // As their count grows, git files them under one more pair of digits.
        (0..4).find_map(|depth| {
            let found = snapshot.text(&path).ok().flatten();
            path.insert(depth * 3 + 2, '/');
            Some(found?.content)
        })
    }

    /// A file of the working tree; the result carries the path that links lead to.
    pub fn working_text(&self, path: &str) -> Result<Option<Text>> {
        let file = inside(&self.root, path)?;
        let read = || Text::decode(&relative(&self.root, &fs_err::canonicalize(&file)?), &read_limited(&file)?);
        if file.is_file() { read().map(Some) } else { self.left_out_text(path) }
    }

    /// HEAD's file, if a sparse checkout leaves it out. Settings that were missed would give another version.
    pub fn left_out_text(&self, path: &str) -> Result<Option<Text>> {
        if self.is_sparse() && self.is_left_out(path)? { self.snapshot(self.head()?)?.text(path) } else { Ok(None) }
    }

    /// What `git add --all` would commit, but with the line ends that the files have on disk.
    pub fn working_snapshot(&self) -> Result<Snapshot<'_>> {
        Ok(Snapshot { is_working: true, ..self.snapshot(self.head()?)? })
    }
}

impl Snapshot<'_> {
    /// Follows links within the repository; the result carries the path of the real file.
    pub fn text(&self, wanted: &str) -> Result<Option<Text>> {
        if self.is_working && self.is_ignored(wanted) { Ok(None) } else { self.named_text(wanted) }
    }

    /// As `text`, for a file that counts even if git ignores it.
    pub fn named_text(&self, wanted: &str) -> Result<Option<Text>> {
        if self.is_working && !self.repo.is_left_out(wanted)? {
            return self.repo.working_text(wanted);
        }
        let mut path = wanted.to_owned();
        for _ in 0..MAX_LINKS {
            let Some(entry) = self.entry(&path).filter(|entry| entry.kind() == Some(ObjectType::Blob)) else {
                return Ok(None);
            };
            let blob = self.blob(&path, &entry)?;
            if entry.filemode() != i32::from(FileMode::Link) {
                return Text::decode(&path, blob.content()).map(Some);
            }
            path = target(&path, &blob)?;
        }
        Err(circle(wanted))
    }

    /// `wanted` without the links among its directories, as git stores nothing below a link.
    pub fn real_path(&self, wanted: &str) -> Result<String> {
        let mut path = wanted.to_owned();
        for _ in 0..MAX_LINKS {
            let link =
                |(at, _)| Some((at, self.entry(&path[..at]).filter(|it| it.filemode() == i32::from(FileMode::Link))?));
            let Some((end, entry)) = path.match_indices('/').find_map(link) else { return Ok(path) };
            path = join(&target(&path[..end], &self.blob(&path, &entry)?)?, &path[end + 1..])?;
        }
        Err(circle(wanted))
    }

    fn blob(&self, path: &str, entry: &TreeEntry) -> Result<git2::Blob<'_>> {
        let objects = self.repo.inner.odb()?;
        limits::check_file(path, self.repo.promised(entry.id(), |blob| objects.read_header(blob))?.0 as u64)?;
        Ok(self.repo.inner.find_blob(entry.id())?)
    }

    /// Of the commit.
    pub fn all_paths(&self) -> Result<Vec<String>> {
        Ok(paths_of(&self.repo.inner.diff_tree_to_tree(None, Some(&self.tree), None)?))
    }

    pub fn files_in(&self, directory: &str) -> Vec<String> {
        self.names(directory, ObjectType::Blob)
    }

    pub fn directories_in(&self, directory: &str) -> Vec<String> {
        self.names(directory, ObjectType::Tree)
    }

    fn is_ignored(&self, path: &str) -> bool {
        self.entry(path).is_none() && self.repo.inner.is_path_ignored(path).unwrap_or(true)
    }

    fn entry(&self, path: &str) -> Option<TreeEntry<'static>> {
        self.tree.get_path(Path::new(path)).ok()
    }

    fn names(&self, directory: &str, kind: ObjectType) -> Vec<String> {
        let directory = directory.trim_start_matches('/');
        let tree = match directory {
            "" => Some(self.tree.clone()),
            directory => self.entry(directory).and_then(|entry| self.repo.inner.find_tree(entry.id()).ok()),
        };
        let entries = tree.iter().flatten().filter(|entry| entry.kind() == Some(kind));
        let mut names: Vec<String> =
            entries.map(|entry| String::from_utf8_lossy(entry.name_bytes()).into_owned()).collect();
        let on_disk = self.is_working.then(|| fs_err::read_dir(self.repo.root.join(directory)).ok()).flatten();
        for found in on_disk.into_iter().flatten().flatten() {
            let name = found.file_name().to_string_lossy().into_owned();
            let is_listed = join(directory, &name).is_ok_and(|path| !self.is_ignored(&path));
            if is_listed && found.path().is_dir() == (kind == ObjectType::Tree) && !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

fn target(link: &str, content: &git2::Blob) -> Result<String> {
    let directory = link.rsplit_once('/').map_or("", |(directory, _)| directory);
    join(directory, &String::from_utf8_lossy(content.content()))
        .map_err(|error| Error { message: format!("the link `{link}`: {}", error.message), ..error })
}

fn circle(link: &str) -> Error {
    Error::usage(format!("the link `{link}` leads in a circle")).help("point it at a file")
}
