//! Gives each member its tag format. Members with the same tags are one package, and those with none have no releases.

use std::collections::BTreeMap;

use super::candidate::Candidate;
use crate::error::{Error, Result};
use crate::git::Tags;
use crate::version::{TagFormat, Version, is_tag_name, stem};

const USUAL: &str = "{name}-v{version}";

/// The candidates that are released as one. The first gives the directory and the settings.
pub struct Unit {
    pub lead: usize,
    pub homes: Vec<usize>,
}

type Families<'a> = BTreeMap<&'a str, Vec<Version>>;

pub fn units(candidates: &mut [Candidate], tags: &Tags) -> Result<Vec<Unit>> {
    let families = TagFormat::families(tags.keys().map(String::as_str));
    let prefixes = own_prefixes(candidates, &families);
    let plain = on_plain_tags(candidates, &prefixes, &families);
    let usual = usual_format(candidates, &prefixes);
    let is_all_private = plain.is_empty() && candidates.iter().all(|it| it.is_private);
    let shared = candidates[0].session.config().tag_format.clone().filter(|format| !format.has_name());
    let public_version = candidates.iter().filter(|it| !it.is_private).filter_map(|it| it.version.clone()).max();

    let mut lines: Vec<(Option<String>, Vec<usize>)> = Vec::new();
    for (position, candidate) in candidates.iter_mut().enumerate().filter(|(at, it)| it.may_release(*at == 0)) {
        let configured = candidate.session.config().tag_format.clone();
        let is_shared = configured.is_some() && configured == shared;
        let around =
            configured.as_ref().filter(|_| !is_shared).and_then(|format| format.around_version(&candidate.name));
        let has_tags =
            prefixes[position].is_some() || around.is_some_and(|(prefix, _)| families.contains_key(prefix.as_str()));
        let has_version = candidate.version.is_some();
        let is_in_step = has_version && is_shared && candidate.version == public_version;
        let stands_in = is_all_private && has_version && (position > 0 || is_shared);
        if candidate.is_private
            && !(candidate.is_listed || has_tags || is_in_step || stands_in || plain.contains(&position))
        {
            continue;
        }
        if configured.is_none() && !plain.contains(&position) {
            let own = prefixes[position].map(|prefix| format!("{prefix}{{version}}"));
            Candidate::settle(&mut candidate.session, "tag-format", own.as_ref().unwrap_or(&usual))?;
        }
        let around = candidate.session.config().tag_format.as_ref().and_then(|it| it.around_version(&candidate.name));
        let sample = around.map(|(prefix, suffix)| format!("{prefix}1.0.0{suffix}"));
        if let Some(sample) = sample.as_ref().filter(|sample| !is_tag_name(sample)) {
            let error = Error::usage(format!(
                "the package `{}` would get tags like `{sample}`, which git refuses",
                candidate.name
            ));
            return Err(error.help("give it another `name` or `tag-format` in `packages`"));
        }
        match lines.iter_mut().find(|(other, _)| *other == sample) {
            Some((_, homes)) => homes.push(position),
            None => lines.push((sample, vec![position])),
        }
    }
    let is_root_free = lines.iter().all(|(_, homes)| homes[0] != 0);
    let unit = |(sample, homes): (Option<String>, Vec<usize>)| {
        let is_common =
            sample.is_none() || (shared.is_some() && candidates[homes[0]].session.config().tag_format == shared);
        Unit { lead: if is_common && is_root_free && homes.len() > 1 { 0 } else { homes[0] }, homes }
    };
    Ok(lines.into_iter().map(unit).collect())
}

/// For each candidate, what the highest tag that is named after it has before the version.
fn own_prefixes<'a>(candidates: &[Candidate], families: &Families<'a>) -> Vec<Option<&'a str>> {
    let mut by_stem: BTreeMap<String, (Option<&Version>, &str)> = BTreeMap::new();
    for (&prefix, versions) in families {
        let entry = by_stem.entry(stem(prefix)).or_default();
        *entry = (*entry).max((versions.iter().max(), prefix));
    }
    let last = |path: &str| stem(path.rsplit('/').next().unwrap_or_default());
    let aliases =
        |it: &Candidate| [stem(&it.name), last(&it.name), stem(&it.session.directory), last(&it.session.directory)];
    let all: Vec<[String; 4]> = candidates.iter().map(aliases).collect();
    let own = |(candidate, names): (&Candidate, &[String; 4])| {
        let is_unique =
            |alias: &String| *alias == names[0] || all.iter().filter(|other| other.contains(alias)).count() == 1;
        let found =
            names.iter().filter(|alias| !alias.is_empty() && is_unique(alias)).find_map(|alias| by_stem.get(alias));
        found.filter(|_| candidate.session.config().tag_format.is_none()).map(|(_, prefix)| *prefix)
    };
    candidates.iter().zip(&all).map(own).collect()
}

/// The format of the first package whose tags spell its name.
fn usual_format(candidates: &[Candidate], prefixes: &[Option<&str>]) -> String {
    let mut separators = candidates.iter().zip(prefixes).filter_map(|(it, prefix)| (*prefix)?.strip_prefix(&it.name));
    separators.next().map_or(USUAL.to_owned(), |separator| format!("{{name}}{separator}{{version}}"))
}

/// The candidates that the tags with no name, such as `v1.2.3`, belong to.
fn on_plain_tags(candidates: &[Candidate], prefixes: &[Option<&str>], families: &Families) -> Vec<usize> {
    let released: Vec<&Version> =
        families.iter().filter(|(prefix, _)| stem(prefix).is_empty()).flat_map(|it| it.1).collect();
    let Some(&highest) = released.iter().max() else { return Vec::new() };
    let is_free = |&at: &usize| {
        let it = &candidates[at];
        it.may_release(at == 0) && it.session.config().tag_format.is_none() && (at == 0 || prefixes[at].is_none())
    };
    let free: Vec<usize> = (0..candidates.len()).filter(is_free).collect();
    let version = |at: &usize| candidates[*at].version.as_ref();
    let is_alone = prefixes.iter().all(Option::is_none);
    let public = || free.iter().filter(|&&at| !candidates[at].is_private).filter_map(version);
    let fits = |it: &&Version| {
        *it == highest || (is_alone && (released.contains(it) || (*it > highest && public().all(|other| other == *it))))
    };
    let is_root_free = free.first() == Some(&0);
    let anchor = match public().filter(fits).max().or(free.iter().filter_map(version).filter(fits).max()) {
        _ if is_root_free && (!candidates[0].is_private || candidates[0].is_listed) => version(&0),
        None if is_root_free && is_alone && public().next().is_none() => return vec![0],
        None => return Vec::new(),
        anchor => anchor,
    };
    let has_anchor =
        |at: &usize| version(at) == anchor && (anchor.is_some() || *at == 0 || !candidates[*at].is_private);
    free.iter().copied().filter(has_anchor).collect()
}
