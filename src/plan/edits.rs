//! The file edits of a release.

use similar::TextDiff;

use super::{Edit, Planner};
use crate::commits::Change;
use crate::config::Mode;
use crate::error::{Error, Result};
use crate::notes::Edition;
use crate::notes::changelog::Changelog;
use crate::stamp::{self, Text};
use crate::version::Version;

impl Planner<'_> {
    /// One edit for each file that does not say `version` yet.
    pub(super) fn stamps(&self, version: &Version) -> Vec<Edit> {
        let files = &self.facts.project.files;
        let mut edits: Vec<Edit> = Vec::new();
        for text in files.iter().map(|file| &file.text) {
            let places = files.iter().filter(|file| file.text.path == text.path);
            let spelled =
                places.map(|it| (it.span.clone(), version.spelled(it.spelling.unwrap_or(self.facts.spelling))));
            let stamped = stamp::replace(&text.content, spelled.collect());
            if stamped != text.content && edits.iter().all(|edit| edit.path != text.path) {
                edits.push(edit(text, &stamped));
            }
        }
        edits
    }

    pub(super) fn changelog_edit(
        &self,
        version: &Version,
        edition: &Edition,
        changes: &[Change],
    ) -> Result<Option<Edit>> {
        let project = &self.facts.project;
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
        if project.files.iter().any(|file| file.text.path == project.changelog.path) {
            return Err(Error::usage(format!("`{}` is both the changelog and a version file", project.changelog.path))
                .help("take it out of `version-files`, or set `changelog = false`")
                .setting("version-files"));
        }
        let section = self.writer.changelog_section(edition, changes, changelog.style())?;
        Ok(Some(edit(&project.changelog, &changelog.with(&[(version.clone(), section)], None)?)))
    }
}

fn edit(file: &Text, content: &str) -> Edit {
    let diff = TextDiff::from_lines(file.content.as_str(), content).unified_diff().context_radius(1).to_string();
    Edit { path: file.path.clone(), content: file.encode(content), diff: diff.replace('\r', "") }
}
