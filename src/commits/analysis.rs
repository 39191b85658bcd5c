//! The setting `analysis`: patterns take a message apart into fields, and rules over those give its bump.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::conventional::without_pull_request;
use super::{Change, Ignored, Reading};
use crate::config::{Matcher, Wildcard};
use crate::history::{Commit, CommitId};
use crate::version::Level;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Analysis {
    /// Its groups are `fields`, in their order.
    header: Matcher,
    fields: Vec<String>,
    /// As `header`, for one that marks a breaking change.
    #[serde(skip_serializing_if = "Option::is_none")]
    breaking_header: Option<Matcher>,
    /// A first line that matches is passed over, and the next is the header.
    #[serde(skip_serializing_if = "Option::is_none")]
    merge: Option<Matcher>,
    /// The words that start a breaking change's note, in any letter case.
    #[serde(default)]
    breaking_words: Vec<String>,
    /// Its two groups are the header and the hash of the commit that is reverted.
    #[serde(skip_serializing_if = "Option::is_none")]
    revert: Option<Matcher>,
    #[serde(skip_serializing_if = "Option::is_none")]
    skip: Option<Matcher>,
    #[serde(default)]
    rules: Vec<Rule>,
    /// For a commit that none of `rules` is about.
    #[serde(default)]
    fallback_rules: Vec<Rule>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ when.type = \"docs\", bump = \"patch\" }`")]
struct Rule {
    bump: Level,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    when: BTreeMap<String, Wildcard>,
    /// Fields that the message must lack.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    without: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    breaking: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    revert: bool,
}

#[derive(Default)]
struct Message {
    fields: HashMap<String, String>,
    note: Option<String>,
    /// The header and the hash.
    reverts: Option<(String, String)>,
}

impl Analysis {
    /// `commits` come parents first.
    pub fn read<'a>(&self, commits: &[&'a Commit]) -> Reading<'a> {
        let mut reasons: HashMap<CommitId, String> = HashMap::new();
        let mut messages = Vec::new();
        let mut open_reverts: HashMap<(String, String), CommitId> = HashMap::new();
        for commit in commits.iter().rev() {
            let message = self.parse(commit);
            if self.skip.as_ref().is_some_and(|skip| skip.is_match(&commit.message)) {
                reasons.insert(commit.id, "asks to be skipped".to_owned());
            } else if let Some(revert) =
                open_reverts.remove(&(message.field("header").trim().to_owned(), commit.id.to_string()))
            {
                reasons.extend(super::reverts::pair(commit.id, revert));
            } else if let Some(target) = message.reverts.clone() {
                open_reverts.entry(target).or_insert(commit.id);
            }
            messages.push(message);
        }
        let mut reading = Reading::default();
        for (&commit, message) in commits.iter().zip(messages.iter().rev()) {
            let change =
                (!reasons.contains_key(&commit.id) && !commit.message.is_empty()).then(|| self.change(commit, message));
            let reason = match &change {
                Some(change) if change.level > Level::None => None,
                Some(change) if !change.kind.is_empty() => {
                    Some(format!("no rule gives this `{}` a release", change.kind))
                }
                _ => Some(reasons.remove(&commit.id).unwrap_or("outside the convention".to_owned())),
            };
            reading.ignored.extend(reason.map(|reason| Ignored { commit, reason }));
            reading.changes.extend(change.filter(|change| change.level > Level::None || !commit.is_merge()));
        }
        reading
    }

    fn change<'a>(&self, commit: &'a Commit, message: &Message) -> Change<'a> {
        let first =
            |names: &[&str]| names.iter().find_map(|name| message.fields.get(*name)).filter(|it| !it.is_empty());
        let described = self.fields.last().filter(|name| message.fields.get(*name) != Some(&commit.message));
        let described = described.and_then(|name| first(&[name])).map_or(commit.subject(), String::as_str);
        let (description, pull_request) = without_pull_request(described);
        let level = message.level(&self.rules).or_else(|| message.level(&self.fallback_rules)).unwrap_or_default();
        let kind = first(&["type", "tag"]).map(|kind| kind.to_lowercase());
        Change {
            line: commit.subject().to_owned(),
            kind: kind.or(message.reverts.as_ref().map(|_| "revert".to_owned())).unwrap_or_default(),
            scope: first(&["scope", "component"]).cloned(),
            description: description.to_owned(),
            breaking: message.note.clone(),
            is_retold: false,
            commit,
            pull_request,
            level,
        }
    }

    fn parse(&self, commit: &Commit) -> Message {
        let mut message = Message::default();
        let mut lines = commit.message.lines().filter(|line| !line.trim_start().starts_with("gpg:")).peekable();
        if lines.next_if(|line| self.merge.as_ref().is_some_and(|merge| merge.is_match(line))).is_some() {
            while lines.next_if(|line| line.trim().is_empty()).is_some() {}
        }
        let header = lines.next().unwrap_or_default();
        // From a line such as `---` on, nothing is a note.
        let below: Vec<&str> =
            lines.take_while(|line| !(line.len() > 2 && line.starts_with('-') && line.ends_with('-'))).collect();
        let note = below.iter().enumerate().find_map(|(number, line)| Some((number, self.note_in(line)?)));
        let (body, footer) = below.split_at(note.map_or(below.len(), |(number, _)| number));
        let breaking = self.breaking_header.as_ref().and_then(|pattern| pattern.groups(header));
        message.note = note.map(|(_, first)| [&[first], &footer[1..]].concat().join("\n").trim().to_owned());
        message.note = message.note.or(breaking.as_ref().map(|_| String::new()));

        let whole =
            [("message", commit.message.clone()), ("header", header.to_owned()), ("hash", commit.id.to_string())];
        let parts = [("body", body), ("footer", footer)]
            .map(|(name, lines)| (name, lines.join("\n").trim_matches('\n').to_owned()));
        let others = whole.into_iter().chain(parts).chain([("author.name", commit.author.clone())]);
        message.fields.extend(others.filter(|(_, text)| !text.is_empty()).map(|(name, text)| (name.to_owned(), text)));
        for (name, group) in self.fields.iter().zip(breaking.or_else(|| self.header.groups(header)).unwrap_or_default())
        {
            message.fields.extend(group.filter(|text| !text.is_empty()).map(|text| (name.clone(), text.to_owned())));
        }
        let reverted = self.revert.as_ref().and_then(|pattern| pattern.groups(&commit.message));
        let group = |groups: &[Option<&str>], number: usize| {
            groups.get(number).copied().flatten().unwrap_or_default().trim().to_owned()
        };
        message.reverts = reverted.map(|groups| (group(&groups, 0), group(&groups, 1)));
        message
    }

    /// The text after a breaking word that starts `line`.
    fn note_in<'a>(&self, line: &'a str) -> Option<&'a str> {
        let line = line.trim_start_matches(|c: char| c.is_whitespace() || "|*".contains(c));
        let is_separator = |c: char| c == ':' || c.is_whitespace();
        self.breaking_words.iter().find_map(|word| {
            let (start, rest) = line.split_at_checked(word.trim().len())?;
            (start.eq_ignore_ascii_case(word.trim()) && rest.starts_with(is_separator))
                .then(|| rest.trim_start_matches(is_separator))
        })
    }
}

impl Message {
    fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    /// A higher bump replaces a lower one. `none` replaces any but `major`, and is replaced by any that follows.
    fn level(&self, rules: &[Rule]) -> Option<Level> {
        let is_about = |rule: &&Rule| {
            (!rule.breaking || self.note.is_some())
                && (!rule.revert || self.reverts.is_some())
                && rule.when.iter().all(|(name, glob)| self.fields.get(name).is_some_and(|text| glob.matches(text)))
                && !rule.without.iter().any(|name| self.fields.contains_key(name))
        };
        let bumps = rules.iter().filter(is_about).map(|rule| rule.bump);
        bumps.reduce(|level, next| if next == Level::None && level < Level::Major { next } else { level.max(next) })
    }
}
