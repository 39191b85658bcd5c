//! What `pyproject.toml` says before `setup` edits it.

use super::pyproject::allows;
use super::toml::Editor;
use super::{classifiers, setuptools};
use crate::config::Python;
use crate::error::Result;
use crate::stamp::Text;
use crate::version::Version;

pub struct Declarations {
    pub version: Option<Version>,
    pub source_root: Option<String>,
    pub lowest_python: Option<Python>,
    pub highest_python: Option<Python>,
}

impl Declarations {
    pub fn of(pyproject: &Text) -> Result<Self> {
        let editor = Editor::new(pyproject)?;
        Ok(Self {
            version: editor.get(&["project", "version"]).as_str().and_then(|text| text.parse().ok()),
            source_root: setuptools::source_root(&editor),
            lowest_python: lowest_python(&editor),
            highest_python: highest_python(&editor),
        })
    }
}

/// The lowest that `requires-python` allows, if it has a lower bound.
fn lowest_python(editor: &Editor) -> Option<Python> {
    let range = editor.get(&["project", "requires-python"]).as_str().filter(|range| !allows(range, [3, 0, 0]));
    let of_poetry = || {
        let range = editor.get(&["tool", "poetry", "dependencies", "python"]).as_str()?;
        Python::at_start_of(range.split(',').next()?.trim_start_matches(['^', '~', '>', '=', ' ']))
    };
    let is_allowed = |range: &str, python: Python| (0..100).any(|patch| allows(range, [3, python.0.into(), patch]));
    range.and_then(|range| Python::all().find(|&python| is_allowed(range, python))).or_else(of_poetry)
}

/// The highest that the classifiers or a bounded `requires-python` name.
fn highest_python(editor: &Editor) -> Option<Python> {
    let range = editor.get(&["project", "requires-python"]).as_str().filter(|range| !allows(range, [3, 99, 0]));
    let allowed = Python::all().filter(|python| range.is_some_and(|range| allows(range, [3, python.0.into(), 0])));
    editor.texts(&["project", "classifiers"]).iter().filter_map(|it| classifiers::python_of(it)).chain(allowed).max()
}
