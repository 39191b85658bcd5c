//! The tables `check` and `lint`, which judge pull requests.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Matcher, PathFilter};
use crate::commits::Code;
use crate::version::Level;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    /// Check only if one of these files changed since the merge base. With none, every change counts. See
    /// docs/check.md#paths.
    pub paths: Vec<PathFilter>,
    /// Labels that waive the check.
    pub skip_labels: Vec<String>,
}

impl Default for Check {
    fn default() -> Self {
        Self { paths: Vec::new(), skip_labels: vec!["skip-version-check".to_owned()] }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Lint {
    /// Check a pull request's commits.
    pub commits: bool,
    /// Check its title.
    pub title: bool,
    /// The title must earn the same release as the strongest commit, unless it is a revert.
    pub title_matches_commits: bool,
    /// A commit that breaks a rule other than C014 and C019 earns no release, and a revert cancels nothing.
    pub gates_commits: bool,
    /// The types allowed, spelled exactly so. Unset, the built-in ones and `commits.types`, in any letter case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub types: Option<Vec<String>>,
    /// Rules to turn on. See docs/lint.md#rules.
    #[schemars(with = "Vec<Code>")]
    pub enable: BTreeSet<Code>,
    /// Rules to turn off.
    #[schemars(with = "Vec<Code>")]
    pub disable: BTreeSet<Code>,
    /// Setting it turns C014 on, which otherwise goes by 80.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_subject_length: Option<usize>,
    /// A regex of the base branches that take only patches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch_branches: Option<Matcher>,
    /// The labels to keep on a pull request for each level, as in `{ minor = ["feature"] }`. They need `pull-requests:
    /// write`; a failure only warns.
    pub labels: BTreeMap<Level, Vec<String>>,
}

impl Default for Lint {
    fn default() -> Self {
        Self {
            commits: true,
            title: true,
            title_matches_commits: false,
            gates_commits: false,
            types: None,
            enable: BTreeSet::new(),
            disable: BTreeSet::new(),
            max_subject_length: None,
            patch_branches: None,
            labels: BTreeMap::new(),
        }
    }
}
