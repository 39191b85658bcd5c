//! Adds sections to a changelog and keeps every byte that people wrote.

use sha2::{Digest, Sha256};

use super::Style;
use super::outline::{Outline, is_link_definition};
use crate::error::{Error, Result};
use crate::stamp::{self, Span, Text};
use crate::version::Version;

/// Where other tools put new sections.
const MARKERS: [&str; 3] = ["<!-- version list -->", "<!--next-version-placeholder-->", "..\n    version list"];
const UNRELEASED_MARK: &str = "tagwright replaces this section while it is unedited: ";

pub struct Changelog<'a> {
    file: &'a Text,
    outline: Outline<'a>,
}

impl<'a> Changelog<'a> {
    pub fn new(file: &'a Text) -> Self {
        Self { file, outline: Outline::of(file) }
    }

    pub fn style(&self) -> Style {
        self.outline.style
    }

    /// The text below a version's heading.
    pub fn section(&self, version: &Version) -> Option<&'a str> {
        let (heading, _) = self.outline.releases().find(|(_, listed)| *listed == version)?;
        let later = self.outline.headings.iter().filter(|other| other.start > heading.start);
        let mut ends = later.filter(|other| other.version.is_some() || other.style == heading.style);
        let end = ends.next().map_or(self.bottom(), |next| next.start).max(heading.end);
        Some(self.file.content[heading.end..end].trim_ascii())
    }

    /// A version's section as release notes, with a warning where their characters are a guess.
    pub fn notes(&self, version: &Version, warnings: &mut Vec<String>) -> Option<String> {
        let (notes, is_guess) = self.file.as_meant(self.section(version).filter(|it| !it.is_empty())?);
        warnings.extend(is_guess.then(|| {
            let path = &self.file.path;
            format!("the section for {version} in `{path}` is not UTF-8, and is read as Windows-1252; save the file as UTF-8")
        }));
        Some(notes.replace("\r\n", "\n"))
    }

    /// The file's text with `sections`, highest version first, each in its place, and with the
    /// list of unreleased changes that tagwright wrote replaced by `unreleased`.
    pub fn with(&self, sections: &[(Version, String)], unreleased: Option<&str>) -> Result<String> {
        let text = &self.file.content;
        let generated = self.generated_unreleased();
        let is_handwritten = generated.is_none() && self.outline.headings.iter().any(|it| it.is_unreleased());
        let top = generated.as_ref().map_or_else(|| self.top(), |span| span.start);

        let mut blocks: Vec<(usize, String)> = Vec::new();
        blocks.extend(unreleased.filter(|_| !is_handwritten).map(|section| (top, self.marked(section))));
        let listed: Vec<&Version> = self.outline.releases().map(|(_, version)| version).collect();
        let ascends = listed.windows(2).filter(|pair| pair[0] < pair[1]).count() * 2 >= listed.len().max(1);
        for (version, section) in sections {
            self.check_heading(version, section)?;
            let mut releases = self.outline.releases();
            let follower = releases.find(|(_, listed)| if ascends { *listed > version } else { *listed < version });
            let fallback = if self.outline.releases().next().is_some() { self.bottom() } else { top };
            let at = follower.map_or(fallback, |(heading, _)| heading.start);
            let at = generated.as_ref().filter(|span| span.end == at).map_or(at, |span| span.start);
            blocks.insert(if ascends { 0 } else { blocks.len() }, (at, section.clone()));
        }
        blocks.sort_by_key(|(at, _)| *at);

        let mut edits: Vec<(Span, String)> = Vec::new();
        for group in blocks.chunk_by(|a, b| a.0 == b.0) {
            let at = group[0].0;
            let end = generated.as_ref().filter(|span| span.start == at).map_or(at, |span| span.end);
            let joined = group.iter().map(|(_, block)| block.as_str()).collect::<Vec<_>>().join("\n\n");
            let gap = if end == text.len() || text[end..].starts_with(['\r', '\n']) { "" } else { "\n" };
            edits.push((at..end, self.file.adapt(&format!("{}{joined}\n{gap}", self.lead_in(at)))));
        }
        edits.extend(generated.map(|span| (span, String::new())));
        Ok(stamp::replace(text, edits))
    }

    /// What must come between the text before `at` and a new section.
    fn lead_in(&self, at: usize) -> &'static str {
        let before = self.file.content[..at].trim_end_matches(['\r', '\n']);
        match self.file.content[before.len()..at].matches('\n').count() {
            _ if self.file.content.trim().is_empty() && self.style().is_rst => "Changelog\n=========\n\n",
            _ if self.file.content.trim().is_empty() => "# Changelog\n\n",
            _ if before.is_empty() => "",
            0 => "\n\n",
            1 => "\n",
            _ => "",
        }
    }

    /// Where the newest section goes: below the title, the introduction and any "Unreleased".
    fn top(&self) -> usize {
        let text = &self.file.content;
        if let Some((first, _)) = self.outline.releases().next() {
            return first.start;
        }
        let after = |marker: &&str| text.find(&self.file.adapt(marker)).map(|at| at + self.file.adapt(marker).len());
        if let Some(end) = MARKERS.iter().find_map(after) {
            return text[end..].find('\n').map_or(text.len(), |rest| end + rest + 1);
        }
        let headings = &self.outline.headings;
        if let Some(unreleased) = headings.iter().find(|heading| heading.is_unreleased()) {
            let next = headings.iter().find(|it| it.start > unreleased.start && it.style == unreleased.style);
            return next.map_or(self.bottom(), |heading| heading.start);
        }
        let title = headings.first().filter(|first| first.style.level == 1 || first.style.is_rst);
        let mut at = title.map_or(0, |title| title.end);
        let next = headings.iter().find(|heading| heading.start >= at).map_or(text.len(), |heading| heading.start);
        let is_entry = |line: &str| {
            line.starts_with("- ")
                || line.starts_with("* ")
                || line.trim_start_matches('v').starts_with(char::is_numeric)
        };
        for line in text[at..next].split_inclusive('\n').take_while(|line| !is_entry(line)) {
            at += line.len();
        }
        at
    }

    /// Where the oldest section ends: above the link definitions that close the file.
    fn bottom(&self) -> usize {
        let text = &self.file.content;
        let closing =
            text.split_inclusive('\n').rev().take_while(|line| line.trim().is_empty() || is_link_definition(line));
        let start = text.len() - closing.map(str::len).sum::<usize>();
        text[start..].find('[').map_or(text.len(), |first| start + first)
    }

    /// A section that could not be found again would be added twice.
    fn check_heading(&self, version: &Version, section: &str) -> Result<()> {
        let mut alone = Text::empty(&self.file.path);
        alone.content = section.to_owned();
        Changelog::new(&alone).section(version).map(drop).ok_or_else(|| {
            Error::usage("the changelog template writes no heading with the version")
                .help("start it with a line such as `## {{ version }}`")
                .setting("changelog-template")
        })
    }

    fn marked(&self, section: &str) -> String {
        let mark = format!("{UNRELEASED_MARK}{}", fingerprint(&self.file.adapt(section)));
        if self.style().is_rst { format!(".. {mark}\n\n{section}") } else { format!("<!-- {mark} -->\n{section}") }
    }

    /// The "Unreleased" section, if tagwright wrote it and nobody changed it since.
    fn generated_unreleased(&self) -> Option<Span> {
        let text = &self.file.content;
        let mark = text.find(UNRELEASED_MARK)?;
        let start = text[..mark].rfind('\n').map_or(0, |newline| newline + 1);
        let body = mark + text[mark..].find('\n')?;
        let next = self.outline.releases().map(|(heading, _)| heading.start).find(|&start| start > body);
        let end = next.unwrap_or(self.bottom().max(body));
        text[mark..body].contains(&fingerprint(&text[body..end])).then_some(start..end)
    }
}

fn fingerprint(text: &str) -> String {
    Sha256::digest(text.trim().replace('\r', ""))[..4].iter().map(|byte| format!("{byte:02x}")).collect()
}
