//! The inputs and outputs of commisery's two Actions: its check, and its bump.

use serde_json::{Value, json};

use super::inputs::{Given, boolean, input};
use super::outputs::Outputs;
use crate::apply::Done;
use crate::commands::Command;
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::plan::Release;
use crate::report::console;

/// The inputs of the check, which are `true` unless given.
pub const LINT_SWITCHES: [(&str, &str); 3] = [
    ("validate-commits", "lint.commits"),
    ("validate-pull-request", "lint.title"),
    ("validate-pull-request-title-bump", "lint.title-matches-commits"),
];
const BUMP_INPUTS: [&str; 6] =
    ["create-release", "create-tag", "create-changelog", "version-prefix", "version-scheme", "release-type"];
pub const OUTPUTS: [&str; 3] = ["current-version", "next-version", "bump-metadata"];

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Check,
    /// The check on an event that is no pull request.
    Nothing,
    Bump,
}

/// A step that was one of them must write only what it asked for, so their inputs select them
/// unless it `has_ours`.
pub fn selected(has_ours: bool) -> Option<Part> {
    let is_any = |names: &[&str]| names.iter().any(|name| input(name).is_some());
    let is_pull_request = variable("GITHUB_EVENT_NAME").is_some_and(|event| event.starts_with("pull_request"));
    match () {
        () if is_any(&BUMP_INPUTS) && input("command").is_none() => Some(Part::Bump),
        () if has_ours => None,
        () if is_any(&LINT_SWITCHES.map(|(name, _)| name)) => {
            Some(if is_pull_request { Part::Check } else { Part::Nothing })
        }
        () if is_any(&["token", "config"]) => Some(if is_pull_request { Part::Check } else { Part::Bump }),
        () => None,
    }
}

/// With neither a tag nor a release to make, the bump only tells the next version, and does so on any branch.
pub fn bump() -> Result<(Command, Vec<Given>)> {
    if let Some(scheme) = input("version-scheme").filter(|scheme| scheme != "semver") {
        return Err(Error::usage(format!("the input `version-scheme` is `{scheme}`, and tagwright has only `semver`"))
            .help("keep commisery for this step, or move to SemVer"));
    }
    let [release, tag] = [boolean("create-release")?, boolean("create-tag")?];
    if release.or(tag).is_none() {
        console::warn(
            "nothing is released: these are commisery's inputs, without `create-release` or `create-tag`; add one, or `command: release`",
        );
    }
    let writes = (release == Some(true) || tag == Some(true)) && boolean("dry_run")? != Some(true);
    let format = |prefix: String| if prefix == "*" { Value::Null } else { format!("{prefix}{{version}}").into() };
    let settings = vec![
        ("create-release", "vcs-release", Some((release == Some(true)).into())),
        ("create-changelog", "release-notes", boolean("create-changelog")?.map(Value::from)),
        ("version-prefix", "tag-format", input("version-prefix").map(format)),
        ("create-tag", "numbering.any-branch", (!writes).then_some(true.into())),
    ];
    Ok((if writes { Command::Release } else { Command::Next { current: false, tag: false } }, settings))
}

pub fn outputs(release: &Release, done: Option<&Done>) -> Outputs {
    let (from, to) = (release.previous_release.as_ref().map_or("", |(tag, _)| tag), &release.label.tag);
    let mut metadata = json!({"bump": {"from": from, "to": to, "type": release.bump}});
    if let Some(done) = done {
        metadata["tag"] = json!({"name": to, "ref": format!("refs/tags/{to}"), "sha": done.commit.to_string()});
        if let Some(id) = done.hosted_id {
            metadata["release"] =
                json!({"id": id, "name": to, "draft": false, "prerelease": release.label.is_prerelease});
        }
    }
    OUTPUTS.into_iter().zip([from.to_owned(), to.clone(), metadata.to_string()]).collect()
}
