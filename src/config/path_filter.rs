//! One entry of `check.paths`.

use regex::Regex;
use serde::{Deserialize, Serialize};

/// A pattern as in a workflow's `paths`, which also covers what lies below a directory that it matches.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PathFilter {
    written: String,
    regex: Regex,
}

impl PathFilter {
    pub fn as_str(&self) -> &str {
        &self.written
    }

    pub fn excludes(&self) -> bool {
        self.written.starts_with('!')
    }

    /// A pattern starts at the package's `directory`, unless it starts with that or with a slash.
    pub fn covers(&self, directory: &str, path: &str) -> bool {
        let pattern = self.written.trim_start_matches('!');
        let is_rooted = pattern.starts_with('/') || std::path::Path::new(pattern).starts_with(directory);
        let steps_up = "../".repeat(pattern.matches("../").count());
        let start = if is_rooted { Some(String::new()) } else { crate::workspace::join(directory, &steps_up).ok() };
        let below = start.and_then(|start| std::path::Path::new(path).strip_prefix(start).ok()?.to_str());
        below.is_some_and(|below| self.regex.is_match(below))
    }
}

/// In a workflow `?` and `+` repeat the character before them, and in a shell they do not. Both readings match.
fn translate(pattern: &str) -> String {
    let mut parts: Vec<String> = Vec::new();
    let (mut rest, mut open_braces) = (pattern, 0);
    while let Some(c) = rest.chars().next() {
        let class_length = rest.strip_prefix('[').and_then(|it| it.find(']')).map(|end| end + 2);
        let (length, part) = match c {
            '*' if rest.starts_with("**/") => (3, "(?:.*/)?".to_owned()),
            '*' if rest.starts_with("**") => (2, ".*".to_owned()),
            '*' => (1, "[^/]*".to_owned()),
            '?' => (1, format!("(?:{}[^/]?)?", parts.pop().unwrap_or_default())),
            '+' => (1, format!(r"(?:{})+\+?", parts.pop().unwrap_or_default())),
            '[' => (class_length.unwrap_or(1), rest[..class_length.unwrap_or(1)].replacen("[!", "[^", 1)),
            '{' => (1, "(?:".to_owned()),
            ',' if open_braces > 0 => (1, "|".to_owned()),
            '}' if open_braces > 0 => (1, ")".to_owned()),
            '\\' => rest[1..].chars().next().map_or((1, String::new()), |it| (1 + it.len_utf8(), literal(it))),
            _ => (c.len_utf8(), literal(c)),
        };
        open_braces = (open_braces + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
        parts.push(part);
        rest = &rest[length..];
    }
    parts.concat()
}

fn literal(c: char) -> String {
    regex::escape(&c.to_string())
}

impl TryFrom<String> for PathFilter {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let parts = written.trim_start_matches('!').split('/').filter(|part| !["", ".", ".."].contains(part));
        let pattern = Some(parts.collect::<Vec<_>>().join("/")).filter(|it| !it.is_empty()).unwrap_or("**".to_owned());
        match Regex::new(&format!("(?s)^{}(?:/|$)", translate(&pattern))) {
            Ok(regex) => Ok(Self { written, regex }),
            Err(_) => Err(format!("`{written}` is not a path pattern: close its brackets, or put `\\` before them")),
        }
    }
}

impl From<PathFilter> for String {
    fn from(filter: PathFilter) -> Self {
        filter.written
    }
}
