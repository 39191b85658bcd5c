//! Finds versions in files that have no parser: by variable name, by regex, or as the whole file.

use fancy_regex::{Regex, escape};
use serde::{Deserialize, Serialize};

use super::{Fault, Span};
use crate::limits;

/// What `{version}` stands for in a user's regex: either spelling, and never a sentence's full stop.
const VERSION: &str = r"(?P<version>(?:[0-9]+!)?[0-9]+(?:\.[0-9]+)+(?:(?:a|b|rc)[0-9]+)?(?:\.post[0-9]+)?(?:\.dev[0-9]+)?(?:-(?:(?i:alpha|beta|rc|dev|snapshot)(?:\.?[0-9]+)?\b|[A-Za-z]+\.[0-9]+))?(?:\+[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*)?)";

/// What `{semver}` stands for: three numbers, with any prerelease of SemVer's or PEP 440's.
const SEMVER: &str = r"(?P<version>[0-9]+\.[0-9]+\.[0-9]+(?:-[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*|(?:(?:a|b|rc)[0-9]+)?(?:\.post[0-9]+)?(?:\.dev[0-9]+)?)(?:\+[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*)?)";

/// A regex whose group `version`, else whose first group, is the version.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Pattern {
    source: String,
    regex: Box<Regex>,
}

impl Pattern {
    pub(super) fn locate(&self, text: &str) -> Result<Vec<Span>, Fault> {
        let mut spans = Vec::new();
        for captures in self.regex.captures_iter(text) {
            let captures = captures.map_err(|error| Fault::new(format!("the regex gave up: {error}"), 0..0))?;
            spans.extend(captures.name("version").or_else(|| captures.get(1)).map(|group| group.range()));
        }
        Ok(spans)
    }
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let regex =
            limits::regex(&format!("(?mR){}", source.replace("{version}", VERSION).replace("{semver}", SEMVER)))
                .map_err(|error| format!("`{source}` is not a regex: {error}"))?;
        if regex.captures_len() < 2 {
            return Err(format!("the regex `{source}` does not mark the version: use `{{version}}` or a group"));
        }
        Ok(Self { source, regex: Box::new(regex) })
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.source
    }
}

fn find(text: &str, regex: String) -> Result<Vec<Span>, Fault> {
    Pattern::try_from(regex).map_err(|message| Fault::new(message, 0..0))?.locate(text)
}

/// A line that assigns a version to `name`, in most languages' forms. Only words such as `export const`
/// may come before the name, which leaves out comments, strings and inline tables. Of several such
/// lines, the least indented ones count.
pub fn variable(text: &str, name: &str) -> Result<Vec<Span>, Fault> {
    let name = escape(name);
    let keywords = r"(?:(?:#define|[\w@][\w@&*<>\[\]:]*)[ \t(*]+)*";
    let typed = r#"(?:\[\])?[ \t]*(?::[ \t]*[A-Za-z&][^=\r\n",;#]{0,60})?"#;
    let bare = format!(r#"[$@]?{name}(?:{typed}(?:[:?]?=|:)[ \t]*["']?|[ \t]+["'])"#);
    let quoted = format!(r#"["']{name}["'][ \t]*(?:=>|[=:,])[ \t]*["']?"#);
    let mut spans = find(text, format!(r#"^[ \t]*{keywords}(?:{bare}|{quoted})v?{{version}}(?:["' \t,;)]|$)"#))?;
    let indent = |span: &Span| {
        let line = text[..span.start].rsplit('\n').next().unwrap_or_default();
        line.len() - line.trim_start().len()
    };
    let least = spans.iter().map(indent).min();
    spans.retain(|span| Some(indent(span)) == least);
    match spans.iter().find(|span| text[(*span).clone()] != text[spans[0].clone()]) {
        Some(other) => Err(Fault::new(
            "the variable is given two different versions; mark the right one with `regex`",
            other.clone(),
        )),
        None => Ok(spans),
    }
}

/// An indented assignment is a fallback, and one in a docstring is an example.
pub fn python_variable(text: &str, name: &str) -> Result<Vec<Span>, Fault> {
    let name = escape(name);
    let (target, quote) = (r"(?:[A-Za-z0-9_]+[ \t]*=[ \t]*)*", r#"(?:"{3}|'{3}|["'])"#);
    let literal = format!(r#"(?:\([ \t\r\n]*)?[rRuU]?{quote}([^"'\r\n]*){quote}(?:[ \t\r\n]*\))?"#);
    let assignment = format!(r"^{target}{name}[ \t]*(?::[^=\r\n]+)?=[ \t]*{target}{literal}[ \t]*(?:[#;].*)?$");
    let skipped = r#"(?s:"""(?:[^\\]|\\.)*?"""|'''(?:[^\\]|\\.)*?''')|#.*|"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*'"#;
    find(text, format!("{assignment}|{skipped}"))
}

pub fn whole_file(text: &str) -> Result<Vec<Span>, Fault> {
    let mut lines = lines(text).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let span = lines.next().map_or(text.len()..text.len(), |(start, line)| trimmed(start, line));
    match lines.next() {
        Some((start, line)) => Err(Fault::new("the file holds more than a version", trimmed(start, line))),
        None => Ok(vec![span]),
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| Some((std::mem::replace(next, *next + line.len()), line)))
}

/// The span of `text`, which stands at `start`, without the white space around it.
pub fn trimmed(start: usize, text: &str) -> Span {
    let end = start + text.trim_end().len();
    end - text.trim().len()..end
}
