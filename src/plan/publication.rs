//! Where built files go: in a release's steps, and for `publish`.

use std::str::FromStr;

use super::{Facts, Label, Position, Step, build_id, release_named};
use crate::config::{Config, Stage};
use crate::error::{Error, Result};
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
    /// The release is not the checked-out commit.
    pub is_elsewhere: bool,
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
    let version = release.map_or_else(|| build_id(config, facts), |known| facts.spell(&known.version));
    let usual = release.map_or(Stage::Test, |known| stage_of(config, &version, known.version.is_prerelease()));
    let stage = match target {
        Some(Target::Index(stage)) => Some(stage),
        Some(Target::Rehearsal) => Some(usual),
        Some(Target::Nowhere) => None,
        None => Some(usual).filter(|_| index.upload.unwrap_or(index.is_part_of_release() || is_offered)),
    };
    let is_rehearsal = target.map_or(is_rehearsal(&version), |target| target == Target::Rehearsal);
    if let (Position::Unmerged(what), Some(Stage::Main), false) = (&facts.position, stage, is_rehearsal) {
        return Err(Error::refused(format!("{what} never uploads to the main index"))
            .help("publish from a branch or a tag, or name `index.test-repository`"));
    }
    Ok(Publication {
        tag: release.map(|known| known.tag.clone()),
        is_elsewhere: release.is_some_and(|known| known.commit != facts.head),
        planned: Planned { name: facts.project.name.clone(), version },
        is_rehearsal,
        stage,
    })
}

fn is_rehearsal(version: &str) -> bool {
    version.contains(&format!("+{REHEARSAL}"))
}

fn stage_of(config: &Config, version: &str, is_prerelease: bool) -> Stage {
    let is_trial = version.contains('+') || (is_prerelease && !config.index.prereleases);
    if is_trial && config.index.test_repository.is_some() { Stage::Test } else { Stage::Main }
}

fn stage_in_release(config: &Config, label: &Label) -> Option<Stage> {
    let uploads = config.uploads_to_index() && !is_rehearsal(&label.version);
    uploads.then(|| stage_of(config, &label.version, label.is_prerelease))
}

pub(super) fn check_step(config: &Config, label: &Label) -> Option<Step> {
    stage_in_release(config, label)
        .map(|stage| Step::CheckDistributions { patterns: config.index.files.clone(), stage })
}

pub(super) fn upload_step(config: &Config, label: &Label) -> Option<Step> {
    stage_in_release(config, label).map(|stage| Step::UploadToIndex { stage })
}
