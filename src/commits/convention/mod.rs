//! The setting `convention`: messages are read by patterns, or by the user's command.

mod paragraphs;
mod parser;
mod presets;
mod squash;

use std::collections::{BTreeMap, HashMap, HashSet};

use schemars::JsonSchema;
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

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Options {
    /// A program that reads the messages. See docs/conventions.md#your-own.
    pub command: Option<String>,
    /// The header, from the message's start. `{types}` stands for any known type. The group `type` is needed; `scope`,
    /// `breaking` and `subject` are read. Below a `subject`, the body counts only after an empty line.
    regex: String,
    /// `"in-subject"` and `"in-message"` seek the types there as plain text, strongest first, in place of `regex`.
    find: Find,
    /// The types that earn a major release. Within `regex`, types are regex alternatives.
    major: Vec<String>,
    /// The types that earn a minor release.
    minor: Vec<String>,
    /// The types that earn a patch.
    patch: Vec<String>,
    /// All known types, in place of `major`, `minor`, `patch` and `other`.
    allowed: Option<Vec<String>>,
    /// The types that are known besides.
    other: Vec<String>,
    /// What any other known type earns.
    default_bump: Level,
    /// The type of a message that has none, which is otherwise outside the convention.
    untyped: Option<String>,
    /// A regex for the paragraph that makes a change major; its group is the text. With `""`, a major change's body is
    /// that text.
    #[serde(deserialize_with = "unless_empty")]
    #[schemars(with = "String")]
    breaking: Option<Matcher>,
    /// Try `breaking` on the subject too.
    breaking_in_subject: bool,
    /// A trailer is a paragraph of its own. Otherwise only empty lines part them.
    split_trailers: bool,
    /// Footers and `(#12)` stay in the descriptions.
    keep_footers: bool,
    /// Read lines such as `Closes: #1, #2`.
    linked_issues: bool,
    /// Each paragraph that starts with a header, after any bullet, is a change of its own.
    split_squashes: bool,
    /// A merge's own message counts for nothing.
    pub ignore_merges: bool,
    /// A layout's category for each type, with `"*"` for the rest.
    categories: BTreeMap<String, String>,
    /// A layout's category for each bump, which wins.
    bump_categories: BTreeMap<Level, String>,
    /// Only commits that change these count. `!` excludes, `*` crosses slashes, and a directory covers all below it.
    pub paths: Vec<String>,
    /// A regex. A change whose scope starts so counts whatever its paths, and loses that prefix.
    scope_prefix: String,
}

/// Where a message has its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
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
