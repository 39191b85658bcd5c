//! Reads the repository and its remote into `Facts`.

mod archive;
mod branches;
mod evidence;
mod forge;
mod means;
mod messages;
mod nearest;
mod outer;
mod own_work;
mod package;
mod packages;
mod packaging;
mod paths;
mod position;
mod preflight;
mod preview;
mod probe;
mod release_branch;
mod remote;
mod review;
mod scope;
mod source;
mod standing;
mod survey;
mod tags;
pub mod verbatim;
mod versions;
mod walker;

use std::cell::OnceCell;
use std::rc::Rc;

use means::destination;
use package::{discover_in, package_name};
use probe::Probe;
use remote::Look;
use walker::Walker;

pub use messages::messages;
pub use nearest::describe;
pub use package::{discover, discover_working};
pub use packages::{Intent, Packages, name_of};
pub use packaging::packaging;
pub use position::own_branch;
pub use preflight::preflight;
pub use preview::{Trial, trial};
pub use review::{Named, Review, trusted_commit};
pub use survey::survey;

use crate::config::Strategy;
use crate::error::{Error, Kind, Result};
use crate::git::Listing;
use crate::history::CommitId;
use crate::plan::{Channel, Facts, ReleaseBranch, RemoteBranch, Ties};
use crate::session::Session;

/// What the facts are for, which decides how much is asked of the remote.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// No network, if the checkout has history and tags.
    Version,
    /// As `Version`, when only the latest release is of interest.
    Current,
    /// As `Version`, about the checkout itself even if a release commit followed it.
    BuildId,
    /// As `Version`, with all of the history.
    Changelog,
    /// As `Release`, but a complete checkout is enough when the remote does not answer.
    Preview,
    Release,
}

impl Purpose {
    pub fn plans_writes(self) -> bool {
        matches!(self, Self::Preview | Self::Release)
    }
}

/// What is the same for all of a run's packages.
struct Shared<'a> {
    listing: Option<&'a Listing>,
    default_branch: Option<String>,
    checkout: CommitId,
    needs_checkout: bool,
    head: CommitId,
    remote_branch: RemoteBranch,
    release_branch: Option<ReleaseBranch>,
    pull_requests: Option<release_branch::Record>,
    now: i64,
    open_checks: OnceCell<Result<Vec<String>>>,
    warnings: Vec<String>,
}

impl Shared<'_> {
    fn open_checks(&self, session: &Session) -> Result<Vec<String>> {
        self.open_checks.get_or_init(|| forge::open_checks(session, self.checkout)).clone()
    }

    /// A preview goes on without the remote's answer.
    fn tolerate(&mut self, purpose: Purpose, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if purpose == Purpose::Preview && error.kind == Kind::Remote => {
                self.warnings.push(error.message)
            }
            outcome => outcome?,
        }
        Ok(())
    }
}

pub fn gather(session: &Session, purpose: Purpose) -> Result<Facts> {
    let mut all = gather_all(session, std::slice::from_ref(session), purpose, None)?;
    all.pop().ok_or_else(|| Error::usage("there is no package"))
}

pub fn gather_each(session: &Session, packages: &[&Session], purpose: Purpose) -> Result<Vec<Facts>> {
    gather_all(session, &packages.iter().map(|&package| package.clone()).collect::<Vec<_>>(), purpose, None)
}

/// In the order of `packages`, and with the ties' files as the release will find them.
pub fn gather_packages(packages: &Packages, purpose: Purpose) -> Result<(Vec<Facts>, Ties)> {
    let session = packages.session;
    let mut all = gather_all(session, packages.all(), purpose, packages.look.take())?;
    if all.iter().any(|facts| facts.draft.is_some()) {
        return Ok((all, packages.ties_in(&session.repo.working_snapshot()?)?));
    }
    let ties = match all.first().map(|facts| facts.head) {
        Some(head) if head != session.repo.head()? => packages.ties_at(head)?,
        _ => packages.ties.clone(),
    };
    if let Some(first) = all.first_mut().filter(|_| purpose.plans_writes()) {
        first.uncommitted.extend(session.repo.uncommitted(ties.files.iter().map(|file| &file.path))?);
    }
    Ok((all, ties))
}

/// The facts of one of `packages` for its notes, which name the releases of its dependencies.
pub fn gather_for_notes(packages: &Packages, package: &Session) -> Result<Facts> {
    let mut facts = gather(package, Purpose::Changelog)?;
    let needs =
        packages.ties.needs_of(packages.position(package)).iter().filter(|_| package.config().follow_dependencies);
    let needs: Vec<&Session> = needs.map(|&other| &packages.all()[other]).collect();
    if !needs.is_empty() {
        facts.dependencies = gather_each(packages.session, &needs, Purpose::BuildId)?;
    }
    Ok(facts)
}

/// The facts of each of `packages`, from one walk of the history. `session` leads to the remote.
fn gather_all(session: &Session, packages: &[Session], purpose: Purpose, look: Option<Look>) -> Result<Vec<Facts>> {
    let (checkout, mut look) = (session.head()?, look.map_or_else(|| Look::new(session), Ok)?);
    let local = Rc::new(std::mem::take(&mut look.local));
    let probe = |package| Probe::new(package, purpose, checkout, &local).map_err(|error| package.blame(error));
    let mut probes: Vec<Probe> = packages.iter().map(probe).collect::<Result<_>>()?;

    let mut warnings = Vec::new();
    let is_needed = probes.iter().any(|it| it.may_release && it.session.config().pushes());
    let is_wanted = probes.iter().all(|it| it.tags.releases.is_empty())
        || (purpose == Purpose::Preview && session.config().pushes());
    let listing = look.listing(session, is_needed, is_wanted, &mut warnings)?;
    let (listing, remote_tags) = (listing.as_ref(), listing.as_ref().map(|listing| Rc::new(listing.tags())));
    let default_branch = position::default_branch(session, listing);
    for probe in &mut probes {
        remote_tags.iter().for_each(|remote| probe.add_remote_tags(&local, remote));
        probe.find_channel(default_branch.as_deref());
    }

    let branch = probes.iter().find_map(|probe| probe.position.branch()).map(str::to_owned);
    let is_first = |it: &Probe| it.tags.releases.is_empty() && it.session.is_selected();
    let mut walker = Walker::new(session, listing, branch.as_deref(), checkout, probes.iter().any(is_first));
    let mut shared = Shared {
        needs_checkout: false,
        head: checkout,
        remote_branch: RemoteBranch::NotAsked,
        release_branch: None,
        pull_requests: None,
        now: jiff::Timestamp::now().as_second(),
        open_checks: OnceCell::new(),
        listing,
        default_branch,
        checkout,
        warnings,
    };
    find_head(&mut probes, &mut walker, &mut shared)?;
    each(&mut probes, |probe| probe.read_history(&mut walker, shared.head, listing))?;
    if purpose.plans_writes() {
        let found = find_release_branch(session, &probes, &mut walker, &mut shared);
        shared.tolerate(purpose, found)?;
    }
    tags::store_locally(session, probes.iter().map(|probe| &probe.tags))?;
    each(&mut probes, |probe| probe.find_own_work(&walker.history, &shared))?;
    if purpose.plans_writes() && listing.is_some() {
        let doubtful = probes.iter_mut().filter_map(Probe::doubtful_release).collect();
        shared.tolerate(purpose, forge::ask_if_published(session, doubtful))?;
    }
    let (mut paths, read_before) = (paths::ChangedPaths::default(), walker.history.size());
    each(&mut probes, |probe| probe.read_changes(&mut walker, &shared, &mut paths))?;
    if walker.history.size() > read_before {
        tags::store_locally(session, probes.iter().map(|probe| &probe.tags))?;
    }
    let history = Rc::new(walker.history);
    let facts =
        |(probe, package): (Probe, &Session)| probe.into_facts(&history, &shared).map_err(|error| package.blame(error));
    probes.into_iter().zip(packages).map(facts).collect()
}

fn each(probes: &mut [Probe], mut work: impl FnMut(&mut Probe) -> Result<()>) -> Result<()> {
    probes.iter_mut().try_for_each(|probe| work(probe).map_err(|error| probe.session.blame(error)))
}

/// Settles which commit the plan is about, and where the remote's branch stands from there.
fn find_head(probes: &mut [Probe], walker: &mut Walker, shared: &mut Shared) -> Result<()> {
    let is_trial = |probe: &Probe| probe.session.request.trial_merge.is_some();
    let Some(first) = probes.iter().find(|probe| probe.channel.is_some() && !is_trial(probe)) else { return Ok(()) };
    let start = shared.checkout;
    if let Some(merge) = merge_commit(first, walker, start) {
        (shared.checkout, shared.needs_checkout) = (merge, true);
    }
    shared.remote_branch = walker.compare_with_remote(shared.checkout)?;
    let head = match first.session.config().proposes() {
        // A merge has a run of its own.
        true => shared.checkout,
        false => own_work::resume_point(probes, &walker.history, shared.checkout, shared.remote_branch)?,
    };
    shared.head = head;
    if let RemoteBranch::MovedOn(tip) | RemoteBranch::Diverged(tip) = shared.remote_branch
        && head != shared.checkout
    {
        shared.remote_branch = if tip == head { RemoteBranch::AtHead } else { RemoteBranch::MovedOn(tip) };
    }
    if head != start {
        each(probes, |probe| discover(probe.session, head).map(|project| probe.project = project))?;
    }
    Ok(())
}

/// Names the release pull request's branch where there is to be one, and reads it if GitHub can be asked.
fn find_release_branch(session: &Session, probes: &[Probe], walker: &mut Walker, shared: &mut Shared) -> Result<()> {
    let proposes = |it: &&Probe| it.session.config().proposes() && it.session.is_selected() && it.channel.is_some();
    let Some(base) = probes.iter().find(proposes).and_then(|probe| probe.position.branch()) else { return Ok(()) };
    let name = release_branch::name(session, base, &probes.iter().map(|probe| probe.session).collect::<Vec<_>>())?;
    shared.release_branch = Some(ReleaseBranch { name: name.clone(), ..ReleaseBranch::default() });
    if let Some(listing) = shared.listing.filter(|_| session.can_use_github() && session.request.trial_merge.is_none())
    {
        let (branch, record) = release_branch::read(session, walker, listing, (name, base), shared.head)?;
        (shared.release_branch, shared.pull_requests) = (Some(branch), Some(record));
    }
    Ok(())
}

/// What the branch of this run may release; the error says why it is nothing.
pub fn channel(session: &Session) -> Result<Channel, String> {
    let default_branch = position::default_branch(session, None);
    Channel::of(session.config(), "", &position::of(session, Purpose::Version), default_branch.as_deref())
}

/// The event's merge commit, if the checkout is at another and the remote's branch has that one.
fn merge_commit(Probe { session, tags, .. }: &Probe, walker: &mut Walker, checkout: CommitId) -> Option<CommitId> {
    let commit = position::merged(session)?.1.filter(|&commit| commit != checkout)?;
    let is_on_branch =
        matches!(walker.compare_with_remote(commit).ok()?, RemoteBranch::AtHead | RemoteBranch::MovedOn(_));
    walker.obtain(commit, &[]).ok().filter(|()| is_on_branch)?;
    let merged = discover(session, commit).ok()?;
    // With nothing new in the merge, one commit on top of it is taken for an earlier step's own bump.
    let is_released =
        merged.declared().is_some_and(|(version, _)| tags.releases.iter().any(|it| it.version == version));
    let is_bumped_here = is_released && session.repo.commit(checkout).ok()??.parents == [commit];
    (session.config().strategy == Strategy::Date || !is_bumped_here).then_some(commit)
}
