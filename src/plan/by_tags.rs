//! The strategy `tags`: earlier releases and the commits since decide, whatever the files say.

use super::choose::{Cause, Choice};
use super::{Channel, Ignored, Known, Plan, Planner, Reason, Skip, Standing};
use crate::commits::Reading;
use crate::config::numbering::{First, ForceFrom, PrereleaseWhen, Zero};
use crate::error::{Error, Result};
use crate::version::{Force, Level, Rule, Token, Version};

/// The releases that a new one builds on.
#[derive(Clone, Copy)]
struct Bases<'a> {
    highest: Option<&'a Known>,
    last_final: Option<&'a Known>,
    /// The highest prerelease of this run's series above `last_final`, else that.
    last: Option<&'a Known>,
}

fn version_of(known: Option<&Known>) -> Version {
    known.map(|known| known.version.clone()).unwrap_or_default()
}

fn number_in(version: &Version, token: &Token) -> Option<u64> {
    version.series().filter(|(own, _)| own == token).map(|(_, number)| number)
}

impl<'a> Planner<'a> {
    /// `None` when no release is due, or when the version that is due has a tag somewhere.
    pub(super) fn choose_by_tags(&self, channel: &Channel) -> Result<Option<Choice>> {
        let Some(choice) = self.candidate_by_tags(channel)? else { return Ok(None) };
        match self.holder_of(&choice.version) {
            Some(known) if choice.cause.is_exact() && known.commit != self.facts.head => {
                let taken = format!("`{}` is already on {}", known.tag, known.commit.short());
                Err(Error::refused(taken).help("a tag is never moved: force a free version"))
            }
            Some(known) if known.commit == self.facts.head || !self.config.numbering.refuse_taken => Ok(None),
            _ => Ok(Some(choice)),
        }
    }

    /// Adds what only this strategy can tell: the commits that decided, and why a version is not released.
    pub(super) fn explain_by_tags(&self, plan: &mut Plan, channel: &Channel) {
        let reading = self.read_since_last(channel);
        plan.ignored = reading.ignored.iter().map(Ignored::from).collect();
        if let Some(release) = plan.releases.last_mut().filter(|release| release.state.is_fresh()) {
            release.reasons =
                reading.changes.iter().filter(|change| change.level > Level::None).map(Reason::from).collect();
        }
        let Some(skip) = plan.skipped.as_mut().filter(|_| plan.next.is_none()) else { return };
        if self.config.numbering.first == First::Manual && self.past().latest.is_none() {
            skip.reason = format!(
                "there is no release to build on: tag the first one, as `{}`",
                self.facts.tag_format.tag("0.1.0")
            );
            plan.warnings.push(skip.reason.clone());
            return;
        }
        let rival = self.candidate_by_tags(channel).ok().flatten().and_then(|choice| self.holder_of(&choice.version));
        if let Some(known) = rival.filter(|known| known.commit != self.facts.head) {
            let reason = format!("the next version is taken: `{}` is already on {}", known.tag, known.commit.short());
            plan.warnings.push(reason.clone());
            *skip = Skip { code: "taken", reason };
        }
        let last = self.bases(channel.series(self.config, self.request).as_ref()).last;
        plan.resting =
            Some(rival.or(last).map_or_else(|| self.label(&Version::default()), |known| self.label_of(known)));
    }

    /// The commits that decide the bump. A prerelease counts what a merged final release brought, too.
    pub(super) fn read_since_last(&self, channel: &Channel) -> Reading<'a> {
        let bases = self.bases(channel.series(self.config, self.request).as_ref());
        let start = if self.config.numbering.prerelease_when == PrereleaseWhen::Changed {
            bases.last
        } else {
            bases.last_final
        };
        let range = self.facts.history.range(self.facts.head, start.map(|known| known.commit));
        super::read_without_releases(self.config, self.facts, range)
    }

    fn holder_of(&self, version: &Version) -> Option<&'a Known> {
        self.facts.releases.iter().find(|known| known.version == *version)
    }

    fn bases(&self, token: Option<&Token>) -> Bases<'a> {
        let mut reachable = self.reachable();
        let highest = reachable.first().copied();
        reachable.retain(|known| known.standing != Standing::Apart);
        let last_final =
            reachable.iter().copied().find(|it| !it.version.is_prerelease() && it.standing != Standing::Aside);
        let is_running = |known: &&Known| {
            token.is_some_and(|token| number_in(&known.version, token).is_some())
                && known.version > version_of(last_final)
        };
        Bases { highest, last_final, last: reachable.iter().copied().find(is_running).or(last_final) }
    }

    fn candidate_by_tags(&self, channel: &Channel) -> Result<Option<Choice>> {
        let token = channel.series(self.config, self.request);
        let bases = self.bases(token.as_ref());
        let own = match &self.request.force {
            Some(Force::Exact(version)) => Some((version.clone(), Cause::ForcedVersion)),
            Some(Force::Level(level)) => Some((self.forced(bases, *level), Cause::ForcedLevel)),
            Some(Force::Prerelease) => Some((self.forced(bases, Level::None), Cause::ForcedLevel)),
            None => self.earned(channel, bases, token.is_some())?,
        };
        let own = own.map(|(version, cause)| Choice { version, cause });
        let Some(Choice { version: target, cause }) = self.with_demand(own, self.past()) else { return Ok(None) };
        let version = match token.filter(|_| !target.is_prerelease()) {
            Some(token) => self.in_step(self.numbered(&target, &token)),
            None => target,
        };
        let version = self.request.build_metadata.iter().fold(version, Version::with_build);
        Ok(Some(Choice { version, cause }))
    }

    fn forced(&self, bases: Bases, level: Level) -> Version {
        let start =
            if self.config.numbering.force_from == ForceFrom::Highest { bases.highest } else { bases.last_final };
        let is_first_of_one = start.is_none() && self.leaves_zero(bases);
        version_of(start).bumped(if is_first_of_one { Level::Major } else { level })
    }

    /// The final version that the commits lead to.
    fn earned(&self, channel: &Channel, bases: Bases, is_prerelease: bool) -> Result<Option<(Version, Cause)>> {
        let numbering = self.config.numbering;
        let reading = self.read_since_last(channel);
        if numbering.release_commits {
            self.guard_files(bases)?;
        }
        if let Some((commit, text)) = &reading.release_as {
            return super::choose::footer_choice(commit.id, text).map(|choice| Some((choice.version, choice.cause)));
        }
        let last_final = version_of(bases.last_final);
        let last = if numbering.prerelease_when == PrereleaseWhen::Changed {
            version_of(bases.last)
        } else {
            last_final.clone()
        };
        let (level, cause) = match reading.level() {
            _ if bases.last.is_none() && numbering.first == First::Manual => return Ok(None),
            level if bases.last.is_none() && numbering.first == First::One && level > Level::None => {
                (Level::Major, Cause::Commits)
            }
            _ if last.major() == 0 && self.leaves_zero(bases) => (Level::Major, Cause::LeavesZero),
            Level::Major if last.major() == 0 && !self.config.major_on_zero => (Level::Minor, Cause::CommitsBeforeOne),
            Level::None if is_prerelease && numbering.prerelease_when == PrereleaseWhen::Always => {
                (Level::Patch, Cause::ForcedLevel)
            }
            level => (level, Cause::Commits),
        };
        Ok(match level {
            Level::None => None,
            _ if last.is_prerelease() && numbering.above_prereleases => {
                Some((Rule::Level(level).apply(&version_of(bases.highest), None).max(last.finalized()), cause))
            }
            _ if last.is_prerelease() && level <= last.level_above(&last_final) => Some((last.finalized(), cause)),
            Level::Prerelease => None,
            _ => Some((last_final.bumped(level), cause)),
        })
    }

    fn leaves_zero(&self, bases: Bases) -> bool {
        let is_at_zero = || {
            let stated = self.facts.project.declared().map(|(version, _)| version);
            bases.highest.map(|known| &known.version).or(stated.as_ref()).is_some_and(|version| version.major() == 0)
        };
        match self.config.numbering.zero {
            Zero::Allow => false,
            Zero::Keep => !is_at_zero(),
            Zero::Leave => true,
        }
    }

    /// The number after this branch's last, or after any branch's if that one is taken.
    fn numbered(&self, target: &Version, token: &Token) -> Version {
        let next = |releases: Vec<&Known>| {
            let same = releases.into_iter().filter(|known| known.version.finalized() == *target);
            let highest = same.filter_map(|known| number_in(&known.version, token)).max();
            target.with_written_series(token, highest.unwrap_or(0).saturating_add(1))
        };
        Some(next(self.reachable()))
            .filter(|own| self.holder_of(own).is_none())
            .unwrap_or_else(|| next(self.facts.releases.iter().collect()))
    }

    /// Where the files name the latest release, they must agree with each other and with the history.
    fn guard_files(&self, bases: Bases) -> Result<()> {
        let facts = self.facts;
        let Some((declared, file)) = facts.project.declared() else { return Ok(()) };
        let way_out = "write the last release's version into both; or if the tags alone should decide, \
            set `numbering.release-commits = false`, or name a later generation in `compat`";
        self.guard_agreement(&declared, &file.text.path).map_err(|error| error.help(way_out))?;
        let since = facts.history.range(facts.head, bases.last_final.map(|known| known.commit));
        let later = since.iter().filter_map(|commit| self.config.commit_message.version_in(&commit.message));
        let released = later
            .filter(|version| !version.is_prerelease())
            .max()
            .unwrap_or_default()
            .max(version_of(bases.last_final));
        if declared.is_prerelease() || declared == released {
            return Ok(());
        }
        let help = format!(
            "write {released} there; or if {declared} was released, tag its commit as `{}`",
            self.label(&declared).tag
        );
        Err(Error::refused(format!("the files say {declared}, but the last release is {released}"))
            .at(file.place())
            .help(help))
    }
}
