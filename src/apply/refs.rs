//! The branch and the tag. They go one after the other, since git2 cannot push them as one, and a
//! tag must never land without its commit.

use super::{Progress, Run};
use crate::commits::{OMITS_TRAILER, RELEASE_TRAILER, RUN_TRAILER};
use crate::config::Strategy;
use crate::error::{Error, Kind, Result};
use crate::git::{Pushed, TagTarget};
use crate::history::CommitId;
use crate::plan::{State, Step, remedy};
use crate::report::console;

const WAY_PAST_A_TAG: &str = "a tag ruleset may forbid this name, or a deleted immutable release once had it, \
    which blocks it for good; lift the rule and run again, or move past this version by forcing the next one, \
    with `--force X.Y.Z` or a commit with the footer `Release-As: X.Y.Z`";
const WORKFLOW_FILES: &str = "the token needs `contents: write`; and the default token cannot tag a commit whose \
    `.github/workflows` differs from every branch's, so if those changed since, use a token with the `workflows` permission";

impl Run<'_> {
    pub(super) fn push(&mut self, branch: &str, mut from: CommitId) -> Result<Progress> {
        if self.commit == from {
            return self.confirm(branch);
        }
        self.before_push(branch, from)?;
        let (remote, name, parent) = (self.session.remote()?, format!("refs/heads/{branch}"), self.release.commit);
        let is_verified = self.session.config().verified_commits && self.commit != parent;
        // GitHub can only build on a commit that it has.
        let first = if is_verified { parent } else { self.commit };
        let mut pushed = if first == from { Pushed::Accepted } else { remote.push(first, &name, Some(from))? };
        if is_verified && matches!(pushed, Pushed::Accepted) {
            from = parent;
            pushed = self.push_verified(branch, Some(from), false)?;
        }
        let explained =
            |reason: &str| refusal(branch, reason).help(format!("nothing was released; {}", remedy(reason)));
        if self.progress_of(pushed, branch, Some(from), explained)? == Progress::BranchMoved {
            return Ok(Progress::BranchMoved);
        }
        if !self.session.repo.has_object(self.commit) {
            remote.fetch_written(name)?;
        }
        self.session.repo.set_tracking_branch(&self.session.config().remote, branch, self.commit)?;
        Ok(Progress::Made)
    }

    /// A refusal is the remote's own only if the branch is still at `from`. Else the push has won after all, or another.
    pub(super) fn progress_of(
        &self,
        pushed: Pushed,
        branch: &str,
        from: Option<CommitId>,
        explained: impl Fn(&str) -> Error,
    ) -> Result<Progress> {
        let Pushed::Refused(reason) = pushed else { return Ok(Progress::Made) };
        match self.session.remote()?.list()?.branch(branch) {
            Some(tip) if tip == self.commit => Ok(Progress::Made),
            tip if tip == from => Err(explained(&reason)),
            _ => Ok(Progress::BranchMoved),
        }
    }

    pub(super) fn confirm(&self, branch: &str) -> Result<Progress> {
        let is_unmoved = self.session.remote()?.list()?.branch(branch) == Some(self.commit);
        Ok(if is_unmoved { Progress::Made } else { Progress::BranchMoved })
    }

    pub(super) fn tag(&self, way: &Step) -> Result<Progress> {
        let (repo, name) = (&self.session.repo, &self.release.label.tag);
        let mut message = format!("{name}\n\n{RELEASE_TRAILER}: {name}\n");
        message.extend(self.session.environment.job.run_id.as_ref().map(|run| format!("{RUN_TRAILER}: {run}\n")));
        let config = self.session.config();
        let omits_release = !config.vcs_release && config.strategy != Strategy::Verbatim;
        message.extend(omits_release.then(|| format!("{OMITS_TRAILER}: release\n")));
        let object = match self.session.signing() {
            signing if signing.signs_tags => repo.signed_tag(name, self.commit, &message, &self.identity, &signing)?,
            _ => repo.tag_object(name, self.commit, &message, &self.identity)?,
        };
        let wanted = TagTarget { object, commit: self.commit };
        let found = match way {
            Step::TagByApi => {
                self.session.github()?.create_tag(name, wanted, &message, &self.identity).map_err(with_tag_remedy)?
            }
            Step::TagByPush => self.push_tag(name, wanted)?,
            _ => wanted,
        };
        if found.commit != wanted.commit && self.release.state == State::New && self.commit == self.release.commit {
            // Nothing of this release is on the remote yet, so it can be planned anew.
            return Ok(Progress::BranchMoved);
        } else if found.commit != wanted.commit {
            let (theirs, ours) = (found.commit.short(), wanted.commit.short());
            return Err(Error::refused(format!("`{name}` has appeared on {theirs}, but this release is {ours}"))
                .help("a tag is never moved: force the next version, with `--force X.Y.Z`"));
        }
        // The server's tag may differ from ours in its date or its signature.
        if !repo.has_object(found.object)
            && let Err(error) = self.session.remote()?.fetch_written(format!("refs/tags/{name}"))
        {
            console::warn(&format!("the local `{name}` is a copy of the remote's: {}", error.message));
        }
        repo.set_tag(name, if repo.has_object(found.object) { found.object } else { wanted.object })?;
        Ok(Progress::Made)
    }

    fn push_tag(&self, name: &str, wanted: TagTarget) -> Result<TagTarget> {
        let remote = self.session.remote()?;
        match remote.push(wanted.object, &format!("refs/tags/{name}"), None)? {
            Pushed::Accepted => Ok(wanted),
            Pushed::Refused(reason) => {
                remote.list()?.tags().remove(name).ok_or_else(|| with_tag_remedy(refusal(name, &reason)))
            }
        }
    }
}

pub(super) fn refusal(name: &str, reason: &str) -> Error {
    let lines: Vec<&str> = reason.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty()).collect();
    Error::remote(format!("the remote refused `{name}`: {}", lines.join("\n")))
}

fn blocked(error: Error, way_out: &str) -> Error {
    Error { kind: Kind::Blocked, ..error.help(way_out) }
}

pub(super) fn with_release_remedy(error: Error) -> Error {
    if error.message.contains("immutable release") { blocked(error, WAY_PAST_A_TAG) } else { error }
}

pub(super) fn with_tag_remedy(error: Error) -> Error {
    let says = |words: &[&str]| words.iter().any(|word| error.message.contains(word));
    if says(&["403 Forbidden: Resource not accessible", "`workflows` permission"]) {
        blocked(error, WORKFLOW_FILES)
    } else if matches!(error.rejection, Some(409 | 422)) || says(&["GH013", "the remote refused"]) {
        blocked(error, WAY_PAST_A_TAG)
    } else {
        error
    }
}
