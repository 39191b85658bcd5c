//! What other release branches hold, and which channel a prerelease was made for.

use std::collections::BTreeMap;

use serde_json::Value;

use super::walker::Walker;
use crate::error::Result;
use crate::git::{Depth, Listing};
use crate::history::CommitId;
use crate::plan::{Channel, Known, Past, Position, Standing};
use crate::session::Session;

/// The tips of the branches that release. Each is read until it is certain which of the higher releases it has.
pub fn read_others(
    session: &Session,
    package: &str,
    walker: &mut Walker,
    head: CommitId,
    releases: &[Known],
    listing: Option<&Listing>,
) -> Result<BTreeMap<String, CommitId>> {
    let config = session.config();
    let mut branches =
        listing.map_or_else(|| session.repo.known_branches(&config.remote), |listing| Ok(listing.branches()))?;
    let channel = |name: &str| {
        Channel::of(config, package, &Position::Branch { name: name.to_owned(), is_checked_out: false }, None)
    };
    branches.retain(|name, _| channel(name).is_ok());
    let base = Past::of(&walker.history, head, releases.iter()).latest_final;
    let higher: Vec<&Known> =
        releases.iter().filter(|known| base.is_none_or(|base| known.version > base.version)).collect();
    for (name, &tip) in branches.iter().filter(|_| !higher.is_empty()) {
        if channel(name).is_ok_and(|channel| channel.prerelease.is_none()) {
            walker.read_branch(name, tip, base.map(|known| known.commit), &higher)?;
        }
    }
    Ok(branches)
}

/// Leaves out the prereleases of this branch's series whose note names only other channels.
pub fn read_channel_notes(
    session: &Session,
    channel: &Channel,
    releases: &mut [Known],
    listing: Option<&Listing>,
) -> Result<()> {
    let Some((notes, token)) = session.config().channel_notes.as_ref().zip(channel.prerelease.as_ref()) else {
        return Ok(());
    };
    let (repo, own_ref) = (&session.repo, |known: &Known| format!("{notes}-{}", known.tag));
    let tip = |name: &str| listing.and_then(|listing| listing.get(name)).or_else(|| repo.resolve(name));
    let mut series: Vec<&mut Known> =
        releases.iter_mut().filter(|it| it.version.series().is_some_and(|(own, _)| own == *token)).collect();
    let names = series.iter().map(|known| own_ref(known)).chain([notes.clone()]);
    let absent: Vec<String> =
        names.filter(|name| !series.is_empty() && tip(name).is_some_and(|it| !repo.has_object(it))).collect();
    if !absent.is_empty() {
        session.remote()?.fetch(&absent, Depth::Unchanged)?;
    }
    for known in &mut series {
        let note = [&own_ref(known), notes].into_iter().find_map(|name| repo.note(tip(name)?, known.commit));
        let note: Value = note.and_then(|note| serde_json::from_str(&note).ok()).unwrap_or_default();
        let is_own = |it: &Value| it.as_str().unwrap_or_default() == channel.name.as_deref().unwrap_or_default();
        if note["channels"].as_array().is_some_and(|channels| !channels.iter().any(is_own)) {
            known.standing = Standing::Apart;
        }
    }
    Ok(())
}
