//! The tables of `pyproject.toml` that tell setuptools what to build.

use serde_json::json;

use super::Packaging;
use super::pyproject::{allows, clauses};
use super::toml::Editor;
use crate::config::Setup;
use crate::error::Result;
use crate::stamp::normalized_name;

const BACKEND: [&str; 2] = ["build-system", "build-backend"];
const REQUIRES: [&str; 2] = ["build-system", "requires"];
const FIND: [&str; 4] = ["tool", "setuptools", "packages", "find"];
/// The first that reads `[project]`.
const SETUPTOOLS: &str = "setuptools>=61.0";

pub(super) fn is_backend(editor: &Editor) -> bool {
    editor.get(&BACKEND).as_str().is_none_or(|backend| backend.starts_with("setuptools"))
}

/// Where setuptools is told to look for packages.
pub(super) fn source_root(editor: &Editor) -> Option<String> {
    let mapped = editor.get(&["tool", "setuptools", "package-dir", ""]).as_str().map(str::to_owned);
    editor.texts(&[&FIND[..], &["where"]].concat()).into_iter().next().or(mapped)
}

pub(super) fn build_system(editor: &mut Editor) -> Result<()> {
    let mut requires = editor.texts(&REQUIRES);
    let split = |entry: &str| entry.find(|c: char| "<>=~![; ".contains(c)).unwrap_or(entry.len());
    match requires.iter_mut().find(|entry| normalized_name(&entry[..split(entry)]) == "setuptools") {
        Some(entry) if allows(&entry[split(entry)..], [60, 99, 0]) => {
            *entry = format!("{SETUPTOOLS}{}", clauses(&entry[split(entry)..], &["<", "!="]))
        }
        Some(_) => {}
        None => requires.insert(0, SETUPTOOLS.to_owned()),
    }
    editor.set(&REQUIRES, requires)?;
    if editor.get(&BACKEND).is_null() { editor.set(&BACKEND, "setuptools.build_meta") } else { Ok(()) }
}

/// A project whose packages are found already goes on shipping the same files, unless a setting says otherwise.
fn discovery(editor: &mut Editor, packaging: &Packaging, setup: &Setup) -> Result<()> {
    let key = |name| [&FIND[..], &[name]].concat();
    let own = editor.get(&FIND[..2]);
    let is_mapped = own["package-dir"].as_object().is_some_and(|map| map.keys().any(|name| !name.is_empty()));
    let is_flat = packaging.source_root == ".";
    // setuptools finds all of `src` unaided, and one flat package.
    let is_found = ["packages", "py-modules"].iter().any(|name| !own[name].is_null())
        || packaging.setup_py.is_some()
        || !is_flat
        || packaging.packages.len() < 2;
    let is_asked = !setup.package_dirs.is_empty() || (setup.overwrite && (is_flat || !packaging.has_modules));
    if own["packages"].is_array() || is_mapped || (is_found && !is_asked) {
        return Ok(());
    }
    if !is_flat && editor.get(&key("where")).is_null() {
        editor.set(&key("where"), json!([packaging.source_root]))?;
    }
    if setup.overwrite && setup.package_dirs.is_empty() {
        let mut excluded = editor.texts(&key("exclude"));
        excluded.extend(setup.exclude_dirs.iter().filter(|it| !excluded.contains(it)).cloned().collect::<Vec<_>>());
        if is_flat && editor.get(&key("namespaces")).is_null() {
            editor.set(&key("namespaces"), false)?;
        }
        return editor.set(&key("exclude"), excluded);
    }
    let names: Vec<&str> = packaging.chosen(setup).iter().map(|package| package.name.as_str()).collect();
    let below = names.iter().map(|name| format!("{name}.*"));
    editor.set(&key("include"), names.iter().map(ToString::to_string).chain(below).collect::<Vec<_>>())
}

pub(super) fn packages(editor: &mut Editor, packaging: &Packaging, setup: &Setup) -> Result<()> {
    if packaging.packages.is_empty() {
        return Ok(());
    }
    discovery(editor, packaging, setup)?;
    let data = ["tool", "setuptools", "package-data", "*"];
    let mut files = editor.texts(&data);
    files.extend((!files.iter().any(|file| file == "py.typed")).then(|| "py.typed".to_owned()));
    editor.set(&data, files)
}
