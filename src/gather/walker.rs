//! Reads commits, and deepens a shallow checkout, only until a question has a certain answer.

use std::collections::{HashSet, VecDeque};

use crate::error::{Error, Result};
use crate::git::{Depth, Listing};
use crate::history::{Commit, CommitId, History};
use crate::interrupt;
use crate::plan::{Known, Past, RemoteBranch};
use crate::session::Session;

/// Most releases have fewer commits, and each further round takes two requests.
const FIRST_DEPTH: usize = 32;
const GROWTH: usize = 4;
/// Beyond this depth, one fetch of everything is cheaper than more rounds.
const LAST_DEPTH: usize = 5000;

/// A remote ref, and the commit that it was listed at.
pub type Want = (String, CommitId);

pub struct Walker<'a> {
    pub history: History,
    session: &'a Session,
    listing: Option<&'a Listing>,
    branch: Option<&'a str>,
    checkout: CommitId,
    next_depth: Option<usize>,
    fetched: HashSet<String>,
}

impl<'a> Walker<'a> {
    /// With `needs_all`, a shallow checkout is deepened in one go.
    pub fn new(
        session: &'a Session,
        listing: Option<&'a Listing>,
        branch: Option<&'a str>,
        checkout: CommitId,
        needs_all: bool,
    ) -> Self {
        let next_depth = Some(if needs_all { usize::MAX } else { FIRST_DEPTH });
        Self { history: History::default(), session, listing, branch, checkout, next_depth, fetched: HashSet::new() }
    }

    pub fn compare_with_remote(&mut self, head: CommitId) -> Result<RemoteBranch> {
        let Some((listing, branch)) = self.listing.zip(self.branch) else { return Ok(RemoteBranch::NotAsked) };
        let Some(tip) = listing.branch(branch) else { return Ok(RemoteBranch::Missing) };
        let first_tip = *self.session.first_tip.get_or_init(|| tip);
        if tip == head {
            return Ok(RemoteBranch::AtHead);
        }
        let descends = |history: &History, child, parent| history.ancestry([child]).contains(parent);
        self.read_until(head, |history| {
            let is_settled =
                |child, parent| descends(history, child, parent) && history.is_certain(child, Some(parent), &[]);
            (!is_settled(tip, head) && !is_settled(head, tip)).then(|| vec![(format!("refs/heads/{branch}"), tip)])
        })?;
        // Commits that the remote once had and has dropped are not ours to push again.
        let fetched = self.session.repo.tracking_branch(&self.session.config().remote, branch);
        let was_rewound =
            fetched.into_iter().chain([first_tip]).any(|seen| seen != tip && descends(&self.history, seen, tip));
        Ok(match (descends(&self.history, tip, head), descends(&self.history, head, tip) && !was_rewound) {
            (true, _) => RemoteBranch::MovedOn(tip),
            (_, true) => RemoteBranch::Behind(tip),
            _ => RemoteBranch::Diverged(tip),
        })
    }

    /// Reads back from `head` to the highest final release among `releases` that it descends from.
    pub fn read_back(&mut self, head: CommitId, releases: &[Known]) -> Result<()> {
        self.read_until(head, |history| {
            let base = Past::of(history, head, releases.iter()).latest_final;
            // A higher release may yet turn out to be an ancestor, until its own history rules that out.
            let higher: Vec<&Known> =
                releases.iter().filter(|it| base.is_some_and(|base| it.version > base.version)).collect();
            let commits: Vec<CommitId> = higher.iter().map(|known| known.commit).collect();
            let wants = || higher.iter().map(|known| (format!("refs/tags/{}", known.tag), known.commit)).collect();
            (!history.is_certain(head, base.map(|known| known.commit), &commits)).then(wants)
        })
    }

    /// Reads on until it is certain which commits the running prerelease lacks, as it may lack released ones.
    pub fn read_past_prerelease(&mut self, head: CommitId, releases: &[Known]) -> Result<()> {
        match Past::of(&self.history, head, releases.iter()).latest.filter(|known| known.version.is_prerelease()) {
            Some(known) => self.read_apart(head, known.commit, &[]),
            None => Ok(()),
        }
    }

    /// The commits of `head` since the last of `releases`, and since the last final one, with their parents at hand.
    pub fn unreleased_with_parents(&mut self, head: CommitId, releases: &[Known]) -> Result<Vec<&Commit>> {
        let past = Past::of(&self.history, head, releases.iter());
        let mut starts = [past.latest, past.latest_final].map(|start| start.map(|known| known.commit)).to_vec();
        starts.dedup();
        if !self.session.repo.is_shallow() {
            return Ok(starts.iter().flat_map(|&start| self.history.range(head, start)).collect());
        }
        let commits = || starts.iter().flat_map(|&start| self.history.range(head, start));
        let ids: Vec<CommitId> = commits().map(|commit| commit.id).collect();
        let unread: Vec<CommitId> =
            commits().flat_map(|it| it.parents.clone()).filter(|&it| self.history.get(it).is_none()).collect();
        unread.into_iter().try_for_each(|parent| self.obtain(parent, &[]))?;
        Ok(ids.into_iter().filter_map(|id| self.history.get(id)).collect())
    }

    /// Reads another branch until it is certain which of `releases` it has. They lie above the release at `base`.
    pub fn read_branch(
        &mut self,
        name: &str,
        tip: CommitId,
        base: Option<CommitId>,
        releases: &[&Known],
    ) -> Result<()> {
        let tags = releases.iter().map(|known| (format!("refs/tags/{}", known.tag), known.commit));
        let wants: Vec<Want> = tags.chain([(format!("refs/heads/{name}"), tip)]).collect();
        let commits: Vec<CommitId> = releases.iter().map(|known| known.commit).collect();
        self.read_until(tip, |history| (!history.is_certain(tip, base, &commits)).then(|| wants.clone()))
    }

    /// Reads along first parents until a commit `is_goal`; where none is, reads everything.
    pub fn read_first_parents(&mut self, head: CommitId, is_goal: impl Fn(CommitId) -> bool) -> Result<()> {
        self.read_until(head, |history| {
            (!history.first_parents(head).any(&is_goal) && !history.is_certain(head, None, &[])).then(Vec::new)
        })
    }

    /// Reads both lines back to where they part.
    pub fn read_apart(&mut self, head: CommitId, base: CommitId, wants: &[Want]) -> Result<()> {
        self.obtain(base, wants)?;
        self.read_until(head, |history| (!history.is_certain_apart(head, base)).then(|| wants.to_vec()))
    }

    /// Makes sure that the checkout has `commit`, which the refs `wants` lead to.
    pub fn obtain(&mut self, commit: CommitId, wants: &[Want]) -> Result<()> {
        self.read_until(commit, |history| history.get(commit).is_none().then(|| wants.to_vec()))
    }

    /// `open` gives `None` once it has its answer, else the other refs whose history it needs.
    fn read_until(&mut self, head: CommitId, open: impl Fn(&History) -> Option<Vec<Want>>) -> Result<()> {
        self.history.want(head);
        while let Some(wants) = open(&self.history) {
            interrupt::check()?;
            wants.iter().for_each(|&(_, commit)| self.history.want(commit));
            if self.fetch_new(&wants)? || self.read_more()? || self.deepen(&wants)? {
                continue;
            }
            if self.history.is_certain(head, None, &[]) {
                break;
            } else if self.fetch_by_id(head)? {
                continue;
            }
            return Err(Error::usage(
                "the checkout lacks a part of the history that is needed, and the remote has no more of it",
            )
            .help("check out with `fetch-depth: 0`, from a remote that has the whole history"));
        }
        Ok(())
    }

    /// Doubles what has been read; says whether there was anything to read.
    fn read_more(&mut self) -> Result<bool> {
        let budget = self.history.size().max(FIRST_DEPTH);
        let mut queue: VecDeque<CommitId> = self.history.unread().into();
        let mut read = 0;
        while let Some(id) = queue.pop_front().filter(|_| read < budget) {
            if self.history.get(id).is_none()
                && let Some(commit) = self.session.repo.commit(id)?
            {
                queue.extend(&commit.parents);
                self.history.insert(commit);
                read += 1;
            }
        }
        Ok(read > 0)
    }

    /// In a full checkout, fetches the wanted refs that are newer than it.
    fn fetch_new(&mut self, wants: &[Want]) -> Result<bool> {
        let repo = &self.session.repo;
        if self.listing.is_none() || repo.is_shallow() {
            return Ok(false);
        }
        let absent =
            wants.iter().filter(|(name, commit)| !repo.has_object(*commit) && self.fetched.insert(name.clone()));
        let names: Vec<String> = absent.map(|(name, _)| name.clone()).collect();
        if !names.is_empty() {
            self.session.remote()?.fetch(&names, Depth::Unchanged)?;
        }
        Ok(!names.is_empty())
    }

    /// The last resort, for a commit that no ref leads to any more, as after a forced push.
    fn fetch_by_id(&mut self, commit: CommitId) -> Result<bool> {
        if self.listing.is_none() || !self.fetched.insert(commit.to_string()) {
            return Ok(false);
        }
        let depth = if self.session.repo.is_shallow() { Depth::Full } else { Depth::Unchanged };
        let is_fetched = self.session.remote()?.fetch(&[commit.to_string()], depth).is_ok();
        interrupt::check().map(|()| is_fetched)
    }

    fn deepen(&mut self, wants: &[Want]) -> Result<bool> {
        let (Some(listing), Some(depth), true) = (self.listing, self.next_depth, self.session.repo.is_shallow()) else {
            return Ok(false);
        };
        let branch = self.branch.map(|branch| format!("refs/heads/{branch}")).filter(|name| listing.has(name));
        let own = branch.as_deref().or_else(|| listing.ref_at(self.checkout)).or_else(|| listing.any_branch());
        let others = wants.iter().map(|(name, _)| name.as_str()).filter(|name| listing.has(name) && Some(*name) != own);
        let names: Vec<String> = own.into_iter().chain(others).map(str::to_owned).collect();
        // A depth below the present one would shorten the user's checkout.
        let depth = depth.max(self.history.size().saturating_mul(2));
        let limit = u32::try_from(depth).ok().filter(|_| depth <= LAST_DEPTH);
        self.next_depth = limit.map(|_| depth * GROWTH);
        self.session.remote()?.fetch(&names, limit.map_or(Depth::Full, Depth::Commits))?;
        Ok(true)
    }
}
