//! One entry of `replacements`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::stamp::{CURRENT_VERSION, NEW_VERSION};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ path = \"README.md\" }`")]
pub struct Replacement {
    /// The file.
    pub path: String,
    /// The literal phrase, with the present version.
    #[serde(default = "current_version")]
    pub search: String,
    /// The literal phrase, with the new one.
    #[serde(default = "new_version")]
    pub replace: String,
    /// A missing file or phrase is a warning, not an error.
    #[serde(default)]
    pub optional: bool,
}

pub(super) fn current_version() -> String {
    CURRENT_VERSION.to_owned()
}

pub(super) fn new_version() -> String {
    NEW_VERSION.to_owned()
}
