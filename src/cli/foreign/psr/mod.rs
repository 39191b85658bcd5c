//! python-semantic-release's command line: its commands, its stdout and its exit codes.

mod arguments;

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::PathBuf;

use serde_json::json;

use crate::action;
use crate::commands::{self, Command, Format, notes, publish};
use crate::config::{self, Clues};
use crate::error::{Error, Kind, Result};
use crate::forge::Trust;
use crate::plan::{Label, Plan, Target};
use crate::report::{Slot, console};
use crate::session::{Options, Session};

use arguments::{Syntax, Verb, VersionFlags, generation, turned_off};

pub use arguments::{Arguments, Flags};

const FAILED: u8 = 1;
const MISUSED: u8 = 2;

pub fn run(directory: Option<PathBuf>, words: Vec<OsString>) -> Result<()> {
    let arguments = Arguments::read(words).unwrap_or_else(|error| error.exit());
    console::set_verbosity(i8::from(arguments.flags.verbose > 1));
    dispatch(directory, &arguments)
        .map_err(|error| if matches!(error.kind, Kind::Foreign(_)) { error } else { error.exiting_with(FAILED) })
}

fn dispatch(directory: Option<PathBuf>, arguments: &Arguments) -> Result<()> {
    let Arguments { verb, flags } = arguments;
    if let Verb::GenerateConfig { format, pyproject } = verb {
        return generate_config(*format, *pyproject);
    }
    if let Some(file) = flags.config.as_ref().filter(|file| !directory.clone().unwrap_or_default().join(file).exists())
    {
        return Err(Error::usage(format!("`{}` does not exist", file.display()))
            .help("correct the path")
            .exiting_with(MISUSED));
    }
    let clues = Clues { majors: Some(arguments.majors()), defines: flags.define.clone(), ..Clues::default() };
    let only_looks =
        matches!(verb, Verb::PrintVersion { .. }) || matches!(verb, Verb::Version(own) if own.only_prints());
    let options = Options { directory, config_file: flags.config.clone(), clues, ..Options::default() };
    let mut session = Session::open(options, if only_looks { Trust::NamedHosts } else { Trust::Remote })?;
    flags.steer(&mut session)?;
    action::look_at_checked_out_branch(&mut session);
    let majors = arguments.majors();
    let is_v7 = majors.contains(&7) && (generation(&session).major == 7 || majors.len() == 1);
    match verb {
        Verb::PrintVersion { current, .. } => print_version(&mut session, *current),
        Verb::Version(_) if is_v7 => v7_version(&mut session, flags),
        Verb::Version(own) => version(&mut session, flags, own),
        Verb::Publish { .. } if is_v7 => {
            refuse_race(&execute(&mut session, release_or_dry_run(flags), Format::Silent, false)?)
        }
        Verb::Publish { tag } => {
            let tag = tag.clone().filter(|tag| tag != "latest");
            on_release_branch(
                &mut session,
                flags,
                vec![Command::Publish(publish::Asked { tag, target: Some(Target::Nowhere), is_dry: flags.noop })],
            )
        }
        Verb::Changelog { unreleased, .. } if is_v7 => {
            let asked = notes::Asked {
                is_unreleased: *unreleased,
                posts: flags.post && !flags.noop,
                ..notes::Asked::default()
            };
            execute(&mut session, Command::Notes(asked), Format::Text, false).map(drop)
        }
        Verb::Changelog { post_to_release_tag: tag, .. } => changelog(&mut session, flags, tag.as_ref()),
        Verb::GenerateConfig { .. } => Ok(()),
    }
}

impl VersionFlags {
    fn only_prints(&self) -> bool {
        self.print || self.print_tag || self.print_last_released || self.print_last_released_tag
    }
}

/// What the exit code and stdout depend on.
#[derive(Default)]
struct Ending {
    current: Option<Label>,
    next: Option<Label>,
    resting: Option<Label>,
    /// The code and the reason, where nothing is released.
    skipped: Option<(&'static str, String)>,
}

impl Ending {
    fn of(plan: &Plan) -> Self {
        let skipped = plan.skipped.as_ref().map(|skip| (skip.code, skip.reason.clone()));
        Self { current: plan.current.clone(), next: plan.next.clone(), resting: plan.resting.clone(), skipped }
    }

    fn is(&self, code: &str) -> bool {
        self.skipped.as_ref().is_some_and(|(own, _)| *own == code)
    }
}

const LOOK: Command = Command::Next { current: false, tag: false };

fn release_or_dry_run(flags: &Flags) -> Command {
    if flags.noop { Command::DryRun } else { Command::Release }
}

fn execute(session: &mut Session, command: Command, format: Format, sets_outputs: bool) -> Result<Ending> {
    let ending = RefCell::new(Ending::default());
    commands::execute(&command, format, session, |session, slot| {
        let Slot::Plan(report) = slot else { return Ok(()) };
        ending.replace(Ending::of(&report.plan));
        let is_wanted = sets_outputs && !ending.borrow().is("branch");
        is_wanted.then(|| action::set_outputs(session, report, &command)).transpose().map(drop)
    })?;
    Ok(ending.take())
}

fn generate_config(syntax: Syntax, is_for_pyproject: bool) -> Result<()> {
    let table = json!({"semantic_release": config::default_configuration()});
    console::data(&match syntax {
        _ if is_for_pyproject => config::toml(&json!({"tool": table}))?,
        Syntax::Toml => config::toml(&table)?,
        Syntax::Json => format!("{table:#}\n"),
    })
}

fn version(session: &mut Session, flags: &Flags, own: &VersionFlags) -> Result<()> {
    own.steer(session)?;
    let text = |label: &Label| {
        format!("{}\n", if own.print_tag || own.print_last_released_tag { &label.tag } else { &label.version })
    };
    if own.print_last_released || own.print_last_released_tag {
        let last = execute(session, Command::Next { current: true, tag: false }, Format::Silent, false)?.current;
        return last.filter(|label| !label.tag.is_empty()).map_or(Ok(()), |label| console::data(&text(&label)));
    }
    require_branch(session)?;
    let ending = match own.only_prints() {
        true => execute(session, LOOK, Format::Silent, true)?,
        false => execute(session, release_or_dry_run(flags), Format::VersionFirst, true)?,
    };
    // A release has printed its version before its build's output.
    let is_unprinted = (own.only_prints() || ending.skipped.is_some()) && !ending.is("branch");
    if let Some(label) =
        ending.next.as_ref().or(ending.resting.as_ref()).or(ending.current.as_ref()).filter(|_| is_unprinted)
    {
        console::data(&text(label))?;
    }
    if own.only_prints() {
        ending.skipped.iter().for_each(|(_, reason)| console::note(reason));
    } else {
        refuse_race(&ending)?;
    }
    match ending.skipped.filter(|_| flags.strict && (ending.next.is_none() || !own.only_prints())) {
        Some((_, reason)) => Err(strictly(&reason)),
        None => Ok(()),
    }
}

fn strictly(reason: &str) -> Error {
    Error::refused(format!("nothing to release: {reason}"))
        .help("without `--strict` this is no error")
        .exiting_with(MISUSED)
}

/// A script goes on after exit 0, to publish what was never released.
fn refuse_race(ending: &Ending) -> Result<()> {
    match ending.skipped.as_ref().filter(|_| ending.is("superseded") && ending.next.is_some()) {
        Some((_, reason)) => Err(Error::remote(reason).help("pull, and run again")),
        None => Ok(()),
    }
}

fn require_branch(session: &Session) -> Result<()> {
    if session.repo.branch().is_none() && session.environment.job.git_ref.is_none() {
        return Err(Error::usage("HEAD is on no branch").help("check out the branch to release"));
    }
    Ok(())
}

fn on_release_branch(session: &mut Session, flags: &Flags, commands: Vec<Command>) -> Result<()> {
    match commands::release_branch(session) {
        Err(reason) if flags.strict => Err(strictly(&reason)),
        Err(reason) => {
            console::note(&reason);
            Ok(())
        }
        Ok(()) => {
            commands.into_iter().try_for_each(|command| execute(session, command, Format::Silent, false).map(drop))
        }
    }
}

fn changelog(session: &mut Session, flags: &Flags, tag: Option<&String>) -> Result<()> {
    let post = tag.map(|tag| notes::Asked {
        tag: Some(tag.clone()),
        posts: !flags.noop,
        is_silent: true,
        is_unreleased: false,
    });
    let commands = [Command::Changelog { stdout: flags.noop }].into_iter().chain(post.map(Command::Notes));
    on_release_branch(session, flags, commands.collect()).map_err(|error| {
        let is_outside = error.message.contains("is no release in this branch's history");
        if is_outside { error.exiting_with(MISUSED) } else { error }
    })
}

fn print_version(session: &mut Session, is_current: bool) -> Result<()> {
    let ending = execute(session, Command::Next { current: is_current, tag: false }, Format::Silent, false)?;
    let label = if is_current {
        ending.current.or(Some(Label { version: "0.0.0".to_owned(), ..Label::default() }))
    } else {
        ending.next
    };
    label.map_or(Ok(()), |label| console::data(&label.version))
}

/// On any branch: the version files, a commit and a tag, all local.
fn v7_version(session: &mut Session, flags: &Flags) -> Result<()> {
    let origin = "`version`";
    ["push", "changelog", "build"].into_iter().try_for_each(|key| session.add_override(turned_off(key, origin)))?;
    for (key, value) in
        [("branch-groups", json!([{"match": ""}])), ("before-build", json!([])), ("commit-files", json!([]))]
    {
        session.add_override(config::Override { key, value, origin: origin.to_owned() })?;
    }
    execute(session, release_or_dry_run(flags), Format::Silent, false).map(drop)
}
