//! Commits in, changes out.

mod analysis;
mod body;
pub mod convention;
mod conventional;
mod lint;
mod own_trailers;
mod patterned;
mod reverts;
mod rules;
mod trailers;

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::history::{Commit, CommitId, History};
use crate::version::Level;

pub use analysis::Analysis;
pub use body::Quoting;
pub use conventional::without_pull_request;
pub use lint::{Code, Exempt, exemption, judge, read as read_linted};
pub use own_trailers::*;
pub use patterned::read as read_by_convention;
pub use rules::Rules;

#[derive(Clone, Debug)]
pub struct Change<'a> {
    pub commit: &'a Commit,
    /// The line that states the change.
    pub line: String,
    pub kind: String,
    pub scope: Option<String>,
    pub description: String,
    /// Set for a breaking change; empty when no footer explains it.
    pub breaking: Option<String>,
    pub pull_request: Option<u64>,
    pub level: Level,
    /// A squash's or merge's account of a change that may also have a commit of its own.
    is_retold: bool,
}

impl Change<'_> {
    /// What two tellings of one change share.
    fn key(&self) -> (String, Option<String>, String) {
        (self.kind.clone(), self.scope.clone(), self.description.to_lowercase())
    }
}

#[derive(Clone, Debug)]
pub struct Ignored<'a> {
    pub commit: &'a Commit,
    pub reason: String,
}

#[derive(Default)]
pub struct Reading<'a> {
    /// Oldest first, including changes that earn no release.
    pub changes: Vec<Change<'a>>,
    /// The commits that add nothing to the bump.
    pub ignored: Vec<Ignored<'a>>,
    /// The newest `Release-As` footer, as written.
    pub release_as: Option<(&'a Commit, String)>,
}

impl Reading<'_> {
    /// Those that the subjects of squashes and merges name, lowest first.
    pub fn pull_requests(&self) -> Vec<u64> {
        let commits = self
            .changes
            .iter()
            .map(|it| it.commit)
            .chain(self.ignored.iter().filter(|it| !it.reason.starts_with("revert")).map(|it| it.commit));
        let numbers = commits.filter_map(|commit| conventional::pull_request_of(commit.subject()));
        numbers.collect::<BTreeSet<u64>>().into_iter().collect()
    }

    pub fn level(&self) -> Level {
        self.changes.iter().map(|change| change.level).max().unwrap_or(Level::None)
    }
}

/// Reads `commits`, which come in the order of `History::range`.
pub fn read<'a>(history: &History, commits: &[&'a Commit], rules: &Rules) -> Reading<'a> {
    let mut reasons: HashMap<CommitId, String> = reverts::cancelled(history, commits);
    let mut reading = Reading::default();
    let mut undone = HashSet::new();
    let positions: HashMap<CommitId, usize> = commits.iter().map(|commit| commit.id).zip(0..).collect();
    let mut last_work = None;
    for (position, &commit) in commits.iter().enumerate() {
        let message = conventional::parse(commit, rules);
        if reasons.contains_key(&commit.id) {
            undone.extend(message.changes.iter().map(Change::key));
            continue;
        }
        // What a merge brings stands between its first parent and itself. If all of that is
        // released or reverted, its message has nothing to tell of.
        let is_merge = commit.is_merge();
        last_work = if is_merge { last_work } else { Some(position) };
        if !is_merge || last_work > positions.get(&commit.parents[0]).copied() {
            reading.changes.extend(message.changes);
        }
        reading.release_as = message.release_as.map(|version| (commit, version)).or(reading.release_as);
    }
    reading.changes.retain(|change| !change.commit.is_merge() || !undone.contains(&change.key()));
    reading.changes = each_once(reading.changes, &mut reasons);
    reverts::cancel_retold(&mut reading.changes, &mut reasons);

    let mut strongest: HashMap<CommitId, &Change> = HashMap::new();
    for change in &reading.changes {
        let best = strongest.entry(change.commit.id).or_insert(change);
        if change.level > best.level {
            *best = change;
        }
    }
    for &commit in commits {
        let reason = match (strongest.get(&commit.id), reasons.remove(&commit.id)) {
            (Some(change), _) if change.level > Level::None => continue,
            _ if reading.release_as.as_ref().is_some_and(|(source, _)| source.id == commit.id) => continue,
            (_, Some(reason)) => reason,
            (Some(change), None) if !change.kind.is_empty() => format!("`{}` earns no release", change.kind),
            _ if commit.is_merge() => "a merge; its commits count for themselves".to_owned(),
            _ if commit.subject().contains(':') => "not a known `type: text` or `type(scope)!: text`".to_owned(),
            _ => "not a conventional commit".to_owned(),
        };
        reading.ignored.push(Ignored { commit, reason });
    }
    reading
}

/// Folds each retold change into the commit that made it, or into its first telling.
fn each_once<'a>(mut changes: Vec<Change<'a>>, reasons: &mut HashMap<CommitId, String>) -> Vec<Change<'a>> {
    if !changes.iter().any(|change| change.is_retold) {
        return changes;
    }
    let mut originals = HashMap::new();
    for retold in [false, true] {
        for (position, change) in changes.iter().enumerate().filter(|(_, change)| change.is_retold == retold) {
            originals.entry(change.key()).or_insert(position);
        }
    }
    let mut keep = vec![true; changes.len()];
    for position in 0..changes.len() {
        let first = originals[&changes[position].key()];
        if changes[position].is_retold && first != position {
            let (repeat, original) = (changes[position].clone(), &mut changes[first]);
            reasons.insert(repeat.commit.id, format!("repeats {}", original.commit.id.short()));
            original.level = original.level.max(repeat.level);
            original.breaking = original.breaking.take().max(repeat.breaking);
            original.pull_request = original.pull_request.or(repeat.pull_request);
            keep[position] = false;
        }
    }
    changes.into_iter().zip(keep).filter_map(|(change, keep)| keep.then_some(change)).collect()
}

pub fn is_conventional(commit: &Commit, rules: &Rules) -> bool {
    conventional::parse(commit, rules).changes.iter().any(|change| !change.kind.is_empty())
}

/// Whether a later one of `commits` undoes `commit`.
pub fn is_reverted(history: &History, commits: &[&Commit], commit: CommitId) -> bool {
    reverts::cancelled(history, commits).contains_key(&commit)
}
