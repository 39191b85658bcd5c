//! The pull request, or the merge queue's entry, that a job runs for.

use serde_json::Value;

use crate::environment::Job;
use crate::git::parse_id;
use crate::history::CommitId;

pub const MERGE_QUEUE: &str = "gh-readonly-queue/";

#[derive(Clone, Default)]
pub struct Proposal {
    pub number: Option<u64>,
    pub base_branch: Option<String>,
    /// In a merge queue: the commit that this entry sits on, which holds the entries ahead of it.
    pub queued_on: Option<CommitId>,
    pub is_queued: bool,
    /// The tip of its own branch.
    pub head: Option<CommitId>,
    pub head_branch: Option<String>,
    /// `None` when the event does not tell.
    pub is_fork: Option<bool>,
    pub is_closed: bool,
    pub title: Option<String>,
    pub labels: Vec<String>,
}

impl Proposal {
    pub fn of(job: &Job) -> Option<Self> {
        if is_queued(job) {
            let entry = queue_entry(job).and_then(|it| it.rsplit_once("/pr-"));
            return Some(Self::of_queue(&job.payload["merge_group"], entry));
        }
        let git_ref = job.git_ref.as_deref().unwrap_or_default();
        let pull = &job.payload["pull_request"];
        let number = git_ref.strip_prefix("refs/pull/").and_then(|rest| rest.split('/').next()?.parse().ok());
        if !pull.is_object() && number.is_none() && job.base_ref.is_none() {
            return None;
        }
        let repository = |side: &str| pull[side]["repo"]["full_name"].as_str().map(str::to_lowercase);
        let base_repository =
            repository("base").or_else(|| text(&job.payload["repository"]["full_name"]).map(|it| it.to_lowercase()));
        Some(Self {
            number: pull["number"].as_u64().or(job.payload["number"].as_u64()).or(number),
            base_branch: text(&pull["base"]["ref"]).or(job.base_ref.clone()),
            head: pull["head"]["sha"].as_str().and_then(parse_id),
            head_branch: text(&pull["head"]["ref"]).or(job.head_ref.clone()),
            is_fork: repository("head").zip(base_repository).map(|(head, base)| head != base),
            is_closed: pull["state"] == "closed" || job.is_for_merged_pull_request(),
            ..Self::default().described_by(pull)
        })
    }

    /// `entry` is the base branch and the rest of a ref such as `gh-readonly-queue/main/pr-7-SHA`.
    fn of_queue(group: &Value, entry: Option<(&str, &str)>) -> Self {
        let base_branch = group["base_ref"].as_str().or(entry.map(|(base, _)| base));
        Self {
            number: entry.and_then(|(_, rest)| rest.split('-').next()?.parse().ok()),
            base_branch: base_branch.map(|name| name.trim_start_matches("refs/heads/").to_owned()),
            queued_on: group["base_sha"]
                .as_str()
                .or(entry.and_then(|(_, rest)| rest.split('-').nth(1)))
                .and_then(parse_id),
            is_queued: true,
            ..Self::default()
        }
    }

    /// With the title and the labels of `pull`, which is GitHub's object for a pull request.
    pub fn described_by(self, pull: &Value) -> Self {
        let labels = pull["labels"].as_array().into_iter().flatten().filter_map(|label| text(&label["name"]));
        Self { title: text(&pull["title"]), labels: labels.collect(), ..self }
    }
}

pub fn is_queued(job: &Job) -> bool {
    job.event.as_deref() == Some("merge_group") || queue_entry(job).is_some()
}

fn queue_entry(job: &Job) -> Option<&str> {
    job.git_ref.as_deref()?.trim_start_matches("refs/heads/").strip_prefix(MERGE_QUEUE)
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}
