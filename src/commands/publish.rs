//! `publish`.

use serde_json::json;

use super::Format;
use crate::apply::attach_files;
use crate::error::Result;
use crate::gather::{Purpose, gather};
use crate::plan::release_named;
use crate::report::{Brief, Slot, console, json};
use crate::session::Session;

pub fn run(session: &Session, format: Format, tag: Option<&str>, is_dry: bool, slot: &mut Slot) -> Result<()> {
    let facts = gather(session, Purpose::BuildId)?;
    let named = facts.releases.iter().find(|known| Some(known.tag.as_str()) == tag);
    let release = named.map_or_else(|| release_named(&facts, tag), Ok)?;
    let count = attach_files(session, &release.tag, is_dry)?;
    if count == 0 {
        console::warn("no file matches `dist-files` or `assets`, so nothing was attached");
    }
    let outputs = vec![("tag", release.tag.clone()), ("version", facts.spell(&release.version))];
    *slot = Slot::Brief(Brief { outputs, ..Brief::default() });
    match format {
        Format::Json => console::data(&json::text(&json!({"tag": release.tag, "files": count}))),
        _ => Ok(()),
    }
}
