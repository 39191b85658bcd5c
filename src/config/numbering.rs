//! The settings of the strategy `tags`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Numbering {
    pub zero: Zero,
    pub force_from: ForceFrom,
    pub prerelease_when: PrereleaseWhen,
    /// A commit whose subject is that of `commit-message` is a release too, and the files name the latest.
    pub release_commits: bool,
    /// `next` answers on a branch that does not release.
    pub any_branch: bool,
    pub first: First,
    pub base: Base,
    /// A running prerelease also rises above the other series that the branch has merged.
    pub above_prereleases: bool,
    /// A final version that another branch has is an error, not a warning.
    pub refuse_taken: bool,
    /// The branch groups' branches bound each other's versions.
    pub ordered_branches: bool,
}

/// The first release, once a commit earns one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum First {
    /// The commits raise 0.0.0.
    #[default]
    Earned,
    One,
    /// A person tags it.
    Manual,
}

/// Which of the releases in a commit's history the next one raises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Base {
    #[default]
    Highest,
    Nearest,
}

/// What becomes of a project below 1.0.0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Zero {
    #[default]
    Allow,
    /// As `Allow` if a tag or a file says 0.x, else as `Leave`.
    Keep,
    /// The next version is 1.0.0, with or without a commit.
    Leave,
}

/// What a forced level raises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ForceFrom {
    /// The highest release, even a prerelease.
    #[default]
    Highest,
    Final,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PrereleaseWhen {
    /// A commit since the last prerelease earns a release.
    #[default]
    Changed,
    /// A commit since the last final release does.
    Unreleased,
    Always,
}
