//! Other tools' configurations. Each file translates one into native keys and values.

pub mod carthorse;
pub mod commisery;
mod document;
pub mod poetry_bumpversion;
pub mod psr;
mod python;
pub mod semantic_release;
pub mod wipac;

use serde_json::Value;

use crate::error::{Error, Place};

pub use document::{Document, Node};

#[derive(Default)]
pub struct Translation {
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// What the entries hold only as it is now.
    pub frozen: Vec<String>,
    /// This and what follows is as in `Settings`.
    pub obstacles: Vec<Error>,
    pub unusable: Option<Error>,
    pub is_dry: bool,
    pub is_per_package: bool,
}

/// A native setting, and the foreign line that gave it.
pub struct Entry {
    pub key: &'static str,
    pub value: Value,
    pub place: Place,
}

impl Translation {
    fn set(&mut self, key: &'static str, value: impl Into<Value>, source: &Node) {
        self.entries.push(Entry { key, value: value.into(), place: source.place() });
    }

    fn warn_of_unknown_keys(&mut self, table: &Node, known: &[&str]) {
        let entries = table.entries_if_table().into_iter();
        for (key, node) in entries.filter(|(key, _)| !known.contains(key)) {
            self.warnings.push(format!("{}: the key `{key}` is unknown, and has no effect", node.place()));
        }
    }
}
