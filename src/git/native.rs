//! Reaches the remote through git2, with the token.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use git2::{AutotagOption, Direction, ErrorClass, ErrorCode, FetchOptions, PushOptions, RemoteCallbacks, Repository};

use super::remote::{Channel, Depth, Listing, Pushed, Route, Update};
use super::transport::Connection;
use super::{Repo, id, oid};
use crate::config::Network;
use crate::error::{Error, Result};
use crate::net::Failure;

pub struct Native {
    /// The common one: libgit2 does not find the shallow boundary from a linked worktree's.
    git_directory: PathBuf,
    connection: Arc<Connection>,
}

impl Native {
    pub fn new(repo: &Repo, route: Route, network: &Network) -> Result<Self> {
        Ok(Self { git_directory: repo.common_directory().to_owned(), connection: Connection::install(route, network)? })
    }

    fn with_remote<T>(&self, work: impl FnOnce(&mut git2::Remote) -> Result<T, git2::Error>) -> Result<T, Failure> {
        // A fresh handle, because libgit2 remembers the shallow boundary that it saw at opening.
        let repo = Repository::open(&self.git_directory).map_err(Error::from)?;
        let outcome = repo.remote_anonymous(self.connection.url()).and_then(|mut remote| work(&mut remote));
        let failure = self.connection.take_failure();
        outcome.map_err(|error| {
            self.forget_refs();
            failure.unwrap_or_else(|| match error.class() {
                ErrorClass::Net | ErrorClass::Indexer | ErrorClass::Zlib => Failure::passing(error.message()),
                _ => Failure::Final(error.into()),
            })
        })
    }
}

impl Channel for Native {
    fn list(&self) -> Result<Listing, Failure> {
        self.forget_refs();
        self.with_remote(|remote| {
            remote.connect(Direction::Fetch)?;
            let mut listing = Listing::default();
            for head in remote.list()? {
                let target = head.symref_target().filter(|_| head.name() == "HEAD");
                let default_branch = target.and_then(|target| target.strip_prefix("refs/heads/")).map(str::to_owned);
                listing.default_branch = listing.default_branch.or(default_branch);
                listing.refs.insert(head.name().to_owned(), id(head.oid()));
            }
            Ok(listing)
        })
    }

    fn fetch(&self, refs: &[String], depth: Depth) -> Result<(), Failure> {
        let mut options = FetchOptions::new();
        options.download_tags(AutotagOption::Auto).depth(match depth {
            Depth::Unchanged => 0,
            Depth::Commits(count) => count.try_into().unwrap_or(i32::MAX),
            Depth::Full => i32::MAX,
        });
        self.with_remote(|remote| remote.download(refs, Some(&mut options)))
    }

    fn forget_refs(&self) {
        self.connection.forget_refs();
    }

    fn knock(&self) -> Result<(), Failure> {
        self.with_remote(|remote| remote.connect(Direction::Push))
    }

    fn push(&self, update: Update) -> Result<Pushed, Failure> {
        let Update { name, object, expected, is_forced } = update;
        let refspec = format!("{}{}", if is_forced { "+" } else { "" }, update.refspec());
        let remarks = RefCell::new(Vec::new());
        let verdict = RefCell::new(None);
        let stale = || Some(Pushed::Refused(format!("`{name}` has changed on the remote")));
        let mut callbacks = RemoteCallbacks::new();
        callbacks.push_negotiation(|updates| {
            let found = updates.first().map(|update| update.src()).filter(|found| !found.is_zero());
            if found == expected.map(oid) {
                return Ok(());
            }
            verdict.replace(if found == object.map(oid) { Some(Pushed::Accepted) } else { stale() });
            Err(git2::Error::from_str("nothing to push"))
        });
        callbacks.sideband_progress(|text| {
            remarks.borrow_mut().extend_from_slice(text);
            true
        });
        // libgit2 calls a push a success even when the server refuses the ref; only this tells.
        callbacks.push_update_reference(|_, refusal| {
            let explained = |reason| format!("{reason}\n{}", String::from_utf8_lossy(&remarks.borrow()));
            verdict.replace(Some(refusal.map_or(Pushed::Accepted, |reason| Pushed::Refused(explained(reason)))));
            Ok(())
        });
        let mut options = PushOptions::new();
        options.remote_callbacks(callbacks);
        let outcome = self.with_remote(|remote| match remote.push(&[refspec], Some(&mut options)) {
            Err(error) if error.code() == ErrorCode::NotFastForward => Ok(stale()),
            outcome => outcome.map(|()| None),
        });
        self.forget_refs();
        match verdict.take() {
            Some(verdict) => Ok(verdict),
            None => outcome?.ok_or_else(|| Failure::passing("the server did not confirm the push")),
        }
    }
}
