//! The table `pull-request`: the release pull request, and the preview on other ones.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct PullRequest {
    /// What the release pull request's branch starts with. tagwright force-pushes the branches that it names so, and
    /// none of them releases.
    pub branch_prefix: String,
    /// Labels for the release pull request.
    pub labels: Vec<String>,
    /// What a preview goes by. Unset, a squash unless the repository allows none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub merge_method: Option<MergeMethod>,
}

impl Default for PullRequest {
    fn default() -> Self {
        Self { branch_prefix: "tagwright/release/".to_owned(), labels: Vec::new(), merge_method: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(transform = super::schema::Alias("rebase"))]
pub enum MergeMethod {
    Squash,
    /// Each commit counts for itself, as after a rebase.
    #[serde(alias = "rebase")]
    Merge,
}
