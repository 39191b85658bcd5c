//! Asks GitHub what it would have against a release.

use crate::error::Error;
use crate::plan::{Access, findings};
use crate::session::Session;

/// What is sure to stop the release, and what may. `branch` is the one that a commit would be pushed to.
pub fn preflight(session: &Session, branch: Option<&str>) -> (Vec<Error>, Option<String>) {
    let config = session.config();
    // Other credentials than the token have rights of their own.
    let asks =
        config.pushes() && config.push_with_token && session.can_use_github() && session.request.trial_merge.is_none();
    let Some((remote, github)) = asks.then(|| session.remote().ok().zip(session.github().ok())).flatten() else {
        return (Vec::new(), None);
    };
    let protection = branch.and_then(|name| Some((name.to_owned(), github.protection(name)?)));
    let access = Access { refusal: remote.write_refusal(), protection };
    findings(config, &access, config.verified_commits || session.signing().signs_commits)
}
