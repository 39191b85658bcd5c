//! The release pull request, and the chores that belong to no release.

use std::collections::BTreeMap;
use std::fmt;

use super::{Release, State};
use crate::commits::RELEASE_TRAILER;
use crate::history::CommitId;
use crate::notes::{self, code_span};

/// Below GitHub's 65,536 characters for a description or a comment.
pub const COMMENT_BYTES: usize = 60_000;
/// A first release may hold thousands, and each takes a read and a write.
const MOST_COMMENTS: usize = 50;

/// The branch that tagwright keeps for its pull request, as the remote has it.
#[derive(Clone, Default)]
pub struct ReleaseBranch {
    pub name: String,
    pub tip: Option<CommitId>,
    /// The number of its open pull request.
    pub open: Option<u64>,
    /// The commits that people put there and that the base lacks, oldest first.
    pub added: Vec<CommitId>,
    /// Their merges of the base into it.
    pub updates: Vec<CommitId>,
    /// `added` are plain commits on top of tagwright's own, which nobody has changed.
    pub can_replay: bool,
}

pub struct Proposal {
    pub branch: ReleaseBranch,
    pub base: String,
    pub title: String,
    pub description: String,
}

impl Proposal {
    pub(super) fn new(branch: ReleaseBranch, base: String, message: &str, releases: &[&Release]) -> Self {
        let section = |it: &&Release| {
            format!(
                "## {}\n\n{}",
                notes::markdown(&format!("{} {}", it.package.name, it.label.version), None),
                it.notes
            )
        };
        let tags = releases.iter().map(|release| code_span(&release.label.tag)).collect::<Vec<_>>().join(", ");
        let opening = format!(
            "Merging this releases {tags}. Each push to {} updates it. To change the notes, edit the changelog on this branch.",
            code_span(&base)
        );
        // A squash may take the description for its message, where these go on naming the releases.
        let claims: String =
            releases.iter().map(|release| format!("{RELEASE_TRAILER}: {}\n", release.label.tag)).collect();
        let text = [opening].into_iter().chain(releases.iter().map(section)).collect::<Vec<_>>().join("\n\n");
        let text = notes::shortened(&text, COMMENT_BYTES.saturating_sub(claims.len()), notes::CUT_SHORT);
        // It would keep the run that tags the merge from starting.
        let title = without_skip_marks(message.lines().next().unwrap_or_default()).trim().to_owned();
        Self { branch, base, title, description: format!("{}\n\n<!--\n{claims}-->", without_skip_marks(&text)) }
    }
}

/// Takes out what tells GitHub to start no workflow for a commit.
pub(super) fn without_skip_marks(message: &str) -> String {
    let marks = regex::Regex::new(r"(?i) ?\[(?:skip ci|ci skip|no ci|skip actions|actions skip)\]");
    marks.map_or(message.to_owned(), |marks| marks.replace_all(message, "").into_owned())
}

pub enum Chore {
    /// The release of this tag stops showing as a prerelease.
    Promote(String),
    Close {
        number: u64,
    },
    DeleteBranch {
        name: String,
        tip: CommitId,
    },
    /// Tells a pull request of the releases that hold it, by their positions in the plan.
    Comment {
        number: u64,
        releases: Vec<usize>,
    },
}

impl Chore {
    /// For a run that has nothing to propose. What people added to the branch stays there.
    pub(super) fn withdrawal(branch: &ReleaseBranch) -> impl Iterator<Item = Self> {
        let delete = branch
            .tip
            .filter(|_| branch.added.is_empty())
            .map(|tip| Self::DeleteBranch { name: branch.name.clone(), tip });
        branch.open.map(|number| Self::Close { number }).into_iter().chain(delete)
    }

    /// With how many pull requests are left out.
    pub(super) fn comments(releases: &[Release]) -> (Vec<Self>, usize) {
        let mut holders: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (position, release) in releases.iter().enumerate().filter(|(_, release)| release.state != State::Proposed) {
            release.pull_requests.iter().for_each(|&number| holders.entry(number).or_default().push(position));
        }
        let left_out = holders.len().saturating_sub(MOST_COMMENTS);
        (
            holders.into_iter().skip(left_out).map(|(number, releases)| Self::Comment { number, releases }).collect(),
            left_out,
        )
    }

    /// Its name in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Promote(_) => "promote",
            Self::Close { .. } => "close-pull-request",
            Self::DeleteBranch { .. } => "delete-branch",
            Self::Comment { .. } => "comment",
        }
    }
}

impl fmt::Display for Chore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Promote(tag) => {
                write!(f, "Stop showing {} as a prerelease, as it has reached this branch", code_span(tag))
            }
            Self::Close { number } => write!(f, "Close the release pull request #{number}, as nothing is due"),
            Self::DeleteBranch { name, .. } => write!(f, "Delete the branch {}", code_span(name)),
            Self::Comment { number, .. } => write!(f, "Comment on #{number} that it is released"),
        }
    }
}
