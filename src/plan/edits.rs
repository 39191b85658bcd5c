//! The file edits of a release.

use super::stamps::{Stamps, stamps};
use super::{Edit, Planner};
use crate::commits::Change;
use crate::config::Mode;
use crate::error::{Error, Result};
use crate::notes::Edition;
use crate::notes::changelog::Changelog;
use crate::notes::layout::Pages;
use crate::version::Version;

impl Planner<'_> {
    pub(super) fn stamps(&self, version: &Version) -> Result<Stamps> {
        let project = self.facts.editable();
        let latest = || self.past().latest.map(|known| self.facts.spell(&known.version));
        let from = project.stated().ok().map(|(_, file)| file.written().to_owned()).or_else(latest);
        stamps(project, from.as_deref(), version, self.facts.spelling)
    }

    /// Adds the files of a `layout`. One that is also a version file is the layout's to write.
    pub(super) fn add_pages(&self, edits: &mut Vec<Edit>, pages: &Pages, warnings: &mut Vec<String>) -> Result<()> {
        if self.config.mode == Mode::Push && self.config.changelog != Some(false) {
            let written: Vec<Edit> = pages.files(warnings)?.into_iter().filter_map(Edit::of_page).collect();
            edits.retain(|stamp| written.iter().all(|page| page.path != stamp.path));
            edits.extend(written);
        }
        Ok(())
    }

    pub(super) fn changelog_edit(
        &self,
        version: &Version,
        edition: &Edition,
        changes: &[Change],
    ) -> Result<Option<Edit>> {
        let project = self.facts.editable();
        // A project whose version comes from its tags gets no commit only to start a changelog.
        let lives_on_tags = project.is_dynamic && project.files.is_empty();
        let is_usual = project.has_changelog || self.config.changelog_file.is_some() || !lives_on_tags;
        let changelog = Changelog::new(&project.changelog);
        if self.config.mode == Mode::TagOnly
            || !self.config.changelog.unwrap_or(is_usual)
            || changelog.section(version).is_some()
        {
            return Ok(None);
        }
        if project.texts().any(|text| text.path == project.changelog.path) {
            return Err(Error::usage(format!("`{}` is both the changelog and a version file", project.changelog.path))
                .help("take it out of `version-files` and `replacements`, or set `changelog = false`")
                .setting("version-files"));
        }
        let section = self.writer.changelog_section(edition, changes, changelog.style())?;
        Ok(Some(Edit::new(&project.changelog, &changelog.with(&[(version.clone(), section)], None)?)))
    }
}
