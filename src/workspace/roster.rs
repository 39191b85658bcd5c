//! The directories that a workspace's manifests and settings name as its members.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{is_within, join, read_values, without_braces};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::stamp::mentions::Ecosystem;

/// A file, the list of members in it, the list of exceptions, and whose manifest a member has.
const LISTS: [(&str, &str, &str, Ecosystem); 5] = [
    ("pyproject.toml", "/tool/uv/workspace/members", "/tool/uv/workspace/exclude", Ecosystem::Python),
    ("Cargo.toml", "/workspace/members", "/workspace/exclude", Ecosystem::Cargo),
    ("package.json", "/workspaces", "", Ecosystem::Npm),
    ("package.json", "/workspaces/packages", "", Ecosystem::Npm),
    ("pnpm-workspace.yaml", "/packages", "", Ecosystem::Npm),
];

/// Without `root` itself; empty when that is no workspace.
pub fn members(
    snapshot: &Snapshot,
    root: &str,
    config: &Config,
    warnings: &mut Vec<String>,
) -> Result<BTreeSet<String>> {
    let mut members = BTreeSet::new();
    for (name, included, excluded, ecosystem) in LISTS {
        let file = snapshot.text(&join(root, name)?)?;
        let Some(file) = file.filter(|it| name.contains("workspace") || it.content.contains("workspace")) else {
            continue;
        };
        let values = read_values(&file)?;
        let list =
            |pointer| values.pointer(pointer).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
        let mut own = BTreeSet::new();
        for entry in list(included).filter(|it| !it.starts_with('!')) {
            let found = matching(snapshot, root, entry);
            if found.is_empty() && !entry.contains('*') {
                warnings.push(format!("`{entry}` in `{}` is no committed directory, so it gets no release", file.path));
            }
            let unspellable = found.iter().filter(|it| it.contains(char::REPLACEMENT_CHARACTER));
            warnings
                .extend(unspellable.map(|it| format!("`{it}` gets no release, as its name is not UTF-8; rename it")));
            own.extend(found);
        }
        own.retain(|directory| snapshot.files_in(directory).iter().any(|it| it == ecosystem.manifest()));
        if ecosystem == Ecosystem::Cargo && values.get("workspace").is_some() {
            add_path_dependencies(snapshot, root, &mut own)?;
        }
        let exceptions = list(excluded).chain(list(included).filter_map(|it| it.strip_prefix('!')));
        for exception in exceptions.flat_map(|it| matching(snapshot, root, it)) {
            own.retain(|it| *it != exception && !(ecosystem == Ecosystem::Cargo && is_within(it, &exception)));
        }
        members.append(&mut own);
    }
    for pattern in config.packages.keys() {
        let found = matching(snapshot, root, pattern);
        if found.is_empty() {
            return Err(Error::usage(format!("`{pattern}` in `packages` matches no directory"))
                .help("write a committed directory's path from this file's, such as `packages/api`, and not a package's name")
                .setting("packages"));
        }
        members.extend(found);
    }
    members.remove(root);
    Ok(members)
}

/// To Cargo, a crate within the workspace that a member depends on is a member too.
fn add_path_dependencies(snapshot: &Snapshot, root: &str, members: &mut BTreeSet<String>) -> Result<()> {
    let mut pending: Vec<String> = members.iter().cloned().chain([root.to_owned()]).collect();
    while let Some(directory) = pending.pop() {
        let Some(file) = snapshot.text(&join(&directory, "Cargo.toml")?)? else { continue };
        let values = read_values(&file)?;
        let platforms = values["target"].as_object().into_iter().flat_map(|targets| targets.values());
        let tables =
            [&values, &values["workspace"]].into_iter().chain(platforms).filter_map(Value::as_object).flatten();
        let entries =
            tables.filter(|(key, _)| key.ends_with("dependencies")).filter_map(|(_, it)| it.as_object()).flatten();
        for path in entries.filter_map(|(_, entry)| join(&directory, entry["path"].as_str()?).ok()) {
            let is_crate = is_within(&path, root) && snapshot.files_in(&path).iter().any(|it| it == "Cargo.toml");
            pending.extend((is_crate && members.insert(path.clone())).then_some(path));
        }
    }
    Ok(())
}

/// The directories that a glob matches from `root`. No wildcard enters a hidden directory or `node_modules`.
pub fn matching(snapshot: &Snapshot, root: &str, pattern: &str) -> Vec<String> {
    without_braces(&pattern.replace('\\', "/"))
        .iter()
        .flat_map(|pattern| matching_plain(snapshot, root, pattern))
        .collect()
}

fn matching_plain(snapshot: &Snapshot, root: &str, pattern: &str) -> Vec<String> {
    let children = |directory: &String, part: &str| {
        let glob = glob::Pattern::new(part).ok();
        let is_plain = |name: &str| !name.starts_with('.') && name != "node_modules";
        let names = snapshot.directories_in(directory).into_iter();
        let names =
            names.filter(|name| name == part || (is_plain(name) && glob.as_ref().is_some_and(|it| it.matches(name))));
        names.filter_map(|name| join(directory, &name).ok()).collect::<Vec<_>>()
    };
    let mut found = vec![root.to_owned()];
    for part in pattern.split('/').filter(|part| !["", "."].contains(part)) {
        if part == "**" {
            let levels = std::iter::successors(Some(found), |level| {
                Some(level.iter().flat_map(|it| children(it, "*")).collect::<Vec<_>>()).filter(|it| !it.is_empty())
            });
            found = levels.flatten().collect();
        } else if part == ".." {
            found = found.iter().filter_map(|directory| join(directory, part).ok()).collect();
        } else {
            found = found.iter().flat_map(|directory| children(directory, part)).collect();
        }
    }
    found
}
