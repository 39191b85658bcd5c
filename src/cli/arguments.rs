//! The commands and their flags, as clap reads them.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

use super::foreign;
use crate::plan::Target;
use crate::version::{BuildMetadata, Force, Rule, Token};

/// Releases a repository: version, changelog, commit, tag and GitHub release. A re-run finishes a broken release.
#[derive(Parser)]
#[command(
    version,
    after_help = "The token comes from GH_TOKEN or GITHUB_TOKEN.\n\nExit codes:\n  \
        0    Done, or nothing to do\n  \
        1    A check, a command of yours or a version rule said no\n  \
        2    Bad usage, configuration or repository\n  \
        3    The remote failed or refused; a re-run goes on from there\n  \
        130  Interrupted by SIGINT or SIGTERM; a re-run goes on from there"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Verb>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Show what a release would do, and why (the default)
    Plan(Switches),
    /// Print the next version, or nothing when none is due
    Next {
        /// Print the current version instead
        #[arg(long)]
        current: bool,
        /// Print the tag instead of the version
        #[arg(long)]
        tag: bool,
    },
    /// Make the release, or finish one that broke off, and print its version
    Release {
        /// Show the plan and change nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        switches: Switches,
    },
    /// Fail unless the version is higher than the base branch's
    Check {
        /// The branch, tag or commit to compare with; the default is the pull request's base, else the default branch
        #[arg(long, value_name = "REF")]
        base: Option<String>,
        /// Check only a change that touches these files
        #[arg(long, value_name = "GLOB", num_args = 1..)]
        paths: Vec<String>,
        /// Raise the version by this level instead of failing
        #[arg(long, value_name = "LEVEL", value_parser = Rule::parse_level)]
        fix: Option<Rule>,
    },
    /// Fail on commit messages, or a pull request's title, outside the convention
    Lint {
        /// A range such as main..HEAD, one commit, a message file, or - for stdin
        #[arg(value_name = "RANGE|FILE")]
        targets: Vec<String>,
        /// Check this as a pull request's title
        #[arg(long, value_name = "TEXT")]
        title: Option<String>,
    },
    /// Write a version into the files, and print it
    Bump {
        /// major, minor, patch, premajor, preminor, prepatch, prerelease or an exact version
        #[arg(value_name = "LEVEL|VERSION")]
        rule: Rule,
        /// With `prerelease`: go from alpha to beta, to rc, to the final version
        #[arg(long)]
        next_phase: bool,
        /// Show the edits and change nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Add each release that the changelog lacks
    Changelog {
        /// Print the changelog instead of writing it
        #[arg(long)]
        stdout: bool,
    },
    /// Print a release's notes
    Notes {
        /// The release's tag; the default is the latest
        #[arg(long)]
        tag: Option<String>,
        /// Print those of the commits since the latest release
        #[arg(long, conflicts_with_all = ["tag", "post"])]
        unreleased: bool,
        /// Also write them into the GitHub release, which is made if there is none
        #[arg(long)]
        post: bool,
    },
    /// Upload the built files to their release and to the package index
    Publish {
        /// The release's tag; the default is the latest
        #[arg(long)]
        tag: Option<String>,
        /// The index: yes (the main one), test, dryrun or no. The default goes by the commit and the settings
        #[arg(long, value_name = "WHERE")]
        to: Option<Target>,
        /// List the files and change nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Write the workflows and the least configuration; with NAME, start a new Python project
    Init {
        /// The new project's directory
        name: Option<String>,
        /// Overwrite files that are there; also written --force
        #[arg(long = "overwrite")]
        overwrites: bool,
        /// What the workflows call tagwright's Action; the default is a placeholder to replace
        #[arg(long, value_name = "OWNER/NAME@REF")]
        action: Option<String>,
        /// Where releases go, by trusted publishing: pypi (the default with NAME), testpypi, an upload address or none
        #[arg(long)]
        index: Option<String>,
    },
    /// Write a Python project's pyproject sections, README badges and py.typed
    Setup {
        /// Print the diff and fail, if there is one
        #[arg(long)]
        check: bool,
        /// Also commit and push, as a job does
        #[arg(long, conflicts_with = "check")]
        push: bool,
        /// The lowest Python; the default is that of `requires-python`
        #[arg(long, value_name = "3.N")]
        python_min: Option<String>,
        /// The highest Python; the default is the newest
        #[arg(long, value_name = "3.N")]
        python_max: Option<String>,
    },
    /// Print another tool's configuration as tagwright's own, and try both on the past releases
    Migrate,
    /// Print this commit's build id, such as 1.2.3.post4
    Id {
        /// Also put it into the VERSION file
        #[arg(long)]
        write: bool,
    },
    /// Show each setting with its origin, and the version files and packages that were found
    Config {
        /// Print the configuration's JSON Schema instead; needs no repository
        #[arg(long)]
        schema: bool,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Run as a GitHub Action, from the INPUT_* variables
    Action,
    /// Take another tool's command line
    As {
        /// The tool to stand in for
        tool: foreign::Tool,
        /// Its own commands and flags
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

#[derive(Args, Default)]
pub struct Switches {
    /// Leave the edits uncommitted, and tag the commit as it is
    #[arg(long)]
    pub no_commit: bool,
    /// Make no tag, and so no GitHub release
    #[arg(long)]
    pub no_tag: bool,
    /// Keep the commit and the tag local
    #[arg(long)]
    pub no_push: bool,
    /// Leave the changelog alone
    #[arg(long)]
    pub no_changelog: bool,
    /// Make no GitHub release
    #[arg(long)]
    pub no_vcs_release: bool,
    /// Do not run the build command
    #[arg(long)]
    pub no_build: bool,
    /// Upload nothing to the package index
    #[arg(long)]
    pub no_index: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub struct Shared {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub directory: Option<PathBuf>,
    /// Read this configuration file, in TOML or YAML; another tool's may be JSON
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// In a workspace, the packages to work on, with commas between them; elsewhere, the package's name
    #[arg(long, global = true, value_name = "NAME")]
    pub package: Option<String>,
    /// Take this as the branch: for a detached HEAD, or to preview a topic branch as main
    #[arg(long, global = true, value_name = "NAME")]
    pub branch: Option<String>,
    /// Release major, minor, patch, prerelease or an exact version, whatever the commits say
    #[arg(long, global = true, value_name = "LEVEL|VERSION")]
    pub force: Option<Force>,
    /// Make a prerelease
    #[arg(long, global = true)]
    pub prerelease: bool,
    /// The word in a prerelease, such as rc or beta
    #[arg(long, global = true, value_name = "T")]
    pub prerelease_token: Option<Token>,
    /// Append +M to a version that tagwright computes
    #[arg(long, global = true, value_name = "M")]
    pub build_metadata: Option<BuildMetadata>,
    /// Override the setting `strategy`: auto, commits, tags, declared, date or verbatim
    #[arg(long, global = true)]
    pub strategy: Option<String>,
    /// Override the setting `compat`: psr7, psr8, psr9 or psr10
    #[arg(long, global = true)]
    pub compat: Option<String>,
    /// Override the setting `mode`: push, pull-request or tag-only
    #[arg(long, global = true)]
    pub mode: Option<String>,
    /// Override the setting `tag-format`
    #[arg(long, global = true, value_name = "FORMAT")]
    pub tag_format: Option<String>,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Show requests, and long lists in full
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Show only the result, warnings and errors
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
}
