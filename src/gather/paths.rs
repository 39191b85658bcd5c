//! Tells by their files which commits count for a package. Each commit is compared once, whatever the count of packages.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::tags::TagBook;
use crate::commits::{RELEASE_TRAILER, trailers};
use crate::config::CountMerges;
use crate::error::Result;
use crate::git::Snapshot;
use crate::history::{Commit, CommitId};
use crate::interrupt;
use crate::session::Session;
use crate::stamp::mentions::Ecosystem;
use crate::workspace;

/// By a commit and one of its parents.
#[derive(Default)]
pub struct ChangedPaths(FxHashMap<(CommitId, Option<CommitId>), Changed>);

struct Changed {
    paths: Vec<String>,
    /// The manifests and lock files among them.
    manifests: Vec<String>,
}

impl ChangedPaths {
    /// Those of `commits` that do not count.
    pub fn outside(&mut self, session: &Session, commits: &[&Commit], tags: &TagBook) -> Result<Vec<CommitId>> {
        let (mut outside, former) = (Vec::new(), self.former_directories(session, commits)?);
        for commit in commits.iter().filter(|_| session.is_scoped()) {
            interrupt::check()?;
            // Another package's release may edit this one's requirements, and earns it nothing by that.
            let is_a_release =
                || trailers(&commit.message, RELEASE_TRAILER).any(|tag| tags.commit_of(tag) == Some(commit.id));
            outside.extend((!self.counts(session, commit, &former)? || is_a_release()).then_some(commit.id));
        }
        Ok(outside)
    }

    /// Where `commits` have moved the package from: one of them took its manifest away there and brought it here.
    fn former_directories(&mut self, session: &Session, commits: &[&Commit]) -> Result<Vec<String>> {
        let mut directories = vec![session.directory.clone()];
        for commit in commits.iter().rev().filter(|it| {
            it.parents.len() == 1
                && session.membership.is_some()
                && !session.settings.is_foreign
                && !session.directory.is_empty()
        }) {
            let changed = self.of(session, commit, Some(commit.parents[0]))?;
            let manifests = || changed.manifests.iter().filter_map(|path| path.rsplit_once('/'));
            let Some((here, name)) = manifests().find(|(directory, _)| directories.iter().any(|it| it == directory))
            else {
                continue;
            };
            let (before, after) = (session.repo.snapshot(commit.parents[0])?, session.repo.snapshot(commit.id)?);
            let has_it =
                |snapshot: &Snapshot, directory: &str| snapshot.files_in(directory).iter().any(|it| it == name);
            let names = |snapshot: &Snapshot, directory: &str| {
                workspace::manifests(snapshot, directory, None).unwrap_or_default().into_iter().map(|it| it.name)
            };
            let is_source =
                |it: &&str| !has_it(&before, here) && !has_it(&after, it) && names(&before, it).eq(names(&after, here));
            directories.extend(manifests().map(|(directory, _)| directory).find(is_source).map(str::to_owned));
        }
        Ok(directories.split_off(1))
    }

    fn counts(&mut self, session: &Session, commit: &Commit, former: &[String]) -> Result<bool> {
        let compared = match session.config().count_merges {
            CountMerges::Never if commit.is_merge() => return Ok(false),
            CountMerges::ByAllParents => commit.parents.len().max(1),
            _ => 1,
        };
        for parent in (0..compared).map(|number| commit.parents.get(number).copied()) {
            let paths = &self.of(session, commit, parent)?.paths;
            let as_now = |path: &String| {
                let old = former.iter().find(|directory| workspace::is_within(path, directory))?;
                Some(format!("{}{}", session.directory, &path[old.len()..]))
            };
            let counted_then = || session.is_changed_by(&paths.iter().filter_map(as_now).collect::<Vec<_>>());
            if !session.is_changed_by(paths) && (former.is_empty() || !counted_then()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn of(&mut self, session: &Session, commit: &Commit, parent: Option<CommitId>) -> Result<&Changed> {
        let new = match self.0.entry((commit.id, parent)) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(new) => new,
        };
        let paths = match parent {
            Some(parent) => session.repo.changed_paths(parent, commit.id)?,
            None => session.repo.snapshot(commit.id)?.all_paths()?,
        };
        let manifests = paths.iter().filter(|path| Ecosystem::has_file(path)).cloned().collect();
        Ok(new.insert(Changed { paths, manifests }))
    }
}
