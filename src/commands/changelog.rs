//! `changelog`.

use serde_json::json;

use super::Format;
use crate::apply::write_text;
use crate::error::Result;
use crate::gather::{Purpose, gather};
use crate::plan::whole_changelog;
use crate::report::{console, json};
use crate::session::Session;
use crate::stamp::Text;

pub fn run(session: &Session, format: Format, to_stdout: bool) -> Result<()> {
    let facts = gather(session, Purpose::Changelog)?;
    facts.warnings.iter().for_each(|warning| console::warn(warning));
    let path = &facts.project.changelog.path;
    // From the working tree, so that edits that are not committed yet are kept too.
    let file = session.repo.working_text(path)?.unwrap_or_else(|| Text::empty(path));
    let content = whole_changelog(session.config(), &facts, &file)?;
    let is_changed = content != file.content;
    if !to_stdout {
        if is_changed {
            write_text(&session.repo.root, &file, &content)?;
        }
        console::note(&if is_changed { format!("Wrote `{path}`") } else { format!("Nothing to add to `{path}`") });
    }
    match format {
        Format::Json => console::data(&json::text(&json!({"path": path, "changed": is_changed, "content": content}))),
        _ if to_stdout => console::data(&content),
        _ => Ok(()),
    }
}
