//! The `INPUT_*` variables. An empty input is one that was not given.

use std::path::PathBuf;
use std::str::FromStr;

use serde_json::Value;

use super::commisery::{self, LINT_SWITCHES, Part};
use super::{psr, semantic_release, setup};
use crate::cli::psr::Flags;
use crate::commands::setup::Extent;
use crate::commands::{Command, check, publish};
use crate::config::{Dialect, Override, Request};
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::index::Login;
use crate::report::console;
use crate::session::Options;
use crate::version::Rule;

const TEXT_SETTINGS: [&str; 8] = [
    "compat",
    "strategy",
    "mode",
    "tag-format",
    "date-format",
    "build-command",
    "git-committer-name",
    "git-committer-email",
];
const SWITCHES: [&str; 10] = [
    "commit",
    "tag",
    "push",
    "changelog",
    "vcs-release",
    "build",
    "generate-notes",
    "verified-commits",
    "comment",
    "release-comments",
];
/// Inputs with the settings that they give.
const LISTS: [(&str, &str); 3] = [("assets", "assets"), ("floating_tags", "floating-tags"), ("paths", "check.paths")];

/// An input's name, the setting that it gives, and its value if it was given.
pub type Given = (&'static str, &'static str, Option<Value>);

pub struct Asked {
    pub command: Command,
    pub options: Options,
    /// What has a meaning only once the configuration is read.
    pub flags: Flags,
    pub bad_force: Option<Error>,
    /// The step replaces one that works in a job with no checkout.
    pub needs_no_checkout: bool,
}

/// `None` when the step has nothing to do on this event.
pub fn read(start: Option<PathBuf>) -> Result<Option<Asked>> {
    let tokens = ["token", "github_token"].map(|name| input(name).inspect(|token| console::mask(token)));
    let token = tokens.into_iter().flatten().next();
    let psr::Inputs { mut clues, flags, signing_key } = psr::read()?;
    clues.release_options = semantic_release::options()?;
    let part = commisery::selected(has_release_inputs());
    let (command, mut values) = match part {
        Some(Part::Nothing) => {
            console::warn(
                "nothing was done: `validate-…` with no `command` selects commisery's check, \
                 which is for pull requests; to release, add `command: release`",
            );
            return Ok(None);
        }
        Some(Part::Check) => (Command::Lint { targets: Vec::new(), title: None }, Vec::new()),
        Some(Part::Bump) => commisery::bump()?,
        None => (command(flags.noop)?, Vec::new()),
    };
    values.extend(TEXT_SETTINGS.map(|key| (key, key, input(key).map(Value::from))));
    // Their `mode` is another than ours, and so is their `tag_format`.
    values.retain(|(name, ..)| !(part.is_some() || setup::is_selected()) || *name != "mode");
    values.retain(|(name, ..)| semantic_release::tag_format().is_none() || *name != "tag-format");
    values.push(("repository_url", "remote-url", input("repository_url").map(Value::from)));
    values.extend(setup::settings()?);
    for (name, key) in SWITCHES.map(|key| (key, key)).into_iter().chain(LINT_SWITCHES) {
        let is_a_name = name == "tag" && matches!(command, Command::Publish(_));
        values.push((name, key, if is_a_name { None } else { boolean(name)?.map(Value::from) }));
    }
    values.extend(LISTS.map(|(name, key)| (name, key, input(name).map(|text| list(&text).into()))));
    let index_login = index_login();
    values.extend(index_settings());
    // A label may have spaces in it.
    let labels = input("skip_labels").map(|text| text.split([',', '\n']).map(str::trim).collect());
    values.push(("skip_labels", "check.skip-labels", labels));
    let overrides =
        values.into_iter().filter_map(|(name, key, value)| Some(Override { key, value: value?, origin: origin(name) }));
    let force = if matches!(command, Command::Bump { .. }) { Ok(None) } else { parsed("force") };
    let only_tells = part == Some(Part::Bump) && command != Command::Release;
    let request = Request {
        package: input("package"),
        branch: input("branch").or_else(|| variable("GITHUB_REF").filter(|_| only_tells)),
        force: force.clone().unwrap_or_default(),
        prerelease: boolean("prerelease")?.unwrap_or(false),
        prerelease_token: parsed("prerelease_token")?,
        build_metadata: parsed("build_metadata")?,
        ..Request::default()
    };
    let directory = input("directory")
        .or(input("working_directory"))
        .map(|directory| start.clone().unwrap_or_default().join(directory))
        .or(start);
    // commisery's default file need not exist.
    let config_file = input("config_file")
        .or(input("config").filter(|name| name != ".commisery.yml"))
        .map(PathBuf::from)
        .or(flags.config.clone());
    let is_its_file = matches!(command, Command::Lint { .. }) && input("config").is_some();
    let dialect = if part == Some(Part::Bump) {
        Dialect::CommiseryBump
    } else if semantic_release::is_selected() {
        Dialect::SemanticRelease
    } else if part.is_some() || is_its_file {
        Dialect::Commisery
    } else if input("python_min").is_some() && matches!(command, Command::Setup(_)) {
        Dialect::Wipac
    } else {
        Dialect::Any
    };
    let options = Options {
        directory,
        config_file,
        dialect,
        clues,
        token,
        signing_key,
        index_login,
        overrides: overrides.collect(),
        request,
    };
    Ok(Some(Asked {
        needs_no_checkout: command.only_judges() || part.is_some(),
        command,
        options,
        flags,
        bad_force: force.err(),
    }))
}

fn index_login() -> Login {
    let first = |names: &[&str]| names.iter().find_map(|name| input(name));
    let secrets = ["index_token", "repository_password", "pypi_password", "pypi_token"];
    secrets.into_iter().filter_map(input).for_each(|secret| console::mask(&secret));
    Login { username: first(&["index_username", "repository_username", "pypi_username"]), password: first(&secrets) }
}

fn index_settings() -> Vec<Given> {
    let is_on = boolean("index").ok().flatten();
    let named = input("index").filter(|_| is_on.is_none());
    let is_asked = named.is_some() || input("index_token").is_some();
    vec![
        ("index", "index.upload", is_on.or(is_asked.then_some(true)).map(Value::from)),
        ("index", "index.repository-env", named.as_ref().map(|_| Value::Array(Vec::new()))),
        ("index", "index.repository", named.map(Value::from)),
        ("test_index", "index.test-repository", input("test_index").map(Value::from)),
    ]
}

/// Those of tagwright and of the other tools that it replaces, but for commisery.
fn has_release_inputs() -> bool {
    let others = [
        "command",
        "force",
        "prerelease",
        "dry_run",
        "config_file",
        "branch",
        "fix",
        "index",
        "index_token",
        "python_min",
    ];
    let mut ours = TEXT_SETTINGS.into_iter().chain(SWITCHES).chain(LISTS.map(|(name, _)| name)).chain(others);
    psr::is_any_given() || semantic_release::is_selected() || ours.any(|name| name != "mode" && input(name).is_some())
}

fn command(is_dry: bool) -> Result<Command> {
    let is_dry = boolean("dry_run")?.unwrap_or(is_dry);
    // A step that was the publishing Action has a tag's name there.
    let tag = input("tag").filter(|_| boolean("tag").is_err());
    let names_a_tag = tag.as_ref().is_some_and(|tag| tag == "latest" || tag.contains('.'));
    let publish = Command::Publish(publish::Asked {
        tag: tag.filter(|tag| tag != "latest"),
        target: parsed("publish_to")?,
        is_dry,
    });
    let fix = input("fix").filter(|level| !level.eq_ignore_ascii_case("false"));
    let fix = fix.map(|level| Rule::parse_level(&level).map_err(|cause| Error::usage(format!("input `fix`: {cause}"))));
    let name = input("command").map(|command| command.to_lowercase());
    if name.as_deref() != Some("check") && (fix.is_some() || input("paths").is_some()) {
        return Err(
            Error::usage("the inputs `paths` and `fix` belong to the version check").help("add `command: check`")
        );
    }
    let extent = if boolean("check")? == Some(true) {
        Extent::Check
    } else if is_dry {
        Extent::Show
    } else {
        Extent::Usual
    };
    if extent == Extent::Check && !setup::is_selected() && name.as_deref() != Some("setup") {
        return Err(
            Error::usage("the input `check` belongs to `setup`").help("add `command: setup`, or use `command: check`")
        );
    }
    Ok(match name.as_deref() {
        None if setup::is_selected() => Command::Setup(extent),
        Some("setup") => Command::Setup(extent),
        None if names_a_tag => publish,
        Some("publish") => publish,
        None | Some("release") if is_dry => Command::DryRun,
        None | Some("release") => Command::Release,
        Some("plan") => Command::Plan,
        Some("next") => Command::Next { current: false, tag: false },
        Some("check") => {
            Command::Check(check::Asked { base: input("base"), fix: fix.transpose()?.filter(|_| !is_dry) })
        }
        Some("lint") => Command::Lint { targets: Vec::new(), title: None },
        Some("bump") => {
            let missing = || Error::usage("`bump` needs a level or a version").help("give it as the input `force`");
            Command::Bump { rule: parsed("force")?.ok_or_else(missing)?, is_dry }
        }
        Some("id") => Command::Id { writes: boolean("write")?.unwrap_or(false) && !is_dry },
        Some("changelog") => Command::Changelog { stdout: is_dry },
        Some("config") => Command::Config,
        Some(other) => {
            return Err(Error::usage(format!("the input `command` is `{other}`")).help(
                "use `release`, `plan`, `next`, `check`, `lint`, `bump`, `id`, `changelog`, `setup`, `publish` or `config`",
            ));
        }
    })
}

/// The runner keeps the hyphens of a name that a workflow wrote with them.
pub(super) fn input(name: &str) -> Option<String> {
    let name = name.to_uppercase();
    variable(&format!("INPUT_{}", name.replace('-', "_")))
        .or_else(|| variable(&format!("INPUT_{}", name.replace('_', "-"))))
}

fn origin(name: &str) -> String {
    format!("input `{}`", name.replace('-', "_"))
}

pub(super) fn boolean(name: &str) -> Result<Option<bool>> {
    let parse = |text: String| {
        let bad = |_| Error::usage(format!("the {} is `{text}`", origin(name))).help("use `true` or `false`");
        text.to_lowercase().parse().map_err(bad)
    };
    input(name).map(parse).transpose()
}

fn parsed<T: FromStr<Err = String>>(name: &str) -> Result<Option<T>> {
    input(name).map(|text| text.parse().map_err(|cause| Error::usage(format!("{}: {cause}", origin(name))))).transpose()
}

/// By line; a single line is split at commas and spaces outside braces. People also paste a list's
/// own notation in here, with its dashes, brackets and quotes.
fn list(text: &str) -> Vec<&str> {
    let is_bracketed = text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['"', '\'']));
    let text = if is_bracketed { text[1..].trim_end_matches(']') } else { text };
    let (is_by_line, mut is_in_braces) = (text.contains('\n'), false);
    let items = text.split(|c: char| {
        is_in_braces = c == '{' || (is_in_braces && c != '}');
        if is_by_line { c == '\n' } else { !is_in_braces && matches!(c, ',' | ' ') }
    });
    let items = items.map(|item| item.trim().trim_start_matches("- ").trim_end_matches(',').trim_matches(['"', '\'']));
    items.filter(|item| !["", "-"].contains(item)).collect()
}
