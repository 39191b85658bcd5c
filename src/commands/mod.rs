//! One file a command: gather, plan, apply, report. Both doors, `cli` and `action`, lead here.

mod bump;
mod changelog;
pub mod check;
mod config;
mod id;
pub mod init;
mod lint;
mod migrate;
mod next;
pub mod notes;
mod plan;
pub mod publish;
mod release;
pub mod setup;

use crate::apply::Ownership;
use crate::config::{Settings, Strategy};
use crate::error::Result;
use crate::forge::Trust;
use crate::gather::{self, Purpose, gather};
use crate::interrupt;
use crate::plan::{Description, Facts, Plan, next_version, plan_verbatim};
use crate::report::{Slot, console};
use crate::session::{Options, Session};
use crate::version::{Rule, Version};

#[derive(PartialEq)]
pub enum Command {
    Plan,
    Next { current: bool, tag: bool },
    Release,
    DryRun,
    Changelog { stdout: bool },
    Config,
    Migrate,
    Notes(notes::Asked),
    Publish(publish::Asked),
    Setup(setup::Extent),
    Check(check::Asked),
    Lint { targets: Vec<String>, title: Option<String> },
    Id { writes: bool },
    Bump { rule: Rule, is_dry: bool },
}

impl Command {
    /// The token goes to a host that only the repository names when the command is there to write.
    pub fn trust(&self) -> Trust {
        match self {
            Self::Release
            | Self::DryRun
            | Self::Setup(setup::Extent::Push)
            | Self::Publish(_)
            | Self::Notes(notes::Asked { posts: true, .. }) => Trust::Remote,
            _ => Trust::NamedHosts,
        }
    }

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
    /// A release's version comes first on stdout, and its commands' output after it.
    VersionFirst,
    /// Nothing on stdout.
    Silent,
}

pub fn run(command: &Command, format: Format, options: Options) -> Result<()> {
    execute(command, format, &mut Session::open(options, command.trust())?, |_, _| Ok(()))
}

/// `then` runs whatever the outcome, and before the checkout goes back to its owner.
pub fn execute(
    command: &Command,
    format: Format,
    session: &mut Session,
    then: impl FnOnce(&Session, &Slot) -> Result<()>,
) -> Result<()> {
    let _ownership = Ownership::guard(&session.repo);
    interrupt::listen()?;
    if command.only_judges() && session.environment.job.is_privileged() {
        // The pull request may be checked out, and must not set the rules that it is judged by.
        session.reconfigure(gather::trusted_commit(session)?)?;
    }
    let mut slot = Slot::Empty;
    let outcome = match *command {
        Command::Plan | Command::DryRun => plan::run(session, format, &mut slot),
        Command::Next { current, tag } => next::run(session, format, current, tag, &mut slot),
        Command::Release => release::run(session, format, &mut slot),
        Command::Changelog { stdout } => changelog::run(session, format, stdout),
        Command::Config => config::run(session, format),
        Command::Migrate => migrate::run(session, format),
        Command::Notes(ref asked) => notes::run(session, format, asked),
        Command::Publish(ref asked) => publish::run(session, format, asked, &mut slot),
        Command::Setup(extent) => setup::run(session, format, extent, &mut slot),
        Command::Check(ref asked) => check::run(session, format, asked, &mut slot),
        Command::Lint { ref targets, ref title } => lint::run(session, format, targets, title.as_deref(), &mut slot),
        Command::Id { writes } => id::run(session, format, writes, &mut slot),
        Command::Bump { ref rule, is_dry } => bump::run(session, format, rule, is_dry, &mut slot),
    };
    outcome.and(then(session, &slot)).map_err(|error| session.settings.locate(error))
}

/// HEAD by its nearest tag; `rehearsal` is the local part of tags that mark only a trial.
pub fn describe(options: Options, rehearsal: &str) -> Result<Description> {
    let session = Session::open(options, Trust::NamedHosts)?;
    let _ownership = Ownership::guard(&session.repo);
    interrupt::listen()?;
    gather::describe(&session, rehearsal)
}

/// The error says why the branch makes no release.
pub fn release_branch(session: &Session) -> Result<(), String> {
    gather::channel(session).map(drop)
}

fn make_plan(session: &Session, purpose: Purpose, refused_tag: Option<String>) -> Result<Plan> {
    let config = session.config();
    session.request.suits(config.strategy)?;
    let plan = match config.strategy {
        Strategy::Verbatim => plan_verbatim(config, &gather::verbatim::gather(session, purpose)?)?,
        _ => {
            let facts = Facts { refused_tag, ..gather(session, purpose)? };
            let mut plan = crate::plan::plan(config, &session.request, &facts)?;
            plan.warnings.extend(doubt(session, &facts));
            plan
        }
    };
    plan.warnings.iter().for_each(|warning| console::warn(warning));
    Ok(plan)
}

/// Where the files can be read in two ways, and those lead to different versions.
fn doubt(session: &Session, facts: &Facts) -> Option<String> {
    let other = session.settings.alternative.as_ref()?;
    let [own, other] =
        [session.config(), &other.config].map(|config| next_version(config, &session.request, facts).ok().flatten());
    let shown =
        |version: &Option<Version>| version.as_ref().map_or("no release".to_owned(), |version| facts.spell(version));
    (own != other).then(|| Settings::doubt(&shown(&own), &shown(&other)))
}
