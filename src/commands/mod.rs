//! One file a command: gather, plan, apply, report. Both doors, `cli` and `action`, lead here.

mod bump;
mod changelog;
pub mod check;
pub mod config;
mod id;
pub mod init;
mod lint;
mod migrate;
mod next;
pub mod notes;
mod plan;
mod preview;
pub mod publish;
mod release;
pub mod setup;

use crate::apply::Ownership;
use crate::config::{Settings, Strategy};
use crate::error::{Error, Kind, Result};
use crate::forge::Trust;
use crate::gather::{self, Intent, Packages, Purpose};
use crate::interrupt;
use crate::limits;
use crate::plan::{Description, Facts, Member, Plan, State, Step, next_version, plan_verbatim};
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
    // The process ends here, which frees libgit2's caches faster than libgit2 does.
    let mut session = std::mem::ManuallyDrop::new(Session::open_workspace(options, command.trust())?);
    execute(command, format, &mut session, |_, _| Ok(()))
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
    let previews = *command == Command::Plan && preview::is_for_open_pull_request(session);
    if (command.only_judges() || previews) && session.environment.job.is_privileged() {
        // The pull request may be checked out, and must not set the rules that it is judged by.
        session.reconfigure(gather::trusted_commit(session)?)?;
    }
    let mut slot = Slot::Empty;
    let outcome = dispatch(command, format, session, &mut slot);
    let outcome = limits::check_searches().and(outcome);
    outcome.and(then(session, &slot)).map_err(|error| session.settings.locate(error))
}

fn dispatch(command: &Command, format: Format, session: &Session, slot: &mut Slot) -> Result<()> {
    let intent = match command {
        Command::Lint { targets, title } => return lint::run(session, format, targets, title.as_deref(), slot),
        Command::Plan if preview::is_asked_for(session) => return preview::run(session, format, slot),
        Command::Release if !session.settings.is_dry => Intent::Release,
        Command::Release | Command::Plan | Command::DryRun => Intent::Preview,
        Command::Check(_) | Command::Bump { .. } | Command::Setup(_) => Intent::Edit,
        _ => Intent::Read,
    };
    let mut packages = Packages::find(session, intent)?;
    let (one, or_root) = (|| packages.one(), || packages.one().unwrap_or(session));
    let with = |session: &Session, outcome: Result<()>| outcome.map_err(|error| session.settings.locate(error));
    match *command {
        Command::Release if intent == Intent::Release => release::run(&packages, format, slot),
        Command::Release | Command::Plan | Command::DryRun => plan::run(&packages, format, slot),
        Command::Next { current, tag } => {
            packages.narrow_to_one()?;
            next::run(&packages, format, current, tag, slot)
        }
        Command::Changelog { stdout: false } if format != Format::Json => {
            packages.selected().try_for_each(|package| with(package, changelog::run(&packages, package, format, false)))
        }
        Command::Changelog { stdout } => with(one()?, changelog::run(&packages, one()?, format, stdout)),
        Command::Config => config::run(or_root(), &packages, format),
        Command::Migrate => migrate::run(or_root(), format),
        Command::Notes(ref asked) => notes::run(&packages, format, asked),
        Command::Publish(ref asked) => publish::run(&packages, format, asked, slot),
        Command::Setup(extent) => with(or_root(), setup::run(or_root(), format, extent, slot)),
        Command::Check(ref asked) => check::run(&packages, format, asked, slot),
        Command::Id { writes } => with(one()?, id::run(one()?, format, writes, slot)),
        Command::Bump { ref rule, is_dry } => bump::run(&packages, format, rule, is_dry, slot),
        Command::Lint { .. } => Ok(()),
    }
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

fn make_plan(packages: &Packages, purpose: Purpose, refused_tag: Option<&str>) -> Result<Plan> {
    let (session, all) = (packages.session, packages.all());
    packages.selected().try_for_each(|it| it.request.suits(it.config().strategy).map_err(|error| it.blame(error)))?;
    let mut plan = match session.config().strategy {
        Strategy::Verbatim => plan_verbatim(session.config(), &gather::verbatim::gather(session, purpose)?)?,
        _ => {
            let (mut facts, ties) = gather::gather_packages(packages, purpose)?;
            facts.iter_mut().for_each(|facts| facts.refused_tag = refused_tag.map(str::to_owned));
            let members: Vec<Member> = all
                .iter()
                .zip(&facts)
                .map(|(it, facts)| Member { config: it.config(), request: &it.request, facts })
                .collect();
            let mut plan = crate::plan::plan(&members, &ties)
                .map_err(|error| with_all_findings(session, purpose, &facts, error))?;
            plan.warnings.extend(all.iter().zip(&facts).filter_map(|(package, facts)| doubt(package, facts)));
            plan
        }
    };
    limits::check_searches()?;
    let steps = || plan.releases.iter().flat_map(|release| &release.steps);
    if purpose.plans_writes() && plan.releases.iter().any(|release| release.state != State::Complete) {
        let pushed =
            steps().find_map(|step| if let Step::Push { branch, .. } = step { Some(branch.as_str()) } else { None });
        let (obstacles, caution) = gather::preflight(session, pushed);
        plan.obstacles.extend(obstacles);
        // A run that goes ahead will hear it from the push.
        plan.warnings.extend(caution.filter(|_| purpose == Purpose::Preview || !plan.obstacles.is_empty()));
    }
    console::warn_all(&plan.warnings);
    Ok(plan)
}

/// Adds to a version rule's refusal what would stop the release after that.
fn with_all_findings(session: &Session, purpose: Purpose, facts: &[Facts], error: Error) -> Error {
    if error.kind != Kind::Refused || !purpose.plans_writes() || session.request.trial_merge.is_some() {
        return error;
    }
    let commits = session.config().commits() && !session.config().proposes();
    let (found, caution) =
        gather::preflight(session, facts.iter().find_map(|it| it.position.branch()).filter(|_| commits));
    console::warn_all(&caution);
    let known = facts
        .iter()
        .filter(|it| it.is_selected && purpose == Purpose::Release)
        .flat_map(|it| it.obstacles.iter().cloned());
    known.chain(found).fold(error, Error::and)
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
