//! One entry of `paths` or `check.paths`.

use regex::Regex;
use serde::{Deserialize, Serialize};

/// A pattern as in a workflow's `paths`, or after a colon as in git. It also covers what lies below a directory that it matches.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PathFilter {
    written: String,
    /// In a workflow's notation.
    pattern: String,
    regex: Regex,
}

impl PathFilter {
    pub fn as_str(&self) -> &str {
        &self.written
    }

    pub fn excludes(&self) -> bool {
        self.pattern.starts_with('!')
    }

    fn is_gits(&self) -> bool {
        self.written.starts_with(':')
    }

    /// A pattern starts at the package's `directory`, unless it starts with that or with a slash.
    pub fn covers(&self, directory: &str, path: &str) -> bool {
        let pattern = self.pattern.trim_start_matches('!');
        let repeats_directory = !self.is_gits() && std::path::Path::new(pattern).starts_with(directory);
        let is_rooted = pattern.starts_with('/') || repeats_directory;
        let steps_up = "../".repeat(pattern.matches("../").count());
        let start = if is_rooted { Some(String::new()) } else { crate::workspace::join(directory, &steps_up).ok() };
        let below = start.and_then(|start| std::path::Path::new(path).strip_prefix(start).ok()?.to_str());
        below.is_some_and(|below| self.regex.is_match(below))
    }
}

/// Whether `filters` take one of `paths`. As in a workflow, the last filter that covers a path decides;
/// as in git, an exclusion in git's notation always does.
pub fn covers_any(filters: &[PathFilter], directory: &str, paths: &[String]) -> bool {
    let is_all_by_default = filters.iter().all(PathFilter::excludes);
    paths.iter().any(|path| {
        let covering = filters.iter().filter(|it| it.covers(directory, path));
        covering.max_by_key(|it| it.is_gits() && it.excludes()).map_or(is_all_by_default, |it| !it.excludes())
    })
}

/// A pathspec such as `:(exclude)*.md`, `:!docs` or `:/shared`, in a workflow's notation.
fn from_pathspec(pathspec: &str) -> Result<String, String> {
    let (magic, path): (Vec<&str>, _) = match pathspec.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((words, path)) => (words.split(',').map(str::trim).collect(), path),
        None => {
            let (signs, path) = pathspec.split_at(pathspec.find(|c| !"!^/".contains(c)).unwrap_or(pathspec.len()));
            (
                signs.chars().map(|sign| if sign == '/' { "top" } else { "exclude" }).collect(),
                path.trim_start_matches(':'),
            )
        }
    };
    if let Some(word) = magic.iter().find(|word| !["", "top", "exclude", "glob", "literal"].contains(word)) {
        return Err(format!("`{word}` in `:{pathspec}` is none of `exclude`, `top`, `glob` and `literal`"));
    }
    let has = |word| magic.contains(&word);
    let character = |c: char| match c {
        '*' | '?' | '[' | '\\' if has("literal") => format!("\\{c}"),
        '*' if !has("glob") => "**".to_owned(),
        '?' => "[!/]".to_owned(),
        '+' | '{' | '}' => format!("\\{c}"),
        _ => c.to_string(),
    };
    let sign = |word, sign| if has(word) { sign } else { "" };
    // In git `*/` needs a directory, where `**/` does not.
    let path = path.chars().map(character).collect::<String>();
    let path = if has("glob") { path } else { path.replace("**/", "**\\/") };
    Ok(format!("{}{}{path}", sign("exclude", "!"), sign("top", "/")))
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
        let pattern = written.strip_prefix(':').map_or(Ok(written.clone()), from_pathspec)?;
        let parts = pattern.trim_start_matches('!').split('/').filter(|part| !["", ".", ".."].contains(part));
        let below = Some(parts.collect::<Vec<_>>().join("/")).filter(|it| !it.is_empty()).unwrap_or("**".to_owned());
        match Regex::new(&format!("(?s)^{}(?:/|$)", translate(&below))) {
            Ok(regex) => Ok(Self { written, pattern, regex }),
            Err(_) => Err(format!("`{written}` is not a path pattern: close its brackets, or put `\\` before them")),
        }
    }
}

impl From<PathFilter> for String {
    fn from(filter: PathFilter) -> Self {
        filter.written
    }
}
