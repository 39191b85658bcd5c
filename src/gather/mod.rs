//! Reads the repository and its remote into `Facts`.

mod archive;
mod evidence;
mod means;
mod messages;
mod nearest;
mod own_work;
mod package;
mod packaging;
mod position;
mod remote;
mod review;
mod scope;
mod source;
mod standing;
mod survey;
mod tags;
pub mod verbatim;
mod versions;
mod walker;

use means::{destination, missing_means};
use package::{package_name, uncommitted};
use remote::{is_published, listing, open_checks};
use tags::TagBook;
use walker::Walker;

pub use messages::messages;
pub use nearest::describe;
pub use package::{discover, discover_working};
pub use packaging::packaging;
pub use position::own_branch;
pub use review::{Named, Review, trusted_commit};
pub use survey::survey;

use crate::config::{ForgeChoice, Mode, Strategy};
use crate::error::{Kind, Result};
use crate::history::CommitId;
use crate::plan::{Channel, Facts, Past, Position, RemoteBranch, TagState};
use crate::session::Session;
use crate::workspace::Project;

/// What the facts are for, which decides how much is asked of the remote.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// No network, if the checkout has history and tags.
    Version,
    /// As `Version`, when only the latest release is of interest.
    Current,
    /// As `Version`, about the checkout itself even if a release commit followed it.
    BuildId,
    /// As `Version`, with all of the history.
    Changelog,
    /// As `Release`, but a complete checkout is enough when the remote does not answer.
    Preview,
    Release,
}

impl Purpose {
    fn plans_writes(self) -> bool {
        matches!(self, Self::Preview | Self::Release)
    }
}

pub fn gather(session: &Session, purpose: Purpose) -> Result<Facts> {
    let config = session.config();
    let mut checkout = session.repo.head()?;
    let mut project = discover(session, checkout)?;
    let package = package_name(session, &project)?;
    let position = position::of(session, purpose);
    let is_whole = purpose == Purpose::Changelog || (config.layout.is_some() && purpose.plans_writes());
    let mut obstacles = missing_means(session);
    let may_release = purpose == Purpose::Release && position.branch().is_some();
    // By tags alone, a run that has nothing to release needs no means.
    if may_release && !obstacles.is_empty() && config.strategy != Strategy::Tags {
        return Err(obstacles.remove(0));
    }
    let may_release = may_release && obstacles.is_empty();

    let mut warnings = Vec::new();
    let expects_forge = config.hosts_release()
        && ![ForgeChoice::None, ForgeChoice::Bitbucket].contains(&config.forge)
        && session.has_remote();
    if purpose.plans_writes() && expects_forge && session.address.is_none() {
        warnings.push("the remote is not on GitHub or another known forge, or there is no token to suggest it, so a release has no notes page and no assets".to_owned());
    }
    let mut tags = TagBook::local(session, &package, &project)?;
    let is_wanted = tags.releases.is_empty() || (purpose == Purpose::Preview && config.pushes());
    let listing = listing(session, may_release && config.pushes(), is_wanted, &mut warnings)?;
    if let Some(listing) = &listing {
        tags = tags.with_remote(session, &package, &project, listing);
    }
    let default_branch = position::default_branch(session, listing.as_ref());
    // No next version is worked out for a tag, so no rule can refuse one.
    let position =
        if purpose == Purpose::Current && config.strategy == Strategy::Tags { Position::Tag } else { position };
    let is_asked_anywhere = purpose == Purpose::Version && config.numbering.any_branch;
    let position = if is_asked_anywhere
        && position.branch().is_some()
        && Channel::of(config, &position, default_branch.as_deref()).is_err()
    {
        Position::Detached
    } else {
        position
    };
    let channel = Channel::of(config, &position, default_branch.as_deref())
        .ok()
        .filter(|_| !matches!(purpose, Purpose::Changelog | Purpose::BuildId));

    let mut walker = Walker::new(session, listing.as_ref(), position.branch(), checkout, tags.releases.is_empty());
    let merge = channel.as_ref().and_then(|_| merge_commit(session, &mut walker, &tags, checkout));
    let needs_checkout = merge.is_some();
    if let Some(merge) = merge {
        (checkout, project) = merge;
    }
    let (mut head, mut remote_branch) = (checkout, RemoteBranch::NotAsked);
    if let Some(channel) = &channel {
        remote_branch = walker.compare_with_remote(checkout)?;
        head = own_work::resume_point(session, &tags, &walker.history, channel, checkout, remote_branch)?;
    }
    if head != checkout {
        project = discover(session, head)?;
        if let RemoteBranch::MovedOn(tip) | RemoteBranch::Diverged(tip) = remote_branch {
            remote_branch = if tip == head { RemoteBranch::AtHead } else { RemoteBranch::MovedOn(tip) };
        }
    }
    let series = channel.as_ref().map(|channel| channel.series(config, &session.request));
    let rank_releases = |tags: &mut TagBook| {
        if let Some(series) = &series {
            standing::set_aside(config, &project, series.as_ref(), &mut tags.releases);
            standing::put_first(config, head, &mut tags.releases);
        }
    };
    rank_releases(&mut tags);
    let is_whole = is_whole && (channel.is_some() || purpose == Purpose::Changelog);
    walker.read_back(head, if is_whole { &[] } else { &tags.releases })?;
    if config.strategy == Strategy::Tags {
        walker.read_past_prerelease(head, &tags.releases)?;
    }
    tags.store_locally(session)?;
    own_work::add_untagged(session, &mut tags, &walker.history, head, head != checkout)?;
    standing::add_release_commits(config, &project, &mut tags, &walker.history, head);
    rank_releases(&mut tags);

    let latest = Past::of(&walker.history, head, tags.releases.iter()).latest.filter(|_| channel.is_some());
    let rank = latest.and_then(|latest| tags.releases.iter().position(|known| known.tag == latest.tag));
    let mut earlier_config = None;
    if let Some(rank) = rank {
        let mut known = own_work::recognised(session, &tags, &walker.history, &tags.releases[rank], checkout, head);
        if purpose.plans_writes() && listing.is_some() {
            match is_published(session, &known) {
                Err(error) if purpose == Purpose::Preview && error.kind == Kind::Remote => warnings.push(error.message),
                answer => known.is_published = answer?,
            }
        }
        known.due = listing.as_ref().map_or(Vec::new(), |listing| tags::due_numbers(listing, &known.tag, known.commit));
        let is_settled = known.is_published
            && known.due.is_empty()
            && known.tag_state == TagState::Present
            && !known.is_from_this_run;
        if known.is_ours && (!is_settled || matches!(remote_branch, RemoteBranch::Behind(_))) {
            // Its notes are needed again, and they reach back to the release before it.
            walker.read_back(known.commit, &tags.releases[..rank])?;
            tags.store_locally(session)?;
            earlier_config = (known.commit != head).then(|| session.config_at(known.commit).ok()).flatten();
        }
        tags.releases[rank] = known;
    }

    let edits_here = purpose.plans_writes() && head == checkout;
    let is_drafted = purpose == Purpose::Changelog && config.layout.is_some()
        || edits_here && config.commit_staged && !needs_checkout;
    let draft = is_drafted.then(|| discover_working(session)).transpose()?;
    let sets_up = edits_here && channel.is_some() && config.setup.on_release && config.mode == Mode::Push;
    let snapshot = || if is_drafted { session.repo.working_snapshot() } else { session.repo.snapshot(head) };
    let packaging =
        sets_up.then(|| packaging(session, &snapshot()?, default_branch.as_deref(), &mut warnings)).transpose()?;
    let uncommitted =
        if edits_here && !is_drafted { uncommitted(session, &project, packaging.as_ref()) } else { Ok(Vec::new()) };
    let commits = if purpose == Purpose::BuildId { Vec::new() } else { walker.commits_of(head, &tags.releases)? };
    let layout = config.layout.as_ref().filter(|_| is_whole);
    let archive =
        layout.map(|layout| archive::archive(session, layout, &project, &tags, &commits, &mut warnings)).transpose()?;
    let evidence = evidence::evidence(session, &commits)?;
    let asks_checks = edits_here && config.require_checks && channel.is_some();
    let open_checks = if asks_checks { open_checks(session, checkout) } else { Ok(Vec::new()) };
    Ok(Facts {
        spelling: config.spelling.or(project.spelling).unwrap_or_else(|| tags.spelling()),
        history: walker.history,
        destination: destination(session),
        links: session.address.as_ref().map(|address| address.links()),
        templates: session.templates()?,
        uncommitted: uncommitted.map_err(|error| obstacles.push(error)).unwrap_or_default(),
        open_checks: open_checks.map_err(|error| obstacles.push(error)).unwrap_or_default(),
        signs_tag: session.signing().signs_tags,
        draft,
        packaging,
        evidence,
        archive,
        now: jiff::Timestamp::now().as_second(),
        tag_format: tags.format,
        releases: tags.releases,
        is_job: session.environment.job.is_running(),
        refused_tag: None,
        earlier_config,
        package,
        project,
        checkout,
        needs_checkout,
        head,
        position,
        default_branch,
        remote_branch,
        obstacles,
        warnings,
    })
}

/// What the branch of this run may release; the error says why it is nothing.
pub fn channel(session: &Session) -> Result<Channel, String> {
    Channel::of(
        session.config(),
        &position::of(session, Purpose::Version),
        position::default_branch(session, None).as_deref(),
    )
}

/// The event's merge commit, if the checkout is at another and the remote's branch has that one.
fn merge_commit(
    session: &Session,
    walker: &mut Walker,
    tags: &TagBook,
    checkout: CommitId,
) -> Option<(CommitId, Project)> {
    let commit = position::merged(session)?.1.filter(|&commit| commit != checkout)?;
    let is_on_branch =
        matches!(walker.compare_with_remote(commit).ok()?, RemoteBranch::AtHead | RemoteBranch::MovedOn(_));
    walker.obtain(commit, &[]).ok().filter(|()| is_on_branch)?;
    let merged = discover(session, commit).ok()?;
    // With nothing new in the merge, one commit on top of it is taken for an earlier step's own bump.
    let is_released =
        merged.declared().is_some_and(|(version, _)| tags.releases.iter().any(|it| it.version == version));
    let is_bumped_here = is_released && session.repo.commit(checkout).ok()??.parents == [commit];
    (session.config().strategy == Strategy::Date || !is_bumped_here).then_some((commit, merged))
}
