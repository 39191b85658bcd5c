//! The plan, as the executor and the renderers see it.

use serde::Serialize;
use similar::TextDiff;

use super::{Chore, Step};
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
    /// In a workspace, the one in focus. What follows up to `build_id` is about that one.
    pub package: Package,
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
    pub chores: Vec<Chore>,
    /// What earlier runs began, then the new ones, then the proposed ones; each kind dependencies first.
    pub releases: Vec<Release>,
    /// Why there is no release at all.
    pub skipped: Option<Skip>,
    /// Set for a workspace: its packages that have none.
    pub idle: Option<Vec<Idle>>,
    pub ignored: Vec<Ignored>,
    /// What leaves the version as it is, but stops a real run before its first write.
    pub obstacles: Vec<Error>,
    pub warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(package: &str, project: &Project, links: Option<Links>) -> Self {
        Self { package: Package::new(package, project), links, ..Self::default() }
    }

    /// Every step in its order, with its release's position. All new releases are prepared before the first is pushed.
    pub fn schedule(&self) -> Vec<(usize, &Step)> {
        let proposed = self.releases.iter().find(|release| release.state == State::Proposed);
        let mut steps = Vec::new();
        for (position, release) in self.releases.iter().enumerate() {
            // A proposal is made in the checkout, which only then goes to an earlier release.
            let leaves = proposed
                .filter(|it| it.commit != release.commit)
                .and(release.steps.iter().position(|it| matches!(it, Step::Detach)));
            for (number, step) in release.steps.iter().enumerate() {
                let stage = (number >= release.preparation, matches!(step, Step::Restore));
                let rank = match release.state {
                    State::New => (1, stage),
                    State::Proposed => (2, stage),
                    _ if leaves.is_some_and(|first| number >= first) => (3, (false, false)),
                    _ => (0, (false, false)),
                };
                steps.push((rank, position, step));
            }
        }
        steps.sort_by_key(|&(rank, ..)| rank);
        steps.into_iter().map(|(_, position, step)| (position, step)).collect()
    }

    /// The chores that come before the releases, or those that come after them.
    pub fn chores(&self, are_first: bool) -> impl Iterator<Item = &Chore> {
        self.chores.iter().filter(move |chore| matches!(chore, Chore::Promote(_)) == are_first)
    }
}

#[derive(Clone, Default)]
pub struct Package {
    pub name: String,
    /// From the repository's root, which is "".
    pub directory: String,
    /// Its name, if a manifest states it.
    pub declared_name: Option<String>,
    /// The build would ask git for the version, before there is a tag.
    pub is_versioned_by_tags: bool,
}

impl Package {
    pub(super) fn new(name: &str, project: &Project) -> Self {
        Self {
            name: name.to_owned(),
            directory: project.directory.clone(),
            declared_name: project.name.clone(),
            is_versioned_by_tags: project.is_dynamic && project.files.is_empty(),
        }
    }

    pub fn path(&self) -> &str {
        if self.directory.is_empty() { "." } else { &self.directory }
    }
}

pub struct Idle {
    pub package: Package,
    pub current: Option<String>,
    pub skip: Skip,
}

#[derive(Clone, Debug, Default)]
pub struct Label {
    pub version: String,
    pub tag: String,
    pub is_prerelease: bool,
}

#[derive(Clone)]
pub struct Skip {
    pub code: &'static str,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    New,
    /// It goes into the release pull request.
    Proposed,
    Unfinished,
    Complete,
}

impl State {
    /// No earlier run has begun it.
    pub fn is_fresh(self) -> bool {
        matches!(self, Self::New | Self::Proposed)
    }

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
    pub package: Package,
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
    /// Its page shows it as a prerelease, whatever its version.
    pub is_held_back: bool,
    pub branch: String,
    /// Empty for the default one.
    pub channel: String,
    /// The tag and the commit of `previous`.
    pub previous_release: Option<(String, CommitId)>,
    /// The commit that gets the tag, unless a step makes one on top of it.
    pub commit: CommitId,
    pub reasons: Vec<Reason>,
    /// The numbers of the pull requests to tell of it.
    pub pull_requests: Vec<u64>,
    pub notes: String,
    /// The tag that the notes start from.
    pub notes_start: Option<String>,
    /// What ends the notes if they have to be cut short.
    pub notes_ending: String,
    pub link: Option<String>,
    pub steps: Vec<Step>,
    /// How many of the steps come before the commit.
    pub preparation: usize,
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
    /// `None` for a file that is no text.
    pub(super) before: Option<Text>,
}

impl Edit {
    pub fn new(file: &Text, content: &str) -> Self {
        let diff = TextDiff::from_lines(file.content.as_str(), content).unified_diff().context_radius(1).to_string();
        Self {
            path: file.path.clone(),
            content: file.encode(content),
            diff: diff.replace('\r', ""),
            before: Some(file.clone()),
        }
    }

    /// `None` for a page that is already so.
    pub fn of_page(page: Page) -> Option<Self> {
        match page {
            Page::Written(file, content) => (file.content != content).then(|| Self::new(file, &content)),
            Page::Copied(path, content) => {
                Some(Self { path: path.to_owned(), content, diff: String::new(), before: None })
            }
        }
    }
}
