//! Tells by their files which commits count for a package. Each commit is compared once, whatever the count of packages.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::tags::TagBook;
use crate::commits::{RELEASE_TRAILER, trailers};
use crate::config::CountMerges;
use crate::error::Result;
use crate::history::{Commit, CommitId};
use crate::interrupt;
use crate::session::Session;

/// By a commit and one of its parents.
#[derive(Default)]
pub struct ChangedPaths(HashMap<(CommitId, Option<CommitId>), Vec<String>>);

impl ChangedPaths {
    /// Those of `commits` that do not count.
    pub fn outside(&mut self, session: &Session, commits: &[&Commit], tags: &TagBook) -> Result<Vec<CommitId>> {
        let mut outside = Vec::new();
        for commit in commits.iter().filter(|_| session.is_scoped()) {
            interrupt::check()?;
            // Another package's release may edit this one's requirements, and earns it nothing by that.
            let is_a_release =
                trailers(&commit.message, RELEASE_TRAILER).any(|tag| tags.commit_of(tag) == Some(commit.id));
            outside.extend((is_a_release || !self.counts(session, commit)?).then_some(commit.id));
        }
        Ok(outside)
    }

    fn counts(&mut self, session: &Session, commit: &Commit) -> Result<bool> {
        let compared = match session.config().count_merges {
            CountMerges::Never if commit.is_merge() => return Ok(false),
            CountMerges::ByAllParents => commit.parents.len().max(1),
            _ => 1,
        };
        for parent in (0..compared).map(|number| commit.parents.get(number).copied()) {
            let paths = match self.0.entry((commit.id, parent)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(match parent {
                    Some(parent) => session.repo.changed_paths(parent, commit.id)?,
                    None => session.repo.snapshot(commit.id)?.all_paths()?,
                }),
            };
            if !session.is_changed_by(paths) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
