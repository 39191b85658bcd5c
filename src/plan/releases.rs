//! Describes one release, new or resumed: its label, reasons, notes and steps.

use super::choose::Choice;
use super::sequence::Share;
use super::{Destination, Known, Label, Package, Past, Planner, Reason, Release, State, TagState};
use crate::commits::Reading;
use crate::config::Strategy;
use crate::error::Result;
use crate::notes::{Dependency, Edition, changelog::Changelog};
use crate::version::{Level, Version};

impl<'a> Planner<'a> {
    pub(super) fn fresh(
        &self,
        choice: &Choice,
        past: Past<'a>,
        dependencies: Vec<Dependency>,
        warnings: &mut Vec<String>,
    ) -> Result<(Release, Share)> {
        let Choice { version, cause } = choice;
        let is_declared = cause.makes_no_edits();
        let label = self.label(version);
        let start = past.start_of(version);
        let reading = self.read(self.facts.head, past, start);
        let edition =
            Edition { dependencies, ..self.facts.edition(Some((version, &label.tag, self.facts.now)), start) };
        let pages = super::pages(self.config, self.facts, Some(version));
        let mut edits = Vec::new();
        if !is_declared {
            let stamps = self.stamps(version)?;
            warnings.extend(stamps.warnings);
            edits = stamps.edits;
            match &pages {
                Some(pages) => self.add_pages(&mut edits, pages, version, warnings)?,
                None if self.config.layout.is_some() => {}
                None => edits.extend(self.changelog_edit(version, &edition, &reading.changes, warnings)?),
            }
            self.add_setup(&mut edits, version)?;
        }
        let has_changelog =
            self.config.commits() && edits.iter().any(|edit| edit.path == self.facts.project.changelog.path);
        let edition = Edition { is_unprompted: is_declared, ..edition };
        let notes =
            pages.map_or_else(|| self.notes(version, edition, &reading, warnings), |it| it.notes(Some(version)))?;
        let mut release = self.release(version, label, past, &reading, notes, has_changelog);
        release.cause = cause.to_string();
        release.state = if self.proposes(choice) { State::Proposed } else { State::New };
        self.set_previous(&mut release, version, past);
        let share = self.add_own_steps(&mut release, choice, edits)?;
        Ok((release, share))
    }

    /// A release that an earlier run began. `is_last` when no new one follows.
    pub(super) fn resumed(
        &self,
        known: &Known,
        is_last: bool,
        dependencies: Vec<Dependency>,
        warnings: &mut Vec<String>,
    ) -> Result<Release> {
        let past = self.past_of(known.commit, |other| other.version < known.version && other.counts(self.config));
        let start = past.start_of(&known.version);
        let reading = self.read(known.commit, past, start);
        let edition = self.facts.edition(Some((&known.version, &known.tag, self.facts.time_of(known))), start);
        let edition = Edition { dependencies, is_unprompted: self.was_declared(known), ..edition };
        let was_merged = self.config.proposes();
        let edited = was_merged.then(|| self.written_notes(&known.version, warnings)).flatten();
        let notes = match (edited, super::pages(self.config, self.facts, None)) {
            (Some(edited), _) => edited,
            (None, Some(pages)) => pages.notes(Some(&known.version))?,
            (None, None) => self.notes(&known.version, edition, &reading, warnings)?,
        };
        let is_merged_now = was_merged && known.tag_state == TagState::Absent;
        if is_merged_now {
            self.guard_merged(known)?;
            warnings.extend(self.understatement(known, past, &reading));
        }
        let has_changelog = (known.is_release_commit || was_merged) && self.facts.project.has_changelog;
        let state = if self.is_unfinished(known) { State::Unfinished } else { State::Complete };
        let mut release = Release {
            state,
            cause: if is_merged_now { "its release pull request is merged" } else { state.cause() }.to_owned(),
            commit: known.commit,
            steps: self.resumed_steps(known, is_last)?,
            ..self.release(&known.version, self.label_of(known), past, &reading, notes, has_changelog)
        };
        self.set_previous(&mut release, &known.version, past);
        Ok(release)
    }

    /// For a pull request that was merged before a run could update it, or whose version somebody lowered.
    fn understatement(&self, known: &Known, past: Past, reading: &Reading) -> Option<String> {
        let last = &past.latest_final?.version;
        let most = if last.major() == 0 && !self.config.major_on_zero { Level::Minor } else { Level::Major };
        let change = reading.changes.iter().find(|it| it.level.min(most) > known.version.level_above(last))?;
        Some(format!(
            "`{}` is released as it was merged, although {} `{}` asks for more",
            known.tag,
            change.commit.id.short(),
            change.line
        ))
    }

    /// With the strategy `tags`, that is the highest other release at its commit, even one that was not built on.
    fn set_previous(&self, release: &mut Release, version: &Version, past: Past) {
        let ancestry = self.facts.history.ancestry([release.commit]);
        let highest =
            || self.reachable().into_iter().find(|known| known.version != *version && ancestry.contains(known.commit));
        let is_by_highest = self.config.strategy == Strategy::Tags && !self.config.numbering.above_prereleases;
        let previous = if is_by_highest { highest() } else { past.latest };
        release.previous = previous.map(|known| self.facts.spell(&known.version));
        release.previous_release = previous.map(|known| (known.tag.clone(), known.commit));
    }

    pub(super) fn was_declared(&self, known: &Known) -> bool {
        let is_in_files = self.facts.project.declared().is_some_and(|(version, _)| version == known.version);
        // A merge or a squash of a release pull request need not look like a release commit.
        let may_be_merged = self.config.proposes() && self.config.strategy != Strategy::Declared;
        let is_as_it_was = (is_in_files && !may_be_merged) || self.config.strategy == Strategy::Date;
        known.is_ours && !known.is_release_commit && is_as_it_was
    }

    fn written_notes(&self, version: &Version, warnings: &mut Vec<String>) -> Option<String> {
        Changelog::new(&self.facts.project.changelog).notes(version, warnings)
    }

    fn notes(
        &self,
        version: &Version,
        edition: Edition,
        reading: &Reading,
        warnings: &mut Vec<String>,
    ) -> Result<String> {
        let written = edition.is_unprompted.then(|| self.written_notes(version, warnings)).flatten();
        written.map_or_else(|| self.writer.notes(&edition, &reading.changes), Ok)
    }

    fn release(
        &self,
        version: &Version,
        label: Label,
        past: Past,
        reading: &Reading,
        notes: String,
        has_changelog: bool,
    ) -> Release {
        let facts = self.facts;
        let stays_in_series =
            past.latest.is_some_and(|it| version.is_prerelease() && it.version.finalized() == version.finalized());
        let level = version.level_above(&past.latest_final.map(|known| known.version.clone()).unwrap_or_default());
        let level = if self.config.strategy == Strategy::Date { Level::Patch } else { level };
        let is_higher_final = |known: &Known| !known.version.is_prerelease() && known.version > *version;
        let ending = match &facts.links {
            Some(links) if has_changelog => {
                format!(
                    "The list goes on in the [changelog]({}).",
                    links.file(&label.tag, &facts.project.changelog.path)
                )
            }
            Some(links) => format!("The list goes on in the [commits]({}).", links.history(&label.tag)),
            None => "The list goes on in the commits.".to_owned(),
        };
        let (channel, is_held_back) = (self.channel.as_ref().ok(), self.is_ahead_of_main());
        let is_maintenance = channel.is_some_and(|channel| channel.line.is_some());
        // Even as the highest of its package, it lies behind what the main line has released of others.
        let is_backport = facts.releases.iter().any(is_higher_final) || (is_maintenance && facts.is_member);
        let is_off_main = is_held_back || is_maintenance || channel.is_some_and(|channel| channel.prerelease.is_some());
        let branch = facts.position.branch().filter(|_| is_off_main).map(str::to_owned);
        let tells = self.config.release_comments && self.config.tag && facts.destination == Destination::GitHub;
        Release {
            package: Package::new(&facts.package, &facts.project),
            channel: channel.and_then(|channel| channel.name.clone()).or(branch).unwrap_or_default(),
            branch: facts.position.branch().unwrap_or_default().to_owned(),
            previous_release: None,
            preparation: 0,
            is_held_back,
            state: State::New,
            is_optional: false,
            follows_head: false,
            previous: None,
            bump: if stays_in_series { "prerelease" } else { level.name() },
            cause: String::new(),
            is_latest: !version.is_prerelease() && !is_backport && !is_held_back,
            commit: facts.head,
            reasons: reading.changes.iter().filter(|change| change.level > Level::None).map(Reason::from).collect(),
            pull_requests: if tells { reading.pull_requests() } else { Vec::new() },
            notes_start: past.start_of(version).map(|known| known.tag.clone()),
            notes_ending: ending,
            link: facts.links.as_ref().filter(|_| self.config.hosts_release()).map(|links| links.release(&label.tag)),
            steps: Vec::new(),
            label,
            notes,
        }
    }
}
