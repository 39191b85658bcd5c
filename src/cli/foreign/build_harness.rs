//! build-harness's `release-flow` and `publish-flow`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Args, CommandFactory, FromArgMatches, Parser};

use crate::commands;
use crate::config::Dialect;
use crate::error::{Error, Kind, Result};
use crate::plan::{Description, REHEARSAL};
use crate::report::console;
use crate::session::Options;

const UNEXPECTED: u8 = 100;
const NO_REPOSITORY: u8 = 190;
const NO_GIT: u8 = 200;
const LOG_SWITCHES: [&str; 8] = [
    "log-console-enable",
    "log-console-disable",
    "log-console-json-enable",
    "log-console-json-disable",
    "log-file-enable",
    "log-file-disable",
    "log-file-json-enable",
    "log-file-json-disable",
];

/// Prints the nearest version tag, with the distance from it as a post-release
#[derive(Parser)]
#[command(name = "release-flow")]
struct ReleaseFlow {
    #[command(flatten)]
    shared: Shared,
}

/// Prints where this commit's build should go: yes (the index), test (the test index) or dryrun
#[derive(Parser)]
#[command(name = "publish-flow")]
struct PublishFlow {
    #[command(flatten)]
    shared: Shared,
    /// With merge_request_event, publish nothing
    #[arg(long, value_name = "PIPELINE_SOURCE")]
    disable_pr_publish: Option<String>,
    /// Publish commits that have no tag, and prereleases
    #[arg(long)]
    publish_nonrelease: bool,
    /// Publish prereleases
    #[arg(long)]
    publish_prerelease: bool,
}

#[derive(Args)]
struct Shared {
    /// The repository
    #[arg(long, value_name = "DIR", default_value = ".")]
    project: PathBuf,
    /// Has no effect: with no tag, the commits of HEAD are counted
    #[arg(long, value_name = "NAME")]
    default_branch: Option<String>,
    /// Must exist, but is not used
    #[arg(long, value_name = "FILE")]
    git: Option<PathBuf>,
    /// Has no effect, like every --log option: there is no log
    #[arg(long, ignore_case = true, value_parser = ["critical", "error", "warning", "info", "debug", "notset"])]
    log_level: Option<String>,
    #[arg(long, hide = true)]
    log_file: Option<PathBuf>,
}

pub fn release_flow(directory: Option<PathBuf>, arguments: Vec<OsString>) -> Result<()> {
    console::data(&describe(directory, parse::<ReleaseFlow>(arguments).shared)?.text)
}

pub fn publish_flow(directory: Option<PathBuf>, arguments: Vec<OsString>) -> Result<()> {
    let PublishFlow { shared, disable_pr_publish, publish_nonrelease, publish_prerelease } = parse(arguments);
    let Description { distance, is_prerelease, local, .. } = describe(directory, shared)?;
    let is_merge_request = disable_pr_publish.as_deref() == Some("merge_request_event");
    let is_wanted = publish_nonrelease || (distance == 0 && (publish_prerelease || !is_prerelease));
    console::data(match local {
        _ if is_merge_request => REHEARSAL,
        Some(local) if local.starts_with(REHEARSAL) => REHEARSAL,
        None if is_wanted => "yes",
        _ => "test",
    })
}

fn parse<T: CommandFactory + FromArgMatches>(arguments: Vec<OsString>) -> T {
    let switches = LOG_SWITCHES.map(|name| Arg::new(name).long(name).action(ArgAction::SetTrue).hide(true));
    let command = T::command().version(env!("CARGO_PKG_VERSION")).args(switches).args_override_self(true);
    let matches = command.no_binary_name(true).get_matches_from(arguments);
    T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

fn describe(directory: Option<PathBuf>, shared: Shared) -> Result<Description> {
    if let Some(git) = shared.git.filter(|git| !git.exists()) {
        let missing = Error::usage(format!("`{}` does not exist", git.display())).help("leave `--git` out");
        return Err(missing.exiting_with(NO_GIT));
    }
    let directory = Some(directory.unwrap_or_default().join(shared.project));
    commands::describe(Options { directory, dialect: Dialect::None, ..Options::default() }, REHEARSAL).map_err(
        |error| {
            let code = if error.kind == Kind::Usage { NO_REPOSITORY } else { UNEXPECTED };
            error.exiting_with(code)
        },
    )
}
