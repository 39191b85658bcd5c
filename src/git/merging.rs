//! Commits that are made of other commits. No ref and no file of the working tree moves.

use git2::{FileFavor, MergeOptions};

use super::{Identity, Repo, Signing, id, oid};
use crate::error::{Error, Result};
use crate::history::CommitId;

/// A commit as what it changes, for a server that is to make it again.
pub struct Patch {
    pub parent: CommitId,
    pub base_tree: CommitId,
    pub tree: CommitId,
    pub message: String,
    pub files: Vec<PatchedFile>,
}

pub struct PatchedFile {
    pub path: String,
    pub mode: u32,
    /// `None` when it is deleted.
    pub id: Option<CommitId>,
    /// `None` also for a submodule.
    pub content: Option<Vec<u8>>,
}

impl Repo {
    pub fn tree_of(&self, commit: CommitId) -> Result<CommitId> {
        Ok(id(self.inner.find_commit(oid(commit))?.tree_id()))
    }

    pub fn patch(&self, parent: CommitId, commit: CommitId) -> Result<Patch> {
        let (before, after) = (self.tree(parent)?, self.tree(commit)?);
        let file = |path: String| {
            let find = |tree: &git2::Tree| {
                tree.get_path(path.as_ref()).ok().filter(|it| it.kind() != Some(git2::ObjectType::Tree))
            };
            let new = find(&after);
            PatchedFile {
                mode: new.clone().or_else(|| find(&before)).map_or(0, |entry| entry.filemode().unsigned_abs()),
                id: new.as_ref().map(|entry| id(entry.id())),
                content: new.and_then(|entry| Some(self.inner.find_blob(entry.id()).ok()?.content().to_vec())),
                path,
            }
        };
        let files: Vec<PatchedFile> = self.changed_paths(parent, commit)?.into_iter().map(file).collect();
        // Neither tree has such a file under the name that it gets as text.
        if let Some(lost) = files.iter().find(|file| file.mode == 0) {
            let message = format!("the name `{}` is not UTF-8, so the API cannot commit that file", lost.path);
            return Err(Error::usage(message).help("rename it, or turn `verified-commits` off"));
        }
        Ok(Patch {
            files,
            message: String::from_utf8_lossy(self.inner.find_commit(oid(commit))?.message_bytes()).into_owned(),
            base_tree: id(before.id()),
            tree: id(after.id()),
            parent,
        })
    }

    /// `commit` again on top of `onto`, by the same author; `None` if the two conflict.
    pub fn replay(
        &self,
        commit: CommitId,
        onto: CommitId,
        committer: &Identity,
        signing: &Signing,
    ) -> Result<Option<CommitId>> {
        let Some((parent, message)) =
            self.commit(commit)?.and_then(|it| Some((*it.parents.first()?, it.message + "\n")))
        else {
            return Ok(None);
        };
        let Some(tree) = self.merged_tree([parent, onto, commit], FileFavor::Normal)? else { return Ok(None) };
        let author = self.details(commit)?.author;
        let time = jiff::Timestamp::from_second(author.time).unwrap_or(committer.time);
        let author = Identity { name: author.name, email: author.email, time };
        self.commit_tree(tree, onto, &message, [&author, committer], signing).map(Some)
    }

    /// A commit with `parents` that holds what merging `tip` into the first of them would give.
    /// `shared` is the last commit that both have.
    pub fn trial_merge(
        &self,
        shared: CommitId,
        tip: CommitId,
        parents: &[CommitId],
        message: &str,
        by: &Identity,
    ) -> Result<CommitId> {
        let merged = self.merged_tree([shared, parents[0], tip], FileFavor::Theirs)?;
        let tree = self.inner.find_tree(oid(merged.map_or_else(|| self.tree_of(tip), Ok)?))?;
        let parents: Vec<git2::Commit> =
            parents.iter().map(|&it| self.inner.find_commit(oid(it))).collect::<Result<_, _>>()?;
        let signature = by.signature()?;
        Ok(id(self.inner.commit(None, &signature, &signature, message, &tree, &parents.iter().collect::<Vec<_>>())?))
    }

    /// Of an ancestor and two commits. `None` where they conflict.
    fn merged_tree(&self, commits: [CommitId; 3], favor: FileFavor) -> Result<Option<CommitId>> {
        let [shared, ours, theirs] = commits;
        let changed = self.changed_paths(shared, ours)?;
        // In a filtered clone, reading a file fetches it.
        for path in self.changed_paths(shared, theirs)?.iter().filter(|path| changed.contains(path)) {
            commits.iter().try_for_each(|&commit| self.snapshot(commit).map(|it| drop(it.text(path))))?;
        }
        let mut options = MergeOptions::new();
        options.file_favor(favor).find_renames(false);
        let mut index =
            self.inner.merge_trees(&self.tree(shared)?, &self.tree(ours)?, &self.tree(theirs)?, Some(&options))?;
        Ok((!index.has_conflicts()).then(|| index.write_tree_to(&self.inner)).transpose()?.map(id))
    }
}
