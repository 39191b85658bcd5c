//! Requirements in `pyproject.toml`, and what `uv.lock` keeps of a workspace's members.

use toml_edit::{Item, TableLike, Value};

use super::{Mention, Role};
use crate::stamp::toml::{at, children, parse, value_span};
use crate::stamp::{Fault, Span, normalized_name};
use crate::version::Notation;

const INCIDENTAL_LISTS: [&str; 4] = [
    "build-system.requires",
    "tool.uv.dev-dependencies",
    "tool.uv.constraint-dependencies",
    "tool.uv.override-dependencies",
];

fn mention(name: &str, span: Span, notation: Notation, role: Role) -> Mention {
    Mention { name: normalized_name(name), span, notation, role, is_local: true }
}

pub fn in_manifest(text: &str) -> Result<Vec<Mention>, Fault> {
    let document = parse(text)?;
    let root = document.as_item();
    let values = |key| children(at(root, key)).map(|(_, item)| item);
    let needed = at(root, "project.dependencies").into_iter().chain(values("project.optional-dependencies"));
    let others = INCIDENTAL_LISTS.iter().filter_map(|key| at(root, key)).chain(values("dependency-groups"));
    let mut found = Vec::new();
    for (list, role) in needed.map(|it| (it, Role::Needed)).chain(others.map(|it| (it, Role::Incidental))) {
        let entries = list.as_array().into_iter().flatten().filter_map(|entry| value_span(text, entry));
        found.extend(entries.filter_map(|span| requirement(text, span, role)));
    }

    let groups = values("tool.poetry.group").filter_map(|group| group.get("dependencies"));
    let others = groups.chain(at(root, "tool.poetry.dev-dependencies")).map(|it| (it, Role::Incidental));
    for (table, role) in at(root, "tool.poetry.dependencies").map(|it| (it, Role::Needed)).into_iter().chain(others) {
        for (name, entry) in children(Some(table)) {
            let span = entry.get("version").unwrap_or(entry).as_value().and_then(|it| value_span(text, it));
            found.push(mention(name, span.unwrap_or_default(), Notation::Poetry, role));
        }
    }
    Ok(found)
}

/// `name[extras] (specifiers); markers`, as PEP 508 has it.
fn requirement(text: &str, span: Span, role: Role) -> Option<Mention> {
    let whole = text[span.clone()].split(';').next()?.trim_end_matches([' ', ')']);
    let start = whole.trim_start();
    let (name, rest) =
        start.split_at(start.find(|c: char| !c.is_alphanumeric() && !"-_.".contains(c)).unwrap_or(start.len()));
    let specifiers = rest.split_once(']').map_or(rest, |(_, rest)| rest).trim_start_matches([' ', '(']);
    let end = span.start + whole.len();
    let length = if specifiers.starts_with('@') { 0 } else { specifiers.len() };
    Some(mention(name, end - length..end, Notation::Pep440, role))
}

pub fn in_lock(text: &str) -> Result<Vec<Mention>, Fault> {
    let mut found = Vec::new();
    visit(text, parse(text)?.as_table(), &mut found);
    Ok(found)
}

/// A table that names a package may stand at any depth: as its entry, or as a copy of a requirement.
fn visit(text: &str, table: &dyn TableLike, found: &mut Vec<Mention>) {
    let span = |key: &str| value_span(text, table.get(key)?.as_value()?);
    if let Some(name) = table.get("name").and_then(Item::as_str) {
        let source = table.get("source");
        let is_local =
            ["editable", "virtual", "directory"].iter().any(|&kind| source.is_some_and(|it| it.get(kind).is_some()));
        found.extend(span("version").filter(|_| is_local).map(|it| mention(name, it, Notation::Pep440, Role::Locked)));
        found.extend(span("specifier").map(|it| mention(name, it, Notation::Pep440, Role::Incidental)));
    }
    for (_, item) in table.iter() {
        item.as_table_like().into_iter().for_each(|it| visit(text, it, found));
        item.as_array_of_tables().into_iter().flatten().for_each(|it| visit(text, it, found));
        item.as_array().into_iter().flatten().filter_map(Value::as_inline_table).for_each(|it| visit(text, it, found));
    }
}
