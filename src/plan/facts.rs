//! Everything that the planner may know about the repository and its remote.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ReleaseBranch;
use crate::commits::convention::Evidence;
use crate::config::Config;
use crate::error::{Error, Place};
use crate::history::{Commit, CommitId, History};
use crate::notes::layout::Archive;
use crate::notes::{Dependency, Edition, Links, Templates};
use crate::python::Packaging;
use crate::version::{Spelling, TagFormat, Version};
use crate::workspace::{Project, VersionFile};

pub struct Facts {
    pub package: String,
    pub project: Project,
    /// The project with its uncommitted changes, where those are edited too.
    pub draft: Option<Project>,
    pub tag_format: TagFormat,
    /// Of tags and outputs.
    pub spelling: Spelling,
    /// It is a package of a workspace.
    pub is_member: bool,
    /// This run may release it, and does not only ask what it has released.
    pub is_selected: bool,
    /// The packages that it depends on, where only its notes are asked for.
    pub dependencies: Vec<Facts>,
    pub history: Rc<History>,
    /// The unreleased commits that change none of its files.
    pub outside: FxHashSet<CommitId>,
    /// The tips of the release branches, where they bound each other.
    pub branches: BTreeMap<String, CommitId>,
    /// The latest release is a final one, and shows as a prerelease on GitHub.
    pub is_latest_held_back: bool,
    pub evidence: Evidence,
    /// Set for a `layout`, once all of the history is read.
    pub archive: Option<Archive>,
    /// Set where a release runs `setup`.
    pub packaging: Option<Packaging>,
    /// What is checked out.
    pub checkout: CommitId,
    /// `checkout` is the event's merge commit, and has yet to be checked out.
    pub needs_checkout: bool,
    /// What the plan is about: `checkout`, or the release commit that an earlier attempt made of it.
    pub head: CommitId,
    pub position: Position,
    pub default_branch: Option<String>,
    pub remote_branch: RemoteBranch,
    /// Set where a run would keep a release pull request.
    pub release_branch: Option<ReleaseBranch>,
    /// On any branch, lowest first.
    pub releases: Vec<Known>,
    /// The configuration at the latest release, if that is an earlier commit and may need a build.
    pub earlier_config: Option<Config>,
    /// An earlier release that this run has tried to finish, and that the remote refused.
    pub refused_tag: Option<String>,
    /// Later workflow steps will use the checkout.
    pub is_job: bool,
    pub destination: Destination,
    pub signs_tag: bool,
    /// The checks of the commit that have not passed, where they must have.
    pub open_checks: Vec<String>,
    pub links: Option<Links>,
    pub templates: Templates,
    /// Version files and changelogs with uncommitted changes, and what they hold now.
    pub uncommitted: Vec<(String, Vec<u8>)>,
    /// Seconds since the epoch.
    pub now: i64,
    /// What would stop any release, such as a missing token.
    pub obstacles: Vec<Error>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Position {
    Branch {
        name: String,
        is_checked_out: bool,
    },
    /// On no branch, and nothing names one.
    Detached,
    /// A pull request or a merge queue; the text says which.
    Unmerged(&'static str),
    /// A run that a tag started.
    Tag,
}

impl Position {
    pub fn branch(&self) -> Option<&str> {
        match self {
            Self::Branch { name, .. } => Some(name),
            _ => None,
        }
    }
}

/// Where the remote's branch stands, seen from `head`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RemoteBranch {
    NotAsked,
    Missing,
    AtHead,
    /// At this ancestor: there are commits to push.
    Behind(CommitId),
    /// At this descendant.
    MovedOn(CommitId),
    /// Somewhere else, or rewound.
    Diverged(CommitId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Destination {
    Local,
    /// Tags go by git push, and there is no hosted release.
    Git,
    /// Tags go by git push too.
    Forge,
    GitHub,
}

impl Destination {
    pub fn has_releases(self) -> bool {
        matches!(self, Self::Forge | Self::GitHub)
    }
}

/// A release that has a tag, a release commit, or both.
#[derive(Clone, Debug)]
pub struct Known {
    pub version: Version,
    pub tag: String,
    pub commit: CommitId,
    pub tag_state: TagState,
    /// Its commit's subject is record enough.
    pub needs_no_tag: bool,
    pub standing: Standing,
    /// This and what follows is looked up for the latest release only.
    pub is_release_commit: bool,
    /// Tagwright began it, and so may finish it.
    pub is_ours: bool,
    /// An earlier attempt of this workflow run made it.
    pub is_from_this_run: bool,
    /// It is an earlier commit's, and was made without a GitHub release on purpose.
    pub omits_release: bool,
    /// False only when GitHub was asked and has no published release.
    pub is_published: bool,
    /// The follow-ups that the remote records as due.
    pub due: Vec<usize>,
}

impl Known {
    pub fn new(version: Version, tag: &str, commit: CommitId, tag_state: TagState) -> Self {
        let tag = tag.to_owned();
        Self {
            version,
            tag,
            commit,
            tag_state,
            needs_no_tag: false,
            standing: Standing::Usual,
            is_release_commit: false,
            is_ours: false,
            is_from_this_run: false,
            omits_release: false,
            is_published: true,
            due: Vec::new(),
        }
    }

    /// A release commit without its tag is no release, unless releases get no tags.
    pub fn counts(&self, config: &Config) -> bool {
        self.tag_state != TagState::Absent || !config.tag || self.needs_no_tag
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TagState {
    Absent,
    LocalOnly,
    Present,
}

/// How a release bears on this run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Usual,
    /// The run does not build on it.
    Aside,
    /// As `Aside`, and its version is only kept from being taken again.
    Apart,
    /// It is the latest, even if another is higher.
    Foremost,
}

/// A version as somebody wrote it.
pub struct Stated {
    pub version: Version,
    pub text: String,
    /// Such as "`pyproject.toml`" or "the variable `VERSION`".
    pub origin: String,
    pub place: Option<Place>,
    /// The standard that its place demands.
    pub spelling: Option<Spelling>,
}

impl Stated {
    pub fn of_file(file: &VersionFile) -> Result<Self, Error> {
        let version = file.written().parse().map_err(|_| file.unreadable())?;
        Ok(Self {
            version,
            text: file.written().to_owned(),
            origin: format!("`{}`", file.text.path),
            place: Some(file.place()),
            spelling: file.spelling,
        })
    }
}

/// The releases that a commit builds on.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub latest: Option<&'a Known>,
    pub latest_final: Option<&'a Known>,
}

impl<'a> Past<'a> {
    /// The highest among `releases`, which come lowest first, that `head` descends from.
    pub fn of(history: &History, head: CommitId, releases: impl DoubleEndedIterator<Item = &'a Known>) -> Self {
        let ancestry = history.ancestry([head]);
        let is_past = |known: &&Known| {
            ![Standing::Aside, Standing::Apart].contains(&known.standing) && ancestry.contains(known.commit)
        };
        let reachable: Vec<&Known> = releases.rev().filter(is_past).collect();
        Self {
            latest: reachable.iter().find(|known| known.standing == Standing::Foremost).or(reachable.first()).copied(),
            latest_final: reachable.into_iter().find(|known| !known.version.is_prerelease()),
        }
    }

    /// The release that the notes of `version` start from: a final release's include its prereleases.
    pub fn start_of(self, version: &Version) -> Option<&'a Known> {
        if version.is_prerelease() { self.latest } else { self.latest_final }
    }
}

impl Facts {
    /// The files that a release's edits start from.
    pub fn editable(&self) -> &Project {
        self.draft.as_ref().unwrap_or(&self.project)
    }

    pub fn spell(&self, version: &Version) -> String {
        version.spelled(self.spelling)
    }

    /// `version` with its tag and its time, and the release that its notes start from.
    pub fn edition(&self, release: Option<(&Version, &str, i64)>, start: Option<&Known>) -> Edition {
        let date = |time| jiff::Timestamp::from_second(time).unwrap_or_default().strftime("%Y-%m-%d").to_string();
        Edition {
            package: self.package.clone(),
            version: release.map(|(version, ..)| self.spell(version)),
            tag: release.map(|(_, tag, _)| tag.to_owned()),
            previous_version: start.map(|known| self.spell(&known.version)),
            previous_tag: start.map(|known| known.tag.clone()),
            is_prerelease: release.is_some_and(|(version, ..)| version.is_prerelease()),
            date: release.map(|(.., time)| date(time)),
            dependencies: Vec::new(),
            is_unprompted: false,
        }
    }

    /// The highest release of each of `dependencies` among `commits`.
    pub fn dependencies_in(&self, commits: &[&Commit]) -> Vec<Dependency> {
        let highest = |other: &Self| {
            let known = other.releases.iter().rfind(|known| commits.iter().any(|commit| commit.id == known.commit))?;
            Some(Dependency { name: other.package.clone(), version: other.spell(&known.version) })
        };
        self.dependencies.iter().filter_map(highest).collect()
    }

    pub fn time_of(&self, known: &Known) -> i64 {
        self.history.get(known.commit).map_or(self.now, |commit| commit.time)
    }
}
