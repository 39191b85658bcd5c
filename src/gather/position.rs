//! Which branch this run is about.

use super::Purpose;
use crate::config::{Config, Strategy};
use crate::environment::Job;
use crate::git::{Listing, parse_id};
use crate::history::CommitId;
use crate::plan::Position;
use crate::proposal::{MERGE_QUEUE, Proposal, is_queued};
use crate::session::Session;

pub fn of(session: &Session, purpose: Purpose) -> Position {
    let job = &session.environment.job;
    let named = session.request.branch.as_deref().map(|name| name.strip_prefix("refs/heads/").unwrap_or(name));
    let merge = merged(session);
    let has_merge_commit = merge.is_some_and(|(_, commit)| commit.is_some());
    let publishes = purpose == Purpose::Release && session.config().pushes();
    // Naming a branch previews a pull request, but never publishes one.
    if let Some(what) = unmerged(job).filter(|_| !has_merge_commit && (named.is_none() || publishes)) {
        return Position::Unmerged(what);
    }
    let named = named.or(merge.map(|(branch, _)| branch));
    let checked_out = session.repo.branch();
    // A merged pull request's ref arrives without `refs/heads/`.
    let of_job = job.git_ref.as_deref().map(|name| name.strip_prefix("refs/heads/").unwrap_or(name));
    match named.or(checked_out.as_deref()).or(of_job) {
        Some(name) if name.starts_with("refs/tags/") => Position::Tag,
        Some(name) if name.starts_with(MERGE_QUEUE) => Position::Unmerged("a merge queue"),
        Some(name) if is_release_branch(session.config(), name) => {
            Position::Unmerged("the release pull request's branch")
        }
        Some(name) if !name.starts_with("refs/") => {
            Position::Branch { name: name.to_owned(), is_checked_out: checked_out.as_deref() == Some(name) }
        }
        _ => Position::Detached,
    }
}

/// Settings that let every branch release must not let this one.
fn is_release_branch(config: &Config, name: &str) -> bool {
    let prefix = &config.pull_request.branch_prefix;
    config.proposes() && !prefix.is_empty() && name.starts_with(prefix)
}

/// The branch that this run may add commits to. A pull request has one only where that is checked out.
pub fn own_branch(session: &Session) -> Option<String> {
    let job = &session.environment.job;
    let proposal = Proposal::of(job).unwrap_or_default();
    let is_foreign = job.is_privileged() || proposal.is_fork == Some(true);
    match of(session, Purpose::Version) {
        _ if is_foreign && !job.is_for_merged_pull_request() => None,
        Position::Branch { name, .. } => Some(name),
        Position::Unmerged(_) => session.repo.branch().filter(|name| Some(name) == proposal.head_branch.as_ref()),
        _ => None,
    }
}

/// The branch and the commit that a merged pull request led to, for the strategies that tag that commit.
pub fn merged(session: &Session) -> Option<(&str, Option<CommitId>)> {
    let job = &session.environment.job;
    let pull = &job.payload["pull_request"];
    let tags_it =
        matches!(session.config().strategy, Strategy::Date | Strategy::Declared) && job.is_for_merged_pull_request();
    Some((pull["base"]["ref"].as_str().filter(|_| tags_it)?, pull["merge_commit_sha"].as_str().and_then(parse_id)))
}

/// Names the kind of run, if its code has not been merged yet.
fn unmerged(job: &Job) -> Option<&'static str> {
    let event = job.event.as_deref().unwrap_or_default();
    let git_ref = job.git_ref.as_deref().unwrap_or_default();
    if is_queued(job) {
        Some("a merge queue")
    } else {
        (git_ref.starts_with("refs/pull/") || (event.starts_with("pull_request") && !job.is_for_merged_pull_request()))
            .then_some("a pull request")
    }
}

pub fn default_branch(session: &Session, listing: Option<&Listing>) -> Option<String> {
    let of_event = session.environment.job.payload["repository"]["default_branch"].as_str().map(str::to_owned);
    let of_remote = || listing.and_then(|listing| listing.default_branch.clone());
    of_event.or_else(of_remote).or_else(|| session.repo.default_branch(&session.config().remote))
}
