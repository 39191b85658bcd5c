//! Describes a commit by its nearest version tag, whatever the tag format.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::Regex;

use super::build_id::count;
use crate::history::{CommitId, History};
use crate::version::Version;

/// A PEP 440 version in four parts: up to its prerelease, its post number, its dev part, its local part.
static PARTS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(concat!(
        r"^(v?(?:[0-9]+!)?[0-9]+(?:\.[0-9]+)*(?:[-_.]?(?:alpha|beta|preview|pre|rc|a|b|c)(?:[-_.]?[0-9]+)?)?)",
        r"(?:-([0-9]+)|[-_.]?(?:post|rev|r)(?:[-_.]?([0-9]+))?)?([-_.]?dev(?:[-_.]?[0-9]+)?)?(\+[a-z0-9]+(?:[-_.][a-z0-9]+)*)?$",
    ))
    .ok()
});

/// A commit by the nearest version tag along its first parents, which keeps its own spelling.
pub struct Description {
    pub text: String,
    pub distance: u64,
    pub is_prerelease: bool,
    /// What follows a `+`.
    pub local: Option<String>,
}

/// The tags that can describe `head`, by their commits.
pub struct Landmarks<'a>(HashMap<CommitId, &'a str>);

impl<'a> Landmarks<'a> {
    /// A tag with the local part `rehearsal` marks a trial run, and describes only its own commit.
    pub fn new(tags: impl Iterator<Item = (&'a str, CommitId)>, head: CommitId, rehearsal: &str) -> Self {
        let is_version = |tag: &str| PARTS.as_ref().is_some_and(|parts| parts.is_match(&tag.to_lowercase()));
        let tags = tags
            .filter(|(tag, commit)| is_version(tag) && (*commit == head || !tag.contains(&format!("+{rehearsal}"))));
        let mut ranked: Vec<_> =
            tags.filter_map(|(tag, commit)| Some((commit, (tag, tag.parse::<Version>().ok()?)))).collect();
        // Of several on one commit the last wins: `v1.2.3` over `v1`, a prerelease and `v1.2.3+x`.
        ranked.sort_by_key(|(_, (tag, version))| (!tag.contains('+'), version.clone(), tag.len()));
        Self(ranked.into_iter().map(|(commit, (tag, _))| (commit, tag)).collect())
    }

    pub fn has(&self, commit: CommitId) -> bool {
        self.0.contains_key(&commit)
    }

    pub fn describe(&self, history: &History, head: CommitId) -> Description {
        let nearest = (0..)
            .zip(history.first_parents(head))
            .find_map(|(distance, commit)| Some((*self.0.get(&commit)?, distance)));
        let (tag, distance) = nearest.unwrap_or_else(|| ("0.0.0", count(history, head)));
        let tag = without_leading_zeros(&tag.to_lowercase());
        let parts = PARTS.as_ref().and_then(|parts| parts.captures(&tag));
        let part = |number| parts.as_ref().and_then(|parts| parts.get(number)).map_or("", |part| part.as_str());
        let post = distance.saturating_add([part(2), part(3)].concat().parse().unwrap_or(0));
        Description {
            text: if distance == 0 { tag.clone() } else { format!("{}-post.{post}{}{}", part(1), part(4), part(5)) },
            is_prerelease: !part(4).is_empty() || part(1).trim_start_matches('v').contains(char::is_alphabetic),
            local: part(5).strip_prefix('+').map(str::to_owned),
            distance,
        }
    }
}

/// In a local part, only a segment that is all digits is a number.
fn without_leading_zeros(version: &str) -> String {
    let (public, local) = version.split_at(version.find('+').unwrap_or(version.len()));
    let strip = |text: &str, pattern: &str| {
        Regex::new(pattern).map_or(text.into(), |it| it.replace_all(text, "$1$2").into_owned())
    };
    strip(public, "(^|[^0-9])0+([0-9])") + &strip(local, r"([-+_.])0+([0-9]+\b)")
}
