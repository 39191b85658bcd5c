//! Where built files go: in a release's steps, and for `publish`.

use std::str::FromStr;

use super::{Facts, Label, Step, build_id, release_named};
use crate::config::{Config, Stage};
use crate::error::Result;
use crate::python::distribution::Planned;

/// The local part of a version that only tries the pipeline.
pub const REHEARSAL: &str = "dryrun";

/// What `publish` is told to do about the index.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Index(Stage),
    Rehearsal,
    Nowhere,
}

impl FromStr for Target {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_lowercase().as_str() {
            "yes" => Ok(Self::Index(Stage::Main)),
            "test" => Ok(Self::Index(Stage::Test)),
            REHEARSAL => Ok(Self::Rehearsal),
            "no" => Ok(Self::Nowhere),
            _ => Err(format!("`{word}` is none of `yes`, `test`, `dryrun` and `no`")),
        }
    }
}

pub struct Publication {
    /// `None` for a build between releases.
    pub tag: Option<String>,
    pub planned: Planned,
    pub stage: Option<Stage>,
    pub is_rehearsal: bool,
}

/// With `is_offered`, the machine has an index's address or credentials.
pub fn publication(
    config: &Config,
    facts: &Facts,
    tag: Option<&str>,
    target: Option<Target>,
    is_offered: bool,
) -> Result<Publication> {
    let index = &config.index;
    let is_of_head =
        tag.is_none() && (index.test_repository.is_some() || target.is_some_and(|it| it != Target::Nowhere));
    let release = match facts.releases.iter().find(|known| Some(known.tag.as_str()) == tag) {
        None if is_of_head => facts.releases.iter().rfind(|known| known.commit == facts.head && known.counts(config)),
        named => Some(named.map_or_else(|| release_named(facts, tag), Ok)?),
    };
    let local = release.map_or("", |known| known.version.build());
    let usual = match release {
        Some(known) if local.is_empty() || index.test_repository.is_none() => {
            index.stage_of(known.version.is_prerelease())
        }
        _ => Stage::Test,
    };
    let stage = match target {
        Some(Target::Index(stage)) => Some(stage),
        Some(Target::Rehearsal) => Some(usual),
        Some(Target::Nowhere) => None,
        None => Some(usual).filter(|_| index.upload.unwrap_or(index.is_part_of_release() || is_offered)),
    };
    let version = release.map_or_else(|| build_id(config, facts), |known| facts.spell(&known.version));
    Ok(Publication {
        tag: release.map(|known| known.tag.clone()),
        planned: Planned { name: facts.project.name.clone(), version },
        is_rehearsal: target.map_or(local.starts_with(REHEARSAL), |target| target == Target::Rehearsal),
        stage,
    })
}

pub(super) fn check_step(config: &Config, label: &Label) -> Option<Step> {
    let stage = config.index.stage_of(label.is_prerelease);
    config.uploads_to_index().then(|| Step::CheckDistributions { patterns: config.index.files.clone(), stage })
}

pub(super) fn upload_step(config: &Config, label: &Label) -> Option<Step> {
    config.uploads_to_index().then(|| Step::UploadToIndex { stage: config.index.stage_of(label.is_prerelease) })
}
