//! The tables `check` and `lint`, which judge pull requests.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Matcher, PathFilter};
use crate::commits::Code;
use crate::version::Level;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    pub paths: Vec<PathFilter>,
    pub skip_labels: Vec<String>,
}

impl Default for Check {
    fn default() -> Self {
        Self { paths: Vec::new(), skip_labels: vec!["skip-version-check".to_owned()] }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Lint {
    pub commits: bool,
    pub title: bool,
    pub title_matches_commits: bool,
    /// A commit that breaks a rule earns no release.
    pub gates_commits: bool,
    /// In exactly this spelling. Unset, the convention's types in any letter case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub types: Option<Vec<String>>,
    pub enable: BTreeSet<Code>,
    pub disable: BTreeSet<Code>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_subject_length: Option<usize>,
    /// Pull requests into these may ask for a patch at most.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch_branches: Option<Matcher>,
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
