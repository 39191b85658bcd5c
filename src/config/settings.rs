//! A `Config` together with where each of its values came from.

use std::collections::HashMap;

use serde_json::Value;

use super::dialects::{Entry, Translation};
use super::native::explain;
use super::{Config, Generation};
use crate::error::{Error, Place, Result};

#[derive(Clone, Default)]
pub struct Settings {
    pub config: Config,
    pub file: Option<String>,
    pub warnings: Vec<String>,
    /// What was read from the environment on the way into `config`.
    pub frozen: Vec<String>,
    /// What they ask for and no release here can do.
    pub obstacles: Vec<Error>,
    /// Why no version can be worked out from them.
    pub unusable: Option<Error>,
    /// They ask for a dry run.
    pub is_dry: bool,
    pub is_translated: bool,
    /// Another tool's configuration says how to release.
    pub is_foreign: bool,
    /// That one serves each package of a workspace.
    pub is_per_package: bool,
    /// Set when the configuration is python-semantic-release's.
    pub generation: Option<Generation>,
    /// What the same files mean to generation 9, where nothing tells the generation.
    pub alternative: Option<Box<Self>>,
    /// What tagwright's own file holds, without the defaults.
    pub(super) written: Value,
    /// What a workspace's member sets beyond what it inherits.
    pub own: serde_json::Map<String, Value>,
    pub(super) places: HashMap<String, Place>,
    overridden: HashMap<&'static str, String>,
}

/// A flag or an input that wins over the file.
#[derive(Clone, Debug)]
pub struct Override {
    pub key: &'static str,
    pub value: Value,
    /// Such as "flag `--no-tag`".
    pub origin: String,
}

impl Settings {
    pub(super) fn from_file(
        file: &str,
        config: Config,
        written: Value,
        places: impl Iterator<Item = (String, Place)>,
    ) -> Self {
        Self { config, written, file: Some(file.to_owned()), places: places.collect(), ..Self::default() }
    }

    pub fn apply(&mut self, given: &Override) -> Result<()> {
        self.alternative.iter_mut().try_for_each(|other| other.apply(given))?;
        let Override { key, value, origin } = given;
        // A workspace gives these two to each of its members, and `set` would convert every other setting too.
        let outcome = match *key {
            "name" => read(value).map(|name| self.config.name = name),
            "tag-format" => read(value).map(|format| self.config.tag_format = format),
            _ => self.set([(*key, value)]),
        };
        outcome.map_err(|error| Error { message: format!("{origin}: {}", error.message), ..error })?;
        self.places.remove(table_of(key));
        self.overridden.insert(table_of(key), origin.clone());
        Ok(())
    }

    /// The warning for when the `alternative` gives the version `other`, and these settings give `own`.
    pub fn doubt(own: &str, other: &str) -> String {
        format!(
            "nothing tells which python-semantic-release this project is written for: 9 would give {other}, and this run gives {own}; \
             set `compat = \"psr9\"` or `\"psr10\"` in `[tool.tagwright]`, or as an input"
        )
    }

    pub(super) fn writes(&self, key: &str) -> bool {
        self.written.pointer(&format!("/{}", key.replace('.', "/"))).is_some()
    }

    /// Whether tagwright's own file sets some of `keys`, and no others.
    pub(super) fn writes_only(&self, keys: &[&str]) -> bool {
        self.written
            .as_object()
            .is_some_and(|table| !table.is_empty() && table.keys().all(|key| keys.contains(&key.as_str())))
    }

    /// What tagwright's own file sets stays.
    pub(super) fn adopt(&mut self, mut translation: Translation) -> Result<()> {
        self.is_foreign |= translation.entries.iter().any(|entry| entry.key == "strategy");
        // To name an index is to ask for the upload.
        let is_overruled = |key: &str| self.writes(key) || (key == "index.upload" && self.writes("index.repository"));
        translation.entries.retain(|entry| !is_overruled(entry.key));
        if self.set(translation.entries.iter().map(|entry| (entry.key, &entry.value))).is_err() {
            // One by one, to find the line at fault.
            for Entry { key, value, place } in &translation.entries {
                self.set([(*key, value)]).map_err(|error| error.at(place.clone()))?;
            }
        }
        self.is_translated |= !translation.entries.is_empty();
        for Entry { key, place, .. } in translation.entries {
            self.places.entry(table_of(key).to_owned()).or_insert(place);
        }
        self.warnings.extend(translation.warnings);
        self.frozen.extend(translation.frozen);
        self.obstacles.extend(translation.obstacles);
        self.unusable = self.unusable.take().or(translation.unusable);
        self.is_dry |= translation.is_dry;
        self.is_per_package |= translation.is_per_package;
        Ok(())
    }

    /// A key may be dotted.
    pub(super) fn set<'a>(&mut self, entries: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Result<()> {
        let mut values = Value::Object(self.values());
        for (key, value) in entries {
            key.split('.').fold(&mut values, |table, part| &mut table[part]).clone_from(value);
        }
        let config = read(&values)?;
        self.config = Config { packages: std::mem::take(&mut self.config.packages), ..config };
        Ok(())
    }

    pub fn values(&self) -> serde_json::Map<String, Value> {
        match serde_json::to_value(&self.config) {
            Ok(Value::Object(values)) => values,
            _ => serde_json::Map::new(),
        }
    }

    pub fn origin(&self, key: &str) -> Option<String> {
        self.overridden.get(key).cloned().or_else(|| self.places.get(key).map(Place::to_string))
    }

    /// Points an error that blames a setting at that setting's line.
    pub fn locate(&self, mut error: Error) -> Error {
        error.others = error.others.into_iter().map(|other| self.locate(other)).collect();
        error.setting.into_iter().fold(error, |error, key| self.locate_key(key, error))
    }

    pub fn locate_key(&self, key: &str, error: Error) -> Error {
        match self.places.get(key) {
            Some(place) if error.place.is_none() => error.at(place.clone()),
            _ => error,
        }
    }
}

fn table_of(key: &str) -> &str {
    key.split('.').next().unwrap_or(key)
}

fn read<T: serde::de::DeserializeOwned>(value: &Value) -> Result<T> {
    T::deserialize(value).map_err(|error| explain(&error.to_string()))
}
