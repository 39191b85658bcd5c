//! One file a command: gather, plan, apply, report. Both doors, `cli` and `action`, lead here.

mod bump;
mod changelog;
mod config;
mod next;
mod plan;
mod release;

use crate::apply::Ownership;
use crate::error::Result;
use crate::forge::Trust;
use crate::gather::{Purpose, gather};
use crate::interrupt;
use crate::plan::{Facts, Plan};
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
    Bump { rule: Rule, is_dry: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Json,
}

/// `then` runs whatever the outcome, and before the checkout goes back to its owner.
pub fn run(
    command: &Command,
    format: Format,
    options: Options,
    then: impl FnOnce(&Session, &Slot) -> Result<()>,
) -> Result<()> {
    let trust = if matches!(command, Command::Release | Command::DryRun) { Trust::Remote } else { Trust::NamedHosts };
    let session = Session::open(options, trust)?;
    let _ownership = Ownership::guard(&session.repo);
    interrupt::listen()?;
    let mut slot = Slot::Empty;
    let outcome = match *command {
        Command::Plan | Command::DryRun => plan::run(&session, format, &mut slot),
        Command::Next { current, tag } => next::run(&session, format, current, tag, &mut slot),
        Command::Release => release::run(&session, format, &mut slot),
        Command::Changelog { stdout } => changelog::run(&session, format, stdout),
        Command::Config => config::run(&session, format),
        Command::Bump { ref rule, is_dry } => bump::run(&session, format, rule, is_dry, &mut slot),
    };
    outcome.and(then(&session, &slot)).map_err(|error| session.settings.locate(error))
}

fn make_plan(session: &Session, purpose: Purpose, refused_tag: Option<String>) -> Result<Plan> {
    let facts = Facts { refused_tag, ..gather(session, purpose)? };
    let plan = crate::plan::plan(session.config(), &session.request, &facts)?;
    plan.warnings.iter().for_each(|warning| console::warn(warning));
    Ok(plan)
}
