//! Recognises what earlier runs left in the repository, which is the only record of them.

use std::collections::BTreeSet;

use super::discover_in;
use super::probe::Probe;
use super::tags::TagBook;
use crate::commits::{
    self, DECLARED_TRAILER, OMITS_TRAILER, OWN_TRAILERS, RELEASE_TRAILER, RUN_TRAILER, trailer, trailers,
};
use crate::config::Strategy;
use crate::error::{Error, Kind, Result};
use crate::git::parse_id;
use crate::history::{Commit, CommitId, History};
use crate::notes::changelog::Changelog;
use crate::plan::{Known, Past, RemoteBranch, TagState};
use crate::session::Session;
use crate::stamp::mentions::Ecosystem;
use crate::version::{Force, Version};
use crate::workspace::{self, Project};

/// With no remote to ask, a release of the checkout is looked for among this many of the highest tags.
const RECENT_TAGS: usize = 10;

/// The release commit that an earlier attempt made of `checkout`, else `checkout` itself.
/// The release commits of packages that this run is not about are passed, as they bring nothing else.
pub fn resume_point(
    probes: &[Probe],
    history: &History,
    checkout: CommitId,
    remote_branch: RemoteBranch,
) -> Result<CommitId> {
    let mut probes: Vec<&Probe> = probes.iter().filter(|probe| probe.channel.is_some()).collect();
    probes.sort_by_key(|probe| !probe.session.is_selected());
    let Some(session) = probes.first().map(|probe| probe.session) else { return Ok(checkout) };
    let later: Vec<Commit> = match remote_branch {
        RemoteBranch::MovedOn(tip) | RemoteBranch::Diverged(tip) => {
            history.range(tip, [checkout]).into_iter().cloned().collect()
        }
        RemoteBranch::NotAsked => {
            let recent: BTreeSet<CommitId> = probes.iter().flat_map(|probe| recent_releases(probe)).collect();
            recent.into_iter().filter_map(|commit| session.repo.commit(commit).transpose()).collect::<Result<_>>()?
        }
        _ => Vec::new(),
    };
    let mut point = match remote_branch {
        RemoteBranch::Diverged(_) => earlier_twin(session, history, checkout, &later),
        _ => Some(checkout),
    };
    let mut found = checkout;
    while let Some(parent) = point.take() {
        let children = later.iter().filter(|commit| commit.parents == [parent]);
        for (child, Probe { session, tags, .. }) in
            children.flat_map(|child| probes.iter().map(move |&probe| (child, probe)))
        {
            let Some(release) = release_of(session, tags, child, true)? else { continue };
            found = child.id;
            // A forced version may have been released on top of one that the remote refused.
            let wants_more = matches!(&session.request.force, Some(Force::Exact(wanted)) if *wanted > release.version);
            point = (wants_more || !session.is_selected()).then_some(found);
            break;
        }
    }
    Ok(found)
}

fn recent_releases(Probe { session, tags, channel, project, .. }: &Probe) -> Vec<CommitId> {
    let is_prerelease_run = channel.as_ref().is_some_and(|channel| match session.config().strategy {
        Strategy::Tags => channel.series(session.config(), &session.request).is_some(),
        _ => channel.prerelease.is_some() || session.request.prerelease,
    });
    let alike = tags.releases.iter().rev().filter(|known| known.version.is_prerelease() == is_prerelease_run);
    // These strategies release nothing below the version in the files.
    let floor = project.declared().filter(|_| matches!(session.config().strategy, Strategy::Auto | Strategy::Commits));
    let is_possible = |known: &&Known| floor.as_ref().is_none_or(|(it, _)| known.version.finalized() >= it.finalized());
    alike.take(RECENT_TAGS).filter(is_possible).map(|known| known.commit).collect()
}

/// Steps before ours may commit, and in a re-run they make the same commits again under new ids.
/// This finds the last of the earlier attempt's among `later`.
fn earlier_twin(session: &Session, history: &History, checkout: CommitId, later: &[Commit]) -> Option<CommitId> {
    let start = parse_id(session.environment.job.sha.as_deref()?).filter(|&start| start != checkout)?;
    history.range(checkout, [start]).into_iter().try_fold(start, |parent, own| {
        later.iter().find(|commit| commit.parents == [parent] && commit.message == own.message).map(|commit| commit.id)
    })
}

/// Adds the release commits above the latest tag, which a run pushed but did not get to tag.
pub fn add_untagged(
    session: &Session,
    tags: &mut TagBook,
    history: &History,
    head: CommitId,
    is_resumed: bool,
) -> Result<()> {
    let past = Past::of(history, head, tags.releases.iter());
    let range = history.range(head, past.latest_final.map(|known| known.commit));
    let mut untagged = Vec::new();
    for commit in range.iter().filter(|commit| commit.message.contains(OWN_TRAILERS)) {
        let is_sequel = is_resumed && commit.id == head;
        if !is_sequel && trailer(&commit.message, OMITS_TRAILER) == Some("tag") {
            continue;
        }
        let release = release_of(session, tags, commit, is_sequel)?.filter(|it| it.tag_state == TagState::Absent);
        let is_open = |release: &Known| {
            let may_lie_below = session.config().strategy == Strategy::Tags && commit.id == head;
            (may_lie_below || past.latest.is_none_or(|latest| release.version > latest.version))
                && !commits::is_reverted(history, &range, commit.id)
        };
        untagged.extend(release.filter(is_open));
    }
    tags.releases.extend(untagged);
    tags.releases.sort_by(|a, b| a.version.cmp(&b.version));
    Ok(())
}

/// `known` with what its commit and its tag say about who made it.
pub fn recognised(
    session: &Session,
    tags: &TagBook,
    history: &History,
    known: &Known,
    checkout: CommitId,
    head: CommitId,
) -> Known {
    let job = &session.environment.job;
    let tag_message = tags.message(session, &known.tag).unwrap_or_default();
    let claims = |message: &str| trailers(message, RELEASE_TRAILER).any(|tag| tag == known.tag);
    let is_release_commit = history.get(known.commit).is_some_and(|commit| claims(&commit.message));
    let is_declared =
        history.get(known.commit).is_some_and(|it| trailers(&it.message, DECLARED_TRAILER).any(|tag| tag == known.tag));
    let is_ours = known.is_ours || is_release_commit || is_declared || claims(&tag_message);
    let is_this_runs = match trailer(&tag_message, RUN_TRAILER).zip(job.run_id.as_deref()) {
        Some((maker, this_run)) => maker == this_run,
        None if head != checkout => known.commit == head,
        // A run that a release commit started cannot have made it.
        None => known.commit == head && !(is_release_commit && job.sha == Some(head.to_string())),
    };
    let is_from_this_run = is_ours && job.is_rerun && is_this_runs;
    let omits_release = known.commit != head && trailer(&tag_message, OMITS_TRAILER) == Some("release");
    Known { is_release_commit, is_ours, is_from_this_run, omits_release, ..known.clone() }
}

/// The release whose commit this is. Anybody can write the trailer, so the tag or the edits must bear it out.
/// It `is_sequel` when it follows the checkout directly, as an earlier attempt's would.
fn release_of(session: &Session, tags: &TagBook, commit: &Commit, is_sequel: bool) -> Result<Option<Known>> {
    let claim_in = |name| trailers(&commit.message, name).find_map(|tag| Some((tag, tags.format.version(tag)?)));
    let declared = claim_in(DECLARED_TRAILER).filter(|_| session.membership.is_some());
    let is_declared = declared.is_some();
    let claim = claim_in(RELEASE_TRAILER).or(declared);
    let (Some((tag, version)), &[parent]) = (claim, &commit.parents[..]) else { return Ok(None) };
    if let Some(known) = tags.releases.iter().find(|known| known.version == version) {
        return Ok((known.commit == commit.id).then(|| known.clone()));
    }
    let read = || {
        let config = session.config_at(commit.id)?;
        let discover = |commit| discover_in(session, &session.repo.snapshot(commit)?, &config);
        Ok::<_, Error>((discover(commit.id)?, discover(parent)?, config.clone()))
    };
    let (after, before, config) = match read() {
        Err(error) if error.kind == Kind::Usage => return Ok(None),
        read => read?,
    };
    let may_hold_any_file = config.commit_staged || config.layout.as_ref().is_some_and(|it| it.template_dir.is_some());
    // The other packages answer for their own files.
    let is_the_workspaces = |path: &str| {
        let is_own = workspace::is_within(path, &session.directory)
            && session.nested_home(path).is_none()
            && session.covers(path);
        session.membership.is_some() && (!is_own || Ecosystem::has_file(path))
    };
    let is_planned = |path: &String| {
        may_hold_any_file
            || is_the_workspaces(path)
            || (config.setup.on_release && crate::python::may_write(path))
            || *path == after.changelog.path
            || after.texts().any(|text| text.path == *path)
            || workspace::matches_any(&session.directory, &config.commit_files, path)
    };
    let ((was_stamped, was_listed), (is_stamped, is_listed)) = (state(&before, &version), state(&after, &version));
    let changed = session.repo.changed_paths(parent, commit.id)?;
    let spelled = tags.format.version_text(tag).unwrap_or(tag);
    let mentions = |commit: CommitId, path: &str| {
        let text = session.repo.snapshot(commit).and_then(|snapshot| snapshot.text(path));
        text.ok().flatten().map_or(0, |text| text.content.matches(spelled).count())
    };
    // Templates and builds may write the version anywhere, or nowhere.
    let is_written = || changed.iter().any(|path| mentions(commit.id, path) > mentions(parent, path));
    let is_by_us = || {
        // GitHub is the committer of what it signs.
        let is_own = |email: String| {
            email == config.git_committer_email || (config.verified_commits && email.starts_with("noreply@"))
        };
        session.repo.committer_email(commit.id).is_some_and(is_own)
    };
    let is_borne_out =
        || (may_hold_any_file || !config.commit_files.is_empty()) && (is_written() || (is_sequel && is_by_us()));
    let holds_edits = match is_declared {
        true => {
            is_by_us() && (config.strategy == Strategy::Date || after.declared().is_some_and(|(own, _)| own == version))
        }
        false => is_stamped && (!was_stamped || (is_listed && !was_listed) || is_borne_out()),
    };
    let is_genuine = holds_edits && changed.iter().all(is_planned);
    Ok(is_genuine.then(|| Known::new(version, tag, commit.id, TagState::Absent)))
}

/// Whether all version files say `version`, and whether the changelog lists it.
fn state(project: &Project, version: &Version) -> (bool, bool) {
    let is_stamped =
        project.files.iter().filter(|file| file.is_committed).all(|file| file.version().as_ref() == Some(version));
    (is_stamped, Changelog::new(&project.changelog).section(version).is_some())
}
