//! `plan` on a pull request: what merging it would release.

use super::{Format, make_plan};
use crate::apply::courtesy;
use crate::config::{MergeMethod, Strategy};
use crate::error::Result;
use crate::gather::{self, Intent, Packages, Purpose, Trial};
use crate::history::CommitId;
use crate::plan::Plan;
use crate::proposal::Proposal;
use crate::report::{Preview, Report, Slot, console, summary};
use crate::session::Session;

/// Naming a branch asks what the checkout would release as that branch.
pub fn is_asked_for(session: &Session) -> bool {
    let is_open = Proposal::of(&session.environment.job)
        .is_some_and(|it| !it.is_queued && !it.is_closed && it.base_branch.is_some());
    is_open && session.request.branch.is_none() && session.config().strategy != Strategy::Verbatim
}

pub fn run(session: &Session, format: Format, slot: &mut Slot) -> Result<()> {
    let Trial { proposal, base, merges } = &gather::trial(session)?;
    let plan_of = |merge: CommitId| {
        let mut merged = session.clone();
        (merged.request.branch, merged.request.trial_merge) = (Some(base.clone()), Some(merge));
        let mut plan = make_plan(&Packages::find(&merged, Intent::Preview)?, Purpose::Preview, None)?;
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
    super::plan::show(Report { plan: plan?, done: None, preview: Some(preview) }, format, slot)
}
