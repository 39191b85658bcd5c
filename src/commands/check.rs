//! `check`.

use super::Format;
use crate::apply::{push_bump, write_files};
use crate::error::{Error, Kind, Result};
use crate::gather::{Named, Review, discover};
use crate::history::CommitId;
use crate::plan::{CheckFacts, Comparison, covers_any};
use crate::report::{Slot, Status, Verdict, console, text};
use crate::session::Session;
use crate::version::Rule;

#[derive(PartialEq)]
pub struct Asked {
    pub base: Option<String>,
    pub fix: Option<Rule>,
}

pub fn run(session: &Session, format: Format, asked: &Asked, slot: &mut Slot) -> Result<()> {
    let verdict = verdict(session, asked)?;
    *slot = Slot::Brief(verdict.brief("Version check"));
    verdict.conclude(format == Format::Json)
}

fn verdict(session: &Session, asked: &Asked) -> Result<Verdict> {
    let skipped = |reason: String| Ok(Verdict::new(Status::Skipped, format!("The version was not checked: {reason}.")));
    let review = Review::open(session, asked.base.as_deref().as_slice())?;
    if let Some(reason) = review.waiver(asked.base.is_some()) {
        return skipped(reason);
    }
    let base = review.base(asked.base.as_deref())?;
    let head = review.head(&base)?;
    let filters = &session.config().check.paths;
    if !filters.is_empty() && !covers_any(filters, &session.directory, &review.changed_paths(head, &base)?) {
        review
            .idle_filters(head)?
            .iter()
            .for_each(|filter| console::warn(&format!("`{filter}` in `paths` matches no file")));
        return skipped("this change touches none of `paths`".to_owned());
    }
    let facts = review.versions(head, &base)?;
    facts.proposed.project.warnings.iter().for_each(|warning| console::warn(warning));
    if facts.would_be_refused {
        console::warn(
            "only the strategy `declared` releases a version of this form; the others need one like `1.2.0-rc.1`",
        );
    }
    let verdict = judge(&facts)?;
    let Some(level) = asked.fix.as_ref().filter(|_| verdict.status == Status::Failed) else { return Ok(verdict) };
    match fix(session, &review, &facts, (head, &base), level) {
        Err(error) if error.kind != Kind::Interrupted => {
            let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
            console::warn(&format!("the version was not raised for you: {}{help}", error.message));
            Ok(verdict)
        }
        fixed => fixed,
    }
}

fn judge(facts: &CheckFacts) -> Result<Verdict> {
    let comparison = Comparison::new(facts)?;
    let (faults, new) = (comparison.faults(), comparison.proposed);
    let mut verdict = match comparison.base {
        _ if !faults.is_empty() => Verdict::new(Status::Failed, "The version is not ready to be merged."),
        Some((name, old)) => {
            Verdict::new(Status::Passed, format!("The version goes from {} in {name} to {}.", old.text, new.text))
        }
        None => Verdict::new(Status::Passed, format!("The version is {}, and the base has none yet.", new.text)),
    };
    verdict.outputs = comparison.outputs(&new.text);
    Ok(Verdict { faults, ..verdict })
}

/// In a job, a commit on the change's own branch; for a person, edits in the working tree.
fn fix(
    session: &Session,
    review: &Review,
    facts: &CheckFacts,
    (head, base): (CommitId, &Named),
    level: &Rule,
) -> Result<Verdict> {
    let comparison = Comparison::new(facts)?;
    let target = session.environment.job.is_running().then(|| review.push_target(head, base)).transpose()?;
    let own_tip = review.own_tip(head)?;
    if let Some((branch, tip)) = target.as_ref().filter(|(_, tip)| *tip != own_tip) {
        // An earlier attempt, or the author, may have mended it since this event.
        let verdict = judge(&review.versions(*tip, base)?)?;
        if verdict.status != Status::Passed {
            return Err(Error::refused(format!("`{branch}` has moved on, and the run for its tip will see to it")));
        }
        let message = format!("`{branch}` has since moved to {}. {}", tip.short(), verdict.message);
        return Ok(Verdict { status: Status::Fixed, message, ..verdict });
    }
    let at_tip = target.as_ref().map(|(_, tip)| discover(session, *tip)).transpose()?;
    let bump = comparison.mend(session.config(), at_tip.as_ref().unwrap_or(&facts.proposed.project), level)?;
    if bump.stamps.edits.is_empty() {
        return Err(Error::refused("the files that lag are the base's").help("merge the base branch first"));
    }
    bump.stamps.warnings.iter().for_each(|warning| console::warn(warning));
    console::tell(&text::bump(&bump));
    let mut outputs = comparison.outputs(&bump.version);
    let message = match target {
        Some((branch, tip)) => {
            let commit = push_bump(session, &branch, tip, &bump)?;
            if review.has_base_moved_the_version(tip, base).unwrap_or(false) {
                console::warn(&format!(
                    "the base has a new version too, so merge it into `{branch}` and keep {}",
                    bump.version
                ));
            }
            outputs.push(("commit_sha", commit.to_string()));
            format!("Pushed the version {} to `{branch}` as {}.", bump.version, commit.short())
        }
        None => {
            write_files(&session.repo.root, &bump.stamps.edits)?;
            format!("Wrote the version {}; commit it.", bump.version)
        }
    };
    Ok(Verdict { outputs, ..Verdict::new(Status::Fixed, message) })
}
