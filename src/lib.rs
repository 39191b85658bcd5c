//! The `tagwright` program. Its interface is the command line and the Action; `docs/architecture.md`
//! maps the modules.

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod action;
mod apply;
mod cli;
mod commands;
mod commits;
mod config;
mod environment;
mod error;
mod forge;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod gather;
mod git;
mod history;
mod index;
mod interrupt;
mod limits;
mod net;
mod notes;
mod parallel;
mod plan;
#[cfg(test)]
mod properties;
mod proposal;
mod python;
mod report;
mod scaffold;
mod session;
mod shell;
mod stamp;
mod version;
mod workspace;

use std::process::ExitCode;

/// Runs the command that this process's arguments name.
pub fn run() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report::console::fail(&error);
            ExitCode::from(error.kind.exit_code())
        }
    }
}
