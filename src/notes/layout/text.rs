//! Small changes to text that the built-in styles and users' templates share.

use std::sync::LazyLock;

use fancy_regex::Regex;
use jiff::tz::{Offset, TimeZone};

use crate::history::Signature;

/// Bold, italics, a bullet, code and links.
static MARKUP: LazyLock<Vec<(Regex, &str)>> = LazyLock::new(|| {
    let rules = [
        (r"(?<=\s)__(.+?)__(?!\S)", "**${1}**"),
        (r"(?<=\s)_([^_].+?[^_])_(?!\S)", "*${1}*"),
        (r"^(\s*)-(?=\s)", "${1}*"),
        (r"(?<=\s)`[^`]+`(?![`_])", "`${0}`"),
        (r"(?<=\s)\[([^\]]+)\]\(([^)]+)\)(?!\S)", "`${1} <${2}>`_"),
    ];
    rules.into_iter().filter_map(|(source, new)| Some((Regex::new(source).ok()?, new))).collect()
});

pub fn markdown_to_rst(text: &str) -> String {
    let apply = |text: String, (regex, new): &(Regex, &str)| {
        regex.try_replacen(&text, 0, *new).map_or(text.clone(), Into::into)
    };
    MARKUP.iter().fold(text.to_owned(), apply)
}

/// Fills each paragraph of a text that is wider than `width`; all but its first line get `indent`.
pub fn wrapped(text: &str, width: usize, indent: usize) -> String {
    let length = |text: &str| text.chars().count();
    if length(text.trim()) <= width {
        return text.trim().to_owned();
    }
    let fill = |paragraph: &str| {
        let mut lines: Vec<String> = Vec::new();
        for word in paragraph.trim().split([' ', '\n', '\r']).filter(|word| !word.is_empty()) {
            match lines.last_mut() {
                Some(line) if length(line) + length(word) < width => line.extend([" ", word]),
                Some(_) => lines.push(" ".repeat(indent.min(width)) + word),
                None => lines.push(word.to_owned()),
            }
        }
        lines.join("\n")
    };
    text.trim().split("\n\n").map(fill).filter(|it| !it.is_empty()).collect::<Vec<_>>().join("\n\n")
}

pub fn first_upper(text: &str) -> String {
    let mut rest = text.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}

pub fn capitalized(text: &str) -> String {
    first_upper(&text.to_lowercase())
}

/// Each run of letters starts with a capital.
pub fn titled(text: &str) -> String {
    text.split_inclusive(|c: char| !c.is_alphabetic()).map(capitalized).collect()
}

pub fn underlined(title: &str, rule: char) -> String {
    format!("{title}\n{}\n", rule.to_string().repeat(title.chars().count()))
}

pub fn html_escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&#34;").replace('\'', "&#39;")
}

/// In the signer's own time zone.
pub fn moment(signature: &Signature) -> jiff::ZonedDateTime {
    let offset = Offset::from_seconds(signature.offset_minutes.saturating_mul(60)).unwrap_or(Offset::UTC);
    jiff::Timestamp::from_second(signature.time).unwrap_or_default().to_zoned_datetime(TimeZone::fixed(offset))
}
