//! The setting `analysis`: patterns take a message apart into fields, and rules over those give its bump.

use std::collections::{BTreeMap, HashMap};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::conventional::without_pull_request;
use super::{Change, Ignored, Reading};
use crate::config::{Matcher, Wildcard};
use crate::history::{Commit, CommitId};
use crate::version::Level;

const OUTSIDE: &str = "outside the convention";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Analysis {
    /// A regex for the first line. Its groups are `fields`: by name if they have names, else in their order.
    header: Matcher,
    /// The names of those groups. `message`, `header`, `body`, `footer`, `hash` and `author.name` are fields too.
    fields: Vec<String>,
    /// As `header`, for a first line that marks a breaking change.
    #[serde(skip_serializing_if = "Option::is_none")]
    breaking_header: Option<Matcher>,
    /// A regex for a first line to pass over; the next is then the header.
    #[serde(skip_serializing_if = "Option::is_none")]
    merge: Option<Matcher>,
    /// As `fields`, for `merge`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    merge_fields: Vec<String>,
    /// A regex for a line that starts the footer, such as `Closes #1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    footer: Option<Matcher>,
    /// Words that mark a breaking change, in any letter case, at the start of a later line above any such as `---`.
    #[serde(default)]
    breaking_words: Vec<String>,
    /// A regex whose groups are the first line and the full hash of a reverted commit. Where both fit, the two cancel.
    #[serde(skip_serializing_if = "Option::is_none")]
    revert: Option<Matcher>,
    /// A regex for a message that counts for nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    skip: Option<Matcher>,
    /// The highest that applies wins, but a later `"none"` replaces all but `"major"`.
    #[serde(default)]
    rules: Vec<Rule>,
    /// For a commit that none of `rules` applies to.
    #[serde(default)]
    fallback_rules: Vec<Rule>,
    /// More analyses of each commit; the highest bump counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    also: Vec<Analysis>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ when.type = \"docs\", bump = \"patch\" }`")]
struct Rule {
    /// What a commit earns that meets all of the rest.
    bump: Level,
    /// A glob for each field.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    when: BTreeMap<String, Wildcard>,
    /// Fields that were parsed as empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    without: Vec<String>,
    /// It must be a breaking change.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    breaking: bool,
    /// It must be a revert.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    revert: bool,
}

#[derive(Default)]
struct Message {
    /// `None` for one that is left out. A header that does not match has no place for its fields.
    fields: HashMap<String, Option<String>>,
    /// The header's last field.
    description: Option<String>,
    note: Option<String>,
    /// The header and the hash.
    reverts: Option<(String, String)>,
}

impl Analysis {
    /// `commits` come parents first.
    pub fn read<'a>(&self, commits: &[&'a Commit]) -> Reading<'a> {
        let mut reading = Reading::default();
        for (&commit, verdict) in commits.iter().zip(self.verdicts(commits)) {
            let reason = match &verdict {
                Ok(change) if change.level > Level::None => None,
                Ok(change) if change.kind.is_empty() => Some(OUTSIDE.to_owned()),
                Ok(change) => Some(format!("no rule gives this `{}` a release", change.kind)),
                Err(reason) => Some(reason.clone()),
            };
            reading.ignored.extend(reason.map(|reason| Ignored { commit, reason }));
            reading.changes.extend(verdict.ok().filter(|change| change.level > Level::None || !commit.is_merge()));
        }
        reading
    }

    /// Each commit's change, or why it has none.
    fn verdicts<'a>(&self, commits: &[&'a Commit]) -> Vec<Result<Change<'a>, String>> {
        let mut reasons: HashMap<CommitId, String> = HashMap::new();
        let mut messages = Vec::new();
        let mut open_reverts: HashMap<(String, String), CommitId> = HashMap::new();
        for commit in commits.iter().rev() {
            let message = self.parse(commit);
            if self.skip.as_ref().is_some_and(|skip| skip.is_match(&commit.message)) {
                reasons.insert(commit.id, "asks to be skipped".to_owned());
            } else if let Some(revert) = open_reverts
                .remove(&(message.field("header").unwrap_or_default().trim().to_owned(), commit.id.to_string()))
            {
                reasons.extend(super::reverts::pair(commit.id, revert));
            } else if let Some(target) = message.reverts.clone() {
                open_reverts.entry(target).or_insert(commit.id);
            }
            messages.push(message);
        }
        let verdict = |(&commit, message): (&&'a Commit, &Message)| match reasons.remove(&commit.id) {
            Some(reason) => Err(reason),
            None if commit.message.is_empty() => Err(OUTSIDE.to_owned()),
            None => Ok(self.change(commit, message)),
        };
        let mut verdicts: Vec<_> = commits.iter().zip(messages.iter().rev()).map(verdict).collect();
        let level = |verdict: &Result<Change, String>| verdict.as_ref().map_or(Level::None, |change| change.level);
        for analysis in &self.also {
            let pairs = verdicts.iter_mut().zip(analysis.verdicts(commits));
            pairs.filter(|(own, other)| level(other) > level(own)).for_each(|(own, other)| *own = other);
        }
        verdicts
    }

    fn change<'a>(&self, commit: &'a Commit, message: &Message) -> Change<'a> {
        let first = |names: &[&str]| names.iter().find_map(|name| message.field(name));
        let (description, pull_request) =
            without_pull_request(message.description.as_deref().unwrap_or(commit.subject()));
        let level = message.level(&self.rules).or_else(|| message.level(&self.fallback_rules)).unwrap_or_default();
        let kind = first(&["type", "tag"]).map(|kind| kind.to_lowercase());
        Change {
            line: commit.subject().to_owned(),
            kind: kind.or(message.reverts.as_ref().map(|_| "revert".to_owned())).unwrap_or_default(),
            scope: first(&["scope", "component"]).map(str::to_owned),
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
        // As git has it, until the header's pattern gives another.
        let subject: Vec<&str> = commit.message.lines().map(str::trim_end).take_while(|it| !it.is_empty()).collect();
        message.set("subject", Some(&subject.join(" ")));
        message.set("message", Some(&commit.message));
        message.set("hash", Some(&commit.id.to_string()));
        message.set("author.name", Some(&commit.author));

        let mut lines = commit.message.lines().filter(|line| !line.trim_start().starts_with("gpg:")).peekable();
        let merged = lines.peek().and_then(|line| self.merge.as_ref()?.fields(line, &self.merge_fields));
        message.set("merge", lines.next_if(|_| merged.is_some()));
        while lines.next_if(|line| merged.is_some() && line.trim().is_empty()).is_some() {}
        message.set_groups(&self.merge_fields, merged);
        let header = message.field("header").or_else(|| lines.next()).unwrap_or_default().to_owned();
        message.set("header", Some(header.as_str()).filter(|it| !it.is_empty()));
        let groups = |pattern: &Matcher| pattern.fields(&header, &self.fields).filter(|_| !header.is_empty());
        let breaking = self.breaking_header.as_ref().and_then(groups);

        // From a line such as `---` on, nothing is a note.
        let below: Vec<&str> =
            lines.take_while(|line| !(line.len() > 2 && line.starts_with('-') && line.ends_with('-'))).collect();
        let note = below.iter().enumerate().find_map(|(number, line)| Some((number, self.note_in(line)?)));
        let told = note.map(|(number, first)| [&[first], &below[number + 1..]].concat().join("\n").trim().to_owned());
        message.note = told.or(breaking.as_ref().map(|_| String::new()));
        let starts_footer =
            |line: &&str| self.note_in(line).is_some() || self.footer.as_ref().is_some_and(|it| it.is_match(line));
        let (body, footer) = below.split_at(below.iter().position(starts_footer).unwrap_or(below.len()));
        for (name, lines) in [("body", body), ("footer", footer)] {
            message.set(name, Some(lines.join("\n").trim_matches('\n')).filter(|_| !lines.is_empty()));
        }

        let parsed = breaking.or_else(|| groups(&self.header));
        let last = parsed.as_ref().and_then(|groups| *groups.last()?);
        message.description = last.filter(|text| !text.is_empty()).map(str::to_owned);
        message.set_groups(&self.fields, parsed);
        let reverted = self.revert.as_ref().and_then(|pattern| pattern.fields(&commit.message, &["header", "hash"]));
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
            (rest.starts_with(is_separator) && start.to_lowercase() == word.trim().to_lowercase())
                .then(|| rest.trim_start_matches(is_separator))
        })
    }
}

impl Message {
    fn field(&self, name: &str) -> Option<&str> {
        self.fields.get(name)?.as_deref().filter(|text| !text.is_empty())
    }

    fn set(&mut self, name: &str, text: Option<&str>) {
        self.fields.insert(name.to_owned(), text.map(str::to_owned));
    }

    fn set_groups(&mut self, names: &[String], groups: Option<Vec<Option<&str>>>) {
        for (name, group) in names.iter().zip(groups.unwrap_or_default()) {
            self.set(name, group.filter(|text| !text.is_empty()));
        }
    }

    /// A higher bump replaces a lower one. `none` replaces any but `major`, and is replaced by any that follows.
    fn level(&self, rules: &[Rule]) -> Option<Level> {
        let is_about = |rule: &&Rule| {
            (!rule.breaking || self.note.is_some())
                && (!rule.revert || self.reverts.is_some())
                && rule.when.iter().all(|(name, glob)| self.field(name).is_some_and(|text| glob.matches(text)))
                && rule.without.iter().all(|name| self.fields.get(name) == Some(&None))
        };
        let bumps = rules.iter().filter(is_about).map(|rule| rule.bump);
        bumps.reduce(|level, next| if next == Level::None && level < Level::Major { next } else { level.max(next) })
    }
}
