//! The first look at the tags and the remote.

use crate::error::{Error, Result};
use crate::git::{Listing, Tags};
use crate::parallel::meanwhile;
use crate::session::Session;

/// The tags here and on the remote. Finding a workspace's packages takes a first look, which the plan goes on from.
#[derive(Default)]
pub struct Look {
    pub local: Tags,
    /// `None` until the remote is asked.
    answer: Option<Result<Listing>>,
}

impl Look {
    pub fn new(session: &Session) -> Result<Self> {
        Ok(Self { local: session.repo.tags()?, answer: None })
    }

    /// Does `work` while the remote is asked once.
    pub fn during<T>(session: &Session, work: impl FnOnce() -> Result<T>) -> Result<(Self, T)> {
        let remote = session.remote()?;
        let (answer, done) = meanwhile(|| remote.list_once(), || session.repo.tags_during(work));
        let (local, done) = done?;
        Ok((Self { local, answer: Some(answer) }, done))
    }

    /// The remote's branches and tags, unless the run can do without them.
    pub fn listing(
        &mut self,
        session: &Session,
        is_needed: bool,
        is_wanted: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Listing>> {
        let is_shallow = session.repo.is_shallow();
        if is_shallow && !session.has_remote() {
            let error = Error::usage("there is no remote to deepen it from").help("check out with `fetch-depth: 0`");
            return Err(explained(false, error));
        }
        if is_shallow || is_needed {
            let remote = session.remote()?;
            self.answer.take_if(|earlier| earlier.is_err());
            let listing = self.answer.get_or_insert_with(|| remote.list()).clone();
            return listing.map(Some).map_err(|error| explained(is_needed, error));
        }
        if !is_wanted || !session.has_remote() {
            return Ok(None);
        }
        let remote = session.remote()?;
        let listing = self.answer.get_or_insert_with(|| remote.list_once()).clone();
        crate::interrupt::check()?;
        Ok(listing.inspect_err(|error| warnings.push(format!("going by the checkout alone: {}", error.message))).ok())
    }
}

/// Says why a run that would not need the remote does.
fn explained(is_needed: bool, error: Error) -> Error {
    if is_needed {
        error
    } else {
        Error { message: format!("the checkout is shallow, and {}", error.message), ..error }
    }
}
