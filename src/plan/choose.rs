//! Picks the next version.

use std::fmt;

use super::{Channel, Known, Past, Planner};
use crate::commits::Reading;
use crate::config::Strategy;
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::version::{Force, Level, Token, Version};

pub struct Choice {
    pub version: Version,
    pub cause: Cause,
}

pub enum Cause {
    Commits,
    /// A breaking change, held to a minor bump.
    CommitsBeforeOne,
    LeavesZero,
    Promotion,
    /// The version in this file, released as it stands.
    Declared(String),
    Date,
    /// The commits ask for less than this file already says.
    Floor(String),
    ForcedLevel,
    ForcedVersion,
    Footer(CommitId),
    /// Another package's release, in these words.
    Demand(String),
}

impl Cause {
    /// Whether the release tags the commit as it is.
    pub fn makes_no_edits(&self) -> bool {
        matches!(self, Self::Declared(_) | Self::Date)
    }

    /// Whether somebody named the very version.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::ForcedVersion | Self::Footer(_))
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Commits => f.write_str("the commits ask for it"),
            Self::CommitsBeforeOne => {
                f.write_str("the commits ask for it, and before 1.0.0 a breaking change is minor")
            }
            Self::LeavesZero => f.write_str("the settings allow no version below 1.0.0"),
            Self::Promotion => f.write_str("the latest prerelease is promoted"),
            Self::Declared(path) => write!(f, "`{path}` declares it"),
            Self::Date => f.write_str("this commit has no date tag yet"),
            Self::Floor(path) => write!(f, "`{path}` is already at this version"),
            Self::ForcedLevel | Self::ForcedVersion => f.write_str("it is forced"),
            Self::Demand(why) => f.write_str(why),
            Self::Footer(commit) => write!(f, "the `Release-As` footer of {} asks for it", commit.short()),
        }
    }
}

impl<'a> Planner<'a> {
    /// `None` when no release is due.
    pub(super) fn choose(&self, channel: &Channel, past: Past<'a>) -> Result<Option<Choice>> {
        self.guard_branches(channel)?;
        if self.config.strategy == Strategy::Date {
            return self.choose_date(past);
        }
        if self.config.strategy == Strategy::Tags {
            let choice = self.choose_by_tags(channel)?;
            return choice.iter().try_for_each(|choice| self.guard_by_tags(choice, channel)).map(|()| choice);
        }
        let unreleased = self.read(self.facts.head, past, past.latest);
        let token = self.prerelease_token(channel, past);
        let Some(mut choice) = self.with_demand(self.candidate(past, &unreleased, token.as_ref())?, past) else {
            return Ok(None);
        };
        let is_declared = matches!(choice.cause, Cause::Declared(_));
        if let Some(token) = token.filter(|_| !choice.version.is_prerelease()) {
            choice.version = self.in_step(self.next_in_series(&choice.version, &token));
        }
        if let Some(build) = self.request.build_metadata.as_ref().filter(|_| !is_declared) {
            choice.version = choice.version.with_build(build);
        }
        self.guard(&choice, channel, past, &unreleased)?;
        Ok(Some(choice))
    }

    /// Whether an exact version is forced that `known` does not fulfil.
    pub(super) fn forces_another(&self, known: &Known) -> bool {
        let Some(Force::Exact(wanted)) = &self.request.force else { return false };
        known.version != *wanted && !(self.is_prerelease_run() && known.version.finalized() == *wanted)
    }

    /// `None` for a final release.
    fn prerelease_token(&self, channel: &Channel, past: Past) -> Option<Token> {
        let is_asked_for = self.request.prerelease || self.request.force == Some(Force::Prerelease);
        let running = past.latest.map(|known| &known.version).filter(|version| !version.is_in_development());
        let token = channel.named_token(self.config, self.request).or_else(|| Some(running?.series()?.0));
        (is_asked_for || channel.prerelease.is_some()).then(|| token.unwrap_or_default())
    }

    /// Numbers are shared with other branches, so that two of them never compute the same tag.
    fn next_in_series(&self, target: &Version, token: &Token) -> Version {
        let number_of = |version: &Version| {
            let (own, number) = version.series().filter(|_| version.finalized() == target.finalized())?;
            (own == *token).then_some(number)
        };
        let taken = self.facts.releases.iter().filter_map(|known| number_of(&known.version)).max();
        let declared = self.facts.project.declared().and_then(|(version, _)| number_of(&version));
        target.with_series(token, taken.unwrap_or(0).saturating_add(1).max(declared.unwrap_or(0)))
    }

    fn candidate(&self, past: Past<'a>, unreleased: &Reading, token: Option<&Token>) -> Result<Option<Choice>> {
        let declared = self.facts.project.declared().map(|(version, file)| (version, file.text.path.clone()));
        let ahead = declared.clone().filter(|(version, _)| past.latest.is_none_or(|known| *version > known.version));
        let fits_channel = |version: &Version| token.is_none() || version.is_prerelease();
        let as_declared = |(version, path)| Choice { version, cause: Cause::Declared(path) };
        let last_final = past.latest_final.map(|known| known.version.clone()).unwrap_or_default();
        let in_progress = past.latest.map(|known| known.version.finalized()).unwrap_or_default();

        match &self.request.force {
            Some(Force::Exact(version)) => {
                let is_done = past.latest.is_some_and(|it| it.commit == self.facts.head && it.version == *version);
                return Ok((!is_done).then(|| Choice { version: version.clone(), cause: Cause::ForcedVersion }));
            }
            Some(Force::Level(level)) => {
                let in_files = ahead.map(|(version, _)| version).unwrap_or_default();
                let start = if in_files.is_prerelease() { &last_final } else { (&last_final).max(&in_files) };
                let version = start.bumped(*level).max(in_progress).max(in_files.finalized());
                return Ok(Some(Choice { version, cause: Cause::ForcedLevel }));
            }
            None if self.config.strategy == Strategy::Declared => {
                self.facts.project.stated().map_err(|error| error.setting("strategy"))?;
                let Some(declared) = declared else { return Ok(None) };
                let is_released = self.past_of(self.facts.head, |known| known.version == declared.0).latest.is_some();
                return Ok((!is_released && fits_channel(&declared.0)).then(|| as_declared(declared)));
            }
            Some(Force::Prerelease) | None => {}
        }
        let is_forced = self.request.force.is_some();
        let requested = ahead.clone().filter(|(version, _)| {
            // A squash of a prerelease branch brings its version along, but not its tag.
            let is_spent = version.is_prerelease() && self.facts.releases.iter().any(|known| known.version == *version);
            // Without a tag or a commit, nothing would record that a declared version was released.
            self.config.strategy == Strategy::Auto
                && self.config.tag
                && !(is_forced || is_spent || version.is_in_development())
        });
        let footer = unreleased.release_as.as_ref().map(|(commit, text)| footer_choice(commit.id, text)).transpose()?;
        // A new project's manifest starts with a version, which is no wish to skip the release pull request.
        let is_proposed =
            |version: &Version| self.config.proposes() && past.latest.is_none() && !version.is_prerelease();
        match (footer, requested.clone().filter(|(version, _)| fits_channel(version) && !is_proposed(version))) {
            (Some(footer), declared) if declared.as_ref().is_none_or(|(version, _)| *version != footer.version) => {
                return Ok(Some(footer));
            }
            (_, Some(declared)) => return Ok(Some(as_declared(declared))),
            _ => {}
        }

        let is_running = token.is_some() && past.latest.is_some_and(|known| known.version.is_prerelease());
        let has_changes = unreleased.level() > if is_running { Level::None } else { Level::Prerelease };
        let opens_series = requested.is_some_and(|(version, _)| version > in_progress);
        if !(has_changes || is_forced || opens_series || self.is_promotion(past, token)) {
            return Ok(None);
        }
        let asked = self.read(self.facts.head, past, past.latest_final).level();
        let is_held = asked == Level::Major && last_final.major() == 0 && !self.config.major_on_zero;
        let version = last_final.bumped(if is_held { Level::Minor } else { asked.max(Level::Patch) }).max(in_progress);
        let cause = match () {
            () if is_forced => Cause::ForcedLevel,
            () if !has_changes => Cause::Promotion,
            () if is_held => Cause::CommitsBeforeOne,
            () => Cause::Commits,
        };
        // The first release is the version in the files, whatever the commits add up to.
        Ok(Some(match ahead.filter(|(in_files, _)| past.latest.is_none() || in_files.finalized() > version) {
            Some((in_files, path)) => Choice { version: in_files.finalized(), cause: Cause::Floor(path) },
            None => Choice { version, cause },
        }))
    }

    /// A prerelease moves on to a later token or to its final version without a new commit,
    /// unless a person wrote it into the files or it only marks the start of development.
    fn is_promotion(&self, past: Past, token: Option<&Token>) -> bool {
        let is_candidate = |version: &Version| version.is_prerelease() && !version.is_in_development();
        past.latest
            .filter(|known| is_candidate(&known.version) && !self.was_declared(known))
            .is_some_and(|known| token.is_none_or(|token| known.version.with_series(token, 0) > known.version))
    }
}

pub(super) fn footer_choice(commit: CommitId, text: &str) -> Result<Choice> {
    match text.parse() {
        Ok(Force::Exact(version)) => Ok(Choice { version, cause: Cause::Footer(commit) }),
        _ => Err(Error::refused(format!("the footer `Release-As: {text}` of {} names no version", commit.short()))
            .help("add a commit with a footer such as `Release-As: 1.2.3`; the newest one counts")),
    }
}
