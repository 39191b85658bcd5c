//! Commits the edits of `setup`, and pushes them.

use super::refs::refusal;
use crate::error::Result;
use crate::git::{Depth, Pushed};
use crate::history::CommitId;
use crate::plan::SetupCommit;
use crate::session::Session;

/// How far below the branch's tip an earlier attempt's commits are looked for.
const REACH: usize = 200;

/// With no `branch`, the commits stay local. The checkout ends on the last of them.
/// `None` when it is not where the remote's branch is; nothing is changed then.
pub fn commit_setup(session: &Session, commits: &[SetupCommit], branch: Option<&str>) -> Result<Option<CommitId>> {
    let (repo, identity) = (&session.repo, session.committer()?);
    let mut last = repo.head()?;
    for SetupCommit { message, edits } in commits {
        let files = edits.iter().map(|edit| (edit.path.as_str(), edit.content.as_slice()));
        last = repo.commit_contents(last, files, message, &identity, &session.signing())?;
    }
    repo.can_advance(last, |_| false)?;
    let Some(landed) = branch.map_or(Ok(Some(last)), |branch| push(session, branch, last))? else {
        return Ok(None);
    };
    repo.advance(landed, |_| false).map(|()| Some(landed))
}

/// Gives the commit of the remote's branch that has the edits: `last`, or an earlier attempt's.
fn push(session: &Session, branch: &str, last: CommitId) -> Result<Option<CommitId>> {
    let (repo, remote, name) = (&session.repo, session.remote()?, format!("refs/heads/{branch}"));
    let head = repo.head()?;
    // Earlier steps may have committed, but a pull request's commits must not reach a branch through us.
    let may_be_ahead = repo.branch().is_some() && crate::proposal::Proposal::of(&session.environment.job).is_none();
    let is_base =
        |tip: &CommitId| *tip == head || (may_be_ahead && repo.first_parents(head).take(REACH).any(|it| it == *tip));
    let mut tip = remote.list()?.branch(branch);
    if let Some(from) = tip.filter(is_base) {
        let Pushed::Refused(reason) = remote.push(last, &name, Some(from))? else {
            return repo.set_tracking_branch(&session.config().remote, branch, last).map(|()| Some(last));
        };
        tip = remote.list()?.branch(branch);
        if tip == Some(from) {
            return Err(refusal(branch, &reason)
                .help("run `setup` on a branch that the token may push to, or use `check: true`"));
        }
    }
    let Some(tip) = tip else { return Ok(None) };
    if !repo.has_object(tip) {
        remote.fetch(&[name], Depth::Unchanged)?;
    }
    let later: Vec<CommitId> = repo.first_parents(tip).take(REACH).collect();
    let own = later.iter().position(|it| *it == head).map_or(&[][..], |end| &later[..end]);
    Ok(own.iter().rev().copied().find(|&commit| repo.changed_paths(commit, last).is_ok_and(|paths| paths.is_empty())))
}
