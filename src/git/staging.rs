//! The index, where a release takes what a build has staged.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use git2::build::{CheckoutBuilder, TreeUpdateBuilder};
use git2::{Index, IndexEntry, IndexEntryExtendedFlag, IndexTime, StatusOptions};

use super::{Repo, id, oid};
use crate::error::{Error, Result};
use crate::history::CommitId;

/// The index at one time, and the files that then differed from it.
pub struct Staging {
    entries: BTreeMap<Vec<u8>, IndexEntry>,
    edited: BTreeMap<Vec<u8>, Fingerprint>,
}

/// A file's size and time, if it exists.
type Fingerprint = Option<(u64, std::time::SystemTime)>;

fn entries(index: &Index) -> BTreeMap<Vec<u8>, IndexEntry> {
    index.iter().map(|entry| (entry.path.clone(), entry)).collect()
}

#[cfg(unix)]
fn as_path(bytes: &[u8]) -> std::path::PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn as_path(bytes: &[u8]) -> std::path::PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

impl Repo {
    /// Commands change the index behind libgit2's back.
    pub(super) fn fresh_index(&self) -> Result<Index> {
        let mut index = self.inner.index()?;
        index.read(true)?;
        Ok(index)
    }

    /// What `git commit` would take.
    pub(super) fn staged_tree(&self) -> Result<git2::Tree<'_>> {
        if self.git_directory().join("MERGE_HEAD").exists() {
            let error = Error::usage("a merge is under way, and the release commit would take its changes");
            return Err(error.help("commit it, or run `git merge --abort`"));
        }
        let mut index = self.fresh_index()?;
        let tree = self.inner.find_tree(index.write_tree()?)?;
        let is_intended =
            |it: &IndexEntry| IndexEntryExtendedFlag::from_bits_truncate(it.flags_extended).is_intent_to_add();
        let mut update = TreeUpdateBuilder::new();
        index.iter().filter(is_intended).for_each(|entry| _ = update.remove(entry.path));
        Ok(self.inner.find_tree(update.create_updated(&self.inner, &tree)?)?)
    }

    fn fingerprint(&self, path: &[u8]) -> Fingerprint {
        let metadata = self.root.join(as_path(path)).symlink_metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    }

    pub fn staging(&self) -> Result<Staging> {
        let entries = entries(&self.fresh_index()?);
        let statuses = self.inner.statuses(Some(
            StatusOptions::new().show(git2::StatusShow::Workdir).include_untracked(true).recurse_untracked_dirs(true),
        ))?;
        let edited =
            statuses.iter().map(|status| (status.path_bytes().to_vec(), self.fingerprint(status.path_bytes())));
        Ok(Staging { entries, edited: edited.collect() })
    }

    /// Undoes what was staged since `before`. A file that somebody had edited by then keeps its content.
    pub fn unstage_since(&self, before: &Staging) -> Result<()> {
        let mut index = self.fresh_index()?;
        let now = entries(&index);
        let state = |entries: &BTreeMap<Vec<u8>, IndexEntry>, path: &Vec<u8>| {
            entries.get(path).map(|entry| (entry.id, entry.mode))
        };
        let changed: BTreeSet<&Vec<u8>> = now
            .keys()
            .chain(before.entries.keys())
            .filter(|path| state(&now, path) != state(&before.entries, path))
            .collect();
        // A command that changed such a file may have moved its content into any other.
        let is_untouched = before.edited.iter().all(|(path, then)| self.fingerprint(path) == *then);
        for path in changed {
            let is_ours = is_untouched && !before.edited.contains_key(path);
            match before.entries.get(path) {
                Some(entry) => {
                    index.add(entry)?;
                    let mut checkout = CheckoutBuilder::new();
                    checkout.force().recreate_missing(true).disable_pathspec_match(true).path(path.clone());
                    is_ours.then(|| self.inner.checkout_index(Some(&mut index), Some(&mut checkout))).transpose()?;
                }
                None => {
                    index.remove_path(&as_path(path))?;
                    // An ignored file may have been there all along.
                    let is_new = is_ours && !self.inner.is_path_ignored(as_path(path))?;
                    is_new.then(|| fs_err::remove_file(self.root.join(as_path(path))).ok());
                }
            }
        }
        Ok(index.write()?)
    }

    pub fn stage(&self, paths: &[String]) -> Result<()> {
        let mut index = self.fresh_index()?;
        for path in paths.iter().filter(|path| self.root.join(path).is_file()) {
            index.add_path(Path::new(path))?;
        }
        Ok(index.write()?)
    }

    /// Whether `git add` would refuse it.
    pub fn is_ignored(&self, path: &str) -> Result<bool> {
        Ok(!self.is_tracked(path)? && self.inner.is_path_ignored(path)?)
    }

    pub fn is_tracked(&self, path: &str) -> Result<bool> {
        Ok(self.inner.index()?.get_path(Path::new(path), 0).is_some())
    }

    /// Moves HEAD to a commit that was made of the working tree, which therefore stays as it is.
    pub fn adopt(&self, commit: CommitId) -> Result<()> {
        let (mut index, tree) = (self.fresh_index()?, self.tree(commit)?);
        for path in self.changed_paths(self.head()?, commit)? {
            let (file, name) = (self.root.join(&path), Path::new(&path));
            match tree.get_path(name) {
                Ok(entry) if index.get_path(name, 0).is_some_and(|own| own.id == entry.id()) => {}
                Ok(entry) if file.is_file() && self.inner.blob_path(&file)? == entry.id() => index.add_path(name)?,
                Ok(entry) => {
                    let (time, mode) = (IndexTime::new(0, 0), entry.filemode().unsigned_abs());
                    let (ctime, mtime, id, path) = (time, time, entry.id(), path.into_bytes());
                    index.add(&IndexEntry {
                        ctime,
                        mtime,
                        dev: 0,
                        ino: 0,
                        mode,
                        uid: 0,
                        gid: 0,
                        file_size: 0,
                        id,
                        flags: 0,
                        flags_extended: 0,
                        path,
                    })?;
                }
                Err(_) => index.remove_path(name)?,
            }
        }
        index.write()?;
        self.inner.head()?.set_target(oid(commit), "tagwright: release")?;
        Ok(())
    }

    /// Writes an index that holds `tree` to `file`, lets `work` change it, and gives the tree that it then holds.
    pub fn with_index_file(&self, tree: CommitId, file: &Path, work: impl FnOnce() -> Result<()>) -> Result<CommitId> {
        // The copy knows which files are unchanged, and which a sparse checkout leaves out.
        let own = self.git_directory().join("index");
        own.is_file().then(|| fs_err::copy(own, file)).transpose()?;
        let mut index = Index::open(file)?;
        index.read_tree(&self.inner.find_tree(oid(tree))?)?;
        index.write()?;
        work()?;
        Ok(id(Index::open(file)?.write_tree_to(&self.inner)?))
    }

    /// The hook's program, if there is one that can be run.
    pub fn hook(&self, name: &str) -> Option<std::path::PathBuf> {
        let named = self.inner.config().and_then(|config| config.get_path("core.hooksPath")).ok();
        let file = self.root.join(named.unwrap_or_else(|| self.common_directory().join("hooks"))).join(name);
        (file.is_file() && super::write::is_executable(&file)).then_some(file)
    }
}
