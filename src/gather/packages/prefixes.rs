//! Which of a workspace's existing tags are whose.
//!
//! The answer has to be the same in a re-run, whatever the broken run left. So a member belongs to the tags
//! with no name only if its files had such a tag's version at that tag.

use std::collections::{BTreeMap, BTreeSet};

use super::super::package::discover_in;
use super::candidate::Candidate;
use crate::error::Result;
use crate::git::{Depth, Tags};
use crate::version::{TagFormat, Version, is_nameless, stem};

/// What may stand between a name and a version.
const SEPARATORS: [&str; 8] = ["-v", "@", "@v", "/v", "-", "/", "_v", "_"];

/// Each prefix's tags, lowest first.
type Families<'a> = BTreeMap<&'a str, Vec<(Version, &'a str)>>;

pub struct Prefixes<'a> {
    pub families: Families<'a>,
    /// For each candidate, what its own tags have before the version.
    pub own: Vec<Option<&'a str>>,
    /// The candidates that have the tags with no name, such as `v1.2.3`.
    pub nameless: Vec<usize>,
    /// What the highest of those has before the version.
    pub nameless_prefix: &'a str,
}

impl<'a> Prefixes<'a> {
    pub fn find(candidates: &[Candidate], tags: &'a Tags) -> Result<Self> {
        let mut families: Families = BTreeMap::new();
        for (tag, (prefix, version)) in tags.keys().filter_map(|tag| Some((tag, TagFormat::split(tag)?))) {
            families.entry(prefix).or_default().push((version, tag));
        }
        families.values_mut().for_each(|family| family.sort());
        let exact: Vec<_> = candidates.iter().map(|it| named_after(it, &families)).collect();
        let mut found = Self { own: exact.clone(), nameless: Vec::new(), nameless_prefix: "", families };
        for position in (0..candidates.len()).filter(|&it| exact[it].is_none() && candidates[it].infers_tags()) {
            found.own[position] = found.by_alias(position, candidates);
        }
        found.share_nameless(candidates, &exact, tags)?;
        Ok(found)
    }

    pub fn has_final(&self, prefix: &str) -> bool {
        self.families.get(prefix).is_some_and(|family| family.iter().any(|(version, _)| !version.is_prerelease()))
    }

    /// A prefix that spells the candidate's name in another way, or its directory, and that no other has a better claim to.
    fn by_alias(&self, position: usize, candidates: &[Candidate]) -> Option<&'a str> {
        let last = |path: &str| stem(path.rsplit('/').next().unwrap_or_default());
        let aliases =
            |it: &Candidate| [stem(&it.name), last(&it.name), stem(&it.session.directory), last(&it.session.directory)];
        let free = self.families.iter().filter(|(prefix, _)| !is_nameless(prefix) && !self.own.contains(&Some(prefix)));
        let own = aliases(&candidates[position]);
        let claim = |it: &Candidate, family: &[(Version, &str)]| {
            (family.iter().any(|(version, _)| it.version.as_ref() == Some(version)), !it.is_private)
        };
        let is_best = |(prefix, family): &(&&str, &Vec<(Version, &str)>)| {
            let alias = stem(prefix);
            let rivals =
                candidates.iter().enumerate().filter(|(other, it)| *other != position && aliases(it).contains(&alias));
            own.contains(&alias)
                && rivals.into_iter().all(|(_, it)| claim(it, family) < claim(&candidates[position], family))
        };
        let has_nameless = self.families.keys().any(|prefix| is_nameless(prefix));
        // As outside a workspace, the root may have tags under any name.
        let is_roots = |(_, family): &(&&str, &Vec<(Version, &str)>)| {
            position == 0 && !has_nameless && claim(&candidates[0], family) == (true, true)
        };
        let highest = free.clone().filter(is_best).max_by_key(|(_, family)| family.last());
        let is_another = |prefix: &str| candidates.iter().any(|it| aliases(it).contains(&stem(prefix)));
        highest.or_else(|| free.filter(|(prefix, _)| !is_another(prefix)).find(is_roots)).map(|(prefix, _)| *prefix)
    }

    fn share_nameless(&mut self, candidates: &[Candidate], exact: &[Option<&str>], tags: &Tags) -> Result<()> {
        let nameless = self.families.iter().filter(|(prefix, _)| is_nameless(prefix));
        let mut releases: Vec<_> =
            nameless.flat_map(|(&prefix, family)| family.iter().map(move |it| (it, prefix))).collect();
        releases.sort();
        let Some(&(highest, prefix)) = releases.last() else { return Ok(()) };
        self.nameless_prefix = prefix;
        let is_free = |&at: &usize| candidates[at].infers_tags() && (at == 0 || exact[at].is_none());
        let free: Vec<usize> = (0..candidates.len()).filter(is_free).collect();
        let is_alone = self.own.iter().all(Option::is_none);
        let mut shared = BTreeSet::new();
        for &position in &free {
            let candidate = &candidates[position];
            let own = releases
                .iter()
                .map(|(release, _)| *release)
                .rfind(|(version, _)| candidate.version.as_ref() == Some(version));
            let aliased = self.own[position].and_then(|prefix| self.families[prefix].last());
            let is_in_line = match &candidate.version {
                _ if position == 0 && (!candidate.is_private || candidate.is_listed) => {
                    aliased.is_none_or(|it| it.0 < highest.0)
                }
                None => {
                    !candidate.is_private
                        && aliased.is_none()
                        && is_alone
                        && version_at(candidate, highest.1, tags)?.is_some()
                }
                Some(_) => had_any(
                    candidate,
                    own.into_iter().chain([highest]).filter(|it| aliased.is_none_or(|own| own.0 < it.0)),
                    tags,
                )?,
            };
            shared.extend(is_in_line.then_some(position));
        }
        let untagged: Vec<usize> = free.iter().copied().filter(|&at| self.own[at].is_none()).collect();
        let public = || untagged.iter().map(|&at| &candidates[at]).filter(|it| !it.is_private);
        if shared.is_empty() && is_alone {
            // The files have never followed the tags.
            let is_uniform = public().all(|it| public().next().is_some_and(|first| first.version == it.version));
            let first = untagged
                .iter()
                .copied()
                .find(|&at| !candidates[at].is_private)
                .or(untagged.first().copied().filter(|&at| at == 0));
            shared.extend(first.filter(|_| is_uniform));
        }
        // A member that came later joins by having the version of one that is there.
        let versions: Vec<_> = shared.iter().map(|&at| &candidates[at].version).collect();
        let joins = |&at: &usize| {
            versions.contains(&&candidates[at].version)
                && (candidates[at].version.is_some() || !candidates[at].is_private)
        };
        shared.extend(untagged.into_iter().filter(joins));
        shared.iter().for_each(|&position| self.own[position] = None);
        self.nameless = Vec::from_iter(shared);
        Ok(())
    }
}

fn named_after<'a>(candidate: &Candidate, families: &Families<'a>) -> Option<&'a str> {
    let family = |separator| families.get_key_value(format!("{}{separator}", candidate.name).as_str());
    let own = SEPARATORS.into_iter().filter_map(family).filter(|_| candidate.session.config().tag_format.is_none());
    own.max_by_key(|(_, family)| family.last()).map(|(prefix, _)| *prefix)
}

/// Whether the candidate's files had the version of one of `releases` at that one's tag.
fn had_any<'a>(
    candidate: &Candidate,
    releases: impl Iterator<Item = &'a (Version, &'a str)>,
    tags: &Tags,
) -> Result<bool> {
    for (version, tag) in releases {
        if version_at(candidate, tag, tags)?.flatten().as_ref() == Some(version) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `None` if the candidate was not there yet.
fn version_at(Candidate { session, .. }: &Candidate, tag: &str, tags: &Tags) -> Result<Option<Option<Version>>> {
    let (repo, commit) = (&session.repo, tags[tag].commit);
    if !repo.has_object(commit) {
        let depth = if repo.is_shallow() { Depth::Commits(1) } else { Depth::Unchanged };
        session.remote()?.fetch(&[format!("refs/tags/{tag}")], depth)?;
    }
    let snapshot = repo.snapshot(commit)?;
    let version = || Some(discover_in(session, &snapshot, session.config()).ok()?.declared()?.0);
    Ok((!snapshot.files_in(&session.directory).is_empty()).then(version))
}
