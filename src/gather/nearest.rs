//! Reads back along first parents to the nearest version tag of any format.

use super::tags::combined;
use super::{Walker, listing};
use crate::error::Result;
use crate::git::{Listing, tagged_commits};
use crate::plan::{Description, Landmarks};
use crate::report::console;
use crate::session::Session;

pub fn describe(session: &Session, rehearsal: &str) -> Result<Description> {
    let head = session.repo.head()?;
    let local = session.repo.tags()?;
    let mut warnings = Vec::new();
    let listing = listing(session, false, local.is_empty(), &mut warnings)?;
    warnings.iter().for_each(|warning| console::warn(warning));
    let tags = combined(local, listing.as_ref().map(Listing::tags).as_ref());
    let landmarks = Landmarks::new(tagged_commits(&tags), head, rehearsal);
    let branch = session.repo.branch();
    let mut walker = Walker::new(session, listing.as_ref(), branch.as_deref(), head, tags.is_empty());
    walker.read_first_parents(head, |commit| landmarks.has(commit))?;
    Ok(landmarks.describe(&walker.history, head))
}
