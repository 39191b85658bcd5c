//! Pairs reverts with the commits that they undo.

use std::collections::HashMap;

use super::conventional::without_pull_request;
use super::{Change, body};
use crate::history::{Commit, CommitId, History};

/// The commits that cancel out among `commits` (parents first), each with the reason.
pub fn cancelled(history: &History, commits: &[&Commit]) -> HashMap<CommitId, String> {
    let mut reasons = HashMap::new();
    // Newest first, so that a revert that was itself reverted undoes nothing.
    for (position, revert) in commits.iter().enumerate().rev() {
        if reasons.contains_key(&revert.id) || !is_revert(revert.subject()) {
            continue;
        }
        let earlier: Vec<&Commit> =
            commits[..position].iter().copied().filter(|commit| !reasons.contains_key(&commit.id)).collect();
        let (targets, undoes_more) = targets(history, revert, &earlier);
        for target in &targets {
            // Reverting a merge undoes all that it brought in.
            let undone = match target.parents[..] {
                [mainline, _, ..] => history.range(target.id, [mainline]),
                _ => vec![*target],
            };
            reasons.extend(undone.iter().flat_map(|commit| pair(commit.id, revert.id)));
        }
        if undoes_more {
            reasons.remove(&revert.id);
        }
    }
    reasons
}

/// Cancels each revert that is only a line of a squash against the change that it quotes.
pub fn cancel_retold(changes: &mut Vec<Change>, reasons: &mut HashMap<CommitId, String>) {
    for change in std::mem::take(changes) {
        let is_quoted = |earlier: &Change| without_pull_request(&earlier.line).0 == change.description;
        let is_revert = change.is_retold && change.kind == "revert";
        match is_revert.then(|| changes.iter().rposition(is_quoted)).flatten() {
            Some(position) => reasons.extend(pair(changes.remove(position).commit.id, change.commit.id)),
            None => changes.push(change),
        }
    }
}

pub fn pair(undone: CommitId, revert: CommitId) -> [(CommitId, String); 2] {
    [
        (undone, format!("reverted by {}", revert.short())),
        (revert, format!("reverts {}, which was never released", undone.short())),
    ]
}

/// What `revert` undoes among `earlier`, and whether it also names a commit that is not there.
fn targets<'a>(history: &History, revert: &Commit, earlier: &[&'a Commit]) -> (Vec<&'a Commit>, bool) {
    let lines = body::own_lines(&revert.message);
    let hashes: Vec<&str> = lines
        .iter()
        .filter_map(|line| line.split_once("This reverts commit ").map(|(_, rest)| rest))
        .filter_map(|rest| rest.split(|c: char| !c.is_ascii_hexdigit()).next().filter(|hash| hash.len() >= 7))
        .collect();
    let is_named = |id: CommitId| hashes.iter().any(|hash| id.starts_with(hash));
    let named: Vec<&Commit> = earlier.iter().copied().filter(|commit| is_named(commit.id)).collect();
    if !named.is_empty() || (!hashes.is_empty() && history.ids().any(is_named)) {
        let undoes_more = named.len() < hashes.len();
        return (named, undoes_more);
    }
    // A squashed revert names no commit, and a rebased one names a commit that is gone.
    let subject = quoted_subject(revert.subject()).or_else(|| conventional_subject(revert.subject()));
    let is_quoted = |commit: &&Commit| {
        subject.is_some_and(|subject| [commit.subject(), without_pull_request(commit.subject()).0].contains(&subject))
    };
    (earlier.iter().copied().rfind(is_quoted).into_iter().collect(), false)
}

fn is_revert(subject: &str) -> bool {
    let word = subject.split([' ', ':', '(']).next().unwrap_or_default();
    word.eq_ignore_ascii_case("revert") || quoted(subject, "Reapply").is_some()
}

fn quoted<'a>(subject: &'a str, verb: &str) -> Option<&'a str> {
    without_pull_request(subject).0.strip_prefix(verb)?.strip_prefix(" \"")?.strip_suffix('"')
}

/// The `feat: a` of git's `Revert "feat: a"`.
fn quoted_subject(subject: &str) -> Option<&str> {
    quoted(subject, "Revert")
}

/// The `feat: a` of `revert: feat: a`.
fn conventional_subject(subject: &str) -> Option<&str> {
    Some(without_pull_request(subject).0.split_once(": ")?.1.trim_matches('"'))
}

/// The subject inside any number of `Revert "…"` and `Reapply "…"`, and whether it ends up undone.
pub fn unwrap(mut subject: &str) -> (&str, bool) {
    let mut is_undone = false;
    loop {
        if let Some(inner) = quoted_subject(subject) {
            (subject, is_undone) = (inner, !is_undone);
        } else if let Some(inner) = quoted(subject, "Reapply") {
            subject = inner;
        } else {
            return (subject, is_undone);
        }
    }
}
