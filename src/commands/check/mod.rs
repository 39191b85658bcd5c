//! `check`.

mod fix;

use super::Format;
use crate::config::covers_any;
use crate::error::{Error, Kind, Result};
use crate::gather::{Named, Packages, Review, name_of};
use crate::history::CommitId;
use crate::plan::{CheckFacts, Comparison, Stated};
use crate::report::{Slot, Status, Verdict, console};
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
    let changed = if packages.selected().any(is_filtered) { review.changed_paths(head, &base)? } else { Vec::new() };
    let inquiry = Inquiry { packages, review, head, base };
    let cases = packages
        .selected()
        .filter_map(|package| inquiry.case(package, &changed).map_err(|it| package.blame(it)).transpose());
    let mut cases: Vec<Case> = cases.collect::<Result<_>>()?;
    if cases.is_empty() {
        if packages.is_workspace() {
            return skipped("this change touches no package");
        }
        inquiry
            .review
            .idle_filters(head)?
            .iter()
            .for_each(|filter| console::warn(&format!("`{filter}` in `paths` matches no file")));
        return skipped("this change touches none of `paths`");
    }
    let mut verdict = summed(&cases);
    let Some(level) = asked.fix.as_ref().filter(|_| verdict.status == Status::Failed) else { return Ok(verdict) };
    cases.retain(|case| case.verdict.status == Status::Failed);
    match fix::fix(&inquiry, &cases, level) {
        Err(error) if error.kind != Kind::Interrupted => {
            let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
            console::warn(&format!("the version was not raised for you: {}{help}", error.message));
        }
        fixed => verdict = fixed?,
    }
    Ok(verdict)
}

fn is_filtered(package: &Session) -> bool {
    package.is_scoped() || !package.config().check.paths.is_empty()
}

/// A change, and the packages that it may touch.
struct Inquiry<'a> {
    packages: &'a Packages<'a>,
    review: Review<'a>,
    head: CommitId,
    base: Named,
}

impl Inquiry<'_> {
    /// `None` when a change to the files `changed` needs no new version of `package`.
    fn case<'b>(&self, package: &'b Session, changed: &[String]) -> Result<Option<Case<'b>>> {
        let own: Vec<String> =
            changed.iter().filter(|path| !package.is_scoped() || package.covers(path)).cloned().collect();
        let is_touched = (!package.is_scoped() || package.is_changed_by(changed))
            && covers_any(&package.config().check.paths, &package.directory, &own);
        if is_filtered(package) && !is_touched {
            return Ok(None);
        }
        let review = self.review.of(package);
        let facts = review.versions(self.head, &self.base)?;
        console::warn_all(&facts.proposed.project.warnings);
        if facts.would_be_refused {
            console::warn(
                "only the strategy `declared` releases a version of this form; the others need one like `1.2.0-rc.1`",
            );
        }
        let mut verdict = judge(&facts)?;
        if let (Status::Passed, Ok(stated)) = (verdict.status, &facts.proposed.stated) {
            verdict.faults = self.lagging(package, stated)?;
        }
        if !verdict.faults.is_empty() {
            (verdict.status, verdict.message) = (Status::Failed, NOT_READY.to_owned());
        }
        Ok(Some(Case { review, facts, verdict }))
    }

    /// A workspace's requirements and lock files that do not take the version yet.
    fn lagging(&self, package: &Session, Stated { version, text, .. }: &Stated) -> Result<Vec<Error>> {
        let packages = self.packages;
        let at_head = packages.session.environment.job.is_running().then(|| packages.ties_at(self.head)).transpose()?;
        let edits = at_head
            .as_ref()
            .unwrap_or(&packages.ties)
            .combined(Vec::new(), &[(packages.position(package), version.clone())])?;
        let help = format!("run `tagwright bump {text} --package {}`, and commit the result", name_of(package));
        Ok(edits
            .iter()
            .map(|edit| Error::refused(format!("`{}` has not followed to {text}", edit.path)).help(&help))
            .collect())
    }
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
