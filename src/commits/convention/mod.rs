//! The setting `convention`: messages are read by patterns, or by the user's command.

mod paragraphs;
mod parser;
mod presets;
mod squash;

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::config::Matcher;
use crate::history::CommitId;
use crate::version::Level;

use parser::Parser;

pub use paragraphs::sort_numerically;
pub use presets::{EMOJI, SCIPY_CATEGORIES, TYPED_HEADER};

/// A preset with the user's options on top.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Convention {
    written: Value,
    parser: Box<Parser>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Options {
    pub command: Option<String>,
    /// Matched at the message's start; `{types}` stands for any of the types.
    regex: String,
    find: Find,
    major: Vec<String>,
    minor: Vec<String>,
    patch: Vec<String>,
    /// `None` allows the three lists' types and `other`.
    allowed: Option<Vec<String>>,
    other: Vec<String>,
    default_bump: Level,
    /// The type of a message that has none, which is otherwise outside the convention.
    untyped: Option<String>,
    /// Matches a paragraph that tells of a breaking change. Without it, the body of a major change does.
    #[serde(deserialize_with = "unless_empty")]
    breaking: Option<Matcher>,
    breaking_in_subject: bool,
    split_trailers: bool,
    keep_footers: bool,
    linked_issues: bool,
    split_squashes: bool,
    pub ignore_merges: bool,
    categories: BTreeMap<String, String>,
    bump_categories: BTreeMap<Level, String>,
    pub paths: Vec<String>,
    scope_prefix: String,
}

/// Where a message has its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Find {
    #[default]
    Regex,
    InSubject,
    InMessage,
}

/// One message, or one part of a squash.
#[derive(Clone, Debug)]
pub struct Entry {
    pub message: String,
    /// The error says why it is outside the convention.
    pub parsed: Result<Parsed, &'static str>,
}

#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub level: Level,
    pub kind: String,
    pub category: String,
    pub scope: String,
    /// The subject's text, then the body's paragraphs.
    pub descriptions: Vec<String>,
    pub breaking: Vec<String>,
    pub notices: Vec<String>,
    pub issues: Vec<String>,
    /// Such as `#12`, or empty.
    pub request: String,
}

/// What a convention needs beyond the messages.
#[derive(Default)]
pub struct Evidence {
    /// The commits that change none of `paths`.
    pub elsewhere: HashSet<CommitId>,
    /// What `command` made of each commit.
    pub answers: HashMap<CommitId, Vec<Parsed>>,
}

impl Convention {
    pub fn options(&self) -> &Options {
        &self.parser.options
    }

    /// Never empty.
    pub fn entries(&self, commit: &crate::history::Commit, evidence: &Evidence) -> Vec<Entry> {
        self.parser.entries(commit, evidence)
    }

    /// A message's subject without its pull request.
    pub fn without_request(subject: &str) -> &str {
        paragraphs::split_request(subject).0
    }
}

impl Options {
    /// Whether a change to `path` counts. `*` crosses slashes, and a directory covers all below it.
    pub fn covers(&self, directory: &str, path: &str) -> bool {
        let matches = |pattern: &str| {
            let pattern = crate::workspace::join(&glob::Pattern::escape(directory), pattern).ok();
            pattern.is_some_and(|mut pattern| {
                while pattern.contains("**") {
                    pattern = pattern.replace("**", "*");
                }
                let below = format!("{pattern}/*");
                let is_match =
                    |it: &str| glob::Pattern::new(it.trim_start_matches('/')).is_ok_and(|it| it.matches(path));
                is_match(&pattern) || is_match(&below)
            })
        };
        let (excluded, selected): (Vec<_>, Vec<_>) = self.paths.iter().partition(|it| it.starts_with('!'));
        selected.iter().any(|it| matches(it)) && !excluded.iter().any(|it| matches(&it[1..]))
    }
}

impl TryFrom<Value> for Convention {
    type Error = String;

    fn try_from(written: Value) -> Result<Self, String> {
        let mut own = match &written {
            Value::String(_) => Map::from_iter([("name".to_owned(), written.clone())]),
            Value::Object(table) => table.clone(),
            _ => return Err("expected the name of a convention, or a table of its options".to_owned()),
        };
        let mut all = match own.remove("name") {
            Some(name) => presets::named(name.as_str().unwrap_or_default())?,
            None if ["regex", "find", "command"].iter().any(|key| own.contains_key(*key)) => presets::custom(),
            None => return Err("a convention needs a `name`, a `regex` or a `command`".to_owned()),
        };
        for (key, value) in own {
            // One by one, so that an error can name its key.
            let alone = serde_json::from_value::<Options>(json!({&key: value})).map_err(|error| error.to_string());
            alone.map_err(|cause| if cause.starts_with("unknown") { cause } else { format!("`{key}`: {cause}") })?;
            all[key] = value;
        }
        let options = serde_json::from_value(all).map_err(|error| error.to_string())?;
        Ok(Self { parser: Box::new(Parser::new(options)?), written })
    }
}

impl From<Convention> for Value {
    fn from(convention: Convention) -> Self {
        convention.written
    }
}

fn unless_empty<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<Matcher>, D::Error> {
    let source = Some(String::deserialize(deserializer)?).filter(|source| !source.is_empty());
    source.map(Matcher::try_from).transpose().map_err(serde::de::Error::custom)
}
