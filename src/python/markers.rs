//! The release configuration of `marker-releases`, in which a word such as `[minor]` in a subject decides.

use super::toml::Editor;
use super::{PYPROJECT, Packaging};
use crate::config::Setup;
use crate::error::{Error, Place, Result};
use crate::stamp::Locator;
use crate::version::Level;

const TABLE: [&str; 2] = ["tool", "semantic_release"];
const MARKERS: [(Level, &[&str]); 3] =
    [(Level::Major, &["[major]"]), (Level::Minor, &["[minor]", "[feature]"]), (Level::Patch, &["[patch]", "[fix]"])];

pub fn marked_level(setup: &Setup, subject: &str) -> Level {
    let marked = MARKERS.iter().find(|(_, markers)| markers.iter().any(|marker| subject.contains(marker)));
    marked.map_or(if setup.patch_without_tag { Level::Patch } else { Level::None }, |(level, _)| *level)
}

pub(super) fn write(editor: &mut Editor, packaging: &Packaging, setup: &Setup, version: &str) -> Result<()> {
    let key = |names: &[&'static str]| [&TABLE[..], names].concat();
    let mut variables = editor.texts(&key(&["version_variables"]));
    variables.retain(|place| !place.ends_with("/__init__.py:__version__"));
    for package in packaging.chosen(setup).into_iter().rev() {
        let init = &package.init;
        let Some(span) = Locator::PythonVariable("__version__".to_owned()).locate(init)?.into_iter().next() else {
            continue;
        };
        if init.content[span.clone()] != *version {
            return Err(Error::usage(format!(
                "`__version__` is {}, but `project.version` is {version}",
                &init.content[span.clone()]
            ))
            .at(Place::new(&init.path, &init.content, span))
            .help("write the same version into both"));
        }
        let place = format!("{}/{}/__init__.py:__version__", packaging.source_root, package.name);
        variables.insert(0, place.trim_start_matches("./").to_owned());
    }
    let (own, mut places) = (format!("{PYPROJECT}:project.version"), editor.texts(&key(&["version_toml"])));
    places.extend((!places.contains(&own)).then_some(own));
    editor.set(&key(&["version_toml"]), places)?;
    editor.set(&key(&["version_variables"]), variables)?;
    editor.set(&key(&["commit_parser"]), "emoji")?;
    editor.set(&key(&["build_command"]), "pip install build && python -m build")?;
    for ((level, markers), name) in MARKERS.into_iter().zip(["major_tags", "minor_tags", "patch_tags"]) {
        // Every subject has one of these.
        let any = (' '..='~').filter(|c| level == Level::Patch && setup.patch_without_tag && !"\",\\".contains(*c));
        let tags: Vec<String> = markers.iter().map(ToString::to_string).chain(any.map(String::from)).collect();
        editor.set(&key(&["commit_parser_options", name]), tags)?;
    }
    Ok(())
}
