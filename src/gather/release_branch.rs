//! The release pull request: what its branch holds, and the release that an earlier one has brought.

use super::package::discover;
use super::tags::TagBook;
use super::walker::Walker;
use crate::commits::{self, RELEASE_TRAILER, TREE_TRAILER, trailer};
use crate::error::{Error, Kind, Result};
use crate::git::Listing;
use crate::history::{Commit, CommitId, History};
use crate::notes::changelog::Changelog;
use crate::plan::{Known, Past, ReleaseBranch, TagState};
use crate::session::Session;
use crate::version::{Version, is_tag_name, stem};
use crate::workspace::{Project, VersionFile};

/// What GitHub knows of this branch's release pull requests.
pub struct Record {
    /// The latest merge's commit, and its pull request's description.
    merged: Option<(CommitId, String)>,
    /// The open one's description. A run may start before its merge is recorded.
    open: String,
}

/// Steps that are about different packages each get a pull request of their own.
pub fn name(session: &Session, base: &str, packages: &[&Session]) -> Result<String> {
    let selected = packages.iter().filter(|package| package.is_selected());
    let is_part = selected.clone().count() < packages.len();
    let parts: Vec<&str> =
        if is_part { selected.map(|it| super::name_of(it)).collect() } else { vec![&session.directory] };
    let own = stem(&parts.join("-"));
    let name =
        format!("{}{base}{}{own}", session.config().pull_request.branch_prefix, if own.is_empty() { "" } else { "--" });
    if is_tag_name(&name) && !session.config().pull_request.branch_prefix.is_empty() {
        return Ok(name);
    }
    Err(Error::usage(format!("`{name}` cannot be the release pull request's branch"))
        .help("set `pull-request.branch-prefix` to something like `tagwright/release/`")
        .setting("pull-request"))
}

pub fn read(
    session: &Session,
    walker: &mut Walker,
    listing: &Listing,
    (name, base): (String, &str),
    head: CommitId,
) -> Result<(ReleaseBranch, Record)> {
    let pulls = session.github()?.pulls_from(&name, base)?;
    let merged = pulls.iter().find_map(|pull| Some((pull, pull.merge_commit()?)));
    let open = pulls.iter().find(|pull| pull.is_open());
    let record = Record {
        merged: merged.map(|(pull, commit)| (commit, pull.body.clone().unwrap_or_default())),
        open: open.and_then(|pull| pull.body.clone()).unwrap_or_default(),
    };
    let open = open.map(|pull| pull.number);
    let mut branch = ReleaseBranch { tip: listing.branch(&name), open, name, ..ReleaseBranch::default() };
    // After a squash or a rebase, the base has all of it under other ids.
    if let Some(tip) = branch.tip.filter(|&tip| merged.is_none_or(|(pull, _)| pull.tip() != Some(tip))) {
        walker.read_apart(tip, head, &[(format!("refs/heads/{}", branch.name), tip)])?;
        let (history, in_base) = (&walker.history, walker.history.ancestry([head]));
        let mut own: Vec<&Commit> = history
            .first_parents(tip)
            .take_while(|&it| !in_base.contains(it))
            .filter_map(|it| history.get(it))
            .collect();
        let is_untouched = |it: &&Commit| {
            session.repo.tree_of(it.id).is_ok_and(|tree| trailer(&it.message, TREE_TRAILER) == Some(&tree.to_string()))
        };
        let ours = own.iter().position(is_untouched);
        own.truncate(ours.unwrap_or(own.len()));
        let brings_base =
            |it: &&Commit| it.is_merge() && it.parents[1..].iter().all(|&parent| in_base.contains(parent));
        let (updates, added): (Vec<&Commit>, Vec<&Commit>) = own.iter().rev().partition(|it| brings_base(it));
        branch.can_replay = (ours.is_some() || own.is_empty()) && !added.iter().any(|commit| commit.is_merge());
        [branch.added, branch.updates] =
            [added, updates].map(|commits| commits.iter().map(|commit| commit.id).collect());
    }
    Ok((branch, record))
}

/// Adds the release that a merged pull request has brought, if it has no tag yet and still stands at the branch's `tip`.
///
/// GitHub knows the merge's commit. Where it cannot be asked, that is the commit on the branch's own line whose message,
/// or one that it brings, claims the release, and whose edits bear that out.
pub fn add_merged(
    session: &Session,
    tags: &mut TagBook,
    history: &History,
    [head, tip]: [CommitId; 2],
    record: Option<&Record>,
) -> Result<()> {
    let past = Past::of(history, head, tags.releases.iter());
    let mut seen = history.ancestry(past.latest.into_iter().chain(past.latest_final).map(|known| known.commit));
    let line: Vec<CommitId> = history.first_parents(head).take_while(|&commit| !seen.contains(commit)).collect();
    let brought: Vec<(CommitId, Vec<&Commit>)> =
        line.into_iter().rev().map(|commit| (commit, seen.add(commit))).collect();
    let range: Vec<&Commit> = brought.iter().flat_map(|(_, commits)| commits.iter().copied()).collect();
    let claim = |text: &str| {
        let claims = text.lines().filter_map(|line| line.trim().strip_prefix(RELEASE_TRAILER)?.strip_prefix(": "));
        claims.filter_map(|tag| Some((tags.format.version(tag)?, tag.to_owned()))).next_back()
    };
    let merged = record.and_then(|it| it.merged.as_ref()).filter(|it| range.iter().any(|commit| commit.id == it.0));
    let by_word = merged.and_then(|(commit, description)| Some((*commit, claim(description)?, true)));
    // Anybody can write a message, and another branch's merge can bring one.
    let is_credible = |(commit, claimed, _): &(CommitId, (Version, String), bool)| {
        record.is_none_or(|it| merged.is_some_and(|it| it.0 == *commit) || claim(&it.open).as_ref() == Some(claimed))
    };
    // A squash may have nothing but the title, and its number.
    let titled = |commit: &Commit| {
        let (title, Some(_)) = commits::without_pull_request(commit.subject()) else { return None };
        let version = session.config().commit_message.version_in(title).filter(|_| session.membership.is_none())?;
        let tag = tags.format.tag(&version.spelled(tags.spelling()));
        Some((version, tag))
    };
    let by_message = brought.iter().rev().filter_map(|(commit, all)| {
        Some((*commit, all.iter().rev().find_map(|it| claim(&it.message).or_else(|| titled(it)))?, false))
    });
    for (commit, claimed, is_vouched_for) in
        by_word.into_iter().chain(by_message.filter(is_credible)).collect::<Vec<_>>()
    {
        let found = match brought_by(session, history, commit, claimed.0.clone(), is_vouched_for) {
            Err(error) if error.kind == Kind::Usage => None,
            found => found?,
        };
        let is_open = |(version, _): &(Version, String)| {
            let is_above = *version == claimed.0 || past.latest.is_none_or(|latest| *version > latest.version);
            is_above
                && tags.releases.iter().all(|known| known.version != *version)
                && !commits::is_reverted(history, &range, commit)
        };
        if let Some((version, written)) = found.filter(is_open)
            && still_stands(session, &version, commit, tip)?
        {
            let tag = if version == claimed.0 { claimed.1 } else { tags.format.tag(&written) };
            tags.releases.push(Known { is_ours: true, ..Known::new(version, &tag, commit, TagState::Absent) });
            tags.releases.sort_by(|a, b| a.version.cmp(&b.version));
            break;
        }
    }
    Ok(())
}

/// A release can be taken back by any commit, whatever its message.
fn still_stands(session: &Session, version: &Version, merge: CommitId, tip: CommitId) -> Result<bool> {
    let now = discover(session, tip)?;
    Ok(match declaring(&now).next().and_then(|file| file.version()) {
        Some(own) => own >= *version,
        None => lists(&now, version) || !lists(&discover(session, merge)?, version),
    })
}

/// The version at `commit` and its spelling. Somebody may have changed it on the branch, so the files decide where there are any.
fn brought_by(
    session: &Session,
    history: &History,
    commit: CommitId,
    claimed: Version,
    is_vouched_for: bool,
) -> Result<Option<(Version, String)>> {
    let after = discover(session, commit)?;
    let version = declaring(&after).next().map_or(Some(claimed), |file| file.version());
    let Some(version) = version.filter(|version| version.is_release()) else { return Ok(None) };
    let state = |project: &Project| {
        (declaring(project).all(|file| file.version().as_ref() == Some(&version)), lists(project, &version))
    };
    let parent = history.get(commit).and_then(|commit| commit.parents.first().copied()).filter(|_| !is_vouched_for);
    let before = parent.map(|parent| discover(session, parent)).transpose()?.as_ref().map(state);
    let (is_stamped, is_listed) = state(&after);
    let is_new =
        is_vouched_for || before.is_some_and(|(was_stamped, was_listed)| !was_stamped || (is_listed && !was_listed));
    let written = version.spelled(after.spelling_with(session.config()));
    Ok((is_stamped && is_new).then_some((version, written)))
}

/// A lock file may lag after a person's edit on the branch.
fn declaring(project: &Project) -> impl Iterator<Item = &VersionFile> {
    project.files.iter().filter(|file| file.is_committed && !file.is_lock)
}

fn lists(project: &Project, version: &Version) -> bool {
    Changelog::new(&project.changelog).section(version).is_some()
}
