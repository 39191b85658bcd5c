//! The command line.

mod arguments;
mod foreign;

use std::ffi::OsString;

use clap::{Arg, CommandFactory, Parser, ValueEnum, ValueHint};

use crate::action;
use crate::commands::setup::Extent;
use crate::commands::{self, Command, Format};
use crate::config::{Override, Request};
use crate::error::Result;
use crate::report::console;
use crate::session::Options;
use crate::version::Rule;

use arguments::{Cli, Shared, Switches, Verb};

pub use foreign::psr;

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
        Verb::Config { schema: false } => (Command::Config, Switches::default()),
        Verb::Config { schema: true } => return commands::config::schema(),
        Verb::Completions { shell } => return completions(shell),
    };
    let mut options = options(shared, &switches);
    options.overrides.extend(own);
    options.clues.is_migrating = matches!(command, Command::Migrate);
    commands::run(&command, format, options)
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    // clap_complete panics when a write fails, as into a closed pipe.
    let mut script = Vec::new();
    // Without a hint, a shell offers files.
    let is_text = |it: &Arg| it.get_action().takes_values() && it.get_value_hint() == ValueHint::Unknown;
    let mut command = Cli::command().mut_args(|it| if is_text(&it) { it.value_hint(ValueHint::Other) } else { it });
    clap_complete::generate(shell, &mut command, env!("CARGO_PKG_NAME"), &mut script);
    console::data(&String::from_utf8_lossy(&script))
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
        request: Request { package, branch, force, prerelease, prerelease_token, build_metadata, ..Request::default() },
        ..Options::default()
    }
}
