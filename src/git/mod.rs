//! The only user of git2. This file opens the repository and reads its refs and commits.

mod command;
mod merging;
mod native;
mod remote;
mod signing;
mod snapshot;
mod staging;
mod transport;
mod unusual;
mod worktree;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use git2::{ErrorCode, ObjectType, Oid, Repository};

use crate::error::{Error, Result};
use crate::history::{Commit, CommitId, Details, Signature};
use crate::limits;

pub use merging::Patch;
pub use remote::{Depth, Listing, Pushed, Remote, Route, check_out_remote};
pub use signing::Signing;
pub use snapshot::Snapshot;
pub use snapshot::read_limited;
pub use staging::Staging;
pub use write::Identity;

pub struct Repo {
    inner: Repository,
    /// The top of the working tree, with links resolved.
    pub root: PathBuf,
}

/// A tag's own object and the commit under it; the same for a lightweight tag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TagTarget {
    pub object: CommitId,
    pub commit: CommitId,
}

pub type Tags = BTreeMap<String, TagTarget>;

pub fn tagged_commits(tags: &Tags) -> impl Iterator<Item = (&str, CommitId)> {
    tags.iter().map(|(name, target)| (name.as_str(), target.commit))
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
        let inner = Repository::discover(start).map_err(|error| match error.code() {
            ErrorCode::NotFound => Error::usage(format!("`{}` is not in a git repository", start.display()))
                .help("run `actions/checkout` first, with git 2.18 or newer installed, or name a repository with `-C`"),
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

    /// The local tags; those of trees and blobs are left out.
    pub fn tags(&self) -> Result<Tags> {
        let mut tags = Tags::new();
        for reference in self.inner.references_glob("refs/tags/*")? {
            let reference = reference?;
            let name = reference.name().ok().and_then(|name| name.strip_prefix("refs/tags/"));
            let commit = reference.target_peel().or_else(|| Some(reference.peel(ObjectType::Commit).ok()?.id()));
            if let (Some(name), Some(object), Some(commit)) = (name, reference.target(), commit) {
                tags.insert(name.to_owned(), TagTarget { object: id(object), commit: id(commit) });
            }
        }
        Ok(tags)
    }

    pub fn tag_message(&self, object: CommitId) -> Option<String> {
        Some(clean(&String::from_utf8_lossy(self.inner.find_tag(oid(object)).ok()?.message_bytes()?)))
    }

    /// `None` when the commit has not been fetched.
    pub fn commit(&self, wanted: CommitId) -> Result<Option<Commit>> {
        let commit = match self.inner.find_commit(oid(wanted)) {
            Err(error) if error.code() == ErrorCode::NotFound => return Ok(None),
            commit => commit?,
        };
        let label = commit.message_encoding().ok().flatten();
        let decode = |bytes: &[u8]| {
            let declared = label.and_then(|label| encoding_rs::Encoding::for_label(label.as_bytes()));
            let guessed = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
            clean(&declared.unwrap_or(guessed).decode(bytes).0)
        };
        let raw = commit.message_raw_bytes();
        // libgit2 hides the parents at a shallow boundary, which would make a cut look like a root.
        let header = commit.raw_header_bytes().split(|&byte| byte == b'\n');
        let parents = header.filter_map(|line| parse_id(str::from_utf8(line.strip_prefix(b"parent ")?).ok()?));
        Ok(Some(Commit {
            id: wanted,
            parents: parents.collect(),
            message: within_limit(wanted, decode(commit.message_bytes())),
            padding: [
                &raw[..raw.len() - raw.trim_ascii_start().len()],
                &raw.trim_ascii_start()[raw.trim_ascii().len()..],
            ]
            .map(|space| String::from_utf8_lossy(space).replace(['\r', '\x0c'], "")),
            author: decode(commit.author().name_bytes()),
            time: commit.time().seconds(),
        }))
    }

    /// From `start` itself, as far as the checkout has them.
    pub fn first_parents(&self, start: CommitId) -> impl Iterator<Item = CommitId> {
        std::iter::successors(Some(start), |&commit| self.commit(commit).ok()??.parents.first().copied())
    }

    pub fn details(&self, commit: CommitId) -> Result<Details> {
        let commit = self.inner.find_commit(oid(commit))?;
        Ok(Details {
            author: signature(&commit.author()),
            committer: signature(&commit.committer()),
            paths: Vec::new(),
        })
    }

    /// For a lightweight tag: the commit's author, at the time of its commit.
    pub fn tagger(&self, target: TagTarget) -> Option<Signature> {
        let annotated = self.inner.find_tag(oid(target.object)).ok().and_then(|tag| Some(signature(&tag.tagger()?)));
        annotated
            .or_else(|| self.details(target.commit).ok().map(|it| Signature { time: it.committer.time, ..it.author }))
    }

    /// Against its first parent; `None` if the checkout lacks that.
    pub fn paths_changed_by(&self, commit: &Commit) -> Result<Option<Vec<String>>> {
        match commit.parents.first() {
            Some(&parent) => self.has_object(parent).then(|| self.changed_paths(parent, commit.id)).transpose(),
            None => self.snapshot(commit.id)?.all_paths().map(Some),
        }
    }

    /// The paths whose content differs between two commits.
    pub fn changed_paths(&self, from: CommitId, to: CommitId) -> Result<Vec<String>> {
        let mut paths = Vec::new();
        let mut pending = vec![(String::new(), [Some(self.tree(from)?), Some(self.tree(to)?)])];
        // libgit2's own diff enters the directories that are the same too.
        while let Some((directory, sides)) = pending.pop() {
            let mut entries: BTreeMap<Vec<u8>, [Option<(Oid, i32)>; 2]> = BTreeMap::new();
            for (side, tree) in sides.iter().enumerate() {
                for entry in tree.iter().flatten() {
                    entries.entry(entry.name_bytes().to_vec()).or_default()[side] =
                        Some((entry.id(), entry.filemode()));
                }
            }
            for (name, pair) in entries.into_iter().filter(|(_, [old, new])| old != new) {
                let path = format!("{directory}{}", String::from_utf8_lossy(&name));
                let is_tree = |(_, mode): &(Oid, i32)| *mode == i32::from(git2::FileMode::Tree);
                let [old, new] = pair.map(|it| it.filter(is_tree).map(|(tree, _)| self.tree_object(tree)).transpose());
                pending.extend(
                    Some([old?, new?]).filter(|it| it.iter().any(Option::is_some)).map(|it| (format!("{path}/"), it)),
                );
                paths.extend(pair.iter().flatten().any(|entry| !is_tree(entry)).then_some(path));
            }
        }
        paths.sort();
        Ok(paths)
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

    fn tree(&self, commit: CommitId) -> Result<git2::Tree<'_>> {
        self.tree_object(self.inner.find_commit(oid(commit))?.tree_id())
    }

    fn tree_object(&self, tree: Oid) -> Result<git2::Tree<'_>> {
        if !self.has_object(id(tree)) {
            command::fetch_promised(self, id(tree))?;
        }
        Ok(self.inner.find_tree(tree)?)
    }
}

fn signature(own: &git2::Signature) -> Signature {
    let [name, email] = [own.name_bytes(), own.email_bytes()].map(|bytes| clean(&String::from_utf8_lossy(bytes)));
    Signature { name, email, time: own.when().seconds(), offset_minutes: own.when().offset_minutes() }
}

fn paths_of(diff: &git2::Diff) -> Vec<String> {
    diff.deltas()
        .filter_map(|delta| Some(String::from_utf8_lossy(delta.new_file().path_bytes()?).into_owned()))
        .collect()
}

/// Text that can steer no terminal or log: LF line ends, and no control or direction characters.
fn clean(text: &str) -> String {
    let steers = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.replace("\r\n", "\n").replace(steers, " ").trim().to_owned()
}

/// Nobody can edit a message out of history, so one that is too long must not stop releases.
fn within_limit(commit: CommitId, message: String) -> String {
    static WARNED: Mutex<Vec<CommitId>> = Mutex::new(Vec::new());
    let Some(abridged) = limits::abridged(&message) else { return message };
    if let Ok(mut warned) = WARNED.lock()
        && !warned.contains(&commit)
    {
        warned.push(commit);
        let (commit, most) = (commit.short(), limits::MESSAGE_BYTES >> 20);
        crate::report::console::warn(&format!(
            "the message of {commit} is over {most} MiB; only its start and its end are read"
        ));
    }
    abridged
}
