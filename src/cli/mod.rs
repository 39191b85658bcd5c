//! The command line.

mod foreign;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::action;
use crate::commands::{self, Command, Format};
use crate::config::{Override, Request};
use crate::error::Result;
use crate::report::console;
use crate::session::Options;
use crate::version::{BuildMetadata, Force, Rule, Token};

pub use foreign::psr;

/// Releases a repository: version, changelog, commit, tag and GitHub release. A re-run finishes a broken release.
#[derive(Parser)]
#[command(
    version,
    after_help = "The token comes from GH_TOKEN or GITHUB_TOKEN.\n\nExit codes:\n  \
        0  done, or nothing to do\n  1  a check, a build or a version rule said no\n  \
        2  bad usage, configuration or repository\n  3  the remote failed or refused; a re-run goes on from there"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Verb>,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Subcommand)]
enum Verb {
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
    /// Make the release, or finish one that broke off
    Release {
        /// Show the plan and change nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        switches: Switches,
    },
    /// Fail unless the version is higher than the base branch's
    Check {
        /// The branch or commit to compare with; the default is the pull request's base, else the default branch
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
    /// Write a version into the files, and nothing more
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
        /// The default is the latest release
        #[arg(long)]
        tag: Option<String>,
        /// Print those of the commits since the latest release
        #[arg(long, conflicts_with_all = ["tag", "post"])]
        unreleased: bool,
        /// Also write them into the GitHub release, which is made if there is none
        #[arg(long)]
        post: bool,
    },
    /// Attach the built files that a GitHub release lacks
    Publish {
        /// The default is the latest release
        #[arg(long)]
        tag: Option<String>,
        /// List the files and change nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Print another tool's configuration as tagwright's own, and try both on the past releases
    Migrate,
    /// Print this commit's build id, such as 1.2.3.post4
    Id {
        /// Also put it into the VERSION file
        #[arg(long)]
        write: bool,
    },
    /// Show each setting and where it came from
    Config,
    /// Run as a GitHub Action, from the INPUT_* variables
    Action,
    /// Take another tool's command line
    As {
        tool: foreign::Tool,
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

#[derive(Args, Default)]
struct Switches {
    /// Leave the edits uncommitted, and tag the commit as it is
    #[arg(long)]
    no_commit: bool,
    /// Make no tag, and so no GitHub release
    #[arg(long)]
    no_tag: bool,
    /// Keep the commit and the tag local
    #[arg(long)]
    no_push: bool,
    /// Leave the changelog alone
    #[arg(long)]
    no_changelog: bool,
    /// Make no GitHub release
    #[arg(long)]
    no_vcs_release: bool,
    /// Do not run the build command
    #[arg(long)]
    no_build: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
struct Shared {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR")]
    directory: Option<PathBuf>,
    /// Read this configuration file, in TOML, YAML or JSON
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Fail unless this is the package's name
    #[arg(long, global = true, value_name = "NAME")]
    package: Option<String>,
    /// Take this as the branch, as for a detached HEAD
    #[arg(long, global = true, value_name = "NAME")]
    branch: Option<String>,
    /// Release major, minor, patch, prerelease or an exact version, whatever the commits say
    #[arg(long, global = true, value_name = "LEVEL|VERSION")]
    force: Option<Force>,
    /// Make a prerelease
    #[arg(long, global = true)]
    prerelease: bool,
    /// The word in a prerelease, such as rc or beta
    #[arg(long, global = true, value_name = "T")]
    prerelease_token: Option<Token>,
    /// Append +M to the version
    #[arg(long, global = true, value_name = "M")]
    build_metadata: Option<BuildMetadata>,
    /// Override the setting `strategy`: auto, commits, tags, declared, date or verbatim
    #[arg(long, global = true)]
    strategy: Option<String>,
    /// Override the setting `compat`: psr7, psr8, psr9 or psr10
    #[arg(long, global = true)]
    compat: Option<String>,
    /// Override the setting `mode`: push or tag-only
    #[arg(long, global = true)]
    mode: Option<String>,
    /// Override the setting `tag-format`
    #[arg(long, global = true, value_name = "FORMAT")]
    tag_format: Option<String>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
    /// Show requests, and long lists in full
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Show only the result, warnings and errors
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,
}

pub fn run() -> Result<()> {
    if let Some((tool, arguments)) = foreign::Tool::linked() {
        return tool.run(None, arguments);
    }
    let Cli { command, shared } = Cli::parse_from(own_arguments());
    console::set_verbosity(i8::from(shared.verbose > 0) - i8::from(shared.quiet));
    let mut check_paths = None;
    let (command, switches) = match command.unwrap_or(Verb::Plan(Switches::default())) {
        Verb::Action => return action::run(shared.directory),
        Verb::Plan(switches) => (Command::Plan, switches),
        Verb::Release { dry_run, switches } => (if dry_run { Command::DryRun } else { Command::Release }, switches),
        Verb::Next { current, tag } => (Command::Next { current, tag }, Switches::default()),
        Verb::Changelog { stdout } => (Command::Changelog { stdout }, Switches::default()),
        Verb::Bump { rule, next_phase, dry_run } => {
            let rule = if next_phase && rule == Rule::Prerelease { Rule::NextPhase } else { rule };
            (Command::Bump { rule, is_dry: dry_run }, Switches::default())
        }
        Verb::As { tool, arguments } => return tool.run(shared.directory, arguments),
        Verb::Id { write } => (Command::Id { writes: write }, Switches::default()),
        Verb::Check { base, paths, fix } => {
            check_paths = (!paths.is_empty()).then(|| Override {
                key: "check.paths",
                value: paths.into(),
                origin: "flag `--paths`".to_owned(),
            });
            (Command::Check(commands::check::Asked { base, fix }), Switches::default())
        }
        Verb::Lint { targets, title } => (Command::Lint { targets, title }, Switches::default()),
        Verb::Migrate => (Command::Migrate, Switches::default()),
        Verb::Publish { tag, dry_run } => (Command::Publish { tag, is_dry: dry_run }, Switches::default()),
        Verb::Notes { tag, unreleased, post } => (
            Command::Notes(commands::notes::Asked { tag, is_unreleased: unreleased, posts: post, is_silent: false }),
            Switches::default(),
        ),
        Verb::Config => (Command::Config, Switches::default()),
    };
    let format = if shared.json { Format::Json } else { Format::Text };
    let mut options = options(shared, &switches);
    options.overrides.extend(check_paths);
    commands::run(&command, format, options)
}

/// With `--` after `as TOOL`, so that the tool's `--config` and `--help` are not taken for ours.
fn own_arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let names_a_tool =
        |pair: &[OsString]| pair[0] == "as" && foreign::Tool::from_str(&pair[1].to_string_lossy(), false).is_ok();
    if let Some(position) = arguments.windows(2).position(names_a_tool) {
        arguments.insert(position + 2, "--".into());
    }
    arguments
}

fn options(shared: Shared, switches: &Switches) -> Options {
    let off = [
        ("commit", switches.no_commit),
        ("tag", switches.no_tag),
        ("push", switches.no_push),
        ("changelog", switches.no_changelog),
        ("vcs-release", switches.no_vcs_release),
        ("build", switches.no_build),
    ];
    let off = off.into_iter().filter(|(_, is_off)| *is_off);
    let off = off.map(|(key, _)| Override { key, value: false.into(), origin: format!("flag `--no-{key}`") });
    let given = [
        ("strategy", shared.strategy),
        ("compat", shared.compat),
        ("mode", shared.mode),
        ("tag-format", shared.tag_format),
    ];
    let given = given
        .into_iter()
        .filter_map(|(key, value)| Some(Override { key, value: value?.into(), origin: format!("flag `--{key}`") }));
    let Shared { package, branch, force, prerelease, prerelease_token, build_metadata, .. } = shared;
    Options {
        directory: shared.directory,
        config_file: shared.config,
        overrides: off.chain(given).collect(),
        request: Request { only_finishes: false, package, branch, force, prerelease, prerelease_token, build_metadata },
        ..Options::default()
    }
}
