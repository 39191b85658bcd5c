//! `[tool.poetry_bumpversion]`, in which nothing is ever more than a warning.

use serde_json::{Value, json};

use super::{Document, Node, Translation};
use crate::config::replacement::{current_version, new_version};
use crate::error::Result;

pub const MARK: &str = "poetry_bumpversion";

pub fn translate(pyproject: &Document) -> Translation {
    let mut translation = Translation::default();
    let Some(table) = pyproject.root().get("tool").and_then(|tool| tool.get(MARK)) else { return translation };
    match replacements(&table, &mut translation) {
        Ok(replacements) => translation.set("replacements", replacements, &table),
        Err(error) => {
            let place = error.place.map(|place| format!("{place}: ")).unwrap_or_default();
            let help = error.help.unwrap_or_default();
            translation.warnings.push(format!("{place}{}, so `[tool.{MARK}]` has no effect: {help}", error.message));
        }
    }
    translation
}

fn replacements(table: &Node, translation: &mut Translation) -> Result<Vec<Value>> {
    table.entries()?;
    translation.warn_of_unknown_keys(table, &["replacements", "file"]);
    let mut all = Vec::new();
    for entry in table.get("replacements").map(|list| list.items()).transpose()?.unwrap_or_default() {
        translation.warn_of_unknown_keys(&entry, &["files", "search", "replace"]);
        for path in entry.get("files").map(|list| list.items()).transpose()?.unwrap_or_default() {
            all.push(replacement(path.text()?, &entry)?);
        }
    }
    for (path, entry) in table.get("file").map(|files| files.entries()).transpose()?.unwrap_or_default() {
        translation.warn_of_unknown_keys(&entry, &["search", "replace"]);
        all.push(replacement(path, &entry)?);
    }
    Ok(all)
}

fn replacement(path: &str, entry: &Node) -> Result<Value> {
    entry.entries()?;
    let search = entry.text_at("search")?.map_or_else(current_version, str::to_owned);
    let replace = entry.text_at("replace")?.map_or_else(new_version, str::to_owned);
    Ok(json!({"path": path, "search": search, "replace": replace, "optional": true}))
}
