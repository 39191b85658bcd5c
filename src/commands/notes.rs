//! `notes`.

use serde_json::json;

use super::Format;
use crate::apply::post_notes;
use crate::error::Result;
use crate::forge::NewRelease;
use crate::gather::{Packages, gather_for_notes};
use crate::plan::{notes_of, release_named};
use crate::report::{console, json};

#[derive(Default, PartialEq)]
pub struct Asked {
    pub tag: Option<String>,
    pub is_unreleased: bool,
    pub posts: bool,
    pub is_silent: bool,
}

pub fn run(packages: &Packages, format: Format, asked: &Asked) -> Result<()> {
    let session = packages.owner_of(asked.tag.as_deref())?;
    let facts = gather_for_notes(packages, session)?;
    console::warn_all(&facts.warnings);
    let release = (!asked.is_unreleased).then(|| release_named(&facts, asked.tag.as_deref())).transpose()?;
    let notes = notes_of(session.config(), &facts, release)?;
    if let Some(known) = release.filter(|_| asked.posts) {
        let is_prerelease = known.version.is_prerelease();
        let is_latest =
            !is_prerelease && facts.releases.iter().all(|it| it.version.is_prerelease() || it.version <= known.version);
        let link = post_notes(
            session,
            NewRelease { tag: &known.tag, notes: notes.clone(), is_prerelease, is_latest, discussion_category: None },
        )?;
        console::note(&format!("Posted the notes: {link}"));
    }
    match format {
        Format::Json => console::data(&json::text(&json!({"tag": release.map(|known| &known.tag), "notes": notes}))),
        _ if asked.is_silent => Ok(()),
        _ => console::data(&format!("{notes}\n")),
    }
}
