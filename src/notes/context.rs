//! What a template sees. These names are part of the interface; `docs/changelog.md` lists them.

use serde::Serialize;

use super::{Links, Style, escape};
use crate::commits::{Change, Rules};
use crate::version::Level;

/// The release that notes are about; without a version, the unreleased changes.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Edition {
    pub package: String,
    pub version: Option<String>,
    pub tag: Option<String>,
    pub previous_version: Option<String>,
    pub previous_tag: Option<String>,
    pub is_prerelease: bool,
    pub date: Option<String>,
    /// The packages of the workspace that it depends on, and that have a new version.
    pub dependencies: Vec<Dependency>,
    /// No commit asked for this release, so its commits need not follow the convention.
    #[serde(skip)]
    pub is_unprompted: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Dependency {
    pub name: String,
    pub version: String,
}

#[derive(Serialize)]
pub struct Context<'a> {
    #[serde(flatten)]
    edition: &'a Edition,
    repository_url: Option<&'a str>,
    compare_url: Option<String>,
    heading: String,
    underline: char,
    overline: bool,
    sections: Vec<Section<'a>>,
    /// The changes that no section lists.
    other_changes: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Section<'a> {
    #[serde(skip)]
    rank: Option<usize>,
    title: &'a str,
    changes: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    r#type: &'a str,
    bump: Level,
    is_breaking: bool,
    #[serde(flatten)]
    escaped: Words<String>,
    raw: Words<&'a str>,
    sha: String,
    short_sha: String,
    url: Option<String>,
    pull_request: Option<u64>,
    pull_request_url: Option<String>,
}

/// The parts of an entry that a commit's author chose.
#[derive(Serialize)]
struct Words<T> {
    scope: T,
    description: T,
    breaking_note: T,
    author: T,
}

pub fn build<'a>(
    edition: &'a Edition,
    changes: &'a [Change],
    rules: &'a Rules,
    links: Option<&'a Links>,
    style: Style,
) -> Context<'a> {
    let mut sections: Vec<Section> = Vec::new();
    let mut other_changes = Vec::new();
    for change in changes {
        let home = match change.breaking {
            Some(_) => Some((None, "Breaking changes")),
            None => rules.section(&change.kind, change.level).map(|(rank, title)| (Some(rank), title)),
        };
        let entry = entry(change, links, style);
        match home.map(|(rank, title)| (rank, title, sections.iter_mut().find(|section| section.title == title))) {
            Some((_, _, Some(section))) => section.changes.push(entry),
            Some((rank, title, None)) => sections.push(Section { rank, title, changes: vec![entry] }),
            None => other_changes.push(entry),
        }
    }
    if sections.is_empty() && edition.is_unprompted && !other_changes.is_empty() {
        sections.push(Section { rank: None, title: "Changes", changes: std::mem::take(&mut other_changes) });
    }
    sections.sort_by_key(|section| (section.rank, section.title));
    let compare = |(links, from): (&Links, &String)| links.compare(from, edition.tag.as_deref().unwrap_or("HEAD"));
    Context {
        edition,
        repository_url: links.map(|links| links.repository.as_str()),
        compare_url: links.zip(edition.previous_tag.as_ref()).map(compare),
        heading: "#".repeat(style.level),
        underline: style.underline,
        overline: style.overline,
        sections,
        other_changes,
    }
}

fn entry<'a>(change: &'a Change, links: Option<&Links>, style: Style) -> Entry<'a> {
    let raw = Words {
        scope: change.scope.as_deref().unwrap_or_default(),
        description: change.description.as_str(),
        breaking_note: change.breaking.as_deref().unwrap_or_default(),
        author: change.commit.author.as_str(),
    };
    let safe = |text: &str| if style.is_rst { escape::rst(text) } else { escape::markdown(text, links) };
    Entry {
        r#type: &change.kind,
        bump: change.level,
        is_breaking: change.breaking.is_some(),
        escaped: Words {
            scope: safe(raw.scope),
            description: safe(raw.description),
            breaking_note: escape::paragraphs(raw.breaking_note, style.is_rst, safe),
            author: safe(raw.author),
        },
        raw,
        sha: change.commit.id.to_string(),
        short_sha: change.commit.id.short(),
        url: links.map(|links| links.commit(change.commit.id)),
        pull_request: change.pull_request,
        pull_request_url: links.zip(change.pull_request).map(|(links, number)| links.pull_request(number)),
    }
}
