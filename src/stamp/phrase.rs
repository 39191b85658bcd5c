//! Finds a literal phrase that holds the present version.

use std::sync::LazyLock;

use regex::Regex;

use super::Span;

pub const CURRENT_VERSION: &str = "{current_version}";
pub const NEW_VERSION: &str = "{new_version}";

static GOES_ON: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"^(?:\.?[0-9]|[-._]?(?i:a|b|rc|alpha|beta|dev|post)\.?[0-9])").ok());

/// Each place of `phrase`, in which `mark` stands for `version` and never for a part of a longer
/// one, as `1.2.3` is of `11.2.3` and `1.2.3rc1`.
pub fn find(text: &str, phrase: &str, mark: &str, version: &str) -> Vec<Span> {
    let sought = phrase.replace(mark, version);
    let offsets: Vec<usize> =
        phrase.match_indices(mark).map(|(at, _)| phrase[..at].replace(mark, version).len()).collect();
    let stands_alone = |at: usize| {
        let before = &text[..at];
        let continues = before.strip_suffix('.').unwrap_or(before).ends_with(|c: char| c.is_ascii_digit());
        !continues && !GOES_ON.as_ref().is_some_and(|suffix| suffix.is_match(&text[at + version.len()..]))
    };
    let found = text.match_indices(&sought).map(|(start, _)| start..start + sought.len());
    found.filter(|span| !span.is_empty() && offsets.iter().all(|offset| stands_alone(span.start + offset))).collect()
}
