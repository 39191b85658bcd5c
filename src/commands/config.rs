//! `config`: each setting and where it came from, and what was found unaided.

use std::fmt::Write;

use serde_json::{Value, json};

use super::Format;
use crate::error::Result;
use crate::gather::{Packages, discover, name_of};
use crate::report::console::{self, DIM, plain};
use crate::report::{diagnostic, json};
use crate::session::Session;

pub fn run(session: &Session, packages: &Packages, format: Format) -> Result<()> {
    let settings = &session.settings;
    let origin = |key: &str| settings.origin(key).unwrap_or_else(|| "default".to_owned());
    let project = discover(session, session.repo.head()?)?;
    let members = packages.all().iter().enumerate().filter(|_| packages.is_workspace()).map(|(position, package)| {
        let needs: Vec<&str> =
            packages.ties.needs_of(position).iter().map(|&other| name_of(&packages.all()[other])).collect();
        let path = if package.directory.is_empty() { "." } else { &package.directory };
        json!({"name": name_of(package), "path": path, "tag_format": package.config().tag_format, "depends_on": needs})
    });
    if format == Format::Json {
        let values = settings.values().into_iter().map(|(key, value)| {
            let entry = json!({"value": value, "origin": origin(&key)});
            (key, entry)
        });
        let files = project
            .files
            .iter()
            .map(|it| json!({"path": it.text.path, "line": it.place().line, "version": it.written()}));
        let found = json!({"name": project.name, "version_files": files.collect::<Value>(), "changelog": project.changelog.path, "packages": members.collect::<Value>()});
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
    for mut member in members {
        member.as_object_mut().into_iter().for_each(|table| table.retain(|_, value| !value.is_null()));
        _ = writeln!(page, "# package: {}", plain(&toml(&member)));
    }
    console::warn_all(&project.warnings);
    settings.unusable.iter().chain(&settings.obstacles).for_each(|it| console::warn(&diagnostic::sentence(it)));
    console::show(&page)
}

pub fn schema() -> Result<()> {
    console::data(&json::text(&crate::config::schema()))
}

fn toml(value: &Value) -> String {
    let written = serde::Serialize::serialize(value, toml_edit::ser::ValueSerializer::new());
    written.map_or_else(|_| value.to_string(), |value| value.to_string())
}
