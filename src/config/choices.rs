//! The settings whose value is one of a few words.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    Auto,
    Commits,
    Tags,
    Declared,
    Date,
    Verbatim,
}

/// When the strategy `verbatim` releases.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum When {
    Untagged,
    Always,
    Never,
}

/// How much of the version a floating tag keeps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Floating {
    /// `v1`.
    Major,
    /// `v1.2`.
    Minor,
    /// `v1.2.3`, for `v1.2.3+b7`.
    Patch,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Sign {
    Never,
    Always,
    /// As `commit.gpgSign` and `tag.gpgSign` say.
    AsGit,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// It is pushed.
    Push,
    /// There is none; the version is written for the build only, and then undone.
    TagOnly,
    /// It is proposed, whatever `commit` says.
    PullRequest,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(transform = super::schema::Alias("forgejo"))]
pub enum ForgeChoice {
    Auto,
    Github,
    Gitlab,
    #[serde(alias = "forgejo")]
    Gitea,
    Bitbucket,
    None,
}

/// When a merge's own message counts for a package that has paths.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CountMerges {
    /// It brings a change to those paths.
    ByFirstParent,
    /// It differs there from each of its parents, as for `git log PATH`.
    ByAllParents,
    Never,
}
