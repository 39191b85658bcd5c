//! The setting `version-from`.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::VersionFileRule;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum VersionSource {
    /// The rule's first place.
    File(VersionFileRule),
    /// The last line that it prints.
    Command(String),
    Variable(String),
}

impl TryFrom<Value> for VersionSource {
    type Error = String;

    fn try_from(table: Value) -> Result<Self, String> {
        let only = |key: &str| table[key].as_str().filter(|_| table.as_object().is_some_and(|it| it.len() == 1));
        match (only("command"), only("env")) {
            (Some(command), _) => Ok(Self::Command(command.to_owned())),
            (_, Some(name)) => Ok(Self::Variable(name.to_owned())),
            _ if table.get("path").is_some() => {
                serde_json::from_value(table).map(Self::File).map_err(|it| it.to_string())
            }
            _ => Err("expected a table with a `path`, a `command` or an `env`".to_owned()),
        }
    }
}

impl From<VersionSource> for Value {
    fn from(source: VersionSource) -> Self {
        match source {
            VersionSource::File(rule) => json!(rule),
            VersionSource::Command(command) => json!({"command": command}),
            VersionSource::Variable(name) => json!({"env": name}),
        }
    }
}
