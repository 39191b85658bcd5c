//! The generated keys of `pyproject.toml`.

use std::collections::BTreeSet;

use pep440_rs::VersionSpecifiers;
use serde_json::{Value, json};

use super::toml::Editor;
use super::{Packaging, classifiers, file_name, markers, setuptools};
use crate::config::{Python, Setup};
use crate::error::{Error, Result};
use crate::stamp::Text;
use crate::version::Version;

pub(super) fn allows(specifiers: &str, release: [u64; 3]) -> bool {
    specifiers.parse::<VersionSpecifiers>().is_ok_and(|it| it.contains(&pep440_rs::Version::new(release)))
}

pub fn updated(packaging: &Packaging, setup: &Setup, coming: &Version) -> Result<String> {
    let mut editor = Editor::new(&packaging.pyproject)?;
    let dynamic = editor.texts(&["project", "dynamic"]);
    let is_undescribed = editor.get(&["project"]).is_null();
    if let Some(other) = other_manifest(&editor, packaging).filter(|_| is_undescribed) {
        return Err(other);
    }
    let is_new = is_undescribed && (!setup.overwrite || packaging.pyproject.content.trim().is_empty());
    let version = editor.get(&["project", "version"]).as_str().or(is_new.then_some("0.0.0")).map(str::to_owned);
    if version.is_none() && !dynamic.iter().any(|key| key == "version") {
        return Err(editor
            .error(&["project"], "`project.version` is missing")
            .help("add it to `[project]`, or list it in `dynamic`"));
    }
    let uses_setuptools = setuptools::is_backend(&editor);
    if uses_setuptools {
        setuptools::build_system(&mut editor)?;
    }
    let name = name(&editor, packaging, setup);
    if name.is_empty() {
        return Err(editor
            .error(&["project"], "`project.name` is missing, and there is no package to take it from")
            .help("add it"));
    }
    let mut keys = vec![("name", name.into())];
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
        setuptools::packages(&mut editor, packaging, setup)?;
    }
    Ok(editor.finish())
}

/// Beside `[project]`, what stands there would count no more.
fn other_manifest(editor: &Editor, packaging: &Packaging) -> Option<Error> {
    let describes = |file: &&Text| {
        ["name", "version", "install_requires"]
            .iter()
            .any(|key| file.content.replace(' ', "").contains(&format!("{key}=")))
    };
    let error = match packaging.setup_py.as_ref().filter(describes) {
        Some(file) => Error::usage(format!("`{}` describes the package", file.path)),
        None if editor.get(&["tool", "poetry"]).is_null() => return None,
        None => editor.error(&["tool", "poetry"], "`[tool.poetry]` describes the package"),
    };
    Some(error.help("`setup` writes `[project]`: move the name, the version and the dependencies there first"))
}

/// The clauses of `range` that start with one of `operators`, each after a comma.
pub(super) fn clauses(range: &str, operators: &[&str]) -> String {
    let kept = range.split(',').map(str::trim).filter(|clause| operators.iter().any(|it| clause.starts_with(it)));
    kept.map(|clause| format!(", {clause}")).collect()
}

fn name(editor: &Editor, packaging: &Packaging, setup: &Setup) -> String {
    // The other backends find the package by the project's name.
    let own = editor.get(&["project", "name"]).as_str().filter(|_| !setup.overwrite || !setuptools::is_backend(editor));
    let of_packages =
        || packaging.chosen(setup).iter().map(|it| it.name.replace('_', "-")).collect::<Vec<_>>().join("-");
    Some(setup.pypi_name.as_str()).filter(|name| !name.is_empty()).or(own).map_or_else(of_packages, str::to_owned)
}

fn requires_python(editor: &Editor, packaging: &Packaging, setup: &Setup) -> String {
    let own = editor.get(&["project", "requires-python"]).as_str().unwrap_or_default();
    if setup.python_min.is_none() && !setup.python_cap && !own.is_empty() {
        return own.to_owned();
    }
    // A bound such as `>=3.8.1` says more than the setting could.
    let floor = clauses(&own.replace("~=", ">="), &[">"]);
    let floor = floor.strip_prefix(", ").filter(|_| setup.python_min.is_none());
    let cap = if setup.python_cap { format!(", <{}", Python(packaging.pythons.end().0 + 1)) } else { String::new() };
    format!("{}{}{cap}", floor.map_or(format!(">={}", packaging.pythons.start()), str::to_owned), clauses(own, &["!="]))
}

fn metadata(
    editor: &Editor,
    packaging: &Packaging,
    setup: &Setup,
    coming: &Version,
) -> Result<Vec<(&'static str, Value)>> {
    let mut keys = vec![("requires-python", requires_python(editor, packaging, setup).into())];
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
    if editor.get(&["project", "readme"]).is_null() || setup.overwrite {
        keys.push(("readme", readme(packaging)?));
    }
    let license = packaging
        .license_file
        .as_ref()
        .filter(|_| ["license", "license-files"].iter().all(|key| editor.get(&["project", key]).is_null()));
    keys.extend(license.map(|file| ("license", json!({"file": file_name(file)}))));
    keys.push((
        "classifiers",
        json!(classifiers::updated(present, setup.overwrite, coming, &packaging.python_versions())),
    ));
    Ok(keys)
}

fn readme(packaging: &Packaging) -> Result<Value> {
    let missing = || Error::usage("the project has no README for its page on the index").help("add `README.md`");
    let name = packaging.readme_name.as_ref().ok_or_else(missing)?;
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
