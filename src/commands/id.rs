//! `id`.

use serde_json::json;

use super::Format;
use crate::apply::write_text;
use crate::error::Result;
use crate::gather::{Purpose, gather};
use crate::plan::build_id;
use crate::report::{Brief, Slot, console, json};
use crate::session::Session;
use crate::stamp::{self, Locator, Text};
use crate::workspace;

pub fn run(session: &Session, format: Format, writes: bool, slot: &mut Slot) -> Result<()> {
    let facts = gather(session, Purpose::BuildId)?;
    console::warn_all(&facts.warnings);
    let id = build_id(session.config(), &facts);
    let path = writes.then(|| write(session, &id)).transpose()?;
    *slot = Slot::Brief(Brief { outputs: vec![("build_id", id.clone())], ..Brief::default() });
    console::data(&match format {
        Format::Json => json::text(&json!({"build_id": id, "path": path})),
        _ => format!("{id}\n"),
    })
}

fn write(session: &Session, id: &str) -> Result<String> {
    let path = workspace::version_file_path(&session.repo.working_snapshot()?, &session.directory)?;
    let file = session.repo.working_text(&path)?.unwrap_or_else(|| Text::empty(&path));
    let places = Locator::WholeFile.locate(&file)?.into_iter().map(|span| (span, id.to_owned()));
    write_text(&session.repo.root, &file, &stamp::replace(&file.content, places.collect()))?;
    console::note(&format!("Wrote `{path}`"));
    Ok(path)
}
