//! The release commit made again through GitHub's API, so that GitHub signs it.

use super::Run;
use crate::error::Result;
use crate::git::Pushed;
use crate::history::CommitId;
use crate::report::console;

impl Run<'_> {
    /// Puts the signed twin of the release's commit on `branch`, and goes on with that one.
    pub(super) fn push_verified(&mut self, branch: &str, from: Option<CommitId>, is_forced: bool) -> Result<Pushed> {
        let github = self.session.github()?;
        let made = github.commit(&self.session.repo.patch(self.release.commit, self.commit)?)?;
        if !made.is_verified {
            console::warn("GitHub did not sign the commit; it signs only for the default token and for an App's");
        }
        self.commit = made.id;
        // The API cannot be told where the branch must be.
        if self.session.remote()?.list()?.branch(branch) != from {
            return Ok(Pushed::Refused(format!("`{branch}` has changed on the remote")));
        }
        github.set_branch(branch, made.id, from.is_some(), is_forced)
    }
}
