//! The table `setup`: what a Python project's packaging is generated from.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

const MANIFEST: &str = "https://raw.githubusercontent.com/actions/python-versions/main/versions-manifest.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Setup {
    pub on_release: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub python_min: Option<Python>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub python_max: Option<Python>,
    /// `requires-python` shuts later versions out.
    pub python_cap: bool,
    /// Empty for no lookup.
    pub python_manifest: String,
    pub package_dirs: Vec<String>,
    pub exclude_dirs: Vec<String>,
    /// Empty for a project that is on no index.
    pub pypi_name: String,
    /// Also what the project has chosen itself: its name, its README and how its packages are found.
    pub overwrite: bool,
    pub keywords: Vec<String>,
    pub author: String,
    pub author_email: String,
    pub mypy_extra: bool,
    pub badges: bool,
    /// Also writes a release configuration that goes by `[major]`, `[minor]` and `[patch]` in subjects.
    pub marker_releases: bool,
    pub patch_without_tag: bool,
    pub commit_message: String,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            on_release: false,
            python_min: None,
            python_max: None,
            python_cap: true,
            python_manifest: MANIFEST.to_owned(),
            package_dirs: Vec::new(),
            exclude_dirs: "test tests doc docs resource resources example examples"
                .split(' ')
                .map(Into::into)
                .collect(),
            pypi_name: String::new(),
            overwrite: false,
            keywords: Vec::new(),
            author: String::new(),
            author_email: String::new(),
            mypy_extra: false,
            badges: true,
            marker_releases: false,
            patch_without_tag: true,
            commit_message: "chore: {change}".to_owned(),
        }
    }
}

/// The `N` of Python 3.N.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "String")]
pub struct Python(pub u8);

impl Python {
    /// What stands in when the newest cannot be looked up.
    pub const NEWEST_KNOWN: Self = Self(15);
    /// Lower ones are what is left of 3.10 and 3.20 once they are read as numbers.
    const OLDEST: u8 = 3;

    /// Of a text such as `3.12` or `3.12.1`.
    pub fn at_start_of(text: &str) -> Option<Self> {
        text.strip_prefix("3.")?.split('.').next()?.parse().ok().map(Self)
    }

    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (Self::OLDEST..100).map(Self)
    }
}

impl TryFrom<Value> for Python {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = value.as_str().map_or(value.to_string(), |text| text.trim().to_owned());
        match Self::at_start_of(&text).filter(|python| python.to_string() == text && python.0 < 100) {
            Some(Self(minor @ 1..Self::OLDEST)) => Err(format!(
                "Python {text} is what YAML and TOML make of an unquoted 3.{minor}0; put it in quotes: \"3.{minor}0\""
            )),
            Some(python) if python.0 > 0 => Ok(python),
            _ => Err(format!("`{text}` is no Python version such as \"3.12\"")),
        }
    }
}

impl fmt::Display for Python {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "3.{}", self.0)
    }
}

impl From<Python> for String {
    fn from(python: Python) -> Self {
        python.to_string()
    }
}
