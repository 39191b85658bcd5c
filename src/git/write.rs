//! Makes commits and tags in the local repository.

use std::path::Path;

use git2::build::TreeUpdateBuilder;
use git2::{FileMode, Signature, Time};

use super::{Repo, Signing, id, oid};
use crate::error::{Error, Result};
use crate::history::CommitId;

pub struct Identity {
    pub name: String,
    pub email: String,
    pub time: jiff::Timestamp,
}

impl Identity {
    pub fn new(name: &str, email: &str) -> Result<Self> {
        let time = jiff::Timestamp::from_second(jiff::Timestamp::now().as_second()).map_err(Error::usage)?;
        let identity = Self { name: name.trim().to_owned(), email: email.trim().to_owned(), time };
        if identity.signature().is_err() || [name, email].concat().contains(char::is_control) {
            return Err(Error::usage(format!("git does not accept `{name} <{email}>` as a committer"))
                .help("give a name and an address, each on one line and without angle brackets")
                .setting("git-committer-name"));
        }
        Ok(identity)
    }

    /// What tells git of it, as the `AUTHOR` or the `COMMITTER`.
    pub fn variables(&self, role: &str) -> [(String, String); 3] {
        let values = [
            ("NAME", self.name.clone()),
            ("EMAIL", self.email.clone()),
            ("DATE", format!("@{} +0000", self.time.as_second())),
        ];
        values.map(|(name, value)| (format!("GIT_{role}_{name}"), value))
    }

    pub(super) fn signature(&self) -> Result<Signature<'static>> {
        Ok(Signature::new(&self.name, &self.email, &Time::new(self.time.as_second(), 0))?)
    }
}

impl Repo {
    /// Opens the repository at `root`, which is made if there is none.
    pub fn create(root: &Path, branch: &str) -> Result<Self> {
        if !root.join(".git").exists() {
            git2::Repository::init_opts(root, git2::RepositoryInitOptions::new().initial_head(branch))?;
        }
        Self::open(root)
    }

    /// The name and the address that git is set up with.
    pub fn user(&self) -> Option<(String, String)> {
        let part = |name: &str| {
            let configured = || self.inner.config().ok()?.get_string(&format!("user.{name}")).ok();
            crate::environment::variable(&format!("GIT_AUTHOR_{}", name.to_uppercase())).or_else(configured)
        };
        part("name").zip(part("email"))
    }

    /// Commits the working tree's `paths` and no others, unless they are unchanged. It may be the first commit.
    pub fn commit_files(&self, paths: &[String], message: &str, identity: &Identity) -> Result<()> {
        let parent = self.inner.head().and_then(|head| head.peel_to_commit()).ok();
        let empty = || self.inner.find_tree(self.inner.treebuilder(None)?.write()?);
        let (base, mut update) = (parent.as_ref().map_or_else(empty, git2::Commit::tree)?, TreeUpdateBuilder::new());
        for path in paths {
            update.upsert(path, self.inner.blob_path(&self.root.join(path))?, FileMode::Blob);
        }
        let (tree, signature) =
            (self.inner.find_tree(update.create_updated(&self.inner, &base)?)?, identity.signature()?);
        if tree.id() != base.id() {
            self.inner.commit(Some("HEAD"), &signature, &signature, message, &tree, &Vec::from_iter(&parent))?;
        }
        self.stage(paths)
    }

    /// HEAD's tree, or with `takes_staged` the index's, with the working tree's `paths`. The index stays as it is.
    pub fn tree_with(&self, paths: &[String], takes_staged: bool) -> Result<CommitId> {
        let base = if takes_staged { self.staged_tree()? } else { self.tree(self.head()?)? };
        let mut update = TreeUpdateBuilder::new();
        for path in paths {
            let file = self.root.join(path);
            self.require_unconverted(path)?;
            self.require_outside_submodules(&base, path)?;
            if file.is_file() {
                update.upsert(path, self.inner.blob_path(&file)?, self.mode_of(&base, path));
            } else if base.get_path(Path::new(path)).is_ok() && !self.is_left_out(path)? {
                update.remove(path);
            }
        }
        Ok(id(update.create_updated(&self.inner, &base)?))
    }

    pub fn committer_email(&self, commit: CommitId) -> Option<String> {
        Some(String::from_utf8_lossy(self.inner.find_commit(oid(commit)).ok()?.committer().email_bytes()).into_owned())
    }

    pub fn has_tree(&self, commit: CommitId, tree: CommitId) -> Result<bool> {
        Ok(self.inner.find_commit(oid(commit))?.tree_id() == oid(tree))
    }

    /// `people` are the author and the committer. No ref moves.
    pub fn commit_tree(
        &self,
        tree: CommitId,
        parent: CommitId,
        message: &str,
        people: [&Identity; 2],
        signing: &Signing,
    ) -> Result<CommitId> {
        if signing.signs_commits {
            return self.signed_commit(tree, parent, message, people, signing);
        }
        let (tree, parent) = (self.inner.find_tree(oid(tree))?, self.inner.find_commit(oid(parent))?);
        Ok(id(self.inner.commit(None, &people[0].signature()?, &people[1].signature()?, message, &tree, &[&parent])?))
    }

    /// A commit on top of `parent` with these files' contents. The working tree plays no part.
    pub fn commit_contents<'a>(
        &self,
        parent: CommitId,
        files: impl Iterator<Item = (&'a str, &'a [u8])>,
        message: &str,
        identity: &Identity,
        signing: &Signing,
    ) -> Result<CommitId> {
        let base = self.tree(parent)?;
        let mut update = TreeUpdateBuilder::new();
        for (path, content) in files {
            let is_executable =
                base.get_path(Path::new(path)).is_ok_and(|it| it.filemode() == i32::from(FileMode::BlobExecutable));
            update.upsert(
                path,
                self.inner.blob(content)?,
                if is_executable { FileMode::BlobExecutable } else { FileMode::Blob },
            );
        }
        self.commit_tree(id(update.create_updated(&self.inner, &base)?), parent, message, [identity; 2], signing)
    }

    /// A tracked file keeps its mode; a new one has the file system's.
    pub(super) fn mode_of(&self, base: &git2::Tree, path: &str) -> FileMode {
        let file = self.root.join(path);
        let is_executable = match base.get_path(Path::new(path)) {
            _ if file.is_symlink() => return FileMode::Link,
            Ok(entry) => entry.filemode() == i32::from(FileMode::BlobExecutable),
            Err(_) => is_executable(&file),
        };
        if is_executable { FileMode::BlobExecutable } else { FileMode::Blob }
    }

    /// An annotated tag's object, with no ref to it yet.
    pub fn tag_object(&self, name: &str, commit: CommitId, message: &str, identity: &Identity) -> Result<CommitId> {
        let target = self.inner.find_object(oid(commit), None)?;
        Ok(id(self.inner.tag_annotation_create(name, &target, &identity.signature()?, message)?))
    }

    pub fn set_tag(&self, name: &str, object: CommitId) -> Result<()> {
        self.set_ref(&format!("refs/tags/{name}"), object)
    }

    pub fn set_tracking_branch(&self, remote: &str, branch: &str, commit: CommitId) -> Result<()> {
        self.set_ref(&format!("refs/remotes/{remote}/{branch}"), commit)
    }

    fn set_ref(&self, name: &str, object: CommitId) -> Result<()> {
        self.inner.reference(name, oid(object), true, "tagwright")?;
        Ok(())
    }
}

#[cfg(unix)]
pub(super) fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::mode(&metadata) & 0o100 != 0)
}

#[cfg(not(unix))]
pub(super) fn is_executable(_: &Path) -> bool {
    false
}
