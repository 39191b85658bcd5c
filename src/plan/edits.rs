//! The file edits of a release.

use super::stamps::{Stamps, stamped, stamps};
use super::{Edit, Planner};
use crate::commits::Change;
use crate::config::Mode;
use crate::error::{Error, Result};
use crate::notes::Edition;
use crate::notes::changelog::Changelog;
use crate::notes::layout::{Page, Pages};
use crate::version::Version;

impl Planner<'_> {
    pub(super) fn stamps(&self, version: &Version) -> Result<Stamps> {
        let project = self.facts.editable();
        let latest = || self.past().latest.map(|known| self.facts.spell(&known.version));
        let from = project.stated().ok().map(|(_, file)| file.written().to_owned()).or_else(latest);
        stamps(project, from.as_deref(), version, self.facts.spelling)
    }

    /// Adds the files of a `layout`. One that is also a version file gets the version on top.
    pub(super) fn add_pages(
        &self,
        edits: &mut Vec<Edit>,
        pages: &Pages,
        version: &Version,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        if self.config.mode == Mode::TagOnly || self.config.changelog == Some(false) {
            return Ok(());
        }
        for mut page in pages.files(warnings)? {
            if let Page::Written(file, content) = &mut page {
                let mut text = (*file).clone();
                text.content.clone_from(content);
                let places = self.facts.editable().places_in(&text, &self.config.version_files)?;
                *content = stamped(&text, places.iter(), version, self.facts.spelling);
            }
            let Some(edit) = Edit::of_page(page) else { continue };
            edits.retain(|stamp| stamp.path != edit.path);
            edits.push(edit);
        }
        Ok(())
    }

    pub(super) fn changelog_edit(
        &self,
        version: &Version,
        edition: &Edition,
        changes: &[Change],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Edit>> {
        let project = self.facts.editable();
        // A project whose version comes from its tags gets no commit only to start a changelog.
        let lives_on_tags = project.is_dynamic && project.files.is_empty() && !self.config.proposes();
        let is_usual = project.has_changelog || self.config.changelog_file.is_some() || !lives_on_tags;
        let mut file = project.changelog.clone();
        if let Some(title) = self.config.changelog_title.as_ref().filter(|_| file.content.trim().is_empty()) {
            file.content = format!("{}\n\n", title.trim());
        }
        let changelog = Changelog::new(&file);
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
        // Markdown shows a character reference as its character.
        if changelog.style().is_rst && !file.can_hold(&section) {
            warnings.push(format!(
                "`{}` is not UTF-8, so it gains `&#233;` for `é` and the like; save it as UTF-8",
                file.path
            ));
        }
        Ok(Some(Edit::new(&project.changelog, &changelog.with(&[(version.clone(), section)], None)?)))
    }
}
