//! The rules that one message can break.

use std::sync::LazyLock;

use regex::Regex;
use serde::{Deserialize, Serialize};

use super::trailers::{self, BREAKING, Ending};
use super::{Ignored, RELEASE_TRAILER, Reading, Rules, conventional, trailer};
use crate::config::Lint;
use crate::history::Commit;
use crate::version::{Level, Version};

struct Rule {
    code: &'static str,
    /// On by default, since a release would pass over a message that breaks it.
    is_essential: bool,
    demand: &'static str,
    is_broken: fn(&Message) -> bool,
}

const fn rule(code: &'static str, is_essential: bool, demand: &'static str, is_broken: fn(&Message) -> bool) -> Rule {
    Rule { code, is_essential, demand, is_broken }
}

#[rustfmt::skip]
const RULES: [Rule; 24] = [
    rule("C001", false, "write the type in lower case", |it| it.kind != it.kind.to_lowercase()),
    rule("C002", false, "leave only one empty line below the subject", |it| it.lines_below.starts_with(&["", ""])),
    rule("C003", false, "start the description in lower case", |it| it.description.starts_with(char::is_uppercase)),
    rule("C004", true, "use a known type: {types}", |it| !it.kind.is_empty() && !it.is_known),
    rule("C005", true, "put exactly `: ` before the description", |it| it.separator != ": "),
    rule("C006", false, "name a scope, or drop the brackets", |it| it.scope.is_some_and(|scope| scope.trim().is_empty())),
    rule("C007", false, "put no space around the scope", |it| it.scope.is_some_and(|scope| scope != scope.trim())),
    rule("C008", true, "start with `type:`, `type(scope):` or `type(scope)!:`", |it| !it.separator.contains(':')),
    rule("C009", true, "add a description", |it| it.description.is_empty()),
    rule("C010", true, "put no space around the `!`", |it| it.mark != it.mark.trim()),
    rule("C011", true, "use a single `!`", |it| it.mark.trim().len() > 1),
    rule("C012", true, "start with a type: {types}", |it| it.kind.is_empty()),
    rule("C013", false, "end the subject without punctuation", |it| it.description.ends_with(['.', '!', '?', ','])),
    rule("C014", false, "keep the subject within {length} characters", |it| it.is_too_long),
    rule("C015", false, "do not repeat the type in the description", repeats_type),
    rule("C016", false, "write the description as an order: `add`, not `added`", is_not_imperative),
    rule("C018", false, "leave an empty line below the subject", |it| it.lines_below.first().is_some_and(|line| !line.is_empty())),
    rule("C019", false, "move the ticket from the subject to a trailer", |it| has_ticket(it.subject)),
    rule("C020", false, "join a trailer's name with hyphens", |it| it.ending.trailers.iter().any(|(name, _)| name.contains(' '))),
    rule("C023", false, "put the breaking change first among the trailers", |it| it.ending.trailers.iter().skip(1).any(|(name, _)| *name == BREAKING)),
    rule("C024", false, "put a colon after a trailer's name", |it| it.ending.body.iter().any(|line| lacks_colon(line))),
    rule("C026", false, "name a ticket, such as ABC-123, in a trailer", |it| !it.ending.trailers.iter().any(|(_, value)| has_ticket(value))),
    rule("T001", true, "put no space around the scope's brackets", |it| it.has_loose_scope),
    rule("T002", true, "give `Release-As` a version such as 1.2.3", |it| it.release_as.is_some_and(|text| Version::parse_dotted(text).is_none())),
];

const LONGEST_SUBJECT: usize = 80;
const VERB_STEMS: [&str; 12] =
    ["add", "appl", "edit", "expand", "fix", "remov", "renam", "delet", "updat", "ensur", "resolv", "verif"];
const NOT_TICKETS: [&str; 6] = ["AES", "CVE", "PEP", "SHA", "UTF", "VT"];
const TICKET_TRAILERS: [&str; 6] = ["Addresses", "Closes", "Fixes", "Implements", "References", "Refs"];
const PERSON_TRAILERS: [&str; 8] =
    ["Acked", "Authored", "Co-authored", "Helped", "Merged", "Reported", "Reviewed", "Signed-off"];

/// Takes any line apart, however far it is from `type(scope)!: description`.
static SUBJECT: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"^((?-u:\w[\w-]*))?(\s*\(([^()]*)\)\s*)?(\s*!+\s*)?(\s*:?\s*)(.*)").ok());
static TICKET: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\b([A-Z]+)-[0-9]+\b(-?)").ok());

/// A rule's name, such as `C003`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Code(String);

impl Code {
    pub fn all() -> impl Iterator<Item = Self> {
        RULES.iter().map(|rule| Self(rule.code.to_owned()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Code {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::all()
            .find(|code| code.0 == text)
            .ok_or_else(|| format!("`{text}` is not a rule; docs/lint.md lists them"))
    }
}

/// What git or a forge wrote, and no person.
#[derive(Clone, Copy, PartialEq)]
pub enum Exempt {
    Merge,
    Fixup,
    Revert,
    Release,
}

pub struct Judgement {
    /// Each broken rule's code and demand.
    pub broken: Vec<(&'static str, String)>,
    pub level: Level,
    pub is_revert: bool,
}

struct Message<'a> {
    subject: &'a str,
    kind: &'a str,
    scope: Option<&'a str>,
    mark: &'a str,
    separator: &'a str,
    description: &'a str,
    lines_below: Vec<&'a str>,
    ending: Ending<'a>,
    release_as: Option<&'a str>,
    is_known: bool,
    is_too_long: bool,
    has_loose_scope: bool,
}

pub fn exemption(text: &str) -> Option<Exempt> {
    let starts = |words: &[&str]| words.iter().any(|word| text.starts_with(word));
    match () {
        () if starts(&["Merge"]) => Some(Exempt::Merge),
        () if starts(&["fixup! ", "squash! ", "amend! "]) => Some(Exempt::Fixup),
        () if starts(&["Revert \"", "Reapply \""]) => Some(Exempt::Revert),
        () => trailer(text, RELEASE_TRAILER).map(|_| Exempt::Release),
    }
}

pub fn judge(text: &str, lint: &Lint, rules: &Rules) -> Judgement {
    let subject = text.lines().next().unwrap_or_default().trim_end();
    let parts = SUBJECT.as_ref().and_then(|regex| regex.captures(subject));
    let part = |number| parts.as_ref().and_then(|parts| parts.get(number)).map(|part| part.as_str());
    let [kind, brackets, mark, separator, description] = [1, 2, 4, 5, 6].map(|number| part(number).unwrap_or_default());
    let types = lint.types.clone().unwrap_or_else(|| rules.types());
    let commit = Commit { message: text.to_owned(), ..Commit::default() };
    let read = conventional::parse(&commit, rules);
    let longest = lint.max_subject_length.unwrap_or(LONGEST_SUBJECT);
    let message = Message {
        release_as: read.release_as.as_deref(),
        is_known: types.iter().any(|it| it == kind || (lint.types.is_none() && it.eq_ignore_ascii_case(kind))),
        is_too_long: subject.chars().count() > longest,
        has_loose_scope: brackets != brackets.trim(),
        lines_below: text.lines().skip(1).take(2).map(str::trim).collect(),
        ending: trailers::ending(text),
        scope: part(3),
        subject,
        kind,
        mark,
        separator,
        description,
    };
    let has = |codes: &std::collections::BTreeSet<Code>, rule: &Rule| codes.iter().any(|code| code.0 == rule.code);
    let is_implied = |rule: &Rule| rule.code == "C014" && lint.max_subject_length.is_some();
    let active = RULES
        .iter()
        .filter(|rule| (rule.is_essential || is_implied(rule) || has(&lint.enable, rule)) && !has(&lint.disable, rule));
    let demand =
        |rule: &Rule| rule.demand.replace("{length}", &longest.to_string()).replace("{types}", &types.join(", "));
    let stated = if mark.is_empty() { rules.level(&kind.to_lowercase()) } else { Level::Major };
    Judgement {
        broken: active.filter(|rule| (rule.is_broken)(&message)).map(|rule| (rule.code, demand(rule))).collect(),
        level: read.changes.iter().map(|change| change.level).fold(stated, Level::max),
        is_revert: kind == "revert",
    }
}

/// The changes of the commits that keep the rules. Two of those are passed over, as a squash's `(#12)` may break them.
pub fn read<'a>(commits: &[&'a Commit], lint: &Lint, rules: &Rules) -> Reading<'a> {
    let mut reading = Reading::default();
    for &commit in commits {
        let broken =
            judge(&commit.message, lint, rules).broken.into_iter().find(|(code, _)| !["C014", "C019"].contains(code));
        let changes = conventional::parse(commit, rules).changes;
        let reason = match (exemption(&commit.message), broken) {
            (Some(Exempt::Merge | Exempt::Fixup | Exempt::Revert), _) => Some("git wrote its subject".to_owned()),
            (_, Some((code, demand))) => Some(format!("breaks {code}: {demand}")),
            _ => {
                let idle = changes
                    .first()
                    .filter(|it| it.level == Level::None)
                    .map(|it| format!("`{}` earns no release", it.kind));
                reading.changes.extend(changes);
                idle
            }
        };
        reading.ignored.extend(reason.map(|reason| Ignored { commit, reason }));
    }
    reading
}

fn repeats_type(message: &Message) -> bool {
    !message.kind.is_empty()
        && message.description.split(' ').next().is_some_and(|it| it.eq_ignore_ascii_case(message.kind))
}

fn is_not_imperative(message: &Message) -> bool {
    let description = message.description.to_lowercase();
    let mut endings = VERB_STEMS.iter().filter_map(|stem| description.strip_prefix(stem));
    endings.any(|rest| ["ed", "es", "s", "ing", "ied", "ies", "ying"].iter().any(|ending| rest.starts_with(ending)))
}

fn has_ticket(text: &str) -> bool {
    let mut found = TICKET.iter().flat_map(|regex| regex.captures_iter(text));
    found.any(|ticket| !NOT_TICKETS.contains(&&ticket[1]) && ticket[2].is_empty())
}

fn lacks_colon(line: &str) -> bool {
    let line = line.replacen("BREAKING CHANGE", BREAKING, 1);
    let Some((name, value)) = line.split_once(' ') else { return false };
    let first = value.split(' ').next().unwrap_or_default();
    let is_reference =
        has_ticket(first) || first.strip_prefix('#').is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
    name == BREAKING
        || name.strip_suffix("-by").is_some_and(|role| PERSON_TRAILERS.contains(&role))
        || (TICKET_TRAILERS.contains(&name) && is_reference)
}
