//! A member's settings: its own file's, over its entries in `packages`, over the workspace's.

use serde_json::{Map, Value};

use super::{Settings, Strategy};
use crate::error::Result;

/// These describe the workspace, or the one package at its root.
const NOT_INHERITED: [&str; 10] = [
    "packages",
    "groups",
    "name",
    "release",
    "depends-on",
    "version-files",
    "version-from",
    "replacements",
    "former-tag-formats",
    "compat",
];
/// One file serves all, so its path goes on starting at the workspace.
const SHARED_FILES: [&str; 2] = ["notes-template", "changelog-template"];

impl Settings {
    /// Another tool's configuration is that of one package, unless it is made for many.
    pub fn may_have_members(&self) -> bool {
        self.config.workspace && self.config.strategy != Strategy::Verbatim && (!self.is_foreign || self.is_per_package)
    }

    /// `way` leads from the member to the workspace, and is `None` for the package at its root.
    pub fn under(mut self, root: &Self, way: Option<&str>, entries: &[String]) -> Result<Self> {
        if self.is_foreign {
            return Ok(self);
        }
        let mut values = root.written.as_object().cloned().unwrap_or_default();
        if let Some(way) = way {
            values.retain(|key, _| !NOT_INHERITED.contains(&key.as_str()));
            for (_, path) in values.iter_mut().filter(|(key, _)| SHARED_FILES.contains(&key.as_str())) {
                *path = format!("{way}{}", path.as_str().unwrap_or_default()).into();
            }
        }
        for entry in entries.iter().filter_map(|entry| root.written["packages"][entry].as_object()) {
            overlay(&mut self.own, entry);
            let place = root.places.get("packages");
            entry.keys().filter_map(|key| Some((key.clone(), place?.clone()))).for_each(|(key, place)| {
                self.places.entry(key).or_insert(place);
            });
        }
        if let Some(own) = self.written.as_object().filter(|_| way.is_some()) {
            overlay(&mut self.own, own);
        }
        overlay(&mut values, &self.own);
        for (key, place) in root.places.iter().filter(|(key, _)| values.contains_key(*key)) {
            self.places.entry(key.clone()).or_insert_with(|| place.clone());
        }
        values.remove("packages");
        self.file = self.file.or(root.file.clone());
        if !values.is_empty() {
            self.set(values.iter().map(|(key, value)| (key.as_str(), value)))?;
        }
        Ok(self)
    }
}

/// Tables are joined; any other value is replaced.
fn overlay(lower: &mut Map<String, Value>, upper: &Map<String, Value>) {
    for (key, value) in upper {
        match (lower.get_mut(key), value) {
            (Some(Value::Object(lower)), Value::Object(upper)) => overlay(lower, upper),
            _ => _ = lower.insert(key.clone(), value.clone()),
        }
    }
}
