//! `plan` on a pull request: what merging it would release.

use super::{Format, make_plan};
use crate::apply::courtesy;
use crate::config::{Config, MergeMethod, Strategy};
use crate::error::{Error, Kind, Result};
use crate::gather::{self, Intent, Packages, Purpose, Trial};
use crate::history::CommitId;
use crate::plan::Plan;
use crate::proposal::Proposal;
use crate::report::{Preview, Report, Slot, console, summary};
use crate::session::Session;

/// Naming a branch asks what the checkout would release as that branch.
pub fn is_for_open_pull_request(session: &Session) -> bool {
    let is_open = |it: Proposal| !it.is_queued && !it.is_closed && it.base_branch.is_some();
    Proposal::of(&session.environment.job).is_some_and(is_open) && session.request.branch.is_none()
}

pub fn is_asked_for(session: &Session) -> bool {
    is_for_open_pull_request(session) && session.config().strategy != Strategy::Verbatim
}

/// Templates are read from the working tree, and can read its files into the comment.
fn refuse_foreign_templates(packages: &Packages) -> Result<()> {
    let has_templates =
        |it: &Config| it.layout.is_some() || it.notes_template.is_some() || it.changelog_template.is_some();
    let (session, trusted) = (packages.session, packages.session.configuring_commit());
    if trusted.is_some()
        && trusted != Some(session.repo.head()?)
        && packages.all().iter().any(|it| has_templates(it.config()))
    {
        return Err(Error::usage(
            "under `pull_request_target`, a preview would render the pull request's own templates",
        )
        .help("check out the default branch, as `actions/checkout` does without `ref`"));
    }
    Ok(())
}

pub fn run(session: &Session, format: Format, slot: &mut Slot) -> Result<()> {
    let Trial { proposal, base, merges } = &gather::trial(session)?;
    let plan_of = |merge: CommitId| {
        let mut merged = session.clone();
        (merged.request.branch, merged.request.trial_merge) = (Some(base.clone()), Some(merge));
        let packages = Packages::find(&merged, Intent::Preview)?;
        refuse_foreign_templates(&packages)?;
        let mut plan = make_plan(&packages, Purpose::Preview, None)?;
        // What an earlier run left unfinished on the base is not this pull request's doing.
        plan.releases.retain(|release| release.commit == merge);
        // What stands in the way here says nothing of the run after the merge.
        Ok(Plan { obstacles: Vec::new(), chores: Vec::new(), ..plan })
    };
    let outcomes: Vec<(MergeMethod, Result<Plan>)> =
        merges.iter().map(|&(method, merge)| (method, plan_of(merge))).collect();
    let preview = Preview::new(base, &outcomes);
    if let Some(number) = proposal.number.filter(|_| session.config().comment) {
        if proposal.is_fork == Some(true) && !session.environment.job.is_privileged() {
            console::note("A fork's pull request gets no comment, as its token cannot write.");
        } else {
            let (topic, text) = (format!("preview /{}", session.directory), summary::preview(&preview));
            courtesy(session.github().and_then(|github| github.comment(number, &topic, &text)))?;
        }
    }
    let Some((_, plan)) = outcomes.into_iter().next() else { return Ok(()) };
    let plan = match plan {
        // That is the preview's answer, and no failure of it.
        Err(error) if error.kind == Kind::Refused => {
            Plan { obstacles: error.each().cloned().collect(), ..Plan::default() }
        }
        plan => plan?,
    };
    super::plan::show(Report { plan, done: None, preview: Some(preview) }, format, slot)
}
