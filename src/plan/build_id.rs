//! A name for any commit's build: its release, or the last one and the distance from it.

use super::{Facts, Known, Past};
use crate::config::Config;
use crate::history::{CommitId, History};
use crate::version::Version;

/// The distance counts along first parents, so a merge is one step however many commits it brings.
pub fn build_id(config: &Config, facts: &Facts) -> String {
    let releases = || facts.releases.iter().filter(|known| known.counts(config));
    if let Some(own) = releases().rfind(|known: &&Known| known.commit == facts.head) {
        return facts.spell(&own.version);
    }
    let past = Past::of(&facts.history, facts.head, releases());
    let Some(last) = past.latest else {
        return facts.spell(&Version::default().after_commits(count(&facts.history, facts.head)));
    };
    let released = facts.history.ancestry(past.latest_final.into_iter().chain([last]).map(|known| known.commit));
    let distance = facts.history.first_parents(facts.head).take_while(|&commit| !released.contains(commit)).count();
    facts.spell(&last.version.clone().after_commits(distance as u64))
}

pub(super) fn count(history: &History, head: CommitId) -> u64 {
    history.range(head, []).len() as u64
}
