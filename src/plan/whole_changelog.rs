//! The changelog of the whole history.

use super::{Facts, Known, read_without_releases};
use crate::config::Config;
use crate::error::Result;
use crate::notes::changelog::Changelog;
use crate::notes::{Edition, Writer};
use crate::stamp::Text;
use crate::version::Level;

/// `file` with a section for each release that it lacks, and with the unreleased changes.
pub fn whole_changelog(config: &Config, facts: &Facts, file: &Text) -> Result<String> {
    let writer = Writer::new(&facts.templates, &config.commits, facts.links.as_ref())?;
    let changelog = Changelog::new(file);
    let reachable = facts.history.ancestry([facts.head]);
    let mut releases: Vec<&Known> = facts.releases.iter().filter(|known| reachable.contains(known.commit)).collect();
    releases.dedup_by(|a, b| a.version == b.version);

    // Each commit belongs to the lowest release that has it, and again to the lowest final one.
    let (mut in_any, mut in_final) = (facts.history.ancestry([]), facts.history.ancestry([]));
    let (mut latest, mut latest_final) = (None, None);
    let mut sections = Vec::new();
    for known in releases {
        let mut since = (latest.replace(known), in_any.add(known.commit));
        if !known.version.is_prerelease() {
            since = (latest_final.replace(known), in_final.add(known.commit));
        }
        if changelog.section(&known.version).is_none() {
            let edition = facts.edition(Some((&known.version, &known.tag, facts.time_of(known))), since.0);
            let edition =
                Edition { dependencies: since.0.map_or(Vec::new(), |_| facts.dependencies_in(&since.1)), ..edition };
            let changes = read_without_releases(config, facts, since.1).changes;
            sections.push((known.version.clone(), writer.changelog_section(&edition, &changes, changelog.style())?));
        }
    }
    sections.reverse();
    let unreleased = read_without_releases(config, facts, in_any.add(facts.head));
    let preview = (unreleased.level() > Level::None)
        .then(|| writer.changelog_section(&facts.edition(None, latest), &unreleased.changes, changelog.style()));
    changelog.with(&sections, preview.transpose()?.as_deref())
}
