//! A commit's statuses and check runs.

use serde_json::{Value, json};

use super::{REPOSITORY, shapes};

#[derive(Clone, Debug)]
pub struct Check {
    pub name: String,
    /// The workflow run of a check run; `None` for a commit status.
    pub run: Option<u64>,
    /// `pending`, or a conclusion.
    pub state: String,
}

pub fn items(url: &str, sha: &str, checks: &[Check], are_runs: bool) -> Vec<Value> {
    let item = |Check { name, run, state }: &Check| match run {
        None => json!({
            "id": 1, "node_id": "ST", "context": name, "state": state, "url": url, "description": null,
            "target_url": null, "avatar_url": null, "created_at": shapes::TIME, "updated_at": shapes::TIME,
        }),
        Some(run) => json!({
            "id": 1, "node_id": "CR", "name": name, "head_sha": sha, "url": url, "html_url": url, "external_id": null,
            "details_url": format!("{url}/{REPOSITORY}/actions/runs/{run}/job/5"), "started_at": null, "completed_at": null,
            "status": if state == "pending" { "in_progress" } else { "completed" },
            "conclusion": (state != "pending").then_some(state), "check_suite": null, "app": null, "pull_requests": [],
            "output": {"title": null, "summary": null, "text": null, "annotations_count": 0, "annotations_url": url},
        }),
    };
    checks.iter().filter(|check| check.run.is_some() == are_runs).map(item).collect()
}

/// The reply that holds one `page` of `all`. With no status at all, the combined state is `pending`.
pub fn reply(url: &str, sha: &str, all: &[Value], page: Value, are_runs: bool) -> Value {
    if are_runs {
        return json!({"total_count": all.len(), "check_runs": page});
    }
    let open = all.iter().map(|status| &status["state"]).find(|state| *state != "success");
    json!({
        "state": open.cloned().unwrap_or(if all.is_empty() { "pending" } else { "success" }.into()),
        "total_count": all.len(), "statuses": page, "sha": sha, "url": url, "commit_url": url,
        "repository": shapes::repository(url, REPOSITORY),
    })
}
