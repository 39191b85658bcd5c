//! The generated keys of `pyproject.toml`.

use std::collections::BTreeSet;

use pep440_rs::VersionSpecifiers;
use serde_json::{Value, json};

use super::toml::Editor;
use super::{Packaging, classifiers, file_name, markers};
use crate::config::{Python, Setup};
use crate::error::{Error, Result};
use crate::stamp::{Text, normalized_name};
use crate::version::Version;

const BACKEND: [&str; 2] = ["build-system", "build-backend"];
const REQUIRES: [&str; 2] = ["build-system", "requires"];
const FIND: [&str; 4] = ["tool", "setuptools", "packages", "find"];
/// The first that reads `[project]`.
const SETUPTOOLS: &str = "setuptools>=61.0";

fn allows(specifiers: &str, release: [u64; 3]) -> bool {
    specifiers.parse::<VersionSpecifiers>().is_ok_and(|it| it.contains(&pep440_rs::Version::new(release)))
}

/// The lowest that `requires-python` allows, if it has a lower bound.
pub fn lowest_python(pyproject: &Text) -> Result<Option<Python>> {
    let editor = Editor::new(pyproject)?;
    let range = editor.get(&["project", "requires-python"]).as_str().filter(|range| !allows(range, [3, 0, 0]));
    Ok(range.and_then(|range| Python::all().find(|python| allows(range, [3, python.0.into(), 99]))))
}

/// Those that the classifiers or a bounded `requires-python` name.
pub fn stated_pythons(pyproject: &Text) -> Result<Vec<Python>> {
    let editor = Editor::new(pyproject)?;
    let range = editor.get(&["project", "requires-python"]).as_str().filter(|range| !allows(range, [3, 99, 0]));
    let allowed = Python::all().filter(|python| range.is_some_and(|range| allows(range, [3, python.0.into(), 0])));
    Ok(editor
        .texts(&["project", "classifiers"])
        .iter()
        .filter_map(|it| classifiers::python_of(it))
        .chain(allowed)
        .collect())
}

pub fn stated_version(pyproject: &Text) -> Result<Option<Version>> {
    Ok(Editor::new(pyproject)?.get(&["project", "version"]).as_str().and_then(|text| text.parse().ok()))
}

/// Where setuptools is told to look for packages.
pub fn source_root(pyproject: &Text) -> Result<Option<String>> {
    let editor = Editor::new(pyproject)?;
    let mapped = editor.get(&["tool", "setuptools", "package-dir", ""]).as_str().map(str::to_owned);
    Ok(editor.texts(&[&FIND[..], &["where"]].concat()).into_iter().next().or(mapped))
}

pub fn updated(packaging: &Packaging, setup: &Setup, coming: &Version) -> Result<String> {
    let mut editor = Editor::new(&packaging.pyproject)?;
    let dynamic = editor.texts(&["project", "dynamic"]);
    let is_new = ["project", "build-system"].iter().all(|table| editor.get(&[table]).is_null());
    let version = editor.get(&["project", "version"]).as_str().or(is_new.then_some("0.0.0")).map(str::to_owned);
    if version.is_none() && !dynamic.iter().any(|key| key == "version") {
        return Err(editor
            .error(&["project"], "`project.version` is missing")
            .help("add it to `[project]`, or list it in `dynamic`"));
    }
    let uses_setuptools = editor.get(&BACKEND).as_str().is_none_or(|backend| backend.starts_with("setuptools"));
    if uses_setuptools {
        build_system(&mut editor)?;
    }
    let mut keys = vec![("name", name(&editor, packaging, setup).into())];
    keys.extend(is_new.then(|| [("version", json!(version)), ("dependencies", json!([]))]).into_iter().flatten());
    keys.extend(metadata(&editor, packaging, setup, coming)?);
    // The backend fills those in, and refuses to find them here as well.
    let is_static = |key: &str| !dynamic.iter().any(|own| own == key);
    keys.into_iter()
        .filter(|(key, _)| is_static(key))
        .try_for_each(|(key, value)| editor.set(&["project", key], value))?;
    if is_static("urls") && !setup.pypi_name.is_empty() {
        urls(&mut editor, packaging, setup)?;
    }
    if setup.mypy_extra {
        mypy_extra(&mut editor)?;
    }
    if let Some(version) = version.filter(|_| setup.marker_releases) {
        markers::write(&mut editor, packaging, setup, &version)?;
    }
    if uses_setuptools {
        setuptools(&mut editor, packaging, setup)?;
    }
    Ok(editor.finish())
}

fn build_system(editor: &mut Editor) -> Result<()> {
    let mut requires = editor.texts(&REQUIRES);
    let split = |entry: &str| entry.find(|c: char| "<>=~![; ".contains(c)).unwrap_or(entry.len());
    match requires.iter_mut().find(|entry| normalized_name(&entry[..split(entry)]) == "setuptools") {
        Some(entry) if allows(&entry[split(entry)..], [60, 99, 0]) => *entry = SETUPTOOLS.to_owned(),
        Some(_) => {}
        None => requires.insert(0, SETUPTOOLS.to_owned()),
    }
    editor.set(&REQUIRES, requires)?;
    if editor.get(&BACKEND).is_null() { editor.set(&BACKEND, "setuptools.build_meta") } else { Ok(()) }
}

fn name(editor: &Editor, packaging: &Packaging, setup: &Setup) -> String {
    let own = editor.get(&["project", "name"]).as_str().filter(|_| !setup.name_from_packages);
    let of_packages =
        || packaging.chosen(setup).iter().map(|it| it.name.replace('_', "-")).collect::<Vec<_>>().join("-");
    Some(setup.pypi_name.as_str()).filter(|name| !name.is_empty()).or(own).map_or_else(of_packages, str::to_owned)
}

fn metadata(
    editor: &Editor,
    packaging: &Packaging,
    setup: &Setup,
    coming: &Version,
) -> Result<Vec<(&'static str, Value)>> {
    let (lowest, highest) = (packaging.pythons.start(), packaging.pythons.end());
    let cap = if setup.python_cap { format!(", <{}", Python(highest.0 + 1)) } else { String::new() };
    // A bound such as `>=3.8.1` says more than the setting could.
    let own = editor.get(&["project", "requires-python"]).as_str().filter(|_| setup.python_min.is_none());
    let floor = own.and_then(|range| range.split(',').map(str::trim).find(|part| part.starts_with('>')));
    let mut keys =
        vec![("requires-python", json!(format!("{}{cap}", floor.map_or(format!(">={lowest}"), str::to_owned))))];
    let author: Value = [("name", &setup.author), ("email", &setup.author_email)]
        .into_iter()
        .filter(|(_, it)| !it.is_empty())
        .map(|(key, it)| (key, it.as_str()))
        .collect();
    keys.extend((author != json!({})).then(|| ("authors", json!([author]))));
    keys.extend((!setup.keywords.is_empty()).then(|| ("keywords", json!(setup.keywords))));
    let present = editor.texts(&["project", "classifiers"]);
    if setup.pypi_name.is_empty() {
        return Ok(keys);
    }
    let description = packaging.repository.as_ref().and_then(|it| it.description.as_ref());
    keys.extend(description.map(|text| ("description", json!(text))));
    if editor.get(&["project", "readme"]).is_null() || setup.name_from_packages {
        keys.push(("readme", readme(packaging)?));
    }
    let license = packaging
        .license_file
        .as_ref()
        .filter(|_| ["license", "license-files"].iter().all(|key| editor.get(&["project", key]).is_null()));
    keys.extend(license.map(|file| ("license", json!({"file": file}))));
    keys.push(("classifiers", json!(classifiers::updated(present, coming, &packaging.python_versions()))));
    Ok(keys)
}

fn readme(packaging: &Packaging) -> Result<Value> {
    let missing = || Error::usage("the project has no README for its page on the index").help("add `README.md`");
    let name = file_name(&packaging.readme.as_ref().ok_or_else(missing)?.path);
    let is_typed = [".md", ".rst", ".txt"].iter().any(|end| name.ends_with(end));
    Ok(if is_typed { json!(name) } else { json!({"file": name, "content-type": "text/plain"}) })
}

fn urls(editor: &mut Editor, packaging: &Packaging, setup: &Setup) -> Result<()> {
    let repository = packaging.repository.as_ref();
    let all = [
        ("Homepage", packaging.index_page(&setup.pypi_name).map(|page| page + "/")),
        ("Tracker", repository.map(|it| it.issues_url.clone())),
        ("Source", repository.map(|it| it.url.clone())),
    ];
    all.into_iter()
        .filter_map(|(name, url)| Some((name, url?)))
        .try_for_each(|(name, url)| editor.set(&["project", "urls", name], url))
}

fn mypy_extra(editor: &mut Editor) -> Result<()> {
    let key = |name| ["project", "optional-dependencies", name];
    let extras = editor.get(&key("")[..2]).as_object().cloned().unwrap_or_default();
    let others = extras.keys().filter(|name| *name != "mypy");
    let all: BTreeSet<String> = others.flat_map(|name| editor.texts(&key(name))).collect();
    if all.is_empty() { Ok(()) } else { editor.set(&key("mypy"), json!(all)) }
}

fn setuptools(editor: &mut Editor, packaging: &Packaging, setup: &Setup) -> Result<()> {
    let key = |name| [&FIND[..], &[name]].concat();
    // A list that was written by hand says it all.
    if !editor.get(&FIND[..3]).is_array() {
        if packaging.source_root != "." && editor.get(&key("where")).is_null() {
            editor.set(&key("where"), json!([packaging.source_root]))?;
        }
        let names: Vec<&str> = packaging.chosen(setup).iter().map(|package| package.name.as_str()).collect();
        if setup.package_dirs.is_empty() {
            let mut excluded = editor.texts(&key("exclude"));
            excluded.extend(setup.exclude_dirs.iter().filter(|it| !excluded.contains(it)).cloned().collect::<Vec<_>>());
            editor.set(&key("namespaces"), false)?;
            editor.set(&key("exclude"), excluded)?;
        } else {
            let below = names.iter().map(|name| format!("{name}.*"));
            editor.set(&key("include"), names.iter().map(ToString::to_string).chain(below).collect::<Vec<_>>())?;
        }
    }
    let data = ["tool", "setuptools", "package-data", "*"];
    let mut files = editor.texts(&data);
    files.extend((!files.iter().any(|file| file == "py.typed")).then(|| "py.typed".to_owned()));
    editor.set(&data, files)
}
