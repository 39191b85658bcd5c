//! The edits of `setup`: alone, or within a release's commit.

use super::{Edit, Facts, Past, Planner, next_version};
use crate::config::{Config, Request};
use crate::error::Result;
use crate::python::{Packaging, marked_level};
use crate::stamp::Text;
use crate::version::{Level, Version};

pub struct SetupCommit {
    pub message: String,
    pub edits: Vec<Edit>,
}

pub fn setup_commits(config: &Config, packaging: &Packaging, coming: &Version) -> Result<Vec<SetupCommit>> {
    let commit = |change: crate::python::Change| SetupCommit {
        message: format!("{}\n", config.setup.commit_message.replace("{change}", &change.summary).trim()),
        edits: change.files.iter().map(|(file, content)| Edit::new(file, content)).collect(),
    };
    Ok(packaging.changes(&config.setup, coming)?.into_iter().map(commit).collect())
}

/// The version that the commits lead to, else the present one. `stated` is that of `pyproject.toml`.
pub fn coming_version(config: &Config, request: &Request, facts: &Facts, stated: Option<Version>) -> Version {
    let latest = Past::of(&facts.history, facts.head, facts.releases.iter()).latest;
    let present = stated.clone().max(latest.map(|known| known.version.clone())).unwrap_or_default();
    if config.setup.marker_releases {
        // The configuration that will decide may be yet to be written.
        let unreleased = facts.history.range(facts.head, latest.map(|known| known.commit));
        let levels = unreleased.iter().map(|commit| marked_level(&config.setup, commit.subject()));
        return stated.unwrap_or(present).bumped(levels.max().unwrap_or(Level::None));
    }
    next_version(config, request, facts).ok().flatten().unwrap_or(present)
}

impl Planner<'_> {
    /// On top of the stamps in `edits`.
    pub(super) fn add_setup(&self, edits: &mut Vec<Edit>, version: &Version) -> Result<()> {
        let Some(before) = &self.facts.packaging else { return Ok(()) };
        let mut stamped = before.clone();
        let inits = stamped.packages.iter_mut().map(|package| &mut package.init);
        for file in [&mut stamped.pyproject].into_iter().chain(&mut stamped.readme).chain(inits) {
            if let Some(edit) = edits.iter().find(|edit| edit.path == file.path) {
                *file = Text::decode(&edit.path, &edit.content)?;
            }
        }
        for (file, content) in stamped.changes(&self.config.setup, version)?.into_iter().flat_map(|change| change.files)
        {
            let original = [&before.pyproject].into_iter().chain(&before.readme).find(|it| it.path == file.path);
            edits.retain(|edit| edit.path != file.path);
            edits.push(Edit::new(original.unwrap_or(&file), &content));
        }
        Ok(())
    }
}
