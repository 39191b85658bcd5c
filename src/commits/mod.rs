//! Commits in, changes out.

mod body;
mod conventional;
mod reverts;
mod rules;

use std::collections::HashMap;

use crate::history::{Commit, CommitId, History};
use crate::version::Level;

pub use body::Quoting;
pub use rules::Rules;

/// Marks tagwright's own commits and tags; its value is the tag's name.
pub const RELEASE_TRAILER: &str = "Tagwright-Release";
/// In a tag: the workflow run that made it.
pub const RUN_TRAILER: &str = "Tagwright-Run";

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
    pub fn level(&self) -> Level {
        self.changes.iter().map(|change| change.level).max().unwrap_or(Level::None)
    }
}

/// Reads `commits`, which come parents first.
pub fn read<'a>(history: &History, commits: &[&'a Commit], rules: &Rules) -> Reading<'a> {
    let mut reasons: HashMap<CommitId, String> = reverts::cancelled(history, commits);
    let mut reading = Reading::default();
    for &commit in commits.iter().filter(|commit| !reasons.contains_key(&commit.id)) {
        let message = conventional::parse(commit, rules);
        reading.changes.extend(message.changes);
        reading.release_as = message.release_as.map(|version| (commit, version)).or(reading.release_as);
    }
    reading.changes = each_once(reading.changes, &mut reasons);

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
            _ if commit.parents.len() > 1 => "a merge; its commits count for themselves".to_owned(),
            _ if commit.subject().contains(':') => "not a known `type: text` or `type(scope)!: text`".to_owned(),
            _ => "not a conventional commit".to_owned(),
        };
        reading.ignored.push(Ignored { commit, reason });
    }
    reading
}

/// Folds each retold change into the commit that made it, or into its first telling.
fn each_once<'a>(mut changes: Vec<Change<'a>>, reasons: &mut HashMap<CommitId, String>) -> Vec<Change<'a>> {
    let key = |change: &Change| (change.kind.clone(), change.scope.clone(), change.description.to_lowercase());
    if !changes.iter().any(|change| change.is_retold) {
        return changes;
    }
    let mut originals = HashMap::new();
    for retold in [false, true] {
        for (position, change) in changes.iter().enumerate().filter(|(_, change)| change.is_retold == retold) {
            originals.entry(key(change)).or_insert(position);
        }
    }
    let mut keep = vec![true; changes.len()];
    for position in 0..changes.len() {
        let first = originals[&key(&changes[position])];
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

/// The value of a trailer in the message's last paragraph.
pub fn trailer<'a>(message: &'a str, name: &str) -> Option<&'a str> {
    let (_, last_paragraph) = message.trim_end().rsplit_once("\n\n")?;
    last_paragraph.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).map(str::trim)
}

/// Whether a later one of `commits` undoes `commit`.
pub fn is_reverted(history: &History, commits: &[&Commit], commit: CommitId) -> bool {
    reverts::cancelled(history, commits).contains_key(&commit)
}
