//! Reads a commit by a convention's options.

use std::cmp::Reverse;

use fancy_regex::Regex;

use super::paragraphs::{self, sort_numerically, split_request};
use super::{Entry, Evidence, Find, Options, Parsed, squash};
use crate::history::Commit;
use crate::limits;
use crate::version::Level;

const UNPARSED: &str = "outside the convention";
const ELSEWHERE: &str = "changes none of the package's paths";

#[derive(Clone, Debug)]
pub(super) struct Parser {
    pub options: Options,
    /// `None` where types are sought as plain text.
    header: Option<Regex>,
    scope_prefix: Option<Regex>,
    bullet: Regex,
}

/// A message's first line, taken apart.
struct Header<'a> {
    kind: &'a str,
    scope: Option<&'a str>,
    is_breaking: bool,
    subject: String,
    body: &'a str,
}

impl Options {
    /// The strongest first.
    fn bumping(&self) -> impl Iterator<Item = (&String, Level)> {
        let lists = [(&self.major, Level::Major), (&self.minor, Level::Minor), (&self.patch, Level::Patch)];
        lists.into_iter().flat_map(|(types, level)| types.iter().map(move |kind| (kind, level)))
    }

    fn level(&self, kind: &str) -> Level {
        self.bumping().find(|(own, _)| *own == kind).map_or(self.default_bump, |(_, level)| level)
    }

    fn types(&self) -> Vec<&String> {
        match &self.allowed {
            Some(allowed) => allowed.iter().collect(),
            None => self.bumping().map(|(kind, _)| kind).chain(&self.other).collect(),
        }
    }
}

impl Parser {
    pub fn new(options: Options) -> Result<Self, String> {
        let is_plain = options.find != Find::Regex || options.command.is_some();
        let mut types = options.types();
        types.sort_by_key(|kind| Reverse((options.level(kind), kind.len())));
        let sought = types.iter().map(|kind| if is_plain { regex::escape(kind) } else { (*kind).clone() });
        let sought = format!("(?:{})", sought.collect::<Vec<_>>().join("|"));
        let compile = |what: &str, source: &str| {
            limits::regex(&format!("^(?:{source})"))
                .map_err(|error| format!("the convention's {what} no regex: {error}"))
        };
        let edge = if options.untyped.is_some() { r"\W" } else { r"\b" };
        let bullet = compile("types make", &format!(r"(?:[\t ]*[*-][\t ]+|[\t ]+)(?={sought}{edge})"))?;
        let header =
            (!is_plain).then(|| compile("`regex` is", &options.regex.replace("{types}", &sought))).transpose()?;
        if header.as_ref().is_some_and(|regex| !regex.capture_names().any(|name| name == Some("type"))) {
            return Err("the convention's `regex` needs a group `(?P<type>…)`".to_owned());
        }
        let prefix = Some(&options.scope_prefix).filter(|prefix| !prefix.is_empty());
        let scope_prefix = prefix.map(|prefix| compile("`scope-prefix` is", prefix)).transpose()?;
        Ok(Self { options, header, scope_prefix, bullet })
    }

    pub fn entries(&self, commit: &Commit, evidence: &Evidence) -> Vec<Entry> {
        let whole = |parsed| Entry { message: commit.padded_message(), parsed };
        let is_elsewhere = evidence.elsewhere.contains(&commit.id);
        if self.options.ignore_merges && commit.is_merge() {
            return vec![whole(Err("a merge; its commits count for themselves"))];
        } else if self.options.command.is_some() {
            return match evidence.answers.get(&commit.id) {
                _ if is_elsewhere => vec![whole(Err(ELSEWHERE))],
                Some(answers) => answers.iter().cloned().map(Ok).map(whole).collect(),
                None => vec![whole(Err(UNPARSED))],
            };
        }
        let is_footer = |paragraph: &str| !self.options.keep_footers && paragraphs::closes_one_issue(paragraph);
        let opens = |paragraph: &str| self.typed_header(paragraph).is_some() && !is_footer(paragraph);
        let parts = self.options.split_squashes.then(|| squash::split(&commit.message, &self.bullet, opens));
        let messages = parts.filter(|parts| !parts.is_empty()).unwrap_or_else(|| vec![commit.padded_message()]);
        let entry =
            |message: String| Entry { parsed: self.parse(message.trim_end_matches('\n'), is_elsewhere), message };
        let mut entries: Vec<Entry> = messages.into_iter().map(entry).collect();
        let request = match &entries[0].parsed {
            Ok(first) => first.request.clone(),
            Err(_) => split_request(&entries[0].message).1.to_owned(),
        };
        for parsed in entries.iter_mut().flat_map(|entry| &mut entry.parsed).filter(|_| !request.is_empty()) {
            parsed.request.clone_from(&request);
        }
        entries
    }

    fn parse(&self, message: &str, is_elsewhere: bool) -> Result<Parsed, &'static str> {
        let untyped = || Some(Header::of_first_line(self.options.untyped.as_deref()?, message));
        let mut header = self.typed_header(message).or_else(untyped).ok_or(UNPARSED)?;
        let prefix = self
            .scope_prefix
            .as_ref()
            .zip(header.scope)
            .and_then(|(regex, scope)| limits::search(regex, |it| it.find(scope))?);
        if is_elsewhere && prefix.is_none() {
            return Err(ELSEWHERE);
        }
        header.scope = header.scope.map(|scope| &scope[prefix.map_or(0, |found| found.end())..]);
        Ok(self.described(&header, message))
    }

    fn typed_header<'a>(&'a self, message: &'a str) -> Option<Header<'a>> {
        let first_line = message.lines().next().unwrap_or_default();
        let Some(regex) = &self.header else {
            let searched = if self.options.find == Find::InSubject { first_line } else { message };
            let mut types = self.options.bumping().map(|(kind, _)| kind).chain(self.options.types());
            let header = Header::of_first_line(types.find(|kind| searched.contains(kind.as_str()))?, message);
            return Some(match self.options.find {
                Find::InMessage => Header {
                    subject: first_line.replace(header.kind, "").trim().to_owned(),
                    body: message[first_line.len()..].strip_prefix("\n\n").unwrap_or_default(),
                    ..header
                },
                _ => header,
            });
        };
        let found = limits::search(regex, |it| it.captures(message))??;
        let group = |name| found.name(name).map(|group| group.as_str());
        let header = Header {
            scope: group("scope"),
            is_breaking: group("breaking").is_some_and(|mark| !mark.is_empty()),
            ..Header::of_first_line(group("type").unwrap_or_default(), message)
        };
        let Some(subject) = found.name("subject") else { return Some(header) };
        let below = message[subject.end()..].trim_start_matches(|c| c != '\n');
        Some(Header {
            subject: subject.as_str().to_owned(),
            body: below.strip_prefix("\n\n").unwrap_or_default(),
            ..header
        })
    }

    fn described(&self, header: &Header, message: &str) -> Parsed {
        let options = &self.options;
        let (bare, request) = split_request(&header.subject);
        let split = if options.split_trailers { paragraphs::with_trailers } else { paragraphs::plain };
        let paragraphs = match options.keep_footers {
            true if options.untyped.is_some() => split(message),
            true => [vec![header.subject.clone()], split(header.body)].concat(),
            false => [vec![bare.to_owned()], split(header.body)].concat(),
        };
        let mut parsed = Parsed {
            kind: header.kind.to_owned(),
            scope: header.scope.unwrap_or_default().to_owned(),
            request: if options.find == Find::InMessage { String::new() } else { request.to_owned() },
            ..Parsed::default()
        };
        for (position, paragraph) in paragraphs.into_iter().enumerate() {
            let is_footer = self.take_footer(&mut parsed, &paragraph, position == 0);
            let is_repeat =
                options.split_trailers && options.find != Find::InMessage && parsed.descriptions.contains(&paragraph);
            if (options.keep_footers || !is_footer || position == 0) && !is_repeat {
                parsed.descriptions.push(paragraph);
            }
        }
        parsed.issues.sort();
        parsed.issues.dedup();
        sort_numerically(&mut parsed.issues, false, false);
        let is_breaking = header.is_breaking || !parsed.breaking.is_empty();
        parsed.level = if is_breaking { Level::Major } else { options.level(header.kind) };
        if options.breaking.is_none() && parsed.level == Level::Major {
            parsed.breaking = parsed.descriptions.iter().skip(1).cloned().collect();
            parsed.descriptions.truncate(if options.keep_footers { usize::MAX } else { 1 });
        }
        let of_type = || options.categories.get(header.kind).or(options.categories.get("*"));
        parsed.category = options.bump_categories.get(&parsed.level).or_else(of_type).unwrap_or(&parsed.kind).clone();
        parsed
    }

    /// Says whether `paragraph` was a footer.
    fn take_footer(&self, parsed: &mut Parsed, paragraph: &str, is_subject: bool) -> bool {
        let breaking = self.options.breaking.as_ref().filter(|_| !is_subject || self.options.breaking_in_subject);
        let notice = paragraph.strip_prefix("NOTICE: ").filter(|text| !text.contains('\n'));
        if let Some(text) = breaking.and_then(|footer| footer.first_group_at_start(paragraph)) {
            parsed.breaking.push(text.to_owned());
        } else if let Some(text) = notice.filter(|_| self.options.find != Find::InMessage) {
            parsed.notices.push(text.to_owned());
        } else {
            let issues = if self.options.linked_issues { paragraphs::issues(paragraph) } else { Vec::new() };
            let names_any = !issues.is_empty();
            parsed.issues.extend(issues);
            return names_any;
        }
        true
    }
}

impl<'a> Header<'a> {
    fn of_first_line(kind: &'a str, message: &'a str) -> Self {
        let (subject, body) = message.split_once('\n').unwrap_or((message, ""));
        Self { kind, scope: None, is_breaking: false, subject: subject.to_owned(), body }
    }
}
