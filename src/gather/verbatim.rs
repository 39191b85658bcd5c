//! The facts for the strategy `verbatim`, which needs tags but no history.

use super::tags::{combined, due_numbers, state, store, tag_format};
use super::{destination, discover_in, package_name, position, source};
use crate::config::{Action, Config, When};
use crate::error::{Kind, Result};
use crate::gather::Purpose;
use crate::git::{Listing, Tags};
use crate::history::CommitId;
use crate::plan::{Position, VerbatimFacts, parse_due_ref, verbatim_tag};
use crate::session::Session;

pub fn gather(session: &Session, purpose: Purpose) -> Result<VerbatimFacts> {
    let config = session.config();
    let needs_version = config.version_from.is_some() || config.tag_format.as_ref().is_none_or(|it| it.has_version());
    // Other version files play no part, so a fault in one must not stop the release.
    let detect_version_files = config.detect_version_files && needs_version && config.version_from.is_none();
    let narrowed = Config { detect_version_files, replacements: Vec::new(), ..config.clone() };
    let project = discover_in(session, &session.repo.working_snapshot()?, &narrowed)?;
    let package = package_name(session, &project)?;
    let stated = needs_version.then(|| source::stated(session, config, &project, &session.repo.root)).transpose()?;
    let position = position::of(session, purpose);

    let mut warnings = project.warnings.clone();
    let local = session.repo.tags()?;
    let is_needed =
        (purpose == Purpose::Release && !matches!(position, Position::Unmerged(_))) || session.repo.is_shallow();
    let listing = match session.has_remote() {
        true if is_needed => Some(session.remote()?.list()?),
        true => super::Look::default().listing(
            session,
            false,
            purpose == Purpose::Preview || local.is_empty(),
            &mut warnings,
        )?,
        // A mistyped remote must not read as "no tag yet".
        false if session.repo.has_remotes() && config.when == When::Untagged => {
            session.require_remote(&config.remote).map(|()| None)?
        }
        false => None,
    };
    let shared = listing.as_ref().map(Listing::tags);
    let all = combined(local.clone(), shared.as_ref());
    let format = tag_format(config, &package, &project, &all);
    let tag = verbatim_tag(config, &format, &package, stated.as_ref(), &jiff::ZonedDateTime::now())?;
    let head = session.repo.head()?;
    let has_time = config.tag_format.as_ref().is_some_and(|template| template.has_time());
    let tag =
        listing.as_ref().filter(|_| has_time).and_then(|listing| unfinished_at(listing, &all, head)).unwrap_or(tag);
    let runs_commands = config.before_tag.iter().chain(&config.after_tag).any(|it| matches!(it, Action::Run(_)));
    if purpose == Purpose::Release && runs_commands && !all.contains_key(&tag) {
        // Commands may count on `git describe`.
        store(session, &shared.iter().flatten().filter(|(name, _)| !local.contains_key(*name)).collect::<Vec<_>>())?;
    }

    let hosts = config.hosts_release() && destination(session).has_releases();
    let is_tagged_here = all.get(&tag).is_some_and(|found| found.commit == head);
    let mut is_published = true;
    if hosts && is_tagged_here && listing.is_some() && session.can_use_forge() {
        match session.forge()?.is_published(&tag) {
            Err(error) if purpose != Purpose::Release && error.kind == Kind::Remote => warnings.push(error.message),
            answer => is_published = answer?,
        }
    }
    let mut obstacles: Vec<_> =
        (hosts && session.environment.token.is_none()).then(|| session.no_token()).into_iter().collect();
    obstacles.extend(super::means::missing_remote(session));
    Ok(VerbatimFacts {
        due: listing
            .as_ref()
            .zip(all.get(&tag))
            .map_or(Vec::new(), |(listing, found)| due_numbers(listing, &tag, found.commit)),
        tags: all.iter().map(|(name, target)| (name.clone(), (target.commit, state(name, shared.as_ref())))).collect(),
        links: session.address.as_ref().map(|address| address.links()),
        is_rerun: session.environment.job.is_rerun,
        package,
        project,
        stated,
        format,
        tag,
        head,
        position,
        hosts,
        is_published,
        obstacles,
        warnings,
    })
}

/// A tag with the time in it has another name in a re-run, which must still finish it.
fn unfinished_at(listing: &Listing, tags: &Tags, head: CommitId) -> Option<String> {
    let mut due = listing.refs().filter(|(_, commit)| *commit == head).filter_map(|(name, _)| parse_due_ref(name));
    due.find(|(tag, _)| tags.get(*tag).is_some_and(|it| it.commit == head)).map(|(tag, _)| tag.to_owned())
}
