//! Whether the version check applies to a change, and where a bump for it may go.

use super::review::{Named, Review};
use crate::config::PathFilter;
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::plan::{Channel, Position};

impl Review<'_> {
    /// Why this run has no version to check, if so.
    pub fn waiver(&self, has_base: bool) -> Option<String> {
        let job = &self.session.environment.job;
        let Some(proposal) = &self.proposal else {
            job.git_ref.as_ref().filter(|_| !has_base && self.topic_branch().is_none())?;
            return Some("this run is for no pull request or topic branch".to_owned());
        };
        let waives =
            |label: &&String| self.session.config().check.skip_labels.iter().any(|it| it.eq_ignore_ascii_case(label));
        let label = proposal.labels.iter().find(waives).map(|label| format!("the label `{label}` waives it"));
        label.or(proposal.is_closed.then(|| "the pull request is closed".to_owned()))
    }

    /// The branch that was pushed, unless releases are made from it.
    fn topic_branch(&self) -> Option<&str> {
        let name = self.session.environment.job.git_ref.as_deref()?.strip_prefix("refs/heads/")?;
        let (position, default) =
            (Position::Branch { name: name.to_owned(), is_checked_out: true }, self.base_branch());
        let releases =
            Channel::of(self.session.config(), super::name_of(self.session), &position, default.as_deref()).is_ok();
        (!releases && default.as_deref() != Some(name)).then_some(name)
    }

    /// The branch that a bump would go to, and its tip on the remote.
    pub fn push_target(&self, head: CommitId, base: &Named) -> Result<(String, CommitId)> {
        let branch = match &self.proposal {
            Some(proposal) if proposal.is_queued => return Err(Error::refused("a merge queue takes no commits")),
            Some(proposal) if proposal.is_fork == Some(true) => return Err(Error::refused("the branch is in a fork")),
            Some(proposal) => proposal.head_branch.as_deref(),
            None => Some(
                self.topic_branch().ok_or_else(|| Error::refused("this run is for no pull request or topic branch"))?,
            ),
        };
        let own_tip = self.own_tip(head)?;
        // A fork's branch may have the name of one of ours.
        let is_ours =
            |tip: &Named| tip.commit == own_tip || self.proposal.as_ref().is_none_or(|it| it.is_fork.is_some());
        let listed = branch.filter(|name| self.listing.as_ref().is_some_and(|listing| listing.branch(name).is_some()));
        let tip = listed.map(|name| self.resolve(&format!("refs/heads/{name}"))).transpose()?.filter(is_ours);
        let (branch, tip) =
            listed.zip(tip).ok_or_else(|| Error::refused("the change's branch is not on the remote"))?;
        if base.is_branch(branch) {
            return Err(Error::refused(format!("`{branch}` is the base itself")));
        }
        self.obtain(tip.commit, &tip)?;
        Ok((branch.to_owned(), tip.commit))
    }

    /// The filters that no file of `head` could ever set off, as after a typing error.
    pub fn idle_filters(&self, head: CommitId) -> Result<Vec<&str>> {
        let paths = self.session.repo.snapshot(head)?.all_paths()?;
        let is_idle =
            |it: &&PathFilter| !it.excludes() && !paths.iter().any(|path| it.covers(&self.session.directory, path));
        Ok(self.session.config().check.paths.iter().filter(is_idle).map(PathFilter::as_str).collect())
    }

    /// The paths that differ between `head` and its merge base.
    pub fn changed_paths(&self, head: CommitId, base: &Named) -> Result<Vec<String>> {
        let (repo, tip) = (&self.session.repo, self.own_tip(head)?);
        match self.compare(tip, self.start(base), base)?.1 {
            None => repo.snapshot(tip)?.all_paths(),
            Some(shared) if self.is_working() => repo.paths_changed_since(shared),
            Some(shared) => repo.changed_paths(shared, tip),
        }
    }
}
