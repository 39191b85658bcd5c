//! One entry of `replacements`.

use serde::{Deserialize, Serialize};

use crate::stamp::{CURRENT_VERSION, NEW_VERSION};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ path = \"README.md\" }`")]
pub struct Replacement {
    pub path: String,
    #[serde(default = "current_version")]
    pub search: String,
    #[serde(default = "new_version")]
    pub replace: String,
    /// A file or a phrase that is not there only warns.
    #[serde(default)]
    pub optional: bool,
}

pub(super) fn current_version() -> String {
    CURRENT_VERSION.to_owned()
}

pub(super) fn new_version() -> String {
    NEW_VERSION.to_owned()
}
