//! `check`.

use super::Format;
use crate::apply::{push_bump, write_files};
use crate::config::covers_any;
use crate::error::{Error, Kind, Result};
use crate::gather::{Named, Packages, Review, discover, discover_working, name_of};
use crate::history::CommitId;
use crate::plan::{Bump, CheckFacts, Comparison};
use crate::report::{Slot, Status, Verdict, console, text};
use crate::session::Session;
use crate::version::Rule;

const NOT_READY: &str = "The version is not ready to be merged.";

#[derive(PartialEq)]
pub struct Asked {
    pub base: Option<String>,
    pub fix: Option<Rule>,
}

pub fn run(packages: &Packages, format: Format, asked: &Asked, slot: &mut Slot) -> Result<()> {
    let verdict = verdict(packages, asked)?;
    *slot = Slot::Brief(verdict.brief("Version check"));
    verdict.conclude(format == Format::Json)
}

/// A package whose version the change has to raise.
struct Case<'a> {
    review: Review<'a>,
    facts: CheckFacts,
    verdict: Verdict,
}

fn verdict(packages: &Packages, asked: &Asked) -> Result<Verdict> {
    let skipped = |reason: &str| Ok(Verdict::new(Status::Skipped, format!("The version was not checked: {reason}.")));
    let review = Review::open(packages.session, asked.base.as_deref().as_slice())?;
    if let Some(reason) = review.waiver(asked.base.is_some()) {
        return skipped(&reason);
    }
    let base = review.base(asked.base.as_deref())?;
    let head = review.head(&base)?;
    let is_filtered = |package: &Session| package.is_scoped() || !package.config().check.paths.is_empty();
    let changed = if packages.selected().any(is_filtered) { review.changed_paths(head, &base)? } else { Vec::new() };
    let mut cases = Vec::new();
    for package in packages.selected() {
        let (review, filters) = (review.of(package), &package.config().check.paths);
        let own: Vec<String> =
            changed.iter().filter(|path| !package.is_scoped() || package.covers(path)).cloned().collect();
        if (package.is_scoped() && !package.is_changed_by(&changed))
            || (is_filtered(package) && !covers_any(filters, &package.directory, &own))
        {
            let idle = if packages.is_workspace() { Vec::new() } else { review.idle_filters(head)? };
            idle.iter().for_each(|filter| console::warn(&format!("`{filter}` in `paths` matches no file")));
            continue;
        }
        let facts = review.versions(head, &base).map_err(|error| package.blame(error))?;
        facts.proposed.project.warnings.iter().for_each(|warning| console::warn(warning));
        if facts.would_be_refused {
            console::warn(
                "only the strategy `declared` releases a version of this form; the others need one like `1.2.0-rc.1`",
            );
        }
        let mut verdict = judge(&facts).map_err(|error| package.blame(error))?;
        if let (Status::Passed, Ok(stated), true) = (verdict.status, &facts.proposed.stated, packages.is_workspace()) {
            let at_head = packages.session.environment.job.is_running().then(|| packages.ties_at(head)).transpose()?;
            let lagging = at_head
                .as_ref()
                .unwrap_or(&packages.ties)
                .combined(Vec::new(), &[(packages.position(package), stated.version.clone())])?;
            let help =
                format!("run `tagwright bump {} --package {}`, and commit the result", stated.text, name_of(package));
            verdict.faults.extend(lagging.iter().map(|edit| {
                Error::refused(format!("`{}` has not followed to {}", edit.path, stated.text)).help(&help)
            }));
            verdict = if lagging.is_empty() {
                verdict
            } else {
                Verdict { status: Status::Failed, message: NOT_READY.to_owned(), ..verdict }
            };
        }
        cases.push(Case { review, facts, verdict });
    }
    if cases.is_empty() {
        return skipped(if packages.is_workspace() {
            "this change touches no package"
        } else {
            "this change touches none of `paths`"
        });
    }
    let mut verdict = summed(&cases);
    let Some(level) = asked.fix.as_ref().filter(|_| verdict.status == Status::Failed) else { return Ok(verdict) };
    cases.retain(|case| case.verdict.status == Status::Failed);
    match fix(packages, &review, &cases, (head, &base), level) {
        Err(error) if error.kind != Kind::Interrupted => {
            let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
            console::warn(&format!("the version was not raised for you: {}{help}", error.message));
        }
        fixed => verdict = fixed?,
    }
    Ok(verdict)
}

/// One verdict for all. Its outputs are those of the last package.
fn summed(cases: &[Case]) -> Verdict {
    let mut all = Verdict::new(Status::Passed, "");
    for Case { review, verdict, .. } in cases {
        let name =
            review.session.membership.as_ref().map_or(String::new(), |_| format!("{}: ", name_of(review.session)));
        all.message = format!("{}\n{name}{}", all.message, verdict.message).trim_start().to_owned();
        all.faults.extend(verdict.faults.iter().map(|fault| review.session.blame(fault.clone())));
        all.outputs.clone_from(&verdict.outputs);
    }
    Verdict { status: if all.faults.is_empty() { Status::Passed } else { Status::Failed }, ..all }
}

fn judge(facts: &CheckFacts) -> Result<Verdict> {
    let comparison = Comparison::new(facts)?;
    let (faults, new) = (comparison.faults(), comparison.proposed);
    let mut verdict = match comparison.base {
        _ if !faults.is_empty() => Verdict::new(Status::Failed, NOT_READY),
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
    packages: &Packages,
    review: &Review,
    cases: &[Case],
    (head, base): (CommitId, &Named),
    level: &Rule,
) -> Result<Verdict> {
    let session = packages.session;
    let target = session.environment.job.is_running().then(|| review.push_target(head, base)).transpose()?;
    let own_tip = review.own_tip(head)?;
    if let Some((branch, tip)) = target.as_ref().filter(|(_, tip)| *tip != own_tip) {
        return mended_since(cases, branch, *tip, base);
    }
    let tip = target.as_ref().map(|(_, tip)| *tip);
    let project_of = |package: &Session| tip.map_or_else(|| discover_working(package), |tip| discover(package, tip));
    let (mut bumps, mut outputs) = (Vec::new(), Vec::new());
    for Case { review: Review { session: package, .. }, facts, .. } in cases {
        let comparison = Comparison::new(facts)?;
        let bump = comparison.mend(package.config(), &project_of(package)?, level)?;
        bump.stamps.warnings.iter().for_each(|warning| console::warn(warning));
        outputs = comparison.outputs(&bump.version);
        bumps.push((packages.position(package), bump));
    }
    let at_tip = tip.map(|tip| packages.ties_at(tip)).transpose()?;
    let listed: Vec<_> = bumps.iter().map(|(position, bump)| (*position, bump)).collect();
    let edits = super::bump::joined(packages, at_tip.as_ref().unwrap_or(&packages.ties), &listed, &project_of)?;
    if edits.is_empty() {
        return Err(Error::refused("the files that lag are the base's").help("merge the base branch first"));
    }
    bumps.iter().for_each(|(_, bump)| console::tell(&text::bump(bump)));
    let named = |(position, bump): &(usize, Bump)| match packages.is_workspace() {
        true => format!("{} of {}", bump.version, name_of(&packages.all()[*position])),
        false => bump.version.clone(),
    };
    let versions = bumps.iter().map(named).collect::<Vec<_>>().join(", ");
    let message = match target {
        Some((branch, tip)) => {
            let commit = push_bump(session, &branch, tip, &versions, &edits)?;
            if cases.iter().any(|case| case.review.has_base_moved_the_version(tip, base).unwrap_or(false)) {
                console::warn(&format!(
                    "the base has a new version too, so merge it into `{branch}` and keep {versions}"
                ));
            }
            outputs.push(("commit_sha", commit.to_string()));
            format!("Pushed the version {versions} to `{branch}` as {}.", commit.short())
        }
        None => {
            write_files(&session.repo.root, &edits)?;
            format!("Wrote the version {versions}; commit it.")
        }
    };
    Ok(Verdict { outputs, ..Verdict::new(Status::Fixed, message) })
}

/// An earlier attempt, or the author, may have mended it since this event.
fn mended_since(cases: &[Case], branch: &str, tip: CommitId, base: &Named) -> Result<Verdict> {
    let now = |Case { review, .. }: &Case<'_>| review.versions(tip, base).and_then(|facts| judge(&facts));
    let mut verdicts: Vec<Verdict> = cases.iter().map(now).collect::<Result<_>>()?;
    let is_mended = verdicts.iter().all(|verdict| verdict.status == Status::Passed);
    let verdict = verdicts.pop().filter(|_| is_mended);
    let verdict = verdict
        .ok_or_else(|| Error::refused(format!("`{branch}` has moved on, and the run for its tip will see to it")))?;
    let message = format!("`{branch}` has since moved to {}. {}", tip.short(), verdict.message);
    Ok(Verdict { status: Status::Fixed, message, ..verdict })
}
