//! carthorse's command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;

use crate::commands::{self, Command, Format};
use crate::config::{Dialect, Override, Request};
use crate::error::Result;
use crate::session::Options;

/// Runs carthorse's actions, if its checks pass
#[derive(Parser)]
#[command(name = "carthorse", no_binary_name = true, infer_long_args = true, args_override_self = true)]
struct Arguments {
    /// The default is the first of pyproject.toml, .carthorse.yml and .carthorse.yaml that configures it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Make the checks, and only print the actions
    #[arg(long)]
    dry_run: bool,
}

pub fn run(directory: Option<PathBuf>, arguments: Vec<OsString>) -> Result<()> {
    let Arguments { config, dry_run } = Arguments::parse_from(arguments);
    // It pushes with the checkout's credentials, whatever token the job has for other purposes.
    let own_credentials = Override { key: "forge", value: "none".into(), origin: "`as carthorse`".to_owned() };
    let options = Options {
        directory,
        config_file: config,
        dialect: Dialect::Carthorse,
        overrides: vec![own_credentials],
        // Naming a branch lets a pull request see what it would do.
        request: Request { branch: dry_run.then(|| "HEAD".to_owned()), ..Request::default() },
        ..Options::default()
    };
    let command = if dry_run { Command::DryRun } else { Command::Release };
    commands::run(&command, Format::Transcript, options).map_err(|error| {
        let code = error.status.unwrap_or(1);
        error.exiting_with(code)
    })
}
