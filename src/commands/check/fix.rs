//! `check --fix`.

use super::{Case, Inquiry, judge};
use crate::apply::{push_bump, write_files};
use crate::commands::bump::joined;
use crate::error::{Error, Result};
use crate::gather::{Named, discover, discover_working, name_of};
use crate::history::CommitId;
use crate::plan::{Bump, Comparison};
use crate::report::{Status, Verdict, console, text};
use crate::session::Session;
use crate::stamp::mentions::Ecosystem;
use crate::version::{Level, Rule};

/// In a job, a commit on the change's own branch; for a person, edits in the working tree.
pub(super) fn fix(inquiry: &Inquiry, cases: &[Case], level: &Rule) -> Result<Verdict> {
    let &Inquiry { packages, ref review, head, ref base } = inquiry;
    let session = packages.session;
    let target = session.environment.job.is_running().then(|| review.push_target(head, base)).transpose()?;
    let own_tip = review.own_tip(head)?;
    if let Some((branch, tip)) = target.as_ref().filter(|(_, tip)| *tip != own_tip) {
        return mended_since(cases, branch, *tip, base);
    }
    let tip = target.as_ref().map(|(_, tip)| *tip);
    let project_of = |package: &Session| tip.map_or_else(|| discover_working(package), |tip| discover(package, tip));
    let mend = |case: &Case, level: &Rule| {
        let package = case.review.session;
        Ok::<_, Error>((
            packages.position(package),
            Comparison::new(&case.facts)?.mend(package.config(), &project_of(package)?, level)?,
        ))
    };
    let mut bumps: Vec<(usize, Bump)> = cases.iter().map(|case| mend(case, level)).collect::<Result<_>>()?;
    let last = cases.iter().zip(&bumps).next_back();
    let mut outputs = last
        .map_or(Ok(Vec::new()), |(case, (_, bump))| Comparison::new(&case.facts).map(|it| it.outputs(&bump.version)))?;
    let ties = tip.map_or_else(|| Ok(packages.ties.clone()), |tip| packages.ties_at(tip))?;
    // A package whose requirement is rewritten has changed too, and would fail the next check.
    let edits = loop {
        let edits = joined(
            packages,
            &ties,
            &bumps.iter().map(|(position, bump)| (*position, bump)).collect::<Vec<_>>(),
            &project_of,
        )?;
        let changed: Vec<String> =
            edits.iter().map(|edit| edit.path.clone()).filter(|path| !Ecosystem::is_lock(path)).collect();
        let count = bumps.len();
        for (position, package) in packages.all().iter().enumerate() {
            let is_raised = bumps.iter().any(|(other, _)| ties.group_of(position).contains(other));
            let case = if is_raised { None } else { inquiry.case(package, &changed)? };
            bumps.extend(
                case.filter(|it| it.verdict.status == Status::Failed)
                    .map(|it| mend(&it, &Rule::Level(Level::Patch)))
                    .transpose()?,
            );
        }
        if bumps.len() == count {
            break edits;
        }
    };
    console::warn_all(bumps.iter().flat_map(|(_, bump)| &bump.stamps.warnings));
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
