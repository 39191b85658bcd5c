//! Requirements in `Cargo.toml`, and the local packages of `Cargo.lock`.

use toml_edit::Item;

use super::{Mention, Role};
use crate::stamp::toml::{at, children, parse, value_span};
use crate::stamp::{Fault, Span};
use crate::version::Notation;

const TABLES: [(&str, Role); 5] = [
    ("dependencies", Role::Needed),
    ("build-dependencies", Role::Needed),
    ("build_dependencies", Role::Needed),
    ("dev-dependencies", Role::Incidental),
    ("dev_dependencies", Role::Incidental),
];

fn mention(name: &str, span: Span, role: Role) -> Mention {
    Mention { name: name.to_owned(), span, notation: Notation::Cargo, role, is_local: true }
}

pub fn in_manifest(text: &str, root: Option<&str>) -> Result<Vec<Mention>, Fault> {
    let (document, root) = (parse(text)?, root.and_then(|root| parse(root).ok()));
    let own = document.as_item();
    let shared = root.as_ref().and_then(|root| at(root.as_item(), "workspace.dependencies"));
    let platforms = [own].into_iter().chain(children(own.get("target")).map(|(_, platform)| platform));
    let tables = platforms.flat_map(|platform| TABLES.map(|(name, role)| (platform.get(name), role)));
    let mut found = Vec::new();
    for (table, role) in tables.chain([(at(own, "workspace.dependencies"), Role::Incidental)]) {
        for (key, entry) in children(table) {
            let source = if entry.get("workspace").is_some() { shared.and_then(|it| it.get(key)) } else { Some(entry) };
            // Without a path it is the published crate, even where the repository has one of that name.
            let Some(source) = source.filter(|source| source.get("path").is_some()) else { continue };
            let span = entry.get("version").and_then(|version| value_span(text, version.as_value()?));
            found.push(mention(
                source.get("package").and_then(Item::as_str).unwrap_or(key),
                span.unwrap_or_default(),
                role,
            ));
        }
    }
    Ok(found)
}

pub fn in_lock(text: &str) -> Result<Vec<Mention>, Fault> {
    let document = parse(text)?;
    let entries = || document.get("package").and_then(Item::as_array_of_tables).into_iter().flatten();
    let uses: Vec<Span> = entries()
        .filter_map(|entry| entry.get("dependencies")?.as_array())
        .flat_map(|list| list.iter().filter_map(|value| value_span(text, value)))
        .filter(|span| text[span.clone()].contains(' '))
        .collect();
    let mut found = Vec::new();
    for entry in entries().filter(|entry| !entry.contains_key("source")) {
        let span = |key: &str| value_span(text, entry.get(key)?.as_value()?);
        let (Some(name), Some(version)) = (span("name").map(|span| &text[span]), span("version")) else { continue };
        // Beside a published copy, its users say which one they mean.
        let qualified = format!("{name} {}", &text[version.clone()]);
        let others =
            uses.iter().filter(|span| text[(*span).clone()] == qualified).map(|it| it.end - version.len()..it.end);
        found.extend(others.chain([version.clone()]).map(|span| mention(name, span, Role::Locked)));
    }
    Ok(found)
}
