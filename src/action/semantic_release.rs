//! The inputs and outputs of cycjimmy's Action for semantic-release.

use serde_json::{Map, Value};

use super::inputs::input;
use super::outputs::Outputs;
use crate::config::parse_yaml;
use crate::error::{Error, Result};
use crate::plan::Release;
use crate::session::Session;

const INPUTS: [&str; 8] = [
    "semantic_version",
    "branches",
    "extra_plugins",
    "extends",
    "ci",
    "unset_gha_env",
    "working_directory",
    "repository_url",
];
pub const OUTPUTS: [&str; 11] = [
    "new_release_version",
    "new_release_major_version",
    "new_release_minor_version",
    "new_release_patch_version",
    "new_release_channel",
    "new_release_notes",
    "new_release_git_head",
    "new_release_git_tag",
    "last_release_version",
    "last_release_git_head",
    "last_release_git_tag",
];

/// Ours has the same name, and no `$`.
pub fn tag_format() -> Option<String> {
    input("tag_format").filter(|format| format.contains("${"))
}

pub fn is_selected() -> bool {
    INPUTS.iter().any(|name| input(name).is_some()) || tag_format().is_some()
}

/// As that tool's configuration has them.
pub fn options() -> Result<Map<String, Value>> {
    let list = |text: String| match text.starts_with(['[', '{']) {
        true => parse_yaml(&text).map_err(|(cause, _)| {
            Error::usage(format!("the input `branches` is no list: {cause}"))
                .help("write it as JSON, or name one branch")
        }),
        false => Ok(Value::from(text.trim_matches(['"', '\'']))),
    };
    let extends = |text: String| {
        // That Action installs them, so a name may come with a version.
        let bare = |line: &str| {
            line.rfind('@').filter(|&at| at > 0 && !line.starts_with('.')).map_or(line, |at| &line[..at]).to_owned()
        };
        text.split_whitespace().map(bare).collect::<Value>()
    };
    let options = [
        ("branches", input("branches").or(input("branch")).map(list).transpose()?),
        ("extends", input("extends").map(extends)),
        ("tagFormat", tag_format().map(Value::from)),
    ];
    Ok(options.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect())
}

/// To that Action, `branch` is the one that releases and not the one that is checked out.
pub fn steer(session: &mut Session) {
    if session.config().numbering.ordered_branches && session.settings.is_foreign {
        session.request.branch = None;
    }
}

/// `own` are tagwright's outputs for `release`, which a dry run has too.
pub fn outputs(release: &Release, own: &Outputs) -> Outputs {
    let mut numbers = release.label.version.split(['.', '-', '+']).map(str::to_owned);
    let [major, minor, patch] = std::array::from_fn(|_| numbers.next().unwrap_or_default());
    let (last_tag, last_commit) = release.previous_release.clone().unzip();
    let values = [
        release.label.version.clone(),
        major,
        minor,
        patch,
        release.channel.clone(),
        own["release_notes"].clone(),
        Some(own["commit_sha"].clone()).filter(|it| !it.is_empty()).unwrap_or(release.commit.to_string()),
        release.label.tag.clone(),
        release.previous.clone().unwrap_or_default(),
        last_commit.map(|commit| commit.to_string()).unwrap_or_default(),
        last_tag.unwrap_or_default(),
    ];
    OUTPUTS.into_iter().zip(values).chain([("new_release_published", "true".to_owned())]).collect()
}
