//! The plan, as the executor and the renderers see it.

use serde::Serialize;
use similar::TextDiff;

use super::Step;
use crate::commits::{self, Change};
use crate::error::Error;
use crate::history::CommitId;
use crate::notes::Links;
use crate::notes::layout::Page;
use crate::stamp::Text;
use crate::version::Level;
use crate::workspace::Project;

#[derive(Default)]
pub struct Plan {
    pub package: String,
    /// The package's name, if a manifest states it.
    pub declared_name: Option<String>,
    /// The build would ask git for the version, before there is a tag.
    pub is_versioned_by_tags: bool,
    pub path: String,
    pub links: Option<Links>,
    /// The latest release, else the version in the files with no tag.
    pub current: Option<Label>,
    /// The version that this commit leads to, even if another run will release it.
    pub next: Option<Label>,
    /// What a run that releases nothing reports, where that is not `current`.
    pub resting: Option<Label>,
    pub build_id: String,
    /// An earlier attempt's release commit, which the checkout moves to first.
    pub move_to: Option<CommitId>,
    /// A release that an earlier run began comes before a new one.
    pub releases: Vec<Release>,
    pub skipped: Option<Skip>,
    pub ignored: Vec<Ignored>,
    /// What leaves the version as it is, but stops a real run before its first write.
    pub obstacles: Vec<Error>,
    pub warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(package: &str, project: &Project, links: Option<Links>) -> Self {
        let path = if project.directory.is_empty() { "." } else { &project.directory };
        Self {
            package: package.to_owned(),
            declared_name: project.name.clone(),
            is_versioned_by_tags: project.is_dynamic && project.files.is_empty(),
            path: path.to_owned(),
            links,
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Label {
    pub version: String,
    pub tag: String,
    pub is_prerelease: bool,
}

pub struct Skip {
    pub code: &'static str,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    New,
    Unfinished,
    Complete,
}

impl State {
    /// Why the plan has a release that is not new.
    pub fn cause(self) -> &'static str {
        if self == Self::Complete {
            "an earlier attempt of this run made this release"
        } else {
            "an earlier run began this release"
        }
    }
}

pub struct Release {
    pub label: Label,
    pub state: State,
    /// If the remote refuses its name, the run plans again without it.
    pub is_optional: bool,
    /// A command before the tag may commit, and that commit then gets the tag.
    pub follows_head: bool,
    pub previous: Option<String>,
    pub bump: &'static str,
    pub cause: String,
    pub is_latest: bool,
    /// The commit that gets the tag, unless a step makes one on top of it.
    pub commit: CommitId,
    pub reasons: Vec<Reason>,
    pub notes: String,
    /// The tag that the notes start from.
    pub notes_start: Option<String>,
    /// What ends the notes if they have to be cut short.
    pub notes_ending: String,
    pub link: Option<String>,
    pub steps: Vec<Step>,
}

impl Release {
    /// What it is for as long as it lacks its files.
    pub fn unfinished_state(&self) -> &'static str {
        if self.steps.iter().any(|step| matches!(step, Step::CreateRelease { .. })) { "a draft" } else { "unfinished" }
    }
}

pub struct Reason {
    pub commit: CommitId,
    pub level: Level,
    pub line: String,
}

impl From<&Change<'_>> for Reason {
    fn from(change: &Change) -> Self {
        Self { commit: change.commit.id, level: change.level, line: change.line.clone() }
    }
}

pub struct Ignored {
    pub commit: CommitId,
    pub subject: String,
    pub reason: String,
}

impl From<&commits::Ignored<'_>> for Ignored {
    fn from(ignored: &commits::Ignored) -> Self {
        Self { commit: ignored.commit.id, subject: ignored.commit.subject().to_owned(), reason: ignored.reason.clone() }
    }
}

#[derive(Clone)]
pub struct Edit {
    pub path: String,
    pub content: Vec<u8>,
    /// Unified, without file headers.
    pub diff: String,
}

impl Edit {
    pub fn new(file: &Text, content: &str) -> Self {
        let diff = TextDiff::from_lines(file.content.as_str(), content).unified_diff().context_radius(1).to_string();
        Self { path: file.path.clone(), content: file.encode(content), diff: diff.replace('\r', "") }
    }

    /// `None` for a page that is already so.
    pub fn of_page(page: Page) -> Option<Self> {
        match page {
            Page::Written(file, content) => (file.content != content).then(|| Self::new(file, &content)),
            Page::Copied(path, content) => Some(Self { path: path.to_owned(), content, diff: String::new() }),
        }
    }
}
