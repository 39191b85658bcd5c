//! The jobs of other CI services, in the words of GitHub's.

use serde_json::json;

use super::{Job, variable};

/// Each field names its variables, the first that is set counting.
struct Service {
    mark: &'static str,
    branch: &'static str,
    tag: &'static str,
    /// A pull request's number, or an address that ends in it.
    request: &'static str,
    base: &'static str,
    source: &'static str,
    title: &'static str,
    commit: &'static str,
    run: &'static str,
    /// With its value in a first attempt.
    attempt: (&'static str, &'static str),
    default_branch: &'static str,
}

const BLANK: Service = Service {
    mark: "",
    branch: "",
    tag: "",
    request: "",
    base: "",
    source: "",
    title: "",
    commit: "",
    run: "",
    attempt: ("", ""),
    default_branch: "",
};

const SERVICES: [Service; 6] = [
    Service {
        mark: "GITLAB_CI",
        branch: "CI_COMMIT_BRANCH CI_COMMIT_REF_NAME",
        tag: "CI_COMMIT_TAG",
        request: "CI_MERGE_REQUEST_IID CI_EXTERNAL_PULL_REQUEST_IID CI_MERGE_REQUEST_ID",
        base: "CI_MERGE_REQUEST_TARGET_BRANCH_NAME CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME",
        source: "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME CI_EXTERNAL_PULL_REQUEST_SOURCE_BRANCH_NAME",
        title: "CI_MERGE_REQUEST_TITLE",
        commit: "CI_COMMIT_SHA",
        run: "CI_PIPELINE_ID",
        attempt: ("CI_JOB_RETRY_COUNT", "0"),
        default_branch: "CI_DEFAULT_BRANCH",
    },
    Service {
        mark: "CIRCLECI",
        branch: "CIRCLE_BRANCH",
        tag: "CIRCLE_TAG",
        request: "CIRCLE_PR_NUMBER CIRCLE_PULL_REQUEST CI_PULL_REQUEST",
        source: "CIRCLE_BRANCH",
        commit: "CIRCLE_SHA1",
        run: "CIRCLE_WORKFLOW_WORKSPACE_ID",
        ..BLANK
    },
    Service {
        mark: "TRAVIS",
        branch: "TRAVIS_BRANCH",
        tag: "TRAVIS_TAG",
        request: "TRAVIS_PULL_REQUEST",
        base: "TRAVIS_BRANCH",
        source: "TRAVIS_PULL_REQUEST_BRANCH",
        commit: "TRAVIS_COMMIT",
        run: "TRAVIS_BUILD_ID",
        attempt: ("TRAVIS_JOB_RESTARTED", "false"),
        ..BLANK
    },
    Service {
        mark: "SEMAPHORE",
        branch: "SEMAPHORE_GIT_BRANCH",
        tag: "SEMAPHORE_GIT_TAG_NAME",
        request: "SEMAPHORE_GIT_PR_NUMBER",
        base: "SEMAPHORE_GIT_BRANCH",
        source: "SEMAPHORE_GIT_PR_BRANCH",
        title: "SEMAPHORE_GIT_PR_NAME",
        commit: "SEMAPHORE_GIT_SHA",
        run: "SEMAPHORE_WORKFLOW_ID",
        attempt: ("SEMAPHORE_PIPELINE_RERUN", "false"),
        ..BLANK
    },
    Service {
        mark: "BITBUCKET_BUILD_NUMBER",
        branch: "BITBUCKET_BRANCH",
        tag: "BITBUCKET_TAG",
        request: "BITBUCKET_PR_ID",
        base: "BITBUCKET_PR_DESTINATION_BRANCH",
        source: "BITBUCKET_BRANCH",
        commit: "BITBUCKET_COMMIT",
        run: "BITBUCKET_BUILD_NUMBER",
        attempt: ("BITBUCKET_STEP_RUN_NUMBER", "1"),
        ..BLANK
    },
    Service {
        mark: "JENKINS_URL",
        branch: "BRANCH_NAME GIT_LOCAL_BRANCH GIT_BRANCH",
        tag: "TAG_NAME",
        request: "CHANGE_ID ghprbPullId gitlabMergeRequestIid gitlabMergeRequestId",
        base: "CHANGE_TARGET ghprbTargetBranch gitlabTargetBranch",
        source: "CHANGE_BRANCH ghprbSourceBranch gitlabSourceBranch",
        title: "CHANGE_TITLE",
        commit: "GIT_COMMIT",
        ..BLANK
    },
];

fn first_set(names: &str) -> Option<String> {
    names.split_whitespace().find_map(variable)
}

pub(super) fn job() -> Option<Job> {
    // People set `JENKINS_URL` for its client too.
    let has_subject =
        |it: &Service| [it.branch, it.tag, it.request, it.commit].into_iter().any(|names| first_set(names).is_some());
    let service =
        SERVICES.iter().find(|it| variable(it.mark).is_some_and(|value| value != "false") && has_subject(it))?;
    let request = first_set(service.request).filter(|value| value != "false");
    let mut payload = json!({"repository": {"default_branch": first_set(service.default_branch)}});
    let mut job = Job {
        event: Some("push".to_owned()),
        git_ref: first_set(service.tag)
            .map(|tag| format!("refs/tags/{tag}"))
            .or(first_set(service.branch).map(full_name)),
        sha: first_set(service.commit),
        run_id: first_set(service.run).filter(|id| id.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')),
        is_rerun: first_set(service.attempt.0).is_some_and(|value| value != service.attempt.1),
        ..Job::default()
    };
    if let Some(request) = request {
        let number = request.rsplit('/').next().and_then(|number| number.parse::<u64>().ok());
        payload["pull_request"] = json!({"number": number, "title": first_set(service.title)});
        (job.event, job.git_ref) = (Some("pull_request".to_owned()), None);
        (job.base_ref, job.head_ref) = (first_set(service.base), first_set(service.source));
    }
    Some(Job { payload, ..job })
}

/// Jenkins gives a branch as its remote knows it.
fn full_name(branch: String) -> String {
    let name = ["refs/remotes/origin/", "origin/", "*/"]
        .iter()
        .find_map(|start| branch.strip_prefix(start))
        .unwrap_or(&branch);
    if name.starts_with("refs/") { name.to_owned() } else { format!("refs/heads/{name}") }
}
