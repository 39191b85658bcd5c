//! The working tree and the index. Only named paths are ever touched, so that unrelated edits and
//! the files that a sparse checkout leaves out stay as they are.

use std::collections::BTreeSet;
use std::path::Path;

use git2::build::{CheckoutBuilder, TreeUpdateBuilder};
use git2::{ErrorCode, Index, IndexEntryExtendedFlag, IndexEntryFlag, ObjectType, Oid, Repository, Status, Tree};

use super::{Repo, oid};
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::limits;

impl Repo {
    /// Those of `paths` that differ from HEAD's, on disk or in the index, with what they would be committed as.
    pub fn uncommitted<'a>(&self, paths: impl Iterator<Item = &'a String>) -> Result<Vec<(String, Vec<u8>)>> {
        let (mut index, head, mut changed) = (self.inner.index()?, self.tree(self.head()?)?, Vec::new());
        index.read(false)?;
        for path in
            paths.collect::<BTreeSet<_>>().into_iter().filter(|it| !self.is_plainly_unchanged(&head, &index, it))
        {
            changed.extend(self.content_if_changed(path)?.map(|content| (path.clone(), content)));
        }
        Ok(changed)
    }

    fn content_if_changed(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let status = match self.inner.status_file(Path::new(path)) {
            Err(error) if error.code() == ErrorCode::NotFound => Status::CURRENT,
            status => status?,
        };
        let is_left_out = status == Status::WT_DELETED && self.is_left_out(path)?;
        let seems_unchanged = status == Status::CURRENT || is_left_out || self.is_unchanged_once_converted(path);
        if seems_unchanged && !self.has_hidden_edit(path)? {
            return Ok(None);
        }
        let file = self.root.join(path);
        if !file.is_file() {
            return Ok(Some(Vec::new()));
        }
        Ok(Some(self.inner.find_blob(self.inner.blob_path(&file)?)?.content().to_vec()))
    }

    /// Whether HEAD, the index and the disk have the very same file or none. libgit2's status of even one file walks the
    /// whole index.
    fn is_plainly_unchanged(&self, head: &Tree, index: &Index, path: &str) -> bool {
        let (committed, file) = (head.get_path(Path::new(path)).ok(), self.root.join(path));
        let staged = index.get_path(Path::new(path), 0);
        let (Some(committed), Some(staged), Ok(on_disk)) = (&committed, &staged, file.symlink_metadata()) else {
            return committed.is_none() && staged.is_none() && file.symlink_metadata().is_err();
        };
        #[cfg(unix)]
        if (std::os::unix::fs::MetadataExt::mode(&on_disk) ^ staged.mode) & 0o100 != 0 {
            return false;
        }
        on_disk.is_file()
            && (committed.id(), committed.filemode()) == (staged.id, staged.mode.cast_signed())
            && Oid::hash_file(ObjectType::Blob, &file).is_ok_and(|own| own == staged.id)
    }

    /// No status shows an edit to a file that is marked `--assume-unchanged` or `--skip-worktree`.
    fn has_hidden_edit(&self, path: &str) -> Result<bool> {
        let (entry, file) = (self.inner.index()?.get_path(Path::new(path), 0), self.root.join(path));
        let Some(entry) = entry.filter(|_| file.is_file()) else { return Ok(false) };
        let is_marked = IndexEntryFlag::from_bits_truncate(entry.flags).is_valid() || self.is_left_out(path)?;
        Ok(is_marked && self.inner.blob_path(&file)? != entry.id)
    }

    /// Whether a sparse checkout leaves `path` out.
    pub(super) fn is_left_out(&self, path: &str) -> Result<bool> {
        let flags = self.inner.index()?.get_path(Path::new(path), 0).map_or(0, |entry| entry.flags_extended);
        Ok(IndexEntryExtendedFlag::from_bits_truncate(flags).is_skip_worktree())
    }

    /// Writes a file as git would check it out, with the line ends that the checkout uses.
    pub fn write_file(&self, path: &str, content: &[u8]) -> Result<()> {
        limits::check_searches()?;
        let head = self.tree(self.head()?)?;
        self.require_outside_submodules(&head, path)?;
        let mut update = TreeUpdateBuilder::new();
        update.upsert(path, self.inner.blob(content)?, self.mode_of(&head, path));
        let tree = self.inner.find_object(update.create_updated(&self.inner, &head)?, None)?;
        self.check_out(&tree, [path].into_iter(), false)
    }

    /// Uncommitted changes in the way to `target` are an error, unless the file `is_expendable`.
    pub fn can_advance(&self, target: CommitId, is_expendable: impl Fn(&str) -> bool) -> Result<()> {
        let paths = self.changed_paths(self.head()?, target)?;
        let snapshot = self.tree(target)?;
        for (path, found) in self.uncommitted(paths.iter().filter(|path| !is_expendable(path)))? {
            let wanted =
                snapshot.get_path(Path::new(&path)).ok().and_then(|entry| self.inner.find_blob(entry.id()).ok());
            if found != wanted.as_ref().map_or(&[][..], |it| it.content()) {
                return Err(Error::usage(format!(
                    "`{path}` has uncommitted changes, and tagwright's commit changes it too"
                ))
                .help("commit or discard them, and run again"));
            }
        }
        Ok(())
    }

    /// Moves the checked-out branch, or a detached HEAD, to `target`.
    pub fn advance(&self, target: CommitId, is_expendable: impl Fn(&str) -> bool) -> Result<()> {
        self.can_advance(target, is_expendable)?;
        let paths = self.changed_paths(self.head()?, target)?;
        if !self.switch_by_git(target, &paths)? {
            let tree = self.tree(target)?;
            self.check_out(tree.as_object(), paths.iter().map(String::as_str), true)?;
            let mut index = self.inner.index()?;
            for path in paths.iter().map(Path::new) {
                // The checkout skips a file that has the right content already, and its index entry with it.
                let is_there = tree.get_path(path).is_ok_and(|entry| entry.kind() == Some(ObjectType::Blob));
                if is_there { index.add_path(path) } else { index.remove_path(path) }?;
            }
            index.write()?;
        }
        self.inner.head()?.set_target(oid(target), "tagwright: release")?;
        Ok(())
    }

    /// Takes HEAD off its branch, which then stays where it is.
    pub fn detach(&self) -> Result<()> {
        Ok(self.inner.set_head_detached(oid(self.head()?))?)
    }

    fn check_out<'a>(&self, tree: &git2::Object, paths: impl Iterator<Item = &'a str>, stage: bool) -> Result<()> {
        let mut checkout = CheckoutBuilder::new();
        checkout.force().recreate_missing(true).disable_pathspec_match(true).update_index(stage);
        let mut paths = paths.peekable();
        // To libgit2, no paths means all paths.
        if paths.peek().is_some() {
            paths.for_each(|path| _ = checkout.path(path));
            self.inner.checkout_tree(tree, Some(&mut checkout))?;
        }
        Ok(())
    }

    /// Checks `commit` out in the empty `directory`, as a repository that borrows our objects.
    pub fn check_out_copy(&self, commit: CommitId, tag: Option<&str>, directory: &Path) -> Result<()> {
        self.fetch_files(commit)?;
        let git_directory = Repository::init(directory)?.path().to_owned();
        let objects = self.common_directory().join("objects");
        fs_err::write(git_directory.join("objects/info/alternates"), objects.as_os_str().as_encoded_bytes())?;
        if self.is_shallow() {
            fs_err::copy(self.common_directory().join("shallow"), git_directory.join("shallow"))?;
        }
        let copy = Repository::open(directory)?;
        tag.map(|tag| copy.reference(&format!("refs/tags/{tag}"), oid(commit), true, "")).transpose()?;
        check_out_all(&copy, commit)
    }
}

/// For a repository of our own making.
pub(super) fn check_out_all(repo: &Repository, commit: CommitId) -> Result<()> {
    repo.set_head_detached(oid(commit))?;
    Ok(repo.checkout_head(Some(CheckoutBuilder::new().force()))?)
}
