//! The manual's pages, and the examples in them.

use std::path::Path;

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// `path` starts at the project's root.
#[track_caller]
pub fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The paths below `directory` that end so, in order.
pub fn files(directory: &str, end: &str) -> Vec<String> {
    let entries = walkdir::WalkDir::new(Path::new(ROOT).join(directory)).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().path().strip_prefix(ROOT).unwrap().to_str().unwrap().to_owned());
    paths.filter(|path| path.ends_with(end)).collect()
}

pub fn pages() -> Vec<String> {
    [vec!["README.md".to_owned(), "SECURITY.md".to_owned()], files("docs", ".md")].concat()
}

/// A page without its fenced blocks.
pub fn prose(page: &str) -> String {
    page.split("\n```").step_by(2).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A whole one, or a list of steps.
    Workflow,
    PreCommit,
    GitLab,
    /// With the name of the file that it belongs in.
    Settings(&'static str),
}

pub struct Example {
    pub page: String,
    pub kind: Kind,
    pub text: String,
}

/// Every block of TOML or YAML. One that is nothing else counts as settings, so none goes unchecked.
pub fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for page in pages() {
        for block in read(&page).split("\n```").skip(1).step_by(2) {
            let (language, text) = block.split_once('\n').unwrap();
            let text = match language {
                "diff" => text.lines().filter(|it| !it.starts_with('-')).map(|it| format!("{}\n", &it[1..])).collect(),
                _ => format!("{text}\n"),
            };
            let kind = match language {
                "toml" if text.contains("[tool.tagwright") => Kind::Settings("pyproject.toml"),
                "toml" => Kind::Settings("tagwright.toml"),
                "yaml" | "yml" | "diff" => kind_of(&serde_yaml::from_str(&text).expect(&page)),
                _ => continue,
            };
            examples.push(Example { page: page.clone(), kind, text });
        }
    }
    examples
}

fn kind_of(yaml: &Value) -> Kind {
    match () {
        () if yaml.is_array() || yaml["jobs"].is_object() => Kind::Workflow,
        () if yaml["repos"].is_array() => Kind::PreCommit,
        () if yaml["release"]["script"].is_string() => Kind::GitLab,
        () => Kind::Settings(".tagwright.yml"),
    }
}
