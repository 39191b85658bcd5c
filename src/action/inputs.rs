//! The `INPUT_*` variables. An empty input is one that was not given.

use std::path::PathBuf;
use std::str::FromStr;

use serde_json::Value;

use crate::commands::Command;
use crate::config::{Override, Request};
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::report::console;
use crate::session::Options;

const TEXT_SETTINGS: [&str; 6] =
    ["strategy", "mode", "tag-format", "build-command", "git-committer-name", "git-committer-email"];
const SWITCHES: [&str; 6] = ["commit", "tag", "push", "changelog", "vcs-release", "build"];

pub fn read(start: Option<PathBuf>) -> Result<(Command, Options)> {
    let token = input("github_token").inspect(|token| console::mask(token));
    let is_dry = boolean("dry_run")?.unwrap_or(false);
    let command = match input("command").map(|command| command.to_lowercase()).as_deref() {
        None | Some("release") if is_dry => Command::DryRun,
        None | Some("release") => Command::Release,
        Some("plan") => Command::Plan,
        Some("next") => Command::Next { current: false, tag: false },
        Some("changelog") => Command::Changelog { stdout: is_dry },
        Some("config") => Command::Config,
        Some(other) => {
            return Err(Error::usage(format!("the input `command` is `{other}`"))
                .help("use `release`, `plan`, `next`, `changelog` or `config`"));
        }
    };
    let mut values: Vec<(&'static str, Option<Value>)> =
        TEXT_SETTINGS.map(|key| (key, input(key).map(Value::from))).to_vec();
    for key in SWITCHES {
        values.push((key, boolean(key)?.map(Value::from)));
    }
    values.push(("assets", input("assets").map(|assets| list(&assets).into())));
    let overrides =
        values.into_iter().filter_map(|(key, value)| Some(Override { key, value: value?, origin: origin(key) }));
    let request = Request {
        package: input("package"),
        branch: input("branch"),
        force: parsed("force")?,
        prerelease: boolean("prerelease")?.unwrap_or(false),
        prerelease_token: parsed("prerelease_token")?,
        build_metadata: parsed("build_metadata")?,
    };
    let directory = input("directory").map(|directory| start.clone().unwrap_or_default().join(directory)).or(start);
    let config_file = input("config_file").map(PathBuf::from);
    Ok((command, Options { directory, config_file, token, overrides: overrides.collect(), request }))
}

/// The runner keeps the hyphens of a name that a workflow wrote with them.
fn input(name: &str) -> Option<String> {
    let name = name.to_uppercase();
    variable(&format!("INPUT_{}", name.replace('-', "_")))
        .or_else(|| variable(&format!("INPUT_{}", name.replace('_', "-"))))
}

fn origin(name: &str) -> String {
    format!("input `{}`", name.replace('-', "_"))
}

fn boolean(name: &str) -> Result<Option<bool>> {
    let parse = |text: String| {
        let bad = |_| Error::usage(format!("the {} is `{text}`", origin(name))).help("use `true` or `false`");
        text.to_lowercase().parse().map_err(bad)
    };
    input(name).map(parse).transpose()
}

fn parsed<T: FromStr<Err = String>>(name: &str) -> Result<Option<T>> {
    input(name).map(|text| text.parse().map_err(|cause| Error::usage(format!("{}: {cause}", origin(name))))).transpose()
}

/// By line; a single line is split at commas and spaces.
fn list(text: &str) -> Vec<&str> {
    let separators: &[char] = if text.contains('\n') { &['\n'] } else { &[',', ' '] };
    text.split(separators).map(|item| item.trim().trim_end_matches(',')).filter(|item| !item.is_empty()).collect()
}
