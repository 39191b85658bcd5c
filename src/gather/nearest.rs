//! Reads back along first parents to the nearest version tag of any format.

use std::collections::HashMap;

use super::tags::{TagBook, combined};
use super::{Look, Walker};
use crate::error::Result;
use crate::git::{Listing, tagged_commits};
use crate::history::CommitId;
use crate::plan::{Description, Landmarks, Standing};
use crate::report::console;
use crate::session::Session;
use crate::version::{TagFormat, Version};

pub fn describe(session: &Session, rehearsal: &str) -> Result<Description> {
    let head = session.repo.head()?;
    let local = session.repo.tags()?;
    let mut warnings = Vec::new();
    let listing = Look::default().listing(session, false, local.is_empty(), &mut warnings)?;
    console::warn_all(&warnings);
    let tags = combined(local, listing.as_ref().map(Listing::tags).as_ref());
    let landmarks = Landmarks::new(tagged_commits(&tags), head, rehearsal);
    let branch = session.repo.branch();
    let mut walker = Walker::new(session, listing.as_ref(), branch.as_deref(), head, tags.is_empty());
    walker.read_first_parents(head, |commit| landmarks.has(commit))?;
    Ok(landmarks.describe(&walker.history, head))
}

/// Builds on the nearest release and not the highest, and with no `tag-format` takes that one's prefix.
pub fn start_from_nearest(session: &Session, walker: &mut Walker, tags: &mut TagBook, head: CommitId) -> Result<()> {
    let (all, is_open) = (tags.all(), session.config().tag_format.is_none());
    let format_of = |tag: &str| match tag.find(|c: char| !c.is_ascii_alphabetic() && c != '-') {
        Some(end) if is_open => TagFormat::new(tag[..end].to_owned(), String::new()).strict(),
        _ => tags.format.clone(),
    };
    let mut tagged: HashMap<CommitId, (Version, &str)> = HashMap::new();
    for (tag, commit) in tagged_commits(&all) {
        let own = format_of(tag).version(tag).filter(|it| !it.is_prerelease()).map(|version| (version, tag));
        tagged.extend(own.filter(|own| tagged.get(&commit).is_none_or(|other| other < own)).map(|own| (commit, own)));
    }
    walker.read_first_parents(head, |commit| tagged.contains_key(&commit))?;
    let on_the_way = walker.history.first_parents(head).find(|commit| tagged.contains_key(commit));
    on_the_way.iter().try_for_each(|&commit| walker.read_apart(head, commit, &[]))?;
    // A merge may have brought a later one. Of those that no other follows, the highest counts.
    let history = &walker.history;
    let near: Vec<CommitId> = history
        .range(head, on_the_way)
        .iter()
        .map(|it| it.id)
        .chain(on_the_way)
        .filter(|it| tagged.contains_key(it))
        .collect();
    let behind = history.ancestry(near.iter().filter_map(|&it| history.get(it)).flat_map(|it| it.parents.clone()));
    let Some((version, tag)) = near.iter().filter(|&&it| !behind.contains(it)).map(|it| &tagged[it]).max() else {
        return Ok(());
    };
    tags.adopt(format_of(tag));
    tags.releases
        .iter_mut()
        .filter(|known| known.version > *version)
        .for_each(|known| known.standing = Standing::Apart);
    Ok(())
}
