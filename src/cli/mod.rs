//! The command line.

mod foreign;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::action;
use crate::commands::setup::Extent;
use crate::commands::{self, Command, Format};
use crate::config::{Override, Request};
use crate::error::Result;
use crate::plan::Target;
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
    /// Upload the built files to their release and to the package index
    Publish {
        /// The default is the latest release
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
        /// What the workflows call tagwright's Action
        #[arg(long, value_name = "OWNER/NAME@REF")]
        action: Option<String>,
        /// Where releases go: pypi (the default with NAME), testpypi, an upload address or none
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
    /// Upload nothing to the package index
    #[arg(long)]
    no_index: bool,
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
    let format = if shared.json { Format::Json } else { Format::Text };
    let mut own = Vec::new();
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
            own.extend((!paths.is_empty()).then(|| flag("check.paths", paths)));
            (Command::Check(commands::check::Asked { base, fix }), Switches::default())
        }
        Verb::Init { name, overwrites, action, index } => {
            let asked = commands::init::Asked { name, overwrites, action, index };
            return commands::init::run(&asked, format, options(shared, &Switches::default()));
        }
        Verb::Setup { check, push, python_min, python_max } => {
            own.extend(
                python_min
                    .map(|it| flag("setup.python-min", it))
                    .into_iter()
                    .chain(python_max.map(|it| flag("setup.python-max", it))),
            );
            let extent = if check {
                Extent::Check
            } else if push {
                Extent::Push
            } else {
                Extent::Usual
            };
            (Command::Setup(extent), Switches::default())
        }
        Verb::Lint { targets, title } => (Command::Lint { targets, title }, Switches::default()),
        Verb::Migrate => (Command::Migrate, Switches::default()),
        Verb::Publish { tag, to, dry_run } => {
            (Command::Publish(commands::publish::Asked { tag, target: to, is_dry: dry_run }), Switches::default())
        }
        Verb::Notes { tag, unreleased, post } => (
            Command::Notes(commands::notes::Asked { tag, is_unreleased: unreleased, posts: post, is_silent: false }),
            Switches::default(),
        ),
        Verb::Config => (Command::Config, Switches::default()),
    };
    let mut options = options(shared, &switches);
    options.overrides.extend(own);
    commands::run(&command, format, options)
}

/// With `--` after `as TOOL`, so that the tool's `--config` and `--help` are not taken for ours.
fn own_arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let names_a_tool =
        |pair: &[OsString]| pair[0] == "as" && foreign::Tool::from_str(&pair[1].to_string_lossy(), false).is_ok();
    // Everywhere else `--force` takes a value.
    let is_init =
        |words: &[OsString]| Cli::try_parse_from(words).is_ok_and(|it| matches!(it.command, Some(Verb::Init { .. })));
    if arguments.iter().any(|word| word == "init") {
        let renamed = arguments.iter().map(|word| if word == "--force" { "--overwrite".into() } else { word.clone() });
        arguments = Some(renamed.collect::<Vec<_>>()).filter(|words| is_init(words)).unwrap_or(arguments);
    }
    if let Some(position) = arguments.windows(2).position(names_a_tool) {
        arguments.insert(position + 2, "--".into());
    }
    arguments
}

/// The flag is named as the last part of its key.
fn flag(key: &'static str, value: impl Into<serde_json::Value>) -> Override {
    Override { key, value: value.into(), origin: format!("flag `--{}`", key.rsplit('.').next().unwrap_or(key)) }
}

fn options(shared: Shared, switches: &Switches) -> Options {
    let off = [
        ("commit", switches.no_commit),
        ("tag", switches.no_tag),
        ("push", switches.no_push),
        ("changelog", switches.no_changelog),
        ("vcs-release", switches.no_vcs_release),
        ("build", switches.no_build),
        ("index.upload", switches.no_index),
    ];
    let off = off.into_iter().filter(|(_, is_off)| *is_off);
    let off = off.map(|(key, _)| Override {
        key,
        value: false.into(),
        origin: format!("flag `--no-{}`", key.trim_end_matches(".upload")),
    });
    let given = [
        ("strategy", shared.strategy),
        ("compat", shared.compat),
        ("mode", shared.mode),
        ("tag-format", shared.tag_format),
    ];
    let given = given.into_iter().filter_map(|(key, value)| Some(flag(key, value?)));
    let Shared { package, branch, force, prerelease, prerelease_token, build_metadata, .. } = shared;
    Options {
        directory: shared.directory,
        config_file: shared.config,
        overrides: off.chain(given).collect(),
        request: Request { only_finishes: false, package, branch, force, prerelease, prerelease_token, build_metadata },
        ..Options::default()
    }
}
