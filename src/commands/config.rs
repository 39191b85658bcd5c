//! `config`: each setting and where it came from, and what was found unaided.

use std::fmt::Write;

use serde_json::{Value, json};

use super::Format;
use crate::error::Result;
use crate::gather::discover;
use crate::report::console::{self, DIM, plain};
use crate::report::json;
use crate::session::Session;

pub fn run(session: &Session, format: Format) -> Result<()> {
    let settings = &session.settings;
    let origin = |key: &str| settings.origin(key).unwrap_or_else(|| "default".to_owned());
    let project = discover(session, session.repo.head()?)?;
    if format == Format::Json {
        let values = settings.values().into_iter().map(|(key, value)| {
            let entry = json!({"value": value, "origin": origin(&key)});
            (key, entry)
        });
        let files = project
            .files
            .iter()
            .map(|it| json!({"path": it.text.path, "line": it.place().line, "version": it.written()}));
        let found = json!({"name": project.name, "version_files": files.collect::<Value>(), "changelog": project.changelog.path});
        let all = json!({"schema": 1, "file": settings.file, "settings": values.collect::<Value>(), "found": found});
        return console::data(&json::text(&all));
    }
    let mut page = String::new();
    for (key, value) in settings.values() {
        let line = if value.is_null() { format!("# {key} is not set") } else { format!("{key} = {}", toml(&value)) };
        _ = writeln!(page, "{:<60} {DIM}# {}{DIM:#}", plain(&line), plain(&origin(&key)));
    }
    page.extend(settings.generation.map(|generation| format!("\n# read as {generation} does")));
    _ = writeln!(page, "\n# changelog: {}", plain(&project.changelog.path));
    for file in &project.files {
        _ = writeln!(page, "{}", plain(&format!("# version file: {} has {}", file.place(), file.written())));
    }
    if project.files.is_empty() {
        page.push_str("# no version files\n");
    }
    project.warnings.iter().for_each(|warning| console::warn(warning));
    console::show(&page)
}

fn toml(value: &Value) -> String {
    let written = serde::Serialize::serialize(value, toml_edit::ser::ValueSerializer::new());
    written.map_or_else(|_| value.to_string(), |value| value.to_string())
}
