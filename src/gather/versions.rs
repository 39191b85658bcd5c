//! The versions on both sides of a change.

use super::review::{Named, Review};
use super::tags::{combined, tag_format};
use super::{discover_in, discover_working, package_name, source};
use crate::config::{Config, Strategy, VersionSource};
use crate::error::{Error, Kind, Result};
use crate::git::{Listing, tagged_commits};
use crate::history::CommitId;
use crate::plan::{CheckFacts, Side, Stated};
use crate::workspace::Project;

impl Review<'_> {
    /// Outside a job, what is not committed yet counts too.
    pub(super) fn is_working(&self) -> bool {
        !self.session.environment.job.is_running()
    }

    /// Whether the base has changed its version since `tip` parted from it.
    pub fn has_base_moved_the_version(&self, tip: CommitId, base: &Named) -> Result<bool> {
        let Some(shared) = self.compare(tip, base.commit, base)?.1 else { return Ok(false) };
        let version = |commit| Ok::<_, Error>(self.base_side(commit, base)?.stated.ok().map(|stated| stated.text));
        Ok(version(shared)? != version(base.commit)?)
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
        let tags = combined(session.repo.tags()?, self.listing.as_ref().map(Listing::tags).as_ref());
        let format = tag_format(config, &package, &proposed.project, &tags);
        let releases = format.releases(tagged_commits(&tags));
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
        let project = discover_in(self.session, &self.session.repo.snapshot(commit)?, config)?;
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
