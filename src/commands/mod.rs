//! One file a command: gather, plan, apply, report. Both doors, `cli` and `action`, lead here.

mod bump;
mod changelog;
pub mod check;
mod config;
mod id;
mod lint;
mod next;
mod plan;
mod release;

use crate::apply::Ownership;
use crate::config::Strategy;
use crate::error::Result;
use crate::forge::Trust;
use crate::gather::{self, Purpose, gather};
use crate::interrupt;
use crate::plan::{Description, Facts, Plan, plan_verbatim};
use crate::report::{Slot, console};
use crate::session::{Options, Session};
use crate::version::Rule;

#[derive(PartialEq)]
pub enum Command {
    Plan,
    Next { current: bool, tag: bool },
    Release,
    DryRun,
    Changelog { stdout: bool },
    Config,
    Check(check::Asked),
    Lint { targets: Vec<String>, title: Option<String> },
    Id { writes: bool },
    Bump { rule: Rule, is_dry: bool },
}

impl Command {
    pub fn only_judges(&self) -> bool {
        matches!(self, Self::Check(_) | Self::Lint { .. })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Json,
    /// A release as a shell session; as `Text` for the other commands.
    Transcript,
}

/// `then` runs whatever the outcome, and before the checkout goes back to its owner.
pub fn run(
    command: &Command,
    format: Format,
    options: Options,
    then: impl FnOnce(&Session, &Slot) -> Result<()>,
) -> Result<()> {
    let trust = if matches!(command, Command::Release | Command::DryRun) { Trust::Remote } else { Trust::NamedHosts };
    let mut session = Session::open(options, trust)?;
    let _ownership = Ownership::guard(&session.repo);
    interrupt::listen()?;
    if command.only_judges() && session.environment.job.is_privileged() {
        // The pull request may be checked out, and must not set the rules that it is judged by.
        session.reconfigure(gather::trusted_commit(&session)?)?;
    }
    let mut slot = Slot::Empty;
    let outcome = match *command {
        Command::Plan | Command::DryRun => plan::run(&session, format, &mut slot),
        Command::Next { current, tag } => next::run(&session, format, current, tag, &mut slot),
        Command::Release => release::run(&session, format, &mut slot),
        Command::Changelog { stdout } => changelog::run(&session, format, stdout),
        Command::Config => config::run(&session, format),
        Command::Check(ref asked) => check::run(&session, format, asked, &mut slot),
        Command::Lint { ref targets, ref title } => lint::run(&session, format, targets, title.as_deref(), &mut slot),
        Command::Id { writes } => id::run(&session, format, writes, &mut slot),
        Command::Bump { ref rule, is_dry } => bump::run(&session, format, rule, is_dry, &mut slot),
    };
    outcome.and(then(&session, &slot)).map_err(|error| session.settings.locate(error))
}

/// HEAD by its nearest tag; `rehearsal` is the local part of tags that mark only a trial.
pub fn describe(options: Options, rehearsal: &str) -> Result<Description> {
    let session = Session::open(options, Trust::NamedHosts)?;
    let _ownership = Ownership::guard(&session.repo);
    interrupt::listen()?;
    gather::describe(&session, rehearsal)
}

fn make_plan(session: &Session, purpose: Purpose, refused_tag: Option<String>) -> Result<Plan> {
    let config = session.config();
    session.request.suits(config.strategy)?;
    let plan = match config.strategy {
        Strategy::Verbatim => plan_verbatim(config, &gather::verbatim::gather(session, purpose)?)?,
        _ => crate::plan::plan(config, &session.request, &Facts { refused_tag, ..gather(session, purpose)? })?,
    };
    plan.warnings.iter().for_each(|warning| console::warn(warning));
    Ok(plan)
}
