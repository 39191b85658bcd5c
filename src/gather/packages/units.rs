//! Gives each member its tag format. Members with the same tags are one package, and those with none have no releases.

use super::candidate::Candidate;
use super::prefixes::Prefixes;
use crate::error::{Error, Result};
use crate::git::Tags;
use crate::version::{is_tag_name, stem};

const USUAL: &str = "{name}-v{version}";

/// The candidates that are released as one.
pub struct Unit {
    /// The one that gives the directory, the name and the settings.
    pub lead: usize,
    pub homes: Vec<usize>,
}

pub fn units(candidates: &mut [Candidate], tags: &Tags) -> Result<Vec<Unit>> {
    let prefixes = Prefixes::find(candidates, tags)?;
    let usual = usual_format(candidates, &prefixes);
    let shared = candidates[0].session.config().tag_format.clone().filter(|format| !format.has_name());
    let is_common = |at: usize, it: &Candidate| {
        prefixes.nameless.contains(&at) || (shared.is_some() && it.session.config().tag_format == shared)
    };
    let common: Vec<usize> = (0..candidates.len()).filter(|&at| is_common(at, &candidates[at])).collect();

    let mut lines: Vec<(String, Vec<usize>)> = Vec::new();
    for position in released(candidates, &prefixes, &common) {
        let candidate = &mut candidates[position];
        let prefix = prefixes.own[position].or(common.contains(&position).then_some(prefixes.nameless_prefix));
        // Tags with no prefix and with a `v` are one line, which each run works out as it does outside a workspace.
        if candidate.infers_tags() && prefix.is_none_or(|prefix| !stem(prefix).is_empty()) {
            let format = prefix.map_or(usual.clone(), |prefix| format!("{prefix}{{version}}"));
            Candidate::settle(&mut candidate.session, "tag-format", &format)?;
        }
        let around = candidate.session.config().tag_format.as_ref().and_then(|it| it.around_version(&candidate.name));
        let sample = around.map_or("v1.0.0".to_owned(), |(prefix, suffix)| format!("{prefix}1.0.0{suffix}"));
        if !is_tag_name(&sample) {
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
    let mut units = Vec::new();
    for (_, homes) in lines {
        let lead = if is_root_free && homes.len() > 1 && common.contains(&homes[0]) { 0 } else { homes[0] };
        if let Some(format) = candidates[homes[0]].session.config().tag_format.clone().filter(|_| lead != homes[0]) {
            Candidate::settle(&mut candidates[lead].session, "tag-format", format.as_str())?;
        }
        units.push(Unit { lead, homes });
    }
    units.iter().try_for_each(|unit| check(unit, &units, candidates, common.contains(&unit.homes[0])))?;
    Ok(units)
}

/// The candidates that have releases. `common` are those that have the tags with no name.
fn released(candidates: &[Candidate], prefixes: &Prefixes, common: &[usize]) -> Vec<usize> {
    let is_all_private = prefixes.nameless.is_empty() && candidates.iter().all(|it| it.is_private);
    let public_version = candidates.iter().filter(|it| !it.is_private).filter_map(|it| it.version.as_ref()).max();
    let is_released = |(position, candidate): &(usize, &Candidate)| {
        let (config, is_common) = (candidate.session.config(), common.contains(position));
        let configured =
            config.tag_format.as_ref().filter(|_| !is_common).and_then(|it| it.around_version(&candidate.name));
        let prefix = prefixes.own[*position].or(configured.as_ref().map(|(prefix, _)| prefix.as_str()));
        let has_tags = prefix.is_some_and(|it| prefixes.has_final(it)) && !candidate.session.settings.is_per_package;
        let is_in_step = prefixes.nameless.contains(position)
            || (is_common && candidate.version.is_some() && candidate.version.as_ref() == public_version);
        let stands_in = is_all_private && candidate.version.is_some() && (*position > 0 || is_common);
        candidate.may_release && (!candidate.is_private || candidate.is_listed || has_tags || is_in_step || stands_in)
    };
    candidates.iter().enumerate().filter(is_released).map(|(position, _)| position).collect()
}

/// The format of the first package whose tags spell its name.
fn usual_format(candidates: &[Candidate], prefixes: &Prefixes) -> String {
    let mut separators =
        candidates.iter().zip(&prefixes.own).filter_map(|(it, prefix)| (*prefix)?.strip_prefix(&it.name));
    separators.next().map_or(USUAL.to_owned(), |separator| format!("{{name}}{separator}{{version}}"))
}

/// Refuses what releasing the members of `unit` as one would get wrong.
fn check(unit: &Unit, all: &[Unit], candidates: &[Candidate], is_common: bool) -> Result<()> {
    let lead = &candidates[unit.lead];
    let path =
        |it: &Candidate| if it.session.directory.is_empty() { ".".to_owned() } else { it.session.directory.clone() };
    let same_name = |other: &Candidate| {
        Err(Error::usage(format!("`{}` and `{}` are both called `{}`", path(lead), path(other), lead.name))
            .help("give one another `name` in `packages`"))
    };
    if let Some(other) = all.iter().find(|other| other.lead != unit.lead && candidates[other.lead].name == lead.name) {
        return same_name(&candidates[other.lead]);
    }
    for member in unit.homes.iter().map(|&home| &candidates[home]) {
        let is_apart = member.version.is_some() && lead.version.is_some() && member.version != lead.version;
        if is_apart && !is_common && member.name == lead.name {
            return same_name(member);
        }
        let (own, leads) = (&member.session.settings.own, &lead.session.settings.own);
        let is_lost = |key: &&String| {
            !["tag-format", "depends-on", "name"].contains(&key.as_str()) && leads.get(*key) != own.get(*key)
        };
        if let Some(key) = own.keys().find(is_lost) {
            let lost = format!(
                "`{}` shares its tags with `{}`, so its own `{key}` would have no effect",
                path(member),
                path(lead)
            );
            return Err(member.session.settings.locate_key(key, Error::usage(lost)).help(format!(
                "move it to the settings of `{}`, or give the package a `tag-format` of its own",
                path(lead)
            )));
        }
    }
    Ok(())
}
