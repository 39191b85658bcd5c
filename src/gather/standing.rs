//! Which releases a run of the strategy `tags` builds on.

use super::tags::TagBook;
use crate::config::{Config, Strategy};
use crate::history::{CommitId, History};
use crate::plan::{Known, Past, Standing, TagState};
use crate::version::Token;
use crate::workspace::Project;

/// Sets aside the prereleases of other series, and what lies above the files' version where that names the latest.
/// `series` is `None` for a final release.
pub fn set_aside(config: &Config, project: &Project, series: Option<&Token>, releases: &mut [Known]) {
    let named = project.declared().map(|(version, _)| version).filter(|_| config.numbering.release_commits);
    for known in releases.iter_mut().filter(|it| config.strategy == Strategy::Tags && it.standing != Standing::Apart) {
        let is_of_another = known.version.series().is_some_and(|(token, _)| Some(&token) != series);
        let is_above = named.as_ref().is_some_and(|named| known.version > *named);
        known.standing = if is_of_another || is_above { Standing::Aside } else { Standing::Usual };
    }
}

/// A prerelease may lie below an earlier final release, and a re-run must still find it.
pub fn put_first(config: &Config, head: CommitId, releases: &mut [Known]) {
    let mut here = releases.iter_mut().filter(|known| known.commit == head && known.standing == Standing::Usual);
    if let Some(known) =
        here.next_back().filter(|known| config.strategy == Strategy::Tags && known.version.is_prerelease())
    {
        known.standing = Standing::Foremost;
    }
}

/// Adds the releases that only a commit's subject tells of, up to the version in the files.
pub fn add_release_commits(config: &Config, project: &Project, tags: &mut TagBook, history: &History, head: CommitId) {
    let Some((named, _)) = project.declared().filter(|_| config.numbering.release_commits) else { return };
    let tagged = Past::of(history, head, tags.releases.iter()).latest_final.map(|known| known.commit);
    let reachable = history.ancestry([head]);
    for commit in history.range(head, tagged).into_iter().rev() {
        let Some(version) = config.commit_message.version_in(&commit.message).filter(|version| *version <= named)
        else {
            continue;
        };
        if !tags.releases.iter().any(|known| known.version == version && reachable.contains(known.commit)) {
            let tag = tags.format.tag(&version.to_string());
            tags.releases.push(Known { needs_no_tag: true, ..Known::new(version, &tag, commit.id, TagState::Absent) });
        }
    }
    tags.releases.sort_by(|a, b| a.version.cmp(&b.version));
}
