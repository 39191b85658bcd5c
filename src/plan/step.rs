//! The kinds of step that a plan is made of.

use std::fmt;

use super::{Edit, Proposal};
use crate::config::{Glob, Stage};
use crate::history::CommitId;
use crate::version::{TagFormat, Version};

/// The release that a moving tag is meant for. The tag stays where it is if it is on a higher one by then.
#[derive(Clone)]
pub struct Rank {
    pub format: TagFormat,
    pub version: Version,
}

pub enum Step {
    Write(Edit),
    /// Later steps work in a temporary checkout of the release's commit.
    CheckOutCopy,
    /// Deletes what git does not track there.
    Clean {
        directory: String,
    },
    Build {
        command: String,
    },
    /// A command of the list `setting`.
    Run {
        command: String,
        setting: &'static str,
    },
    FindAssets {
        patterns: Vec<Glob>,
        /// These need not match.
        optional: Vec<Glob>,
    },
    /// Also makes sure of twine and of the credentials.
    CheckDistributions {
        patterns: Vec<Glob>,
        stage: Stage,
    },
    Commit {
        message: String,
        paths: Vec<String>,
        /// From the repository's root.
        extra: Vec<Glob>,
    },
    /// For a release whose commit is left to somebody else.
    Stage {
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
    /// Puts the commit on the release pull request's branch, and opens or updates that.
    Propose(Box<Proposal>),
    /// Moves the checkout to the commit that an earlier step made.
    Advance,
    /// Checks an earlier commit out, so that commands and later workflow steps publish that and not what followed it.
    Detach,
    TagLocally,
    TagByPush,
    TagByApi,
    /// A lightweight tag, here and on `remote`.
    SetTag {
        name: String,
        remote: Option<String>,
        may_move: bool,
        rank: Option<Box<Rank>>,
    },
    /// Leaves a ref on the remote for each of these follow-ups.
    RecordDue {
        numbers: Vec<usize>,
    },
    RecordDone {
        number: usize,
    },
    /// Has GitHub write the notes.
    GenerateNotes,
    /// Creates the release on the forge: as a draft if assets follow, else published at once.
    CreateRelease {
        as_draft: bool,
    },
    Upload,
    UploadToIndex {
        stage: Stage,
    },
    Publish,
    Restore,
}

impl Step {
    /// The steps that still run for a release that must stay a draft.
    pub fn works_without_assets(&self) -> bool {
        matches!(
            self,
            Self::Push { .. }
                | Self::TagLocally
                | Self::TagByPush
                | Self::TagByApi
                | Self::RecordDue { .. }
                | Self::GenerateNotes
                | Self::CreateRelease { .. }
        )
    }

    /// In a workspace it serves all new releases, though only the first has it.
    pub fn is_shared(&self) -> bool {
        matches!(
            self,
            Self::Write(_)
                | Self::Commit { .. }
                | Self::Stage { .. }
                | Self::Push { .. }
                | Self::ConfirmBranch { .. }
                | Self::Propose(_)
                | Self::Advance
                | Self::Restore
        )
    }

    /// The step's name in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Write(_) => "write",
            Self::CheckOutCopy => "check-out-copy",
            Self::Clean { .. } => "clean",
            Self::Build { .. } => "build",
            Self::FindAssets { .. } => "find-assets",
            Self::Commit { .. } => "commit",
            Self::Stage { .. } => "stage",
            Self::Push { .. } => "push",
            Self::ConfirmBranch { .. } => "confirm-branch",
            Self::Propose(_) => "propose",
            Self::Advance => "advance",
            Self::Detach => "detach",
            Self::TagLocally | Self::TagByPush | Self::TagByApi | Self::SetTag { may_move: false, .. } => "tag",
            Self::SetTag { may_move: true, .. } => "move-tag",
            Self::Run { .. } => "run",
            Self::RecordDue { .. } => "record-due",
            Self::RecordDone { .. } => "record-done",
            Self::GenerateNotes => "generate-notes",
            Self::CreateRelease { .. } => "release",
            Self::Upload => "upload",
            Self::CheckDistributions { .. } => "check-distributions",
            Self::UploadToIndex { .. } => "upload-to-index",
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
            Self::Build { command } | Self::Run { command, .. } => write!(f, "Run {}", code(command.trim())),
            Self::Clean { directory } => write!(f, "Clear {} of earlier builds", code(directory)),
            Self::FindAssets { patterns, optional } => {
                write!(f, "Find the assets {}", globs(&[&patterns[..], optional].concat()))
            }
            Self::Commit { message, extra, .. } => {
                let also = if extra.is_empty() { String::new() } else { format!(" and {}", globs(extra)) };
                write!(f, "Commit the edits{also} as {}", code(message.lines().next().unwrap_or_default()))
            }
            Self::Stage { .. } => f.write_str("Stage the edits"),
            Self::Push { branch, .. } => write!(f, "Push {}", code(branch)),
            Self::ConfirmBranch { branch } => write!(f, "Confirm that {} has not moved on", code(branch)),
            Self::Propose(proposal) => match proposal.branch.open {
                Some(number) => write!(f, "Update the release pull request #{number}"),
                None => write!(f, "Open a release pull request from {}", code(&proposal.branch.name)),
            },
            Self::Advance => f.write_str("Move the checkout to the release commit"),
            Self::Detach => f.write_str("Check out the release's commit"),
            Self::TagLocally => f.write_str("Create the tag locally"),
            Self::TagByPush => f.write_str("Create the tag and push it"),
            Self::TagByApi => f.write_str("Create the tag on GitHub"),
            Self::SetTag { name, remote, may_move, .. } => {
                let place = remote.as_ref().map_or("locally".to_owned(), |remote| format!("on {}", code(remote)));
                write!(f, "{} the tag {} {place}", if *may_move { "Move" } else { "Create" }, code(name))
            }
            Self::RecordDue { .. } => f.write_str("Record on the remote which steps are due after the tag"),
            Self::RecordDone { .. } => f.write_str("Record that this is done"),
            Self::GenerateNotes => f.write_str("Have GitHub write the notes"),
            Self::CreateRelease { as_draft: true } => f.write_str("Create the release as a draft"),
            Self::CreateRelease { as_draft: false } => f.write_str("Create the release"),
            Self::Upload => f.write_str("Upload the assets"),
            Self::CheckDistributions { patterns, .. } => {
                write!(f, "Check the wheels and sdists in {}", globs(patterns))
            }
            Self::UploadToIndex { stage: Stage::Main } => f.write_str("Upload to the package index"),
            Self::UploadToIndex { stage: Stage::Test } => f.write_str("Upload to the test index"),
            Self::Publish => f.write_str("Publish the draft"),
            Self::Restore => f.write_str("Undo the edits"),
        }
    }
}
