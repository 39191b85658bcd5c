//! The versions on both sides of a change, and the files that it touches.

use super::review::{Named, Review};
use super::tags::tag_format;
use super::{discover_working, package_name, source};
use crate::config::{Config, PathFilter, Strategy, VersionSource};
use crate::error::{Error, Kind, Result};
use crate::git::Listing;
use crate::history::CommitId;
use crate::plan::{Channel, CheckFacts, Position, Side, Stated};
use crate::workspace::Project;

impl Review<'_> {
    /// Outside a job, what is not committed yet counts too.
    fn is_working(&self) -> bool {
        !self.session.environment.job.is_running()
    }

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
        let releases = Channel::of(self.session.config(), &position, default.as_deref()).is_ok();
        (!releases && default.as_deref() != Some(name)).then_some(name)
    }

    /// Whether the base has changed its version since `tip` parted from it.
    pub fn has_base_moved_the_version(&self, tip: CommitId, base: &Named) -> Result<bool> {
        let Some(shared) = self.compare(tip, base.commit, base)?.1 else { return Ok(false) };
        let version = |commit| Ok::<_, Error>(self.base_side(commit, base)?.stated.ok().map(|stated| stated.text));
        Ok(version(shared)? != version(base.commit)?)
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

    pub fn versions(&self, head: CommitId, base: &Named) -> Result<CheckFacts> {
        let (session, config) = (self.session, self.session.config());
        let proposed = match self.is_working() {
            true => self.side(config, discover_working(session)?, None)?,
            false => self.committed_side(config, head, base)?,
        };
        let package = package_name(session, &proposed.project)?;
        let mut bases = vec![(format!("`{}`", base.name), self.base_side(base.commit, base)?)];
        if self.start(base) != base.commit {
            bases.push((format!("the merge queue for `{}`", base.name), self.base_side(self.start(base), base)?));
        }
        let mut tags = session.repo.tags()?;
        tags.extend(self.listing.iter().flat_map(Listing::tags));
        let format = tag_format(config, &package, &proposed.project, &tags);
        let releases = format.releases(tags.iter().map(|(name, target)| (name.as_str(), target.commit)));
        let releases = releases.into_iter().map(|(tag, version)| (tag.to_owned(), version)).collect();
        let is_releasable =
            |stated: &Stated| format.version(&format.tag(&stated.text)).is_some() || stated.version.is_in_development();
        let would_be_refused =
            config.strategy != Strategy::Verbatim && !proposed.stated.as_ref().map_or(true, is_releasable);
        Ok(CheckFacts { proposed, bases, releases, would_be_refused })
    }

    /// The change may bring the very files that the settings name.
    fn base_side(&self, commit: CommitId, base: &Named) -> Result<Side> {
        self.obtain(commit, base)?;
        let read = |config: &Config| {
            let side = self.committed_side(config, commit, base)?;
            let suspect = side.project.doubtful.first().filter(|_| side.stated.is_err());
            suspect.map(|file| file.unreadable()).map_or(Ok(side), Err)
        };
        let in_base = |error: Error| Error { message: format!("in `{}`, {}", base.name, error.message), ..error };
        match read(self.session.config()) {
            Err(error) if matches!(error.kind, Kind::Usage | Kind::Refused) => {
                self.session.config_at(commit).and_then(|config| read(&config)).map_err(|_| in_base(error))
            }
            side => side,
        }
    }

    fn committed_side(&self, config: &Config, commit: CommitId, base: &Named) -> Result<Side> {
        self.obtain(commit, base)?;
        let project = Project::discover(&self.session.repo.snapshot(commit)?, &self.session.directory, config)?;
        self.side(config, project, Some(commit))
    }

    /// Of `commit`, or of the working tree.
    fn side(&self, config: &Config, project: Project, commit: Option<CommitId>) -> Result<Side> {
        let session = self.session;
        let in_files = project.stated().and_then(|(_, file)| Stated::of_file(file));
        let stated = match &config.version_from {
            Some(VersionSource::Variable(name)) => {
                return Err(Error::usage(format!(
                    "the version comes from the variable `{name}`, so no change can raise it"
                ))
                .help("keep it in a file, or drop this check")
                .setting("version-from"));
            }
            Some(VersionSource::Command(_)) if in_files.is_err() || !session.environment.job.is_privileged() => {
                let copy = commit.map(|commit| {
                    let copy = tempfile::tempdir()?;
                    session.repo.check_out_copy(commit, None, copy.path()).map(|()| copy)
                });
                let copy = copy.transpose()?;
                let stated = source::stated(
                    session,
                    config,
                    &project,
                    copy.as_ref().map_or(&session.repo.root, |it| it.path()),
                )?;
                Ok(in_files.ok().filter(|it| it.version == stated.version).unwrap_or(stated))
            }
            _ => in_files,
        };
        Ok(Side { project, stated })
    }
}
