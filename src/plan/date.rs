//! The strategy `date`: every commit that has no date tag gets today's.

use super::choose::{Cause, Choice};
use super::{Known, Past, Planner};
use crate::error::{Error, Result};

impl Planner<'_> {
    pub(super) fn choose_date(&self, past: Past) -> Result<Option<Choice>> {
        let facts = self.facts;
        if facts.releases.iter().any(|known| known.commit == facts.head && self.is_dated(known)) {
            return Ok(None);
        }
        let latest = past.latest.filter(|known| self.is_dated(known));
        let (format, reader) = (&self.config.date_format, self.config.date_format.reader());
        let today = format.text(facts.now, 0);
        let is_today = |known: &Known| facts.spell(&known.version).starts_with(&format!("{today}."));
        if let Some(known) =
            latest.filter(|it| !is_today(it) && reader.version(&today).is_some_and(|now| now < it.version))
        {
            return Err(Error::refused(format!("{today} would go backwards from `{}`", known.tag)).help(
                "dates are in UTC: check the clock, and that `date-format` reads the earlier tags as they were meant",
            ));
        }
        let mut versions = (0..).map_while(|serial| reader.version(&format.text(facts.now, serial)));
        let free = versions.find(|version| {
            let is_taken = facts.releases.iter().any(|known| known.version == *version && self.is_dated(known));
            !is_taken && latest.is_none_or(|known| known.version < *version)
        });
        let version = free.ok_or_else(|| {
            Error::usage(format!("the date `{today}` cannot be read back"))
                .help("choose another format")
                .setting("date-format")
        })?;
        Ok(Some(Choice { version, cause: Cause::Date }))
    }

    /// Releases from before the project took to dates only give the notes a start.
    pub(super) fn is_dated(&self, known: &Known) -> bool {
        self.facts.tag_format.version(&known.tag).is_some()
    }
}
