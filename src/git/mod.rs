//! The only user of git2. This file opens the repository and reads its refs.

mod command;
mod commits;
mod differences;
mod merging;
mod native;
mod remote;
mod signing;
mod snapshot;
mod staging;
mod tags;
mod transport;
mod unusual;
mod worktree;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use git2::{ErrorCode, Oid, Repository};

use crate::error::{Error, Result};
use crate::history::CommitId;

pub use merging::Patch;
pub use remote::{Depth, Listing, Pushed, Remote, Route, check_out_remote};
pub use signing::Signing;
pub use snapshot::Snapshot;
pub use snapshot::read_limited;
pub use staging::Staging;
pub use tags::{TagTarget, Tags, tagged_commits};
pub use write::Identity;

pub struct Repo {
    inner: Repository,
    /// The top of the working tree, with links resolved.
    pub root: PathBuf,
}

impl From<git2::Error> for Error {
    fn from(error: git2::Error) -> Self {
        let failed = Self::usage(format!("cannot use the git repository: {}", error.message()));
        match error.code() {
            _ if error.message().contains("sdir") => failed.help("run `git sparse-checkout set --no-sparse-index`"),
            _ if error.message().contains("'link'") => {
                failed.help("run `git -c core.splitIndex=false update-index --no-split-index`")
            }
            ErrorCode::Locked => failed.help("if no other git process is running, delete the `.lock` file in `.git`"),
            _ => failed.help("try a fresh checkout"),
        }
    }
}

fn oid(id: CommitId) -> Oid {
    Oid::from_bytes(&id.0).unwrap_or(Oid::ZERO_SHA1)
}

fn id(oid: Oid) -> CommitId {
    CommitId(oid.as_bytes().try_into().unwrap_or_default())
}

pub fn is_in_repository(directory: &Path) -> bool {
    std::fs::canonicalize(directory).is_ok_and(|directory| directory.ancestors().any(|it| it.join(".git").exists()))
}

pub fn parse_id(hex: &str) -> Option<CommitId> {
    Oid::from_str(hex).ok().filter(|_| hex.len() == 40).map(id)
}

impl Repo {
    pub fn open(start: &Path) -> Result<Self> {
        // SAFETY: these set libgit2's globals, and no other thread exists yet.
        unsafe {
            // In the container, root works on the runner's checkout.
            git2::opts::set_verify_owner_validation(false)?;
            git2::opts::set_extensions(&["partialclone"])?;
        }
        // Like git, trust an object's name: zlib's checksum finds damage, and a fetch has hashed all that it brought.
        git2::opts::strict_hash_verification(false);
        let inner = Repository::discover(start).map_err(|error| match error.code() {
            ErrorCode::NotFound => Error::usage(format!("`{}` is not in a git repository", start.display()))
                .help("run `git init` or name a repository with `-C`; in a job, run `actions/checkout` first, with git 2.18 or newer installed"),
            _ => unusual::unreadable(&error),
        })?;
        let root =
            inner.workdir().ok_or_else(|| Error::usage("the repository is bare").help("run in a clone of it"))?;
        Ok(Self { root: fs_err::canonicalize(root)?, inner })
    }

    pub fn git_directory(&self) -> &Path {
        self.inner.path()
    }

    /// Differs from `git_directory` in a linked worktree.
    pub fn common_directory(&self) -> &Path {
        self.inner.commondir()
    }

    pub fn head(&self) -> Result<CommitId> {
        match self.inner.head() {
            Err(error) if error.code() == ErrorCode::UnbornBranch => {
                Err(Error::usage("the repository has no commits").help("commit something first"))
            }
            head => Ok(id(head?.peel_to_commit()?.id())),
        }
    }

    /// The commit that git would take `revision` for.
    pub fn resolve(&self, revision: &str) -> Option<CommitId> {
        Some(id(self.inner.revparse_single(revision).ok()?.peel_to_commit().ok()?.id()))
    }

    /// What starts a comment in a commit message's draft.
    pub fn comment_mark(&self) -> String {
        let setting = |key| self.inner.config().and_then(|config| config.get_string(key)).ok();
        setting("core.commentString")
            .or(setting("core.commentChar"))
            .filter(|it| it != "auto")
            .unwrap_or("#".to_owned())
    }

    /// The checked-out branch; `None` when HEAD is detached.
    pub fn branch(&self) -> Option<String> {
        self.symbolic_target("HEAD", "refs/heads/")
    }

    /// The remote's default branch, as recorded at the time of cloning.
    pub fn default_branch(&self, remote: &str) -> Option<String> {
        self.symbolic_target(&format!("refs/remotes/{remote}/HEAD"), &format!("refs/remotes/{remote}/"))
    }

    /// Where the remote's branch stood when it was last fetched.
    pub fn tracking_branch(&self, remote: &str, branch: &str) -> Option<CommitId> {
        self.inner.refname_to_id(&format!("refs/remotes/{remote}/{branch}")).ok().map(id)
    }

    /// The remote's branches as they were last fetched, else the local ones.
    pub fn known_branches(&self, remote: &str) -> Result<BTreeMap<String, CommitId>> {
        let mut branches = BTreeMap::new();
        for start in [format!("refs/remotes/{remote}/"), "refs/heads/".to_owned()] {
            for reference in self.inner.references_glob(&format!("{start}*"))? {
                let reference = reference?;
                let name = reference.name().ok().and_then(|name| name.strip_prefix(&start));
                branches.extend(name.map(str::to_owned).zip(reference.target().map(id)));
            }
            if !branches.is_empty() {
                break;
            }
        }
        Ok(branches)
    }

    fn symbolic_target(&self, name: &str, prefix: &str) -> Option<String> {
        let reference = self.inner.find_reference(name).ok()?;
        String::from_utf8_lossy(reference.symbolic_target_bytes()?).strip_prefix(prefix).map(str::to_owned)
    }

    pub fn remote_url(&self, name: &str) -> Option<String> {
        let remote = self.inner.find_remote(name).ok()?;
        Some(String::from_utf8_lossy(remote.pushurl_bytes().unwrap_or(remote.url_bytes())).into_owned())
    }

    pub fn has_remotes(&self) -> bool {
        self.inner.remotes().is_ok_and(|remotes| !remotes.is_empty())
    }

    pub fn is_shallow(&self) -> bool {
        self.common_directory().join("shallow").metadata().is_ok_and(|file| file.len() > 0)
    }

    /// Whether the clone has a filter, so that only git itself can complete what it fetches.
    fn is_partial(&self, remote: &str) -> bool {
        let promises = |config: git2::Config| config.get_bool(&format!("remote.{remote}.promisor"));
        self.inner.config().and_then(promises).unwrap_or(false)
    }

    pub fn has_object(&self, object: CommitId) -> bool {
        self.inner.odb().is_ok_and(|odb| odb.exists(oid(object)))
    }

    fn tree(&self, commit: CommitId) -> Result<git2::Tree<'_>> {
        self.promised(self.inner.find_commit(oid(commit))?.tree_id(), |tree| self.inner.find_tree(tree))
    }

    /// Reads an object that a filtered clone may have left out.
    fn promised<T>(&self, object: Oid, read: impl Fn(Oid) -> Result<T, git2::Error>) -> Result<T> {
        match read(object) {
            Err(error) if error.code() == ErrorCode::NotFound => command::fetch_promised(self, id(object))?,
            outcome => return Ok(outcome?),
        }
        Ok(read(object)?)
    }
}
