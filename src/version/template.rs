//! The setting `tag-format`, with its fields still open.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct TagTemplate(String);

impl TagTemplate {
    pub fn has_version(&self) -> bool {
        self.0.contains("{version}")
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn has_name(&self) -> bool {
        self.0.contains("{name}")
    }

    pub fn has_time(&self) -> bool {
        self.0.contains("{now:")
    }

    /// The text before and after the version, if a tag can be read back by them.
    pub fn around_version(&self, name: &str) -> Option<(String, String)> {
        let (prefix, suffix) = self.0.split_once("{version}")?;
        let fill =
            |part: &str| Some(part.replace("{name}", name)).filter(|_| !part.replace("{name}", "").contains('{'));
        fill(prefix).zip(fill(suffix))
    }

    /// `None` when that gives no valid tag name.
    pub fn fill(&self, name: &str, version: &str, now: &jiff::ZonedDateTime) -> Option<String> {
        let mut parts = self.0.split('{');
        let mut tag = parts.next()?.to_owned();
        for part in parts {
            let (field, text) = part.split_once('}')?;
            tag += &match field {
                "version" => version.to_owned(),
                "name" => name.to_owned(),
                _ => jiff::fmt::strtime::format(field.strip_prefix("now:")?, now).ok()?,
            };
            tag += text;
        }
        is_tag_name(&tag).then_some(tag)
    }
}

/// By git's rules, and with no leading hyphen or brace.
pub fn is_tag_name(name: &str) -> bool {
    let is_bad_part = |part: &str| part.is_empty() || part.starts_with('.') || part.ends_with(".lock");
    !(name.contains(|c: char| c.is_whitespace() || c.is_control() || "{}~^:?*[\\".contains(c))
        || name.contains("..")
        || name.starts_with('-')
        || name.ends_with('.')
        || name.split('/').any(is_bad_part))
}

impl TryFrom<String> for TagTemplate {
    type Error = String;

    fn try_from(format: String) -> Result<Self, String> {
        if format.contains("${") {
            return Err(format!(
                "the tag format `{format}` would put a `$` into the tag; write `{{version}}` without it"
            ));
        }
        let template = Self(format);
        // On this date no field starts with a space or a zero.
        let sample =
            jiff::Timestamp::from_second(1_765_451_471).unwrap_or_default().to_zoned_datetime(jiff::tz::TimeZone::UTC);
        match template.fill("x", "1", &sample) {
            Some(_) => Ok(template),
            None => Err(format!(
                "the tag format `{}` gives no valid tag name; it may hold `{{version}}`, `{{name}}` and `{{now:%Y-%m-%d}}`",
                template.0
            )),
        }
    }
}
