//! The settings of the strategy `tags`, and the branch groups.

use serde::{Deserialize, Serialize};

use super::Matcher;
use crate::version::Token;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table such as `{ match = \"main$\" }`")]
pub struct BranchGroup {
    /// Matched at the start of the branch's name.
    pub r#match: Matcher,
    #[serde(default)]
    pub prerelease: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token: Option<Token>,
}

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
