//! What can be said of releases that are already made: their notes, and whether the rules lead to them.

use super::{Facts, Known, Past, Position, next_version, pages, read_without_releases};
use crate::config::{Config, Request};
use crate::error::{Error, Result};
use crate::notes::{Edition, Writer};
use crate::version::Version;

/// The release `tag`, else the highest, among those that the head descends from.
pub fn release_named<'a>(facts: &'a Facts, tag: Option<&str>) -> Result<&'a Known> {
    let reachable = facts.history.ancestry([facts.head]);
    let mut releases = facts.releases.iter().rev().filter(|known| reachable.contains(known.commit));
    releases.find(|known| tag.is_none_or(|tag| known.tag == tag)).ok_or_else(|| match tag {
        Some(tag) => Error::usage(format!("`{tag}` is no release in this branch's history"))
            .help("correct the tag, or check out a branch that has it"),
        None => Error::usage(format!("there is no release with a tag like `{}`", facts.tag_format.tag("1.0.0")))
            .help("make one first"),
    })
}

/// Of the unreleased changes for `None`.
pub fn notes_of(config: &Config, facts: &Facts, release: Option<&Known>) -> Result<String> {
    if let Some(pages) = pages(config, facts, None) {
        return pages.notes(release.map(|known| &known.version));
    }
    let head = release.map_or(facts.head, |known| known.commit);
    let past = Past::of(
        &facts.history,
        head,
        facts.releases.iter().filter(|it| release.is_none_or(|own| it.version < own.version)),
    );
    let start = release.map_or(past.latest, |known| past.start_of(&known.version));
    let range = facts.history.range(head, start.into_iter().chain(past.latest_final).map(|known| known.commit));
    let edition = facts.edition(release.map(|known| (&known.version, known.tag.as_str(), facts.time_of(known))), start);
    let edition = Edition { dependencies: start.map_or(Vec::new(), |_| facts.dependencies_in(&range)), ..edition };
    Writer::new(&facts.templates, &config.commits, facts.links.as_ref())?
        .notes(&edition, &read_without_releases(config, facts, range).changes)
}

/// Stands at the commit of `release` as it was before that was made, and gives the version that would come next.
pub fn replay(config: &Config, facts: &mut Facts, release: &Known) -> Option<Version> {
    let below = facts.history.ancestry([release.commit]);
    let is_earlier =
        |it: &&Known| below.contains(it.commit) && (it.commit != release.commit || it.version < release.version);
    let earlier: Vec<Known> = facts.releases.iter().filter(is_earlier).cloned().collect();
    let token = release
        .version
        .to_string()
        .split_once('-')
        .and_then(|(_, rest)| rest.split('+').next()?.rsplit_once('.')?.0.parse().ok());
    let request = Request { prerelease: token.is_some(), prerelease_token: token, ..Request::default() };
    // Today's files and branch say nothing about that time.
    let files = std::mem::take(&mut facts.project.files);
    let position = std::mem::replace(&mut facts.position, Position::Detached);
    let (head, releases) =
        (std::mem::replace(&mut facts.head, release.commit), std::mem::replace(&mut facts.releases, earlier));
    let version = next_version(config, &request, facts).ok().flatten();
    (facts.project.files, facts.position, facts.head, facts.releases) = (files, position, head, releases);
    version
}
