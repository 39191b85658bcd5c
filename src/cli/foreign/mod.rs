//! Other tools' command lines, reached by `as TOOL` or through a link with the tool's name.

mod build_harness;
mod carthorse;
pub mod psr;

use std::ffi::OsString;

use clap::ValueEnum;

use crate::error::Result;

#[derive(Clone, Copy, ValueEnum)]
pub enum Tool {
    #[value(alias = "python-semantic-release")]
    SemanticRelease,
    Carthorse,
    ReleaseFlow,
    PublishFlow,
}

impl Tool {
    /// The tool that this process was started as, with its arguments.
    pub fn linked() -> Option<(Self, Vec<OsString>)> {
        let mut arguments = std::env::args_os();
        let program = std::path::PathBuf::from(arguments.next()?);
        Some((Self::from_str(program.file_stem()?.to_str()?, false).ok()?, arguments.collect()))
    }

    /// `directory` is that of `-C`.
    pub fn run(self, directory: Option<std::path::PathBuf>, arguments: Vec<OsString>) -> Result<()> {
        match self {
            Self::SemanticRelease => psr::run(directory, arguments),
            Self::Carthorse => carthorse::run(directory, arguments),
            Self::ReleaseFlow => build_harness::release_flow(directory, arguments),
            Self::PublishFlow => build_harness::publish_flow(directory, arguments),
        }
    }
}
