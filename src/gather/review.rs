//! The two sides of a change under review: a head, and the present tip of its base.

use super::position;
use super::walker::{Walker, Want};
use crate::error::{Error, Kind, Result};
use crate::git::{Listing, parse_id};
use crate::history::{Commit, CommitId};
use crate::proposal::Proposal;
use crate::report::console;
use crate::session::Session;

pub struct Review<'a> {
    pub session: &'a Session,
    pub proposal: Option<Proposal>,
    /// `None` when the remote was not asked.
    pub(super) listing: Option<Listing>,
}

/// A commit, with the name that it was asked for by.
#[derive(Clone)]
pub struct Named {
    pub name: String,
    pub commit: CommitId,
    /// The remote's ref that leads to it.
    source: Option<String>,
}

impl Named {
    pub(super) fn is_branch(&self, name: &str) -> bool {
        self.source == Some(format!("refs/heads/{name}"))
    }
}

impl<'a> Review<'a> {
    /// A job's checkout is older than the remote. A person's full clone is taken as it is, if it has
    /// the commits that `names` stand for, or with no names, the base.
    pub fn open(session: &'a Session, names: &[&str]) -> Result<Self> {
        let job = &session.environment.job;
        let proposal = Proposal::of(job).map(|proposal| up_to_date(session, proposal)).transpose()?;
        let review = Self { session, proposal, listing: None };
        let has_all =
            names.iter().all(|name| review.resolve(name).is_ok()) && (!names.is_empty() || review.base(None).is_ok());
        let mut warnings = Vec::new();
        let listing = super::Look::default().listing(session, false, job.is_running() || !has_all, &mut warnings)?;
        console::warn_all(&warnings);
        Ok(Self { listing, ..review })
    }

    /// The same change, as it bears on one of a workspace's packages.
    pub fn of<'b>(&self, package: &'b Session) -> Review<'b> {
        Review { session: package, proposal: self.proposal.clone(), listing: self.listing.clone() }
    }

    /// The branch that the change goes to, if nothing names another base.
    pub fn base_branch(&self) -> Option<String> {
        let usual = || ["main", "master"].into_iter().find(|name| self.resolve(name).is_ok()).map(str::to_owned);
        let of_event = self.proposal.as_ref().and_then(|proposal| proposal.base_branch.clone());
        of_event.or_else(|| position::default_branch(self.session, self.listing.as_ref())).or_else(usual)
    }

    pub fn base(&self, given: Option<&str>) -> Result<Named> {
        if let Some(name) = given {
            return self.resolve(name);
        }
        let unknown = || Error::usage("there is no telling which branch is the base").help("name it with `--base`");
        let name = self.base_branch().ok_or_else(unknown)?;
        let tracking = self.session.repo.tracking_branch(&self.session.config().remote, &name);
        match tracking.filter(|_| self.listing.is_none()) {
            Some(commit) => {
                Ok(Named { name: format!("{}/{name}", self.session.config().remote), commit, source: None })
            }
            None => self.resolve(&name),
        }
    }

    /// A branch is taken at its tip on the remote, if that was asked; anything else as git takes it.
    pub fn resolve(&self, name: &str) -> Result<Named> {
        let (repo, remote) = (&self.session.repo, &self.session.config().remote);
        let short = name.trim_start_matches("refs/heads/").trim_start_matches("refs/remotes/");
        let short = short.strip_prefix(&format!("{remote}/")).unwrap_or(short);
        let on_remote = |listing: &Listing| {
            let tag = || Some((format!("refs/tags/{name}"), listing.tags().get(name)?.commit));
            listing.branch(short).map(|tip| (format!("refs/heads/{short}"), tip)).or_else(tag)
        };
        let local = || repo.resolve(name).or_else(|| repo.tracking_branch(remote, short)).or_else(|| parse_id(name));
        let (source, commit) = self.listing.as_ref().and_then(on_remote).unzip();
        let commit = commit.or_else(local);
        if let Some((child, steps)) = last_step_back(name).filter(|_| commit.is_none() && self.listing.is_some()) {
            return self.ancestor(self.resolve(child)?, steps, name);
        }
        let Some(commit) = commit else {
            repo.head()?;
            let unknown = Error::usage(format!("`{name}` is no branch, tag or commit here"));
            return Err(unknown.help("correct the name, or fetch it first"));
        };
        Ok(Named { name: name.to_owned(), commit, source })
    }

    /// Beyond a shallow checkout's end, where git cannot follow `HEAD~2`.
    fn ancestor(&self, child: Named, steps: usize, name: &str) -> Result<Named> {
        let mut commit = child.commit;
        for _ in 0..steps {
            self.obtain(commit, &child)?;
            let parent = self.session.repo.commit(commit)?.and_then(|commit| commit.parents.first().copied());
            commit = parent.ok_or_else(|| {
                Error::usage(format!("`{name}` lies before the first commit")).help("go back less far")
            })?;
        }
        Ok(Named { name: name.to_owned(), commit, source: None })
    }

    /// The commit whose files are proposed. Under `pull_request_target` the checkout is not it.
    pub fn head(&self, base: &Named) -> Result<CommitId> {
        let checkout = self.session.repo.head()?;
        let is_privileged = self.session.environment.job.is_privileged();
        let listed = || self.listing.as_ref()?.get(&self.pull_ref()?);
        let named = self.proposal.as_ref().and_then(|proposal| proposal.head).or_else(listed);
        match named.filter(|_| is_privileged || checkout == base.commit) {
            None if is_privileged => {
                Err(Error::usage("the event does not name the pull request's head").help("run on `pull_request`"))
            }
            named => Ok(named.unwrap_or(checkout)),
        }
    }

    fn pull_ref(&self) -> Option<String> {
        let proposal = self.proposal.as_ref().filter(|proposal| !proposal.is_queued)?;
        Some(format!("refs/pull/{}/head", proposal.number?))
    }

    /// `head` without the trial merge that GitHub puts on top of a pull request.
    pub fn own_tip(&self, head: CommitId) -> Result<CommitId> {
        let merged = self.session.repo.commit(head)?.and_then(|commit| commit.parents.get(1).copied());
        let job = &self.session.environment.job;
        let is_trial =
            job.sha == Some(head.to_string()) && job.git_ref.as_ref().is_some_and(|it| it.starts_with("refs/pull/"));
        let named = self.proposal.as_ref().and_then(|proposal| proposal.head);
        Ok(merged.filter(|&merged| named.map_or(is_trial, |named| named == merged)).unwrap_or(head))
    }

    /// Where the change's own commits end: a merge queue's entry sits on those ahead of it.
    pub fn start(&self, base: &Named) -> CommitId {
        self.proposal.as_ref().and_then(|proposal| proposal.queued_on).unwrap_or(base.commit)
    }

    /// Makes sure that the checkout has `commit`.
    pub fn obtain(&self, commit: CommitId, base: &Named) -> Result<()> {
        self.walker(commit, base).obtain(commit, &self.wants(commit, base))
    }

    /// The commits that `head` has and `start` lacks, and the last one that they share.
    pub fn compare(&self, head: CommitId, start: CommitId, base: &Named) -> Result<(Vec<Commit>, Option<CommitId>)> {
        let mut walker = self.walker(head, base);
        walker.read_apart(head, start, &self.wants(head, base))?;
        let history = &walker.history;
        Ok((history.range(head, [start]).into_iter().cloned().collect(), history.merge_base(head, start)))
    }

    fn walker<'b>(&'b self, head: CommitId, base: &'b Named) -> Walker<'b> {
        let branch = base.source.as_deref().and_then(|source| source.strip_prefix("refs/heads/"));
        Walker::new(self.session, self.listing.as_ref(), branch, head, false)
    }

    /// The refs that may lead to either side.
    fn wants(&self, head: CommitId, base: &Named) -> Vec<Want> {
        let branch = self.session.repo.branch().map(|branch| format!("refs/heads/{branch}"));
        let at_head = self.listing.as_ref().and_then(|listing| listing.ref_at(head)).map(str::to_owned);
        let own =
            [self.pull_ref(), at_head, self.session.environment.job.git_ref.clone(), branch].into_iter().flatten();
        let own = own.filter(|name| self.listing.as_ref().is_some_and(|listing| listing.has(name))).take(2);
        own.map(|name| (name, head)).chain(base.source.clone().map(|name| (name, base.commit))).collect()
    }
}

/// Splits `main~2` or `HEAD^` into a name and a count of first parents.
fn last_step_back(name: &str) -> Option<(&str, usize)> {
    if let Some(child) = name.strip_suffix(['^', '~']) {
        return Some((child, 1));
    }
    let (child, steps) = name.rsplit_once('~')?;
    Some((child, steps.parse().ok()?))
}

/// A commit that the pull request has no part in: the job's own if that is checked out, else the base's tip.
pub fn trusted_commit(session: &Session) -> Result<CommitId> {
    let head = session.repo.head()?;
    if session.environment.job.sha == Some(head.to_string()) {
        return Ok(head);
    }
    let review = Review::open(session, &[])?;
    let base = review.base(None)?;
    review.obtain(base.commit, &base).map(|()| base.commit)
}

/// A re-run's event is the first attempt's, and a merge queue's has no labels.
fn up_to_date(session: &Session, proposal: Proposal) -> Result<Proposal> {
    let is_stale = proposal.is_queued || session.environment.job.is_rerun;
    let Some(number) = proposal.number.filter(|_| is_stale && session.can_use_github()) else { return Ok(proposal) };
    let cause = match session.github()?.pull_request(number) {
        Ok(Some(pull)) => return Ok(proposal.described_by(&pull)),
        Ok(None) => format!("cannot find the pull request #{number}"),
        Err(error) if error.kind == Kind::Remote => error.message,
        Err(error) => return Err(error),
    };
    console::warn(&format!(
        "going by the event's labels and title: {cause}; `pull-requests: read` lets the token see them"
    ));
    Ok(proposal)
}
