//! `changelog`.

use serde_json::json;

use super::Format;
use crate::apply::{write_files, write_text};
use crate::error::Result;
use crate::gather::{Packages, gather_for_notes};
use crate::notes::layout::{Page, Pages};
use crate::plan::{Edit, pages, whole_changelog};
use crate::report::{console, json};
use crate::session::Session;
use crate::stamp::Text;

pub fn run(packages: &Packages, session: &Session, format: Format, to_stdout: bool) -> Result<()> {
    let facts = gather_for_notes(packages, session)?;
    console::warn_all(&facts.warnings);
    if let Some(pages) = pages(session.config(), &facts, None) {
        return write_pages(session, format, &pages, to_stdout);
    }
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
    report(format, path, is_changed, &content, to_stdout)
}

/// Of several files, the changelog is the one that is printed, else the first.
fn write_pages(session: &Session, format: Format, pages: &Pages, to_stdout: bool) -> Result<()> {
    let mut warnings = Vec::new();
    let files = pages.files(&mut warnings)?;
    console::warn_all(&warnings);
    let written = files
        .iter()
        .filter_map(|page| if let Page::Written(file, content) = page { Some((*file, content.clone())) } else { None });
    let shown = written.min_by_key(|(file, _)| file.path != pages.changelog.path);
    let (file, content) = shown.unwrap_or((pages.changelog, pages.changelog.content.clone()));
    let edits: Vec<Edit> = files.into_iter().filter_map(Edit::of_page).collect();
    if !to_stdout {
        write_files(&session.repo.root, &edits)?;
        let notes = edits.iter().map(|edit| format!("Wrote `{}`", edit.path));
        notes
            .chain(edits.is_empty().then(|| format!("Nothing to add to `{}`", file.path)))
            .for_each(|note| console::note(&note));
    }
    report(format, &file.path, !edits.is_empty(), &content, to_stdout)
}

fn report(format: Format, path: &str, is_changed: bool, content: &str, to_stdout: bool) -> Result<()> {
    match format {
        Format::Json => console::data(&json::text(&json!({"path": path, "changed": is_changed, "content": content}))),
        Format::Text if to_stdout => console::data(content),
        _ => Ok(()),
    }
}
