//! What the forge is asked before a plan.

use crate::error::Result;
use crate::history::CommitId;
use crate::plan::Known;
use crate::session::Session;

pub fn open_checks(session: &Session, commit: CommitId) -> Result<Vec<String>> {
    session.github().map_err(|error| error.setting("require-checks"))?.open_checks(commit, &session.environment.job)
}

pub fn ask_if_published(session: &Session, mut releases: Vec<&mut Known>) -> Result<()> {
    if !releases.is_empty() {
        let answers =
            session.forge()?.are_published(&releases.iter().map(|known| known.tag.as_str()).collect::<Vec<_>>())?;
        releases.iter_mut().zip(answers).for_each(|(known, answer)| known.is_published = answer);
    }
    Ok(())
}

/// Whether GitHub shows a final release as a prerelease, as one from a later release branch is made.
pub fn is_held_back(session: &Session, known: &Known, warnings: &mut Vec<String>) -> bool {
    let can_ask = session.config().hosts_release() && session.can_use_github() && !known.version.is_prerelease();
    let hosted = can_ask.then(|| session.github()?.is_prerelease(&known.tag)).transpose();
    hosted.map_err(|error| warnings.push(error.message)) == Ok(Some(true))
}
