//! A commit's statuses and check runs.

use serde::Deserialize;

use super::GitHub;
use crate::environment::Job;
use crate::error::Result;
use crate::history::CommitId;
use crate::net::retry;

#[derive(Deserialize)]
struct Combined {
    /// `pending` also when there is no status at all.
    state: String,
    total_count: u64,
    statuses: Vec<Status>,
}

#[derive(Deserialize)]
struct Status {
    context: String,
    state: String,
}

#[derive(Deserialize)]
struct Runs {
    check_runs: Vec<Run>,
}

#[derive(Deserialize)]
struct Run {
    name: String,
    conclusion: Option<String>,
    details_url: Option<String>,
    html_url: Option<String>,
}

impl Run {
    /// An unfinished job of our own workflow run is this one, or waits for it.
    /// An earlier try of this job must not stand in the way of the next.
    fn is_own(&self, job: &Job) -> bool {
        let mut links = self.details_url.iter().chain(&self.html_url);
        let is_of_this_run = job
            .run_id
            .as_ref()
            .is_some_and(|id| links.any(|link| format!("{link}/").contains(&format!("/actions/runs/{id}/"))));
        (is_of_this_run && self.conclusion.is_none()) || job.name.as_ref() == Some(&self.name)
    }
}

impl GitHub {
    /// Each check that has failed or has not ended, with its state.
    pub fn open_checks(&self, commit: CommitId, job: &Job) -> Result<Vec<String>> {
        let (task, id) = (format!("read the checks of {}", commit.short()), commit.to_string());
        let hint = |error: crate::error::Error| match error.rejection == Some(403) {
            true => error.help("give the token `checks: read` and `statuses: read`"),
            false => error,
        };
        let statuses: Vec<Combined> = retry(&self.api.network, &task, |_| {
            self.api.pages(&["commits", &id, "status"], |it: &Combined| it.statuses.is_empty())
        })
        .map_err(hint)?;
        let runs: Vec<Runs> = retry(&self.api.network, &task, |_| {
            self.api.pages(&["commits", &id, "check-runs"], |it: &Runs| it.check_runs.is_empty())
        })
        .map_err(hint)?;
        let open = statuses.iter().flat_map(|page| &page.statuses).filter(|status| status.state != "success");
        let mut open: Vec<String> = open.map(|status| format!("`{}` ({})", status.context, status.state)).collect();
        let overall = statuses.first().filter(|all| open.is_empty() && all.total_count > 0 && all.state != "success");
        open.extend(overall.map(|all| format!("the commit's status ({})", all.state)));
        let has_passed =
            |run: &&Run| run.conclusion.as_deref().is_some_and(|it| ["success", "neutral", "skipped"].contains(&it));
        let runs = runs.iter().flat_map(|page| &page.check_runs).filter(|run| !has_passed(run) && !run.is_own(job));
        open.extend(runs.map(|run| format!("`{}` ({})", run.name, run.conclusion.as_deref().unwrap_or("pending"))));
        Ok(open)
    }
}
