//! Text settings that are checked as they are read, so that an error shows their line.

use serde::{Deserialize, Serialize};

use crate::limits;
use crate::version::Version;

const FIELDS: [&str; 6] = ["version", "tag", "name", "previous", "branch", "notes"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Glob(String);

impl Glob {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The same files as seen from the repository's root, given that it starts at `directory`.
    pub fn seen_from_root(&self, directory: &str) -> crate::error::Result<Self> {
        crate::workspace::join(&glob::Pattern::escape(directory), &self.0).map(Self)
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
    /// `value` gives the text for each of `FIELDS` that it holds.
    pub fn fill(&self, value: impl Fn(&str) -> String) -> String {
        let mut filled = String::new();
        let mut rest = self.0.trim();
        while let Some(c) = rest.chars().next() {
            let field = FIELDS.iter().find(|field| {
                rest.strip_prefix('{').and_then(|it| it.strip_prefix(**field)).is_some_and(|it| it.starts_with('}'))
            });
            let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
            filled.push_str(&field.map_or(c.to_string(), |field| value(field)));
            rest = &rest[field.map_or(c.len_utf8() + usize::from(is_doubled), |field| field.len() + 2)..];
        }
        filled
    }

    pub fn names_package(&self) -> bool {
        self.0.contains("{name}") || self.0.contains("{tag}")
    }

    /// With a NUL for the version, and nothing for the other fields.
    fn pattern(&self) -> String {
        self.fill(|field| if field == "version" { "\0" } else { "" }.to_owned())
    }

    /// The version in a message that starts as this one's subject does.
    pub fn version_in(&self, message: &str) -> Option<Version> {
        let filled = self.pattern();
        let (before, after) = filled.lines().next()?.split_once('\0')?;
        let rest = message.strip_prefix(before)?;
        let rest = rest.strip_prefix('v').unwrap_or(rest);
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && !".-+".contains(c)).unwrap_or(rest.len());
        let version = (1..=end).rev().find_map(|end| Some((Version::parse_strict(&rest[..end])?, end)));
        version.filter(|(_, end)| rest[*end..].starts_with(after.split('\0').next().unwrap_or_default())).map(|it| it.0)
    }

    /// Whether `message` starts with all of this one, for some version.
    pub fn is_start_of(&self, message: &str) -> bool {
        let filled = self.pattern();
        let Some((before, _)) = filled.split_once('\0') else { return message.starts_with(&filled) };
        let word =
            message.strip_prefix(before).and_then(|rest| rest.split(char::is_whitespace).next()).unwrap_or_default();
        let mut versions =
            (1..=word.len()).filter_map(|end| word.get(..end)).filter(|it| Version::parse_strict(it).is_some());
        versions.any(|version| message.starts_with(&filled.replace('\0', version)))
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
        if message.0.trim().is_empty()
            || Self(message.0.replace("{{", "")).fill(|_| String::new()).contains(['{', '\0'])
        {
            return Err(format!(
                "the commit message must be text, in which only `{{{}}}` are filled in",
                FIELDS.join("}`, `{")
            ));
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
        limits::search(&self.0, |it| it.is_match(name)).unwrap_or(false)
    }

    /// The groups of the first match for `names`: by name if any group has one, else in their order.
    pub fn fields<'a>(&self, text: &'a str, names: &[impl AsRef<str>]) -> Option<Vec<Option<&'a str>>> {
        let (found, is_named) =
            (limits::search(&self.0, |it| it.captures(text))??, self.0.capture_names().any(|name| name.is_some()));
        let group = |name: &str, number: usize| if is_named { found.name(name) } else { found.get(number) };
        Some(names.iter().zip(1..).map(|(name, number)| Some(group(name.as_ref(), number)?.as_str())).collect())
    }

    pub fn replace_first(&self, text: &str, with: &str) -> String {
        limits::search(&self.0, |it| it.try_replacen(text, 1, with)).map_or(text.to_owned(), String::from)
    }

    pub fn replace_all(&self, text: &str, with: &str) -> String {
        limits::search(&self.0, |it| it.try_replacen(text, 0, with)).map_or(text.to_owned(), String::from)
    }

    /// The first group of a match at the start of `text`, else all of that match.
    pub fn first_group_at_start<'a>(&self, text: &'a str) -> Option<&'a str> {
        let found = limits::search(&self.0, |it| it.captures(text))??;
        found.get(0).filter(|whole| whole.start() == 0).map(|whole| found.get(1).unwrap_or(whole).as_str())
    }

    pub fn start_of<'a>(&self, name: &'a str) -> Option<&'a str> {
        limits::search(&self.0, |it| it.find(name))?.filter(|found| found.start() == 0).map(|found| found.as_str())
    }
}

impl TryFrom<String> for Matcher {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let regex = limits::regex(&source).map_err(|error| format!("`{source}` is not a regex: {error}"))?;
        Ok(Self(Box::new(regex)))
    }
}

impl From<Matcher> for String {
    fn from(matcher: Matcher) -> Self {
        matcher.0.as_str().to_owned()
    }
}

/// `Name <address>`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Person {
    pub name: String,
    pub email: String,
}

impl TryFrom<String> for Person {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parts = text.trim().strip_suffix('>').and_then(|rest| rest.split_once('<'));
        let is_sound =
            |part: &str| !part.trim().is_empty() && !part.contains(|c: char| c.is_control() || "<>".contains(c));
        let (name, email) = parts
            .filter(|(name, email)| is_sound(name) && is_sound(email))
            .ok_or_else(|| format!("`{text}` is not of the form `Name <address>`"))?;
        Ok(Self { name: name.trim().to_owned(), email: email.trim().to_owned() })
    }
}

impl From<Person> for String {
    fn from(person: Person) -> Self {
        format!("{} <{}>", person.name, person.email)
    }
}
