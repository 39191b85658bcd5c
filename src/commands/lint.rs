//! `lint`.

use super::Format;
use crate::error::{Kind, Result};
use crate::gather::messages;
use crate::plan::{Linting, lint};
use crate::report::{Slot, Status, Verdict, console};
use crate::session::Session;

pub fn run(session: &Session, format: Format, targets: &[String], title: Option<&str>, slot: &mut Slot) -> Result<()> {
    let (facts, proposal) = messages(session, targets, title)?;
    let linting = lint(session.config(), &facts);
    if let Some(number) = proposal.filter(|proposal| !proposal.is_queued).and_then(|proposal| proposal.number) {
        relabel(session, number, &linting)?;
    }
    let checked = linting.checked.join(" and ");
    let mut verdict = match linting.faults.len() {
        0 if checked.is_empty() => Verdict::new(Status::Skipped, "There is no message to check."),
        0 => Verdict::new(Status::Passed, format!("Checked {checked}: all within the convention.")),
        count => Verdict::new(Status::Failed, format!("Checked {checked}: {count} to mend.")),
    };
    verdict.outputs.push(("bump", linting.level.name().to_owned()));
    verdict.faults = linting.faults;
    *slot = Slot::Brief(verdict.brief("Commit messages"));
    verdict.conclude(format == Format::Json)
}

/// Labels are a courtesy, which a fork's token cannot pay.
fn relabel(session: &Session, number: u64, linting: &Linting) -> Result<()> {
    if linting.add_labels.is_empty() && linting.remove_labels.is_empty() {
        return Ok(());
    }
    match session.github().and_then(|github| github.relabel(number, &linting.add_labels, &linting.remove_labels)) {
        Err(error) if error.kind != Kind::Interrupted => {
            console::warn(&format!("the labels stay as they are: {}; they need `pull-requests: write`", error.message));
            Ok(())
        }
        outcome => outcome,
    }
}
