//! The plan, as the executor and the renderers see it.

use std::fmt;

use serde::Serialize;
use similar::TextDiff;

use crate::commits::{self, Change};
use crate::config::Glob;
use crate::error::Error;
use crate::history::CommitId;
use crate::notes::Links;
use crate::stamp::Text;
use crate::version::Level;

pub struct Plan {
    pub package: String,
    pub path: String,
    pub links: Option<Links>,
    /// The latest release, else the version in the files with no tag.
    pub current: Option<Label>,
    /// The version that this commit leads to, even if another run will release it.
    pub next: Option<Label>,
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

pub struct Release {
    pub label: Label,
    pub state: State,
    /// If the remote refuses its name, the run plans again without it.
    pub is_optional: bool,
    pub previous: Option<String>,
    pub bump: &'static str,
    pub cause: String,
    pub is_latest: bool,
    /// The commit that gets the tag, unless a step makes one on top of it.
    pub commit: CommitId,
    pub reasons: Vec<Reason>,
    pub notes: String,
    /// `notes` within GitHub's limit.
    pub hosted_notes: String,
    pub link: Option<String>,
    pub steps: Vec<Step>,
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
}

pub enum Step {
    Write(Edit),
    /// Later steps work in a temporary checkout of the release's commit.
    CheckOutCopy,
    Build {
        command: String,
    },
    FindAssets {
        patterns: Vec<Glob>,
    },
    Commit {
        message: String,
        paths: Vec<String>,
        extra: Vec<Glob>,
    },
    /// Pushes the release's commit to a branch that must still be at `from`.
    Push {
        branch: String,
        from: CommitId,
    },
    /// For a release that pushes no commit: the branch must still be at the release's commit.
    ConfirmBranch {
        branch: String,
    },
    /// Moves the checkout to the commit that an earlier step made.
    Advance,
    /// Checks an earlier release out, so that later workflow steps publish that and not what followed it.
    Detach,
    TagLocally,
    TagByPush,
    TagByApi,
    /// Creates the GitHub release: as a draft if assets follow, else published at once.
    CreateRelease {
        as_draft: bool,
    },
    Upload,
    Publish,
    Restore,
}

impl Step {
    /// The steps that still run for a release that must stay a draft.
    pub fn works_without_assets(&self) -> bool {
        matches!(
            self,
            Self::Push { .. } | Self::TagLocally | Self::TagByPush | Self::TagByApi | Self::CreateRelease { .. }
        )
    }

    /// The step's name in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Write(_) => "write",
            Self::CheckOutCopy => "check-out-copy",
            Self::Build { .. } => "build",
            Self::FindAssets { .. } => "find-assets",
            Self::Commit { .. } => "commit",
            Self::Push { .. } => "push",
            Self::ConfirmBranch { .. } => "confirm-branch",
            Self::Advance => "advance",
            Self::Detach => "detach",
            Self::TagLocally | Self::TagByPush | Self::TagByApi => "tag",
            Self::CreateRelease { .. } => "release",
            Self::Upload => "upload",
            Self::Publish => "publish",
            Self::Restore => "restore",
        }
    }
}

/// One sentence, whose literals are Markdown code spans.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = crate::notes::code_span;
        let globs = |globs: &[Glob]| globs.iter().map(|glob| code(glob.as_str())).collect::<Vec<_>>().join(", ");
        match self {
            Self::Write(edit) => write!(f, "Edit {}", code(&edit.path)),
            Self::CheckOutCopy => f.write_str("Check out the release's commit in a temporary directory"),
            Self::Build { command } => write!(f, "Run {}", code(command.trim())),
            Self::FindAssets { patterns } => write!(f, "Find the assets {}", globs(patterns)),
            Self::Commit { message, extra, .. } => {
                let also = if extra.is_empty() { String::new() } else { format!(" and {}", globs(extra)) };
                write!(f, "Commit the edits{also} as {}", code(message.lines().next().unwrap_or_default()))
            }
            Self::Push { branch, .. } => write!(f, "Push {}", code(branch)),
            Self::ConfirmBranch { branch } => write!(f, "Confirm that {} has not moved on", code(branch)),
            Self::Advance => f.write_str("Move the checkout to the release commit"),
            Self::Detach => f.write_str("Check out the release's commit for the later steps"),
            Self::TagLocally => f.write_str("Create the tag locally"),
            Self::TagByPush => f.write_str("Create the tag and push it"),
            Self::TagByApi => f.write_str("Create the tag on GitHub"),
            Self::CreateRelease { as_draft: true } => f.write_str("Create the GitHub release as a draft"),
            Self::CreateRelease { as_draft: false } => f.write_str("Create the GitHub release"),
            Self::Upload => f.write_str("Upload the assets"),
            Self::Publish => f.write_str("Publish the draft"),
            Self::Restore => f.write_str("Undo the edits"),
        }
    }
}
