//! Requirements in `package.json`, and their copies in the lock files of npm and pnpm.

use jsonc_parser::ast::Value;

use super::{Mention, Role};
use crate::stamp::json::{member, members, parse, string_span};
use crate::stamp::{Fault, Span, yaml};
use crate::version::Notation;

const TABLES: [(&str, Role); 4] = [
    ("dependencies", Role::Needed),
    ("optionalDependencies", Role::Needed),
    ("peerDependencies", Role::Needed),
    ("devDependencies", Role::Incidental),
];

/// The range that `span` holds after its protocol.
pub(super) fn requirement(text: &str, name: &str, span: Span, role: Role) -> Mention {
    let written = &text[span.clone()];
    let is_local = ["workspace:", "file:", "link:", "portal:", "catalog:"].iter().any(|it| written.starts_with(it));
    let range = written.strip_prefix("workspace:").or(written.strip_prefix("npm:")).unwrap_or(written);
    Mention { name: name.to_owned(), span: span.end - range.len()..span.end, notation: Notation::Npm, role, is_local }
}

fn requirements(text: &str, table: Option<&Value>, role: Role) -> Vec<Mention> {
    members(table).filter_map(|(name, value)| Some(requirement(text, name, string_span(text, value)?, role))).collect()
}

fn of_package(text: &str, package: &Value) -> Vec<Mention> {
    TABLES.iter().flat_map(|(key, role)| requirements(text, member(package, key), *role)).collect()
}

pub fn in_manifest(text: &str) -> Result<Vec<Mention>, Fault> {
    Ok(of_package(text, &parse(text)?))
}

pub fn in_lock(text: &str) -> Result<Vec<Mention>, Fault> {
    let root = parse(text)?;
    let word = |table: &Value, key: &str| Some(&text[string_span(text, member(table, key)?)?]);
    let locked = |table: &Value, name: &str| {
        let span = string_span(text, member(table, "version")?)?;
        Some(Mention { is_local: true, ..requirement(text, name, span, Role::Locked) })
    };
    let entries = || members(member(&root, "packages"));
    let mut found = Vec::from_iter(word(&root, "name").and_then(|name| locked(&root, name)));
    for (path, entry) in entries().filter(|(path, _)| !path.contains("node_modules/")) {
        // An entry has no name of its own where the link to it tells.
        let link =
            || entries().find(|(_, link)| word(link, "resolved") == Some(path))?.0.rsplit("node_modules/").next();
        found.extend(word(entry, "name").or_else(link).and_then(|name| locked(entry, name)));
        found.extend(of_package(text, entry));
    }
    // The lock file's second version repeats them for older npms.
    for (_, entry) in members(member(&root, "dependencies")) {
        let is_local = word(entry, "version").is_some_and(|version| version.starts_with("file:"));
        found.extend(requirements(text, member(entry, "requires").filter(|_| is_local), Role::Incidental));
    }
    Ok(found)
}

pub fn in_pnpm_lock(text: &str) -> Result<Vec<Mention>, Fault> {
    let copy = |(key, span): (Vec<String>, Span)| match &key.iter().map(String::as_str).collect::<Vec<_>>()[2..] {
        [_, name, "specifier"] | ["specifiers", name] => Some(requirement(text, name, span, Role::Incidental)),
        _ => None,
    };
    Ok(yaml::scalars_below(text, "importers")?.into_iter().filter(|(key, _)| key.len() > 2).filter_map(copy).collect())
}
