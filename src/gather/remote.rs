//! What the remote and the forge are asked before a plan.

use crate::error::{Error, Result};
use crate::git::{Listing, Tags};
use crate::history::CommitId;
use crate::parallel::meanwhile;
use crate::plan::Known;
use crate::session::Session;

/// The tags here and on the remote. Finding a workspace's packages takes a first look, which the plan goes on from.
pub struct Look {
    pub local: Tags,
    /// `None` until the remote is asked.
    answer: Option<Result<Listing>>,
}

impl Look {
    pub fn new(session: &Session) -> Result<Self> {
        Ok(Self { local: session.repo.tags()?, answer: None })
    }

    /// Does `work` while the remote answers. Without `is_needed`, that is asked once.
    pub fn during<T>(session: &Session, is_needed: bool, work: impl FnOnce() -> Result<T>) -> Result<(Self, T)> {
        let (remote, insists) = (session.remote()?, is_needed || session.repo.is_shallow());
        let ask = || if insists { remote.list() } else { remote.list_once() };
        let (answer, done) = meanwhile(ask, || session.repo.tags_during(work));
        let (local, done) = done?;
        match answer {
            Err(error) if insists => Err(explained(is_needed, error)),
            answer => Ok((Self { local, answer: Some(answer) }, done)),
        }
    }

    /// As the function `listing`.
    pub fn listing(
        &mut self,
        session: &Session,
        is_needed: bool,
        is_wanted: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Listing>> {
        listing_after(&mut self.answer, session, is_needed, is_wanted, warnings)
    }
}

/// The remote's branches and tags, unless the run can do without them.
pub fn listing(
    session: &Session,
    is_needed: bool,
    is_wanted: bool,
    warnings: &mut Vec<String>,
) -> Result<Option<Listing>> {
    listing_after(&mut None, session, is_needed, is_wanted, warnings)
}

fn listing_after(
    answer: &mut Option<Result<Listing>>,
    session: &Session,
    is_needed: bool,
    is_wanted: bool,
    warnings: &mut Vec<String>,
) -> Result<Option<Listing>> {
    let is_shallow = session.repo.is_shallow();
    if is_shallow && !session.has_remote() {
        return Err(explained(
            false,
            Error::usage("there is no remote to deepen it from").help("check out with `fetch-depth: 0`"),
        ));
    }
    if is_shallow || is_needed {
        let remote = session.remote()?;
        answer.take_if(|earlier| earlier.is_err());
        let listing = answer.get_or_insert_with(|| remote.list()).clone();
        return listing.map(Some).map_err(|error| explained(is_needed, error));
    }
    if !is_wanted || !session.has_remote() {
        return Ok(None);
    }
    let remote = session.remote()?;
    let listing = answer.get_or_insert_with(|| remote.list_once()).clone();
    crate::interrupt::check()?;
    Ok(listing.inspect_err(|error| warnings.push(format!("going by the checkout alone: {}", error.message))).ok())
}

/// Says why a run that would not need the remote does.
fn explained(is_needed: bool, error: Error) -> Error {
    if is_needed {
        error
    } else {
        Error { message: format!("the checkout is shallow, and {}", error.message), ..error }
    }
}

pub fn open_checks(session: &Session, commit: CommitId) -> Result<Vec<String>> {
    session.github().map_err(|error| error.setting("require-checks"))?.open_checks(commit, &session.environment.job)
}

pub fn ask_if_published(session: &Session, mut releases: Vec<&mut Known>) -> Result<()> {
    if !releases.is_empty() {
        let answers =
            session.forge()?.are_published(&releases.iter().map(|known| known.tag.as_str()).collect::<Vec<_>>())?;
        releases.iter_mut().zip(answers).for_each(|(known, answer)| known.is_published = answer);
    }
    Ok(())
}

/// Whether GitHub shows a final release as a prerelease, as one from a later release branch is made.
pub fn is_held_back(session: &Session, known: &Known, warnings: &mut Vec<String>) -> bool {
    let can_ask = session.config().hosts_release() && session.can_use_github() && !known.version.is_prerelease();
    let hosted = can_ask.then(|| session.github()?.is_prerelease(&known.tag)).transpose();
    hosted.map_err(|error| warnings.push(error.message)) == Ok(Some(true))
}
