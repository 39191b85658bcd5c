//! The inputs of `setup`, which are those of WIPAC's set-up Action.

use serde_json::Value;

use super::inputs::{Given, boolean, input};
use crate::error::{Error, Result};

const TEXTS: [(&str, &str); 6] = [
    ("python_min", "setup.python-min"),
    ("python_max", "setup.python-max"),
    ("python_manifest", "setup.python-manifest"),
    ("pypi_name", "setup.pypi-name"),
    ("author", "setup.author"),
    ("author_email", "setup.author-email"),
];
const WORD_LISTS: [(&str, &str); 2] = [("package_dirs", "setup.package-dirs"), ("exclude_dirs", "setup.exclude-dirs")];
const SWITCHES: [(&str, &str); 3] = [
    ("patch_without_tag", "setup.patch-without-tag"),
    ("auto_mypy_option", "setup.mypy-extra"),
    ("setup", "setup.on-release"),
];

/// A step that was that Action has this input and no `command`.
pub fn is_selected() -> bool {
    input("python_min").is_some() && input("command").is_none() && !matches!(boolean("setup"), Ok(Some(true)))
}

pub fn settings() -> Result<Vec<Given>> {
    let mut values: Vec<Given> = TEXTS.map(|(name, key)| (name, key, input(name).map(Value::from))).to_vec();
    values.extend(WORD_LISTS.map(|(name, key)| (name, key, input(name).map(|text| text.split_whitespace().collect()))));
    for (name, key) in SWITCHES {
        values.push((name, key, boolean(name)?.map(Value::from)));
    }
    let keywords = keywords();
    let lacking = [
        ("keywords_comma", keywords.is_empty()),
        ("author", input("author").is_none()),
        ("author_email", input("author_email").is_none()),
    ];
    if let Some((name, _)) = lacking.iter().find(|(_, is_missing)| *is_missing && input("pypi_name").is_some()) {
        return Err(Error::usage(format!("the input `pypi_name` needs `{name}` too"))
            .help("give `keywords_comma`, `author` and `author_email`, or leave `pypi_name` out"));
    }
    values.push(("keywords_comma", "setup.keywords", (!keywords.is_empty()).then(|| keywords.into())));
    Ok(values)
}

fn keywords() -> Vec<String> {
    let (text, is_by_comma) = match (input("keywords_comma"), input("keywords").unwrap_or_default()) {
        (Some(text), _) => (text, true),
        (None, text) => (text.clone(), text.contains(',')),
    };
    let words = text.split(|c: char| if is_by_comma { c == ',' || c == '\n' } else { c.is_whitespace() });
    words.map(str::trim).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}
