//! Finds the project's own entry in `uv.lock` and `Cargo.lock`.

use toml_edit::Table;

use super::{Fault, Span, normalized_name, toml};

pub fn locate(text: &str, name: &str) -> Result<Vec<Span>, Fault> {
    let document = toml::parse(text)?;
    let name = normalized_name(name);
    let is_own = |entry: &&Table| {
        let is_named = entry.get("name").and_then(|name| name.as_str()).is_some_and(|own| normalized_name(own) == name);
        // A published copy of the project may be locked beside it, with a registry as its source.
        let is_local = entry
            .get("source")
            .is_none_or(|source| ["editable", "virtual", "directory"].iter().any(|&kind| source.get(kind).is_some()));
        is_named && is_local
    };
    let entries = document.get("package").and_then(|entries| entries.as_array_of_tables()).into_iter().flatten();
    entries.filter(is_own).filter_map(|entry| entry.get("version")).map(|item| toml::string_span(text, item)).collect()
}
