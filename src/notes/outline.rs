//! Finds the headings of a changelog that somebody else laid out.

use std::collections::HashMap;

use crate::commits::Quoting;
use crate::stamp::Text;
use crate::version::Version;

/// How a release's heading is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Style {
    pub is_rst: bool,
    /// In Markdown, the number of `#`.
    pub level: usize,
    pub underline: char,
    pub overline: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { is_rst: false, level: 2, underline: '-', overline: false }
    }
}

pub struct Heading<'a> {
    /// Includes an anchor or overline above the heading.
    pub start: usize,
    /// Where the text below the heading starts.
    pub end: usize,
    pub title: &'a str,
    pub style: Style,
    pub version: Option<Version>,
}

pub struct Outline<'a> {
    pub headings: Vec<Heading<'a>>,
    /// That of the existing releases; only headings in it have a version.
    pub style: Style,
}

impl Heading<'_> {
    pub fn is_unreleased(&self) -> bool {
        self.title.to_lowercase().contains("unreleased")
    }
}

impl<'a> Outline<'a> {
    pub fn of(file: &'a Text) -> Self {
        let is_rst = file.path.to_lowercase().ends_with(".rst");
        let mut headings = headings(&file.content, is_rst);
        // "Drop Python 3.7" is a heading with a version too, but not in the style that most have.
        let mut votes: HashMap<Style, (usize, usize)> = HashMap::new();
        for heading in headings.iter().filter(|heading| heading.version.is_some()) {
            let (full, all) = votes.entry(heading.style).or_default();
            *full += usize::from(version_word(heading.title).is_some_and(|word| word.matches('.').count() >= 2));
            *all += 1;
        }
        let candidates = headings.iter().rev().filter(|heading| heading.version.is_some());
        let style = candidates.map(|heading| heading.style).max_by_key(|style| votes[style]);
        let style = style.unwrap_or(Style { is_rst, ..Style::default() });
        // Some tools set patch releases one level deeper, so a title that starts with a full version always counts.
        for heading in headings.iter_mut().filter(|heading| heading.style != style) {
            let bare = heading.title.trim_start_matches(['[', 'v']);
            let is_plain =
                version_word(bare).is_some_and(|word| bare.starts_with(word) && word.matches('.').count() >= 2);
            heading.version = heading.version.take().filter(|_| is_plain);
        }
        Self { headings, style }
    }

    pub fn releases(&self) -> impl DoubleEndedIterator<Item = (&Heading<'a>, &Version)> {
        self.headings.iter().filter_map(|heading| Some((heading, heading.version.as_ref()?)))
    }
}

fn headings(text: &str, is_rst: bool) -> Vec<Heading<'_>> {
    let mut lines: Vec<(usize, &str)> = Vec::new();
    let mut quoting = Quoting::default();
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        lines.push((offset, line.trim_end()));
        offset += line.len();
    }
    let line = |number: usize| lines.get(number).map_or("", |&(_, line)| line);
    let start = |number: usize| lines.get(number).map_or(text.len(), |&(start, _)| start);
    let above = |number: usize| number.checked_sub(1).map_or("", line);
    let mut found = Vec::new();
    for number in 0..lines.len() {
        let title = line(number);
        let is_hidden = !is_rst && quoting.hides(title);
        let level = title.len() - title.trim_start_matches('#').len();
        let rule = rule_of(line(number + 1)).filter(|&rule| is_rst || "=-".contains(rule));
        let overline = is_rst && rule.is_some() && rule_of(above(number)) == rule;
        let is_underlined = !title.is_empty() && rule_of(title).is_none() && (overline || above(number).is_empty());
        let (title, style, height) = match rule {
            _ if is_hidden => continue,
            _ if !is_rst && (1..=6).contains(&level) => (title[level..].trim(), Style { level, ..Style::default() }, 1),
            Some(underline) if is_underlined && is_rst => {
                (title.trim(), Style { is_rst, level: 2, underline, overline }, 2)
            }
            Some(rule) if is_underlined => {
                (title, Style { level: 1 + usize::from(rule == '-'), ..Style::default() }, 2)
            }
            _ => continue,
        };
        let mut first = number - usize::from(overline);
        let label = (0..first).rev().find(|&number| !line(number).is_empty());
        first = label
            .filter(|&it| ["<a ", ".. _"].iter().any(|mark| line(it).starts_with(mark)) && !line(it).contains("http"))
            .unwrap_or(first);
        let version = version_word(title)
            .and_then(|word| word.parse().ok())
            .filter(|_| !title.to_lowercase().contains("unreleased"));
        found.push(Heading { start: start(first), end: start(number + height), title, style, version });
    }
    found
}

fn rule_of(line: &str) -> Option<char> {
    let mark = line.chars().next().filter(char::is_ascii_punctuation)?;
    (line.len() >= 3 && line.chars().all(|c| c == mark)).then_some(mark)
}

/// The first word that reads as a version, as in `[v1.2.0](…) - 2024-01-01` or `pkg-1.2.0`.
fn version_word(title: &str) -> Option<&str> {
    let visible = title.split("://").next().unwrap_or_default();
    let words = visible.split(|c: char| !c.is_ascii_alphanumeric() && !".+-!".contains(c));
    let numeric = words.map(|word| word.trim_start_matches(|c: char| !c.is_ascii_digit()).trim_end_matches(['.', '-']));
    numeric.into_iter().find(|word| word.contains('.') && word.parse::<Version>().is_ok())
}
