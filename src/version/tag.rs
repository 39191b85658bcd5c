//! How versions are written in tag names.

use std::collections::{BTreeMap, BTreeSet};

use super::date::DateReader;
use super::{DateFormat, Spelling, Version};

#[derive(Clone, Debug)]
pub struct TagFormat {
    prefix: String,
    suffix: String,
    /// Prefixes of earlier tags that are read as well.
    former: Vec<String>,
    /// Set where versions are dates.
    dates: Option<DateReader>,
    /// A version that counts as a release whatever its form.
    declared: Option<Version>,
    /// Only SemVer counts, with prereleases of the form `token.N`.
    is_strict: bool,
}

impl TagFormat {
    pub fn tag(&self, version: &str) -> String {
        format!("{}{version}{}", self.prefix, self.suffix)
    }

    pub fn new(prefix: String, suffix: String) -> Self {
        Self { prefix, suffix, former: Vec::new(), dates: None, declared: None, is_strict: false }
    }

    pub fn with_declared(self, declared: Option<Version>) -> Self {
        Self { declared, ..self }
    }

    /// Tags with these prefixes are read as well.
    pub fn with_former(mut self, prefixes: impl Iterator<Item = String>) -> Self {
        self.former.extend(prefixes);
        self
    }

    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    pub fn of_dates(self, dates: &DateFormat) -> Self {
        Self { dates: Some(dates.reader()), ..self }
    }

    /// Bare and `v` dates are one line of releases, written as the latest is; the first gets a `v`.
    pub fn infer_dated<'a>(tags: impl Iterator<Item = &'a str>, dates: &DateFormat) -> Self {
        let line = |prefix: &str, former: &str| {
            Self { former: vec![former.to_owned()], ..Self::new(prefix.to_owned(), String::new()) }.of_dates(dates)
        };
        let usual = line("v", "");
        let latest = tags.filter_map(|tag| Some((usual.version(tag)?, tag.starts_with('v')))).max();
        if latest.is_none_or(|(_, has_v)| has_v) { usual } else { line("", "v") }
    }

    /// Each release tag among `tags`, which come with their commits, and its version.
    pub fn releases<'a, C: Ord + Copy>(&self, tags: impl Iterator<Item = (&'a str, C)>) -> Vec<(&'a str, Version)> {
        let (mut full, mut short, mut finals) = (Vec::with_capacity(tags.size_hint().0), Vec::new(), Vec::new());
        for (tag, version, commit) in tags.filter_map(|(tag, commit)| Some((tag, self.version(tag)?, commit))) {
            if self.dates.is_some() || self.version_text(tag).is_some_and(|text| numbers(text) >= 3) {
                finals.extend((!version.is_prerelease()).then_some((full.len(), commit)));
                full.push((tag, version));
            } else {
                short.push((tag, version, commit));
            }
        }
        if !short.is_empty() {
            // `v1.2` floats along with `v1.2.0` and its patches; on its own it is a release.
            let (versions, commits): (BTreeSet<_>, BTreeSet<_>) =
                finals.iter().map(|&(position, commit)| (&full[position].1, commit)).unzip();
            short.retain(|(_, version, commit)| !versions.contains(version) && !commits.contains(commit));
        }
        full.extend(short.into_iter().map(|(tag, version, _)| (tag, version)));
        full
    }

    /// Whether `commit` has a final release above `version` among `tags`.
    pub fn has_higher<'a, C: Ord + Copy>(
        &self,
        tags: impl Iterator<Item = (&'a str, C)>,
        commit: C,
        version: &Version,
    ) -> bool {
        let mut there = tags.filter(|(_, at)| *at == commit).filter_map(|(tag, _)| self.version(tag));
        there.any(|other| other > *version && !other.is_prerelease())
    }

    /// The version that `tag` names, if it has this format.
    pub fn version(&self, tag: &str) -> Option<Version> {
        let text = self.version_text(tag)?;
        if self.is_strict {
            return Version::parse_strict(text);
        }
        let is_it =
            |declared: &Version| [Spelling::Semver, Spelling::Pep440].iter().any(|&it| declared.spelled(it) == text);
        let numbered = || release_version(text).or_else(|| self.declared.clone().filter(is_it));
        self.dates.as_ref().map_or_else(numbered, |dates| dates.version(text))
    }

    pub fn version_text<'a>(&self, tag: &'a str) -> Option<&'a str> {
        let rest = tag.strip_suffix(&self.suffix)?;
        let mut texts = [&self.prefix].into_iter().chain(&self.former).filter_map(|prefix| rest.strip_prefix(prefix));
        texts.find(|text| text.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// What stands before the version in a release's tag of any format, and that version.
    pub fn split(tag: &str) -> Option<(&str, Version)> {
        let starts_number = |&(at, c): &(usize, char)| {
            let before = &tag[..at];
            let follows_number = before.trim_end_matches('.').ends_with(|c: char| c.is_ascii_digit());
            c.is_ascii_digit() && !follows_number
        };
        let mut starts = tag.char_indices().filter(starts_number);
        starts.find_map(|(at, _)| Some((&tag[..at], release_version(&tag[at..])?)))
    }

    /// The format of the existing tags, else `v{version}`.
    ///
    /// Bare tags, `v` tags and tags named after the package are one line of releases, written as
    /// the highest of them is. Another prefix counts only when there is no such line.
    pub fn infer<'a>(tags: impl Iterator<Item = &'a str>, name: &str, declared: Option<&Version>) -> Self {
        let mut families: BTreeMap<&str, Vec<Version>> = BTreeMap::new();
        for (prefix, version) in tags.filter_map(Self::split) {
            families.entry(prefix).or_default().push(version);
        }
        let is_dated = |versions: &Vec<Version>| versions.iter().all(|version| version.major() >= 1900);
        if families.get("").is_some_and(is_dated) && families.get("v").is_some_and(|versions| !is_dated(versions)) {
            families.remove("");
        }
        let is_own = |prefix: &str| stem(prefix).is_empty() || stem(prefix) == stem(name);
        let mut line: Vec<&str> = families.keys().copied().filter(|prefix| is_own(prefix)).collect();
        if line.is_empty() {
            let fits = |prefix: &&str| match declared {
                _ if is_nameless(prefix) => true,
                Some(declared) => families[prefix].contains(declared),
                None => families.len() == 1 && !is_dated(&families[prefix]),
            };
            line.extend(families.keys().copied().find(fits));
        }
        line.sort_by_key(|prefix| families[prefix].iter().max());
        let prefix = line.pop().unwrap_or("v").to_owned();
        Self { former: line.into_iter().map(str::to_owned).collect(), ..Self::new(prefix, String::new()) }
    }
}

/// A prefix without its `v`, separators and letter case.
pub fn stem(prefix: &str) -> String {
    let lower = prefix.to_lowercase();
    let words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty() && *word != "v");
    words.collect::<Vec<_>>().join("-")
}

/// Whether a tag with this prefix is of no package in particular.
pub fn is_nameless(prefix: &str) -> bool {
    ["", "release", "releases", "rel", "version", "ver"].contains(&stem(prefix).as_str())
}

fn numbers(text: &str) -> usize {
    let end = text.find(|c: char| !c.is_ascii_digit() && !".!".contains(c)).unwrap_or(text.len());
    text[..end].trim_end_matches('.').split('.').count()
}

/// Leaves out `1` and `1.5.0-docs`, which parse as versions but mark no release.
fn release_version(text: &str) -> Option<Version> {
    text.parse().ok().filter(|version: &Version| numbers(text) >= 2 && version.is_release())
}
