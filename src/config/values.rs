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
