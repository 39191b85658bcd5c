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
