//! The release on the forge, and its notes.

use super::{Run, refs};
use crate::error::Result;
use crate::forge::{NewRelease, Reach};
use crate::notes;
use crate::plan::{Release, State, Step};
use crate::report::console;

/// Below GitHub's 125,000 characters however they are counted.
pub(super) const NOTES_BYTES: usize = 120_000;

impl<'a> Run<'a> {
    pub(super) fn generate_notes(&mut self) -> Result<()> {
        if !self.session.is_on_github() {
            console::warn("the release gets tagwright's own notes, as only GitHub writes any");
            return Ok(());
        }
        match self.session.github()?.generate_notes(&self.release.label.tag, self.release.notes_start.as_deref())? {
            Ok(notes) => self.generated_notes = Some(notes),
            Err(error) => console::warn(&format!("the release gets tagwright's own notes: {}", error.message)),
        }
        Ok(())
    }

    fn description(&self) -> NewRelease<'a> {
        let Release { label, notes, notes_ending, is_latest, is_held_back, .. } = self.release;
        let notes = notes::shortened(self.generated_notes.as_ref().unwrap_or(notes), NOTES_BYTES, notes_ending);
        let notes = if self.session.config().release_notes { notes } else { String::new() };
        NewRelease {
            tag: &label.tag,
            notes,
            is_prerelease: label.is_prerelease || *is_held_back,
            is_latest: *is_latest,
            discussion_category: self.session.config().discussion_category.as_deref(),
        }
    }

    pub(super) fn create_release(&mut self, as_draft: bool) -> Result<()> {
        let makes_tag = self.release.steps.iter().any(|step| matches!(step, Step::TagByApi | Step::TagByPush));
        let reach = if self.release.state == State::New || (makes_tag && self.session.membership.is_some()) {
            Reach::FirstPage
        } else {
            Reach::All
        };
        let hosted = self.session.forge()?.find_or_create(&self.description(), as_draft, reach);
        self.hosted = Some(hosted.map_err(refs::with_release_remedy)?);
        // What was found may be a draft, although none was asked for.
        if as_draft { Ok(()) } else { self.publish() }
    }

    pub(super) fn publish(&mut self) -> Result<()> {
        if let Some(draft) = self.hosted.as_ref().filter(|hosted| hosted.draft) {
            let published = self.session.forge()?.publish(draft, &self.description());
            self.hosted = Some(published.map_err(refs::with_release_remedy)?);
        }
        Ok(())
    }
}
