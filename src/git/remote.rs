//! Lists, fetches from and pushes to the remote.
//!
//! With a token for the remote's host this goes through git2. Otherwise the `git` program does it,
//! as it knows the user's SSH keys and credential helpers and can deepen from a local path.

use std::collections::BTreeMap;
use std::path::Path;

use url::Url;

use super::command::GitProgram;
use super::native::Native;
use super::{Repo, TagTarget, Tags};
use crate::config::Network;
use crate::environment::Secret;
use crate::error::Result;
use crate::history::CommitId;
use crate::net::{Failure, retry};

/// An address that the token may go to.
#[derive(Clone)]
pub struct Route {
    pub url: Url,
    pub token: Secret,
}

#[derive(Clone, Default)]
pub struct Listing {
    /// By full name; a tag's commit stands under `NAME^{}`.
    pub(super) refs: BTreeMap<String, CommitId>,
    pub default_branch: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    /// What is new, leaving a shallow boundary where it is.
    Unchanged,
    Commits(u32),
    Full,
}

pub enum Pushed {
    Accepted,
    /// The server's words, or ours when the ref was not where we expected it.
    Refused(String),
}

/// Sets the ref `name` to `object`, or deletes it, if it still is at `expected`.
#[derive(Clone, Copy)]
pub(super) struct Update<'a> {
    pub name: &'a str,
    pub object: Option<CommitId>,
    pub expected: Option<CommitId>,
    /// `object` need not descend from `expected`.
    pub is_forced: bool,
}

impl Update<'_> {
    pub fn refspec(&self) -> String {
        format!("{}:{}", self.object.map(|id| id.to_string()).unwrap_or_default(), self.name)
    }
}

pub(super) trait Channel: Sync {
    fn list(&self) -> Result<Listing, Failure>;
    fn fetch(&self, refs: &[String], depth: Depth) -> Result<(), Failure>;
    fn push(&self, update: Update) -> Result<Pushed, Failure>;

    /// Where a fetch goes by the last listing, and a push by the last knock, they ask anew after this.
    fn forget_refs(&self) {}

    /// Begins a push and sends nothing, where that can be done.
    fn knock(&self) -> Result<(), Failure> {
        Ok(())
    }
}

pub struct Remote {
    channel: Box<dyn Channel>,
    pub name: String,
    network: Network,
}

impl Remote {
    pub fn new(repo: &Repo, name: &str, route: Option<Route>, network: Network) -> Result<Self> {
        let channel: Box<dyn Channel> = match route {
            Some(route) if !repo.is_partial(name) => Box::new(Native::new(repo, route, &network)?),
            route => Box::new(GitProgram::new(repo, name, route, &network)),
        };
        Ok(Self { channel, name: name.to_owned(), network })
    }

    pub fn list(&self) -> Result<Listing> {
        retry(&self.network, &self.listing_task(), |_| self.channel.list())
    }

    /// For a look that the run can do without.
    pub fn list_once(&self) -> Result<Listing> {
        self.channel.list().map_err(|failure| failure.into_error(&self.listing_task()))
    }

    /// The server's words, if it says at one try that the token may push nothing.
    pub fn write_refusal(&self) -> Option<String> {
        self.channel.knock().err()?.rejection(403).map(str::to_owned)
    }

    fn listing_task(&self) -> String {
        format!("list the branches and tags of `{}`", self.name)
    }

    /// Fetches a ref that was written after the last listing.
    pub fn fetch_written(&self, name: String) -> Result<()> {
        self.channel.forget_refs();
        self.fetch(&[name], Depth::Unchanged)
    }

    /// Fetches objects only: no local ref moves. The refs may be taken as they were last listed.
    pub fn fetch(&self, refs: &[String], depth: Depth) -> Result<()> {
        retry(&self.network, &format!("fetch from `{}`", self.name), |_| self.channel.fetch(refs, depth))
    }

    /// Sets the ref `name` if it still is at `expected`, which `object` must descend from.
    /// That condition makes a repeat safe: after a try that was carried out, it sends nothing.
    pub fn push(&self, object: CommitId, name: &str, expected: Option<CommitId>) -> Result<Pushed> {
        self.update(Update { name, object: Some(object), expected, is_forced: false })
    }

    /// As `push`, for a ref that may go anywhere, or away.
    pub fn replace(&self, name: &str, object: Option<CommitId>, expected: Option<CommitId>) -> Result<Pushed> {
        match self.update(Update { name, object, expected, is_forced: true })? {
            Pushed::Refused(_) if self.list()?.get(name) == object => Ok(Pushed::Accepted),
            verdict => Ok(verdict),
        }
    }

    fn update(&self, update: Update) -> Result<Pushed> {
        retry(&self.network, &format!("push `{}`", update.name), |_| self.channel.push(update))
    }
}

/// Makes the empty `directory` a shallow checkout of one commit of the repository at `url`.
pub fn check_out_remote(directory: &Path, url: &str, route: Option<Route>, commit: CommitId) -> Result<()> {
    git2::Repository::init(directory)?.remote("origin", url)?;
    // libgit2 takes only one transport in a process, and that is the session's.
    let (name, network) = ("origin".to_owned(), Network::default());
    let channel = Box::new(GitProgram::new(&Repo::open(directory)?, &name, route, &network));
    Remote { channel, name, network }.fetch(&[commit.to_string()], Depth::Commits(1))?;
    super::worktree::check_out_all(&git2::Repository::open(directory)?, commit)
}

impl Listing {
    pub fn branch(&self, name: &str) -> Option<CommitId> {
        self.get(&format!("refs/heads/{name}"))
    }

    pub fn branches(&self) -> BTreeMap<String, CommitId> {
        self.refs().filter_map(|(name, tip)| Some((name.strip_prefix("refs/heads/")?.to_owned(), tip))).collect()
    }

    pub fn get(&self, name: &str) -> Option<CommitId> {
        self.refs.get(name).copied()
    }

    pub fn refs(&self) -> impl Iterator<Item = (&str, CommitId)> {
        self.refs.iter().map(|(name, &object)| (name.as_str(), object))
    }

    pub fn has(&self, name: &str) -> bool {
        self.refs.contains_key(name)
    }

    pub fn ref_at(&self, commit: CommitId) -> Option<&str> {
        self.refs.iter().find(|(_, at)| **at == commit).map(|(name, _)| name.trim_end_matches("^{}"))
    }

    pub fn any_branch(&self) -> Option<&str> {
        self.refs.keys().map(String::as_str).find(|name| *name == "HEAD" || name.starts_with("refs/heads/"))
    }

    pub fn tags(&self) -> Tags {
        let tag = |(full_name, &object): (&String, &CommitId)| {
            let name = full_name.strip_prefix("refs/tags/").filter(|name| !name.ends_with("^{}"))?;
            let commit = self.refs.get(&format!("{full_name}^{{}}")).copied().unwrap_or(object);
            Some((name.to_owned(), TagTarget { object, commit }))
        };
        self.refs.iter().filter_map(tag).collect()
    }
}
