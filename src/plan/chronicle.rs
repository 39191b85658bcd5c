//! Files every commit under its release, for a `layout`.

use std::collections::HashMap;

use super::{Facts, Known};
use crate::commits::convention::Convention;
use crate::commits::{RELEASE_TRAILER, trailer};
use crate::config::Config;
use crate::config::layout::Layout;
use crate::history::{Commit, CommitId, Signature};
use crate::notes::layout::{Archive, Categories, Chronicle, Item, Pages, Volume};
use crate::version::{Level, Version};

/// `None` without a `layout`, and for a run that only asks for the version.
pub fn pages<'a>(config: &'a Config, facts: &'a Facts, coming: Option<&Version>) -> Option<Pages<'a>> {
    let (layout, convention, archive) = (config.layout.as_ref()?, config.convention.as_ref()?, facts.archive.as_ref()?);
    let filer = Filer { config, facts, layout, convention, archive };
    let chronicle = filer.chronicle(coming);
    let project = facts.editable();
    Some(Pages {
        layout,
        archive,
        chronicle,
        changelog: &project.changelog,
        directory: &project.directory,
        license: &project.license,
    })
}

struct Filer<'a> {
    config: &'a Config,
    facts: &'a Facts,
    layout: &'a Layout,
    convention: &'a Convention,
    archive: &'a Archive,
}

impl<'a> Filer<'a> {
    /// A commit belongs to the oldest release that has it; the rest are unreleased, or go to `coming`.
    fn chronicle(&self, coming: Option<&Version>) -> Chronicle<'a> {
        let (facts, history) = (self.facts, &self.facts.history);
        let commits = history.newest_first(facts.head);
        let positions: HashMap<CommitId, usize> = commits.iter().map(|commit| commit.id).zip(0..).collect();
        let is_listed = |known: &&Known| known.counts(self.config) || known.is_ours;
        let mut releases: Vec<&Known> =
            facts.releases.iter().filter(|it| positions.contains_key(&it.commit)).filter(is_listed).collect();
        releases.dedup_by(|a, b| a.version == b.version);
        releases.sort_by_key(|known| std::cmp::Reverse(positions[&known.commit]));
        let mut released = history.ancestry([]);
        let mut filed = |tip: CommitId| {
            let mut own = released.add(tip);
            own.sort_by_key(|commit| positions[&commit.id]);
            self.categories(&own)
        };
        let volume = |known: &&Known| self.volume(&known.version, Some(known), filed(known.commit));
        let mut volumes: Vec<Volume> = releases.iter().map(volume).collect();
        let mut unreleased = filed(facts.head);
        volumes.extend(coming.map(|version| self.volume(version, None, std::mem::take(&mut unreleased))));
        volumes.reverse();
        Chronicle { unreleased, volumes }
    }

    fn volume(&self, version: &Version, known: Option<&Known>, categories: Categories<'a>) -> Volume<'a> {
        let (facts, author) = (self.facts, self.config.author());
        let time = known.map_or(facts.now, |known| facts.time_of(known));
        let tagger = known.and_then(|known| self.archive.taggers.get(&known.tag)).cloned();
        let text = facts.spell(version);
        Volume {
            tag: known.map_or_else(|| facts.tag_format.tag(&text), |known| known.tag.clone()),
            tag_format: facts.tag_format.tag("{version}"),
            tagger: tagger.unwrap_or(Signature { name: author.name, email: author.email, time, offset_minutes: 0 }),
            version: version.clone(),
            text,
            categories,
        }
    }

    fn categories(&self, commits: &[&'a Commit]) -> Categories<'a> {
        let mut categories = Categories::new();
        let own = commits.iter().filter(|commit| !self.facts.outside.contains(&commit.id));
        for &commit in own.filter(|commit| !commit.is_merge() || !self.convention.options().ignore_merges) {
            let is_ours = trailer(&commit.message, RELEASE_TRAILER).is_some();
            for entry in self.convention.entries(commit, &self.facts.evidence) {
                let message = entry.message.trim_end_matches('\n');
                let is_excluded = is_ours
                    || self.config.commit_message.is_start_of(message)
                    || self.layout.exclude.iter().any(|pattern| pattern.start_of(message).is_some());
                if is_excluded && !entry.parsed.as_ref().is_ok_and(|parsed| parsed.level > Level::None) {
                    continue;
                }
                let name = entry.parsed.as_ref().map_or("unknown", |parsed| &parsed.category).to_owned();
                match categories.iter_mut().find(|(own, _)| *own == name) {
                    Some((_, items)) => items.push(Item { commit, entry }),
                    None => categories.push((name, vec![Item { commit, entry }])),
                }
            }
        }
        categories
    }
}
