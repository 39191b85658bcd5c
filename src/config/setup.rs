//! The table `setup`: what a Python project's packaging is generated from.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

const MANIFEST: &str = "https://raw.githubusercontent.com/actions/python-versions/main/versions-manifest.json";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Setup {
    /// `release` makes these edits within its own commit.
    pub on_release: bool,
    /// The lowest Python. Unset, that of `requires-python`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub python_min: Option<Python>,
    /// The highest Python. Unset, the newest stable one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub python_max: Option<Python>,
    /// `requires-python` ends above `python-max`.
    pub python_cap: bool,
    /// Where the newest Python is looked up. If that fails or this is `""`, it is 3.15 or the highest that the file
    /// names.
    pub python_manifest: String,
    /// The packages to distribute. With none, all.
    pub package_dirs: Vec<String>,
    /// Directories that are no packages. Without `overwrite`, `benchmarks`, `features`, `scripts`, `testing` and
    /// `tools` are left out too.
    pub exclude_dirs: Vec<String>,
    /// The name on the package index; empty for a project that is on none.
    pub pypi_name: String,
    /// Also write `name` from the packages, `readme`, `packages.find`, and a status over Mature or Inactive.
    pub overwrite: bool,
    /// The project's keywords.
    pub keywords: Vec<String>,
    /// The author's name.
    pub author: String,
    /// The author's address.
    pub author_email: String,
    /// Keep an extra `mypy` that holds all other extras.
    pub mypy_extra: bool,
    /// Keep a block of badges in the README.
    pub badges: bool,
    /// Also write a `[tool.semantic_release]` in which `[major]`, `[minor]` or `[patch]` in a subject decides.
    pub marker_releases: bool,
    /// With `marker-releases`, any other subject is a patch.
    pub patch_without_tag: bool,
    /// Of the commits for `pyproject.toml`, the README and `py.typed`.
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
