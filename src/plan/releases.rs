//! Describes one release, new or resumed: its label, reasons, notes and steps.

use super::choose::Choice;
use super::{Known, Label, Past, Planner, Reason, Release, State};
use crate::commits::Reading;
use crate::config::Strategy;
use crate::error::Result;
use crate::history::CommitId;
use crate::notes::{self, changelog::Changelog};
use crate::version::{Level, Version};

impl<'a> Planner<'a> {
    /// `pushed` is a commit that an earlier release of this plan pushes.
    pub(super) fn fresh(
        &self,
        choice: &Choice,
        past: Past<'a>,
        pushed: Option<CommitId>,
        warnings: &mut Vec<String>,
    ) -> Result<Release> {
        let Choice { version, cause } = choice;
        let is_declared = cause.makes_no_edits();
        let label = self.label(version);
        let start = past.start_of(version);
        let reading = self.read(self.facts.head, past, start);
        let edition = self.facts.edition(Some((version, &label.tag, self.facts.now)), start);
        let pages = super::pages(self.config, self.facts, Some(version));
        let mut edits = Vec::new();
        if !is_declared {
            let stamps = self.stamps(version)?;
            warnings.extend(stamps.warnings);
            edits = stamps.edits;
            match &pages {
                Some(pages) => self.add_pages(&mut edits, pages, version, warnings)?,
                None if self.config.layout.is_some() => {}
                None => edits.extend(self.changelog_edit(version, &edition, &reading.changes)?),
            }
            self.add_setup(&mut edits, version)?;
        }
        let has_changelog =
            self.config.commits() && edits.iter().any(|edit| edit.path == self.facts.project.changelog.path);
        let notes =
            pages.map_or_else(|| self.notes(version, is_declared, edition, &reading), |it| it.notes(Some(version)))?;
        let mut release = self.release(version, label, past, &reading, notes, has_changelog);
        release.cause = cause.to_string();
        release.previous = self.previous(version, self.facts.head, past);
        release.steps = self.fresh_steps(choice, &release.label, edits, pushed)?;
        Ok(release)
    }

    /// A release that an earlier run began. `is_last` when no new one follows.
    pub(super) fn resumed(&self, known: &Known, is_last: bool) -> Result<Release> {
        let past = self.past_of(known.commit, |other| other.version < known.version && other.counts(self.config));
        let start = past.start_of(&known.version);
        let reading = self.read(known.commit, past, start);
        let edition = self.facts.edition(Some((&known.version, &known.tag, self.facts.time_of(known))), start);
        let notes = match super::pages(self.config, self.facts, None) {
            Some(pages) => pages.notes(Some(&known.version))?,
            None => self.notes(&known.version, self.was_declared(known), edition, &reading)?,
        };
        let has_changelog = known.is_release_commit && self.facts.project.has_changelog;
        let state = if self.is_unfinished(known) { State::Unfinished } else { State::Complete };
        Ok(Release {
            state,
            cause: state.cause().to_owned(),
            commit: known.commit,
            previous: self.previous(&known.version, known.commit, past),
            steps: self.resumed_steps(known, is_last)?,
            ..self.release(&known.version, self.label_of(known), past, &reading, notes, has_changelog)
        })
    }

    /// With the strategy `tags`, that is the highest other release at `commit`, even one that was not built on.
    fn previous(&self, version: &Version, commit: CommitId, past: Past) -> Option<String> {
        let ancestry = self.facts.history.ancestry([commit]);
        let highest =
            || self.reachable().into_iter().find(|known| known.version != *version && ancestry.contains(known.commit));
        let previous = if self.config.strategy == Strategy::Tags { highest() } else { past.latest };
        previous.map(|known| self.facts.spell(&known.version))
    }

    pub(super) fn was_declared(&self, known: &Known) -> bool {
        let is_in_files = self.facts.project.declared().is_some_and(|(version, _)| version == known.version);
        known.is_ours && !known.is_release_commit && (is_in_files || self.config.strategy == Strategy::Date)
    }

    fn notes(
        &self,
        version: &Version,
        is_declared: bool,
        edition: notes::Edition,
        reading: &Reading,
    ) -> Result<String> {
        let written = is_declared.then(|| Changelog::new(&self.facts.project.changelog).section(version)).flatten();
        match written.filter(|section| !section.is_empty()) {
            Some(section) => Ok(section.replace("\r\n", "\n")),
            None => self.writer.notes(&notes::Edition { is_unprompted: is_declared, ..edition }, &reading.changes),
        }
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
        Release {
            state: State::New,
            is_optional: false,
            follows_head: false,
            previous: None,
            bump: if stays_in_series { "prerelease" } else { level.name() },
            cause: String::new(),
            is_latest: !version.is_prerelease() && !facts.releases.iter().any(is_higher_final),
            commit: facts.head,
            reasons: reading.changes.iter().filter(|change| change.level > Level::None).map(Reason::from).collect(),
            notes_start: past.start_of(version).map(|known| known.tag.clone()),
            notes_ending: ending,
            link: facts.links.as_ref().filter(|_| self.config.hosts_release()).map(|links| links.release(&label.tag)),
            steps: Vec::new(),
            label,
            notes,
        }
    }
}
