//! The table `pull-request`: the release pull request, and the preview on other ones.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct PullRequest {
    /// What the name of the release pull request's branch starts with.
    pub branch_prefix: String,
    pub labels: Vec<String>,
    /// What a preview goes by. Unset, a squash unless the repository has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub merge_method: Option<MergeMethod>,
}

impl Default for PullRequest {
    fn default() -> Self {
        Self { branch_prefix: "tagwright/release/".to_owned(), labels: Vec::new(), merge_method: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MergeMethod {
    Squash,
    /// Each commit counts for itself, as after a rebase.
    #[serde(alias = "rebase")]
    Merge,
}
