//! What the base branch would hold once a pull request is merged, as commits that only this checkout has.

use serde_json::Value;

use super::review::Review;
use crate::config::MergeMethod;
use crate::error::{Error, Result};
use crate::history::{Commit, CommitId};
use crate::proposal::Proposal;
use crate::session::Session;

pub struct Trial {
    pub proposal: Proposal,
    pub base: String,
    /// The likeliest way to merge it comes first.
    pub merges: Vec<(MergeMethod, CommitId)>,
}

/// For a run on an open pull request.
pub fn trial(session: &Session) -> Result<Trial> {
    let (job, review) = (&session.environment.job, Review::open(session, &[])?);
    let (Some(proposal), Some(name)) = (review.proposal.clone(), review.base_branch()) else {
        return Err(Error::usage("the event names no branch to merge into").help("name it with `--branch`"));
    };
    let base = review.base(None)?;
    let tip = review.own_tip(review.head(&base)?)?;
    let (commits, shared) = review.compare(tip, base.commit, &base)?;
    let shared = shared.ok_or_else(|| {
        Error::usage(format!("the pull request has no commit in common with `{name}`")).help("rebase it")
    })?;

    let pull = &job.payload["pull_request"];
    let repository = &pull["base"]["repo"];
    let methods = match session.config().pull_request.merge_method {
        Some(method) => vec![method],
        None if repository["allow_squash_merge"] == false || proposal.title.is_none() => vec![MergeMethod::Merge],
        None if repository["allow_merge_commit"] == false && repository["allow_rebase_merge"] == false => {
            vec![MergeMethod::Squash]
        }
        None => vec![MergeMethod::Squash, MergeMethod::Merge],
    };
    let (title, number) = (proposal.title.as_deref().unwrap_or_default().trim(), proposal.number.unwrap_or_default());
    let merge = |method| {
        let (parents, message) = match method {
            MergeMethod::Squash => (vec![base.commit], squash_message(pull, title, number, &commits)),
            MergeMethod::Merge => (vec![base.commit, tip], format!("Merge pull request #{number}\n\n{title}")),
        };
        Ok((method, session.repo.trial_merge(shared, tip, &parents, &message, &session.committer()?)?))
    };
    Ok(Trial { merges: methods.into_iter().map(merge).collect::<Result<_>>()?, base: name, proposal })
}

/// As GitHub fills it in, by the repository's settings where the event has them.
fn squash_message(pull: &Value, title: &str, number: u64, commits: &[Commit]) -> String {
    let repository = &pull["base"]["repo"];
    let own: Vec<&Commit> = commits.iter().filter(|commit| !commit.is_merge()).collect();
    let only = own.first().filter(|_| own.len() == 1);
    let subject = only
        .filter(|_| repository["squash_merge_commit_title"] == "COMMIT_OR_PR_TITLE")
        .map_or(title, |it| it.subject());
    let body = match (repository["squash_merge_commit_message"].as_str(), only) {
        (Some("BLANK"), _) => String::new(),
        (Some("PR_BODY"), _) => pull["body"].as_str().unwrap_or_default().to_owned(),
        (_, Some(only)) => only.message.split_once('\n').map_or("", |(_, body)| body.trim()).to_owned(),
        _ => own.iter().map(|commit| format!("* {}\n\n", commit.message)).collect(),
    };
    format!("{subject} (#{number})\n\n{body}").replace('\0', "")
}
