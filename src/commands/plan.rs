//! `plan` and `release --dry-run`.

use super::{Format, make_plan};
use crate::error::Result;
use crate::gather::{Packages, Purpose};
use crate::report::{Report, Slot, console, json, text, transcript};

pub fn run(packages: &Packages, format: Format, slot: &mut Slot) -> Result<()> {
    show(Report::new(make_plan(packages, Purpose::Preview, None)?), format, slot)
}

pub fn show(report: Report, format: Format, slot: &mut Slot) -> Result<()> {
    report.preview.iter().flat_map(|preview| &preview.sentences).for_each(|sentence| console::note(sentence));
    match format {
        Format::Text => console::show(&text::plan(&report.plan))?,
        Format::Silent | Format::VersionFirst => {
            console::tell(&text::plan(&report.plan));
            super::release::print_version_first(&report.plan, format)?;
        }
        Format::Transcript => {
            let steps = report.plan.releases.iter().flat_map(|release| &release.steps).map(transcript::step);
            console::data(&(transcript::opening(&report.plan) + &steps.collect::<String>()))?;
        }
        Format::Json => console::data(&json::text(&json::report(&report)))?,
    }
    for obstacle in &report.plan.obstacles {
        let help = obstacle.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
        console::warn(&format!("a release would stop here: {}{help}", obstacle.message));
    }
    *slot = report.into();
    Ok(())
}
