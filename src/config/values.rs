//! Text settings that are checked as they are read, so that an error shows their line.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Glob(String);

impl Glob {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn matches(&self, name: &str) -> bool {
        glob::Pattern::new(&self.0).is_ok_and(|pattern| pattern.matches(name))
    }
}

impl TryFrom<String> for Glob {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match glob::Pattern::new(&text) {
            Ok(_) => Ok(Self(text)),
            Err(error) => Err(format!("`{text}` is not a glob: {}", error.msg)),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct CommitMessage(String);

impl CommitMessage {
    pub fn fill(&self, name: &str, version: &str, tag: &str) -> String {
        self.0.trim().replace("{version}", version).replace("{tag}", tag).replace("{name}", name)
    }
}

impl Default for CommitMessage {
    fn default() -> Self {
        Self("chore(release): {version}".to_owned())
    }
}

impl TryFrom<String> for CommitMessage {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let message = Self(text);
        if message.0.trim().is_empty() || message.fill("", "", "").contains(['{', '\0']) {
            return Err(
                "the commit message must be text, in which only `{version}`, `{tag}` and `{name}` are filled in"
                    .to_owned(),
            );
        }
        Ok(message)
    }
}

/// A regex that is tried on a name.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Matcher(Box<fancy_regex::Regex>);

impl Matcher {
    pub fn is_match(&self, name: &str) -> bool {
        self.0.is_match(name).unwrap_or(false)
    }

    pub fn start_of<'a>(&self, name: &'a str) -> Option<&'a str> {
        self.0.find(name).ok()?.filter(|found| found.start() == 0).map(|found| found.as_str())
    }
}

impl TryFrom<String> for Matcher {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let regex = fancy_regex::Regex::new(&source).map_err(|error| format!("`{source}` is not a regex: {error}"))?;
        Ok(Self(Box::new(regex)))
    }
}

impl From<Matcher> for String {
    fn from(matcher: Matcher) -> Self {
        matcher.0.as_str().to_owned()
    }
}

/// A pattern as in a workflow's `paths`, which also covers what lies below a directory that it matches.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PathFilter(String);

impl PathFilter {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn excludes(&self) -> bool {
        self.0.starts_with('!')
    }

    /// A pattern starts at the package's `directory`, unless it starts with that or with a slash.
    pub fn covers(&self, directory: &str, path: &str) -> bool {
        let written = self.0.trim_start_matches('!');
        let is_rooted = written.starts_with('/') || std::path::Path::new(written).starts_with(directory);
        let start = if is_rooted { String::new() } else { glob::Pattern::escape(directory) };
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let pattern = crate::workspace::join(&start, &self.glob()).ok().and_then(|it| glob::Pattern::new(&it).ok());
        let mut candidates = std::path::Path::new(path).ancestors();
        pattern.is_some_and(|pattern| candidates.any(|path| pattern.matches_path_with(path, options)))
    }

    /// The glob crate wants `**` as a part of its own; workflows write `**.py` too.
    fn glob(&self) -> String {
        let part = |part: &str| match part.split_once("**") {
            Some(("", "")) | None => part.to_owned(),
            Some(("", end)) => format!("**/*{end}"),
            Some((start, "")) => format!("{start}*"),
            Some(_) => part.to_owned(),
        };
        self.0.trim_start_matches(['!', '/']).split('/').map(part).collect::<Vec<_>>().join("/")
    }
}

impl TryFrom<String> for PathFilter {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let filter = Self(text);
        match glob::Pattern::new(&filter.glob()) {
            Ok(_) => Ok(filter),
            Err(error) => Err(format!("`{}` is not a glob: {}", filter.0, error.msg)),
        }
    }
}
