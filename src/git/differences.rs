//! The paths that a commit, or the working tree, changes.

use std::cmp::Ordering;

use git2::{Odb, Oid};

use super::{Repo, oid};
use crate::error::Result;
use crate::history::{Commit, CommitId};

impl Repo {
    /// Against its first parent; `None` if the checkout lacks that.
    pub fn paths_changed_by(&self, commit: &Commit) -> Result<Option<Vec<String>>> {
        match commit.parents.first() {
            Some(&parent) => self.has_object(parent).then(|| self.changed_paths(parent, commit.id)).transpose(),
            None => self.snapshot(commit.id)?.all_paths().map(Some),
        }
    }

    /// The paths whose content differs between two commits.
    pub fn changed_paths(&self, from: CommitId, to: CommitId) -> Result<Vec<String>> {
        let tree = |commit| self.inner.find_commit(oid(commit)).map(|commit| Some(commit.tree_id()));
        let (objects, mut paths) = (self.inner.odb()?, Vec::new());
        let mut pending = vec![(String::new(), [tree(from)?, tree(to)?])];
        while let Some((directory, trees)) = pending.pop() {
            for (entry, sides) in self.changed_entries(&objects, trees)? {
                match directory.clone() + &entry {
                    path if path.ends_with('/') => pending.push((path, sides)),
                    path => paths.push(path),
                }
            }
        }
        paths.sort();
        Ok(paths)
    }

    /// Each with what it is on either side. A directory's name ends in a slash.
    ///
    /// libgit2's own diff enters the directories that are the same too, and parses every entry of each.
    fn changed_entries(&self, objects: &Odb, trees: Sides) -> Result<Vec<(String, Sides)>> {
        let [old, new] = trees.map(|tree| tree.map(|tree| self.promised(tree, |it| objects.read(it))).transpose());
        let (old, new, mut changed) = (old?, new?, Vec::new());
        let [mut old, mut new] = [&old, &new].map(|tree| tree.as_ref().map_or(&[][..], |tree| tree.data()));
        loop {
            let first = Entry::first(old);
            if let Some(same) = first.filter(|entry| new.starts_with(entry.bytes)) {
                (old, new) = (&old[same.bytes.len()..], &new[same.bytes.len()..]);
                continue;
            }
            let pair = match (first, Entry::first(new)) {
                (Some(a), Some(b)) => match a.key().cmp(b.key()) {
                    Ordering::Less => [Some(a), None],
                    Ordering::Equal => [Some(a), Some(b)],
                    Ordering::Greater => [None, Some(b)],
                },
                (a, b) => [a, b],
            };
            let Some(entry) = pair[0].or(pair[1]) else { return Ok(changed) };
            let name = String::from_utf8_lossy(&entry.key().collect::<Vec<_>>()).into_owned();
            changed.push((name, pair.map(|side| Oid::from_bytes(side?.bytes.last_chunk::<ID_BYTES>()?).ok())));
            let [a, b] = pair.map(|side| side.map_or(0, |entry| entry.bytes.len()));
            (old, new) = (&old[a..], &new[b..]);
        }
    }

    /// As `changed_paths`, up to the working tree with its new files.
    pub fn paths_changed_since(&self, from: CommitId) -> Result<Vec<String>> {
        let mut options = git2::DiffOptions::new();
        options.include_untracked(true).recurse_untracked_dirs(true);
        let mut paths =
            paths_of(&self.inner.diff_tree_to_workdir_with_index(Some(&self.tree(self.head()?)?), Some(&mut options))?);
        paths.retain(|path| !self.is_left_out(path).unwrap_or(false));
        paths.extend(self.changed_paths(from, self.head()?)?);
        Ok(paths)
    }
}

type Sides = [Option<Oid>; 2];

const ID_BYTES: usize = 20;

/// As a tree stores it: an octal mode, a space, the name, a zero and the object's id.
#[derive(Clone, Copy)]
struct Entry<'a> {
    bytes: &'a [u8],
}

impl<'a> Entry<'a> {
    fn first(tree: &'a [u8]) -> Option<Self> {
        Some(Self { bytes: tree.get(..tree.iter().position(|&byte| byte == 0)? + 1 + ID_BYTES)? })
    }

    /// What git sorts a tree by.
    fn key(self) -> impl Iterator<Item = u8> {
        let mut words = self.bytes[..self.bytes.len() - 1 - ID_BYTES].splitn(2, |&byte| byte == b' ');
        let is_directory = words.next().is_some_and(|mode| mode.ends_with(b"40000"));
        words.next().unwrap_or_default().iter().copied().chain(is_directory.then_some(b'/'))
    }
}

pub(super) fn paths_of(diff: &git2::Diff) -> Vec<String> {
    diff.deltas()
        .filter_map(|delta| Some(String::from_utf8_lossy(delta.new_file().path_bytes()?).into_owned()))
        .collect()
}
