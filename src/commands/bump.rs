//! `bump`.

use serde_json::json;

use super::Format;
use crate::apply::write_files;
use crate::error::Result;
use crate::gather::discover_working;
use crate::plan::bump;
use crate::report::{Brief, Slot, console, json, summary, text};
use crate::session::Session;
use crate::version::Rule;

pub fn run(session: &Session, format: Format, rule: &Rule, is_dry: bool, slot: &mut Slot) -> Result<()> {
    let project = discover_working(session)?;
    let bump = bump(session.config(), &session.request, &project, rule)?;
    project.warnings.iter().chain(&bump.stamps.warnings).for_each(|warning| console::warn(warning));
    console::tell(&text::bump(&bump));
    if !is_dry {
        write_files(&session.repo.root, &bump.stamps.edits)?;
    }
    *slot = Slot::Brief(Brief {
        summary: summary::bump(&bump),
        outputs: vec![("version", bump.version.clone()), ("previous_version", bump.previous.clone())],
        ..Brief::default()
    });
    console::data(&match format {
        Format::Json => json::text(&json!({
            "previous": bump.previous, "version": bump.version, "edits": json::edits(&bump.stamps.edits),
        })),
        _ => format!("{}\n", bump.version),
    })
}
