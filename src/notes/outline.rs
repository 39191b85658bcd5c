//! Finds the headings of a changelog that somebody else laid out.

use std::cmp::Reverse;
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
    /// Only for a release's heading.
    pub version: Option<Version>,
    /// False for a plain line, such as `**1.2.3** (2024)`, that serves as a heading.
    is_marked: bool,
}

pub struct Outline<'a> {
    pub headings: Vec<Heading<'a>>,
    /// That of the existing releases.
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
        // "Drop Python 3.7" and "Upgrading to 2.0.0" hold versions too, but not in the shape that most headings have.
        let shape = |heading: &Heading| (heading.style, lead(heading.title));
        let is_full =
            |heading: &Heading| version_word(heading.title).is_some_and(|word| word.matches('.').count() >= 2);
        let mut votes: HashMap<(Style, Vec<String>), (usize, usize)> = HashMap::new();
        for heading in headings.iter().filter(|heading| heading.version.is_some() && heading.is_marked) {
            let (full, all) = votes.entry(shape(heading)).or_default();
            (*full, *all) = (*full + usize::from(is_full(heading)), *all + 1);
        }
        let shapes = headings.iter().rev().filter(|heading| heading.version.is_some() && heading.is_marked).map(shape);
        let usual = shapes.max_by_key(|shape| (votes[shape], Reverse(shape.1.len())));
        for heading in &mut headings {
            let (style, lead) = shape(heading);
            let is_in_style = usual.as_ref().is_some_and(|usual| usual.0 == style);
            // Some tools set patch releases one level deeper.
            let is_plain = is_full(heading) && lead.len() <= usize::from(is_in_style);
            heading.version = heading.version.take().filter(|_| is_plain || usual == Some((style, lead)));
        }
        let style = usual.map_or(Style { is_rst, ..Style::default() }, |(style, _)| {
            let levels = headings.iter().filter(|it| it.version.is_some() && it.is_marked).map(|it| it.style.level);
            Style { level: levels.min().unwrap_or(style.level), ..style }
        });
        Self { headings, style }
    }

    pub fn releases(&self) -> impl Iterator<Item = (&Heading<'a>, &Version)> {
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
    let (mut found, mut is_in_entry) = (Vec::new(), false);
    for number in 0..lines.len() {
        let title = line(number);
        let is_hidden = !is_rst && quoting.hides(title);
        // Markdown allows a heading three spaces, but with two it is a part of the entry above it.
        let indent = title.len() - title.trim_start_matches(' ').len();
        is_in_entry =
            if indent < 2 && !title.is_empty() { title.trim_start().starts_with(['-', '*', '+']) } else { is_in_entry };
        let marked = if indent < 4 && !is_in_entry { &title[indent..] } else { title };
        let level = marked.len() - marked.trim_start_matches('#').len();
        let rule = rule_of(line(number + 1)).filter(|&rule| is_rst || "=-".contains(rule));
        let overline = is_rst && rule.is_some() && rule_of(above(number)) == rule;
        let is_underlined = !title.is_empty() && rule_of(title).is_none() && (overline || above(number).is_empty());
        let (title, style, height) = match rule {
            _ if is_hidden => continue,
            _ if !is_rst && (1..=6).contains(&level) => {
                (marked[level..].trim(), Style { level, ..Style::default() }, 1)
            }
            Some(underline) if is_underlined && is_rst => {
                (title.trim(), Style { is_rst, level: 2, underline, overline }, 2)
            }
            Some(rule) if is_underlined => {
                (title, Style { level: 1 + usize::from(rule == '-'), ..Style::default() }, 2)
            }
            _ if above(number).is_empty() && is_release_line(title) => (title, Style { is_rst, ..Style::default() }, 1),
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
        found.push(Heading {
            start: start(first),
            end: start(number + height),
            title,
            style,
            version,
            is_marked: level > 0 || height > 1,
        });
    }
    found
}

/// The words before the version, less those that any release heading may have.
fn lead(title: &str) -> Vec<String> {
    let before = version_word(title).and_then(|word| title.split(word).next()).unwrap_or_default().to_lowercase();
    let words =
        before.split(|c: char| !c.is_alphabetic() && !"-_".contains(c)).map(|word| word.trim_matches(['-', '_']));
    words.filter(|word| !["", "v", "version", "release"].contains(word)).map(str::to_owned).collect()
}

fn is_release_line(line: &str) -> bool {
    let after = version_word(line)
        .and_then(|word| line.split_once(word))
        .map(|(_, after)| after.trim_start_matches(['*', ']']));
    let is_set_off =
        |after: &str| after.is_empty() || [":", " (", " -", " /"].iter().any(|mark| after.starts_with(mark));
    let starts_entry =
        line.starts_with([' ', '\t', '-', '+', '|']) || line.starts_with("* ") || is_link_definition(line);
    !starts_entry && after.is_some_and(is_set_off) && lead(line).is_empty()
}

pub fn is_link_definition(line: &str) -> bool {
    line.starts_with('[') && line.split_once(']').is_some_and(|(_, rest)| rest.starts_with(':'))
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
