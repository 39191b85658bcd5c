//! Commits a bump to a branch that need not be checked out.

use super::refs::refusal;
use crate::error::Result;
use crate::git::Pushed;
use crate::history::CommitId;
use crate::plan::Edit;
use crate::session::Session;

/// The branch must still be at `tip`.
pub fn push_bump(session: &Session, branch: &str, tip: CommitId, versions: &str, edits: &[Edit]) -> Result<CommitId> {
    let identity = session.committer()?;
    let files = edits.iter().map(|edit| (edit.path.as_str(), edit.content.as_slice()));
    let commit = session.repo.commit_contents(
        tip,
        files,
        &format!("chore: bump the version to {versions}\n"),
        &identity,
        &session.signing(),
    )?;
    let remote = session.remote()?;
    match remote.push(commit, &format!("refs/heads/{branch}"), Some(tip))? {
        Pushed::Refused(reason) if remote.list()?.branch(branch) != Some(commit) => Err(refusal(branch, &reason)),
        _ => Ok(commit),
    }
}
