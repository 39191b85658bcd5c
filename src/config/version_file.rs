//! One entry of `version-files`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::stamp::{Locator, Pattern};
use crate::version::Spelling;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Written", into = "Written")]
pub struct VersionFileRule {
    pub locator: Locator,
    written: Written,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ path = \"VERSION\" }`")]
struct Written {
    /// The file. With none of `key`, `variable` and `regex`, all of it is the version.
    path: String,
    /// Edit this value in TOML, JSON or YAML. Numbers index lists, and `a."b.c"` quotes a part.
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    /// For `key`, where the file's extension does not tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<Format>,
    /// Edit the least indented lines that assign a version to this name, such as `const NAME = "1.2.3"`, `NAME: 1.2.3`
    /// or `#define NAME "1.2.3"`. They must agree.
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<String>,
    /// In every match, edit `{version}` or else the first group. `{semver}` is as `{version}`, with three numbers and
    /// any prerelease. `^` and `$` match at each line; look-around works.
    #[serde(skip_serializing_if = "Option::is_none")]
    regex: Option<Pattern>,
    /// Unset, PEP 440 in Python files, the project's in a whole file, and SemVer elsewhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    spelling: Option<Spelling>,
    /// Replace the whole value, whatever it is, with this text, such as `"v{version}"`. A whole file is created if need
    /// be.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    /// An entry that matches nothing only warns, and a missing file stops only the release.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    optional: bool,
    /// `false` writes the version and leaves the file out of the commit.
    #[serde(skip_serializing_if = "Option::is_none")]
    commit: Option<bool>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    Toml,
    Json,
    Yaml,
}

impl VersionFileRule {
    pub fn path(&self) -> &str {
        &self.written.path
    }

    pub fn spelling(&self) -> Option<Spelling> {
        self.written.spelling
    }

    /// The text before and after the version, for a rule that writes the whole value whatever stands there.
    pub fn around_version(&self) -> Option<(&str, &str)> {
        self.written.value.as_deref()?.split_once("{version}")
    }

    /// A place that is not there only warns, and a missing file stops only the release itself.
    pub fn is_optional(&self) -> bool {
        self.written.optional
    }

    pub fn is_committed(&self) -> bool {
        self.written.commit != Some(false)
    }

    /// What the rule looks for, to finish "the file has no …".
    pub fn sought(&self) -> String {
        match &self.written {
            Written { key: Some(key), .. } => format!("key `{key}`"),
            Written { variable: Some(name), .. } => format!("version assigned to `{name}`"),
            Written { regex: Some(regex), .. } => format!("match for `{}`", String::from(regex.clone())),
            _ => "version".to_owned(),
        }
    }
}

impl TryFrom<Written> for VersionFileRule {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        if written.value.as_ref().is_some_and(|value| !value.contains("{version}")) {
            return Err("a version file's `value` must hold `{version}`".to_owned());
        }
        let locator = match (&written.key, &written.variable, &written.regex) {
            (Some(key), None, None) => key_locator(&written, key)?,
            _ if written.format.is_some() => return Err("`format` goes with `key` alone".to_owned()),
            (None, Some(name), None) => Locator::Variable(name.clone()),
            (None, None, Some(regex)) => Locator::Regex(regex.clone()),
            (None, None, None) => Locator::WholeFile,
            _ => return Err("a version file takes only one of `key`, `variable` and `regex`".to_owned()),
        };
        Ok(Self { locator, written })
    }
}

fn key_locator(written: &Written, key: &str) -> Result<Locator, String> {
    let parts = toml_edit::Key::parse(key)
        .map_err(|_| format!("`{key}` is not a dotted key: write `a.b`, and `a.\"b.c\"` for other characters"))?;
    let parts = parts.iter().map(|part| part.get().to_owned()).collect();
    let extension = written.path.rsplit('.').next().unwrap_or_default().to_lowercase();
    match (written.format, extension.as_str()) {
        (Some(Format::Toml), _) | (None, "toml") => Ok(Locator::Toml(parts)),
        (Some(Format::Json), _) | (None, "json" | "jsonc" | "json5") => Ok(Locator::Json(parts)),
        (Some(Format::Yaml), _) | (None, "yaml" | "yml" | "cff") => Ok(Locator::Yaml(parts)),
        _ => Err(format!("cannot tell the format of `{}`: add `format`, as `toml`, `json` or `yaml`", written.path)),
    }
}

impl From<VersionFileRule> for Written {
    fn from(rule: VersionFileRule) -> Self {
        rule.written
    }
}
