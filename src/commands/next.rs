//! `next`.

use serde_json::json;

use super::{Format, make_plan};
use crate::error::Result;
use crate::gather::{Packages, Purpose};
use crate::report::{Report, Slot, console, json};

pub fn run(packages: &Packages, format: Format, current: bool, as_tag: bool, slot: &mut Slot) -> Result<()> {
    let plan = make_plan(packages, if current { Purpose::Current } else { Purpose::Version }, None)?;
    let label = if current { &plan.current } else { &plan.next };
    let version = label.as_ref().map(|label| &label.version);
    let tag = label.as_ref().map(|label| &label.tag).filter(|tag| !tag.is_empty());
    match (format, if as_tag { tag } else { version }) {
        (Format::Json, _) => console::data(&json::text(&json!({"version": version, "tag": tag})))?,
        (Format::Silent, _) => {}
        (_, Some(answer)) => console::data(&format!("{answer}\n"))?,
        (_, None) => plan.skipped.iter().for_each(|skip| console::debug(&skip.reason)),
    }
    *slot = Report::new(plan).into();
    Ok(())
}
