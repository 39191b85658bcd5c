//! The settings of the strategy `tags`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Numbering {
    /// What becomes of a project below 1.0.0.
    pub zero: Zero,
    /// What a forced level raises.
    pub force_from: ForceFrom,
    /// When a prerelease is due.
    pub prerelease_when: PrereleaseWhen,
    /// A commit with the subject of `commit-message` is a release too, and the files must name the latest one.
    pub release_commits: bool,
    /// `next` answers on a branch that does not release.
    pub any_branch: bool,
    /// The first release, where there is no tag.
    pub first: First,
    /// The release that the next one raises.
    pub base: Base,
    /// A running prerelease also rises to those of other tokens that its branch has merged.
    pub above_prereleases: bool,
    /// A final version that another branch has taken is an error, not a warning.
    pub refuse_taken: bool,
    /// Branches bound each other's versions. See docs/branches.md#branch-groups.
    pub ordered_branches: bool,
}

/// The first release, once a commit earns one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum First {
    /// The commits raise 0.0.0.
    #[default]
    Earned,
    /// 1.0.0, once a commit earns a release.
    One,
    /// A person tags it.
    Manual,
}

/// Which of the releases in a commit's history the next one raises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Base {
    #[default]
    Highest,
    /// The latest final release in the history; with no `tag-format`, its prefix is kept.
    Nearest,
}

/// What becomes of a project below 1.0.0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Zero {
    #[default]
    Allow,
    /// As `"allow"` if a tag or a file says 0.x, else as `"leave"`.
    Keep,
    /// The next version is 1.0.0, with or without a commit.
    Leave,
}

/// What a forced level raises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ForceFrom {
    /// The highest release, even a prerelease.
    #[default]
    Highest,
    /// The last final release.
    Final,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PrereleaseWhen {
    /// A commit since the last prerelease earns a release.
    #[default]
    Changed,
    /// A commit since the last final release does.
    Unreleased,
    /// With or without a commit.
    Always,
}
