//! GitLab, Gitea, Bitbucket and plain remotes, and the jobs of other CI services.

use std::os::unix::fs::PermissionsExt;

use crate::breaks::{BUILD, Break, Driver, break_everywhere_as};
use crate::support::{Checkout, Job, TOKEN, World};

/// With GitHub's token at hand, which must go nowhere else.
fn outside(checkout: &Checkout, line: &str, variables: &str) -> Job {
    let job = checkout.job(line).offline().env("GH_TOKEN", "ghp_OnlyForGitHub");
    let variables = variables
        .replace("URL ", "URL=$ ")
        .replace('$', checkout.world.github.url())
        .replace("=%", &format!("={TOKEN}"));
    variables
        .split_whitespace()
        .filter_map(|pair| pair.split_once('='))
        .fold(job, |job, (name, value)| job.env(name, value))
}

const GITLAB: &str = "GITLAB_CI=true CI_SERVER_URL CI_API_V4_URL=$/api/v4 CI_COMMIT_BRANCH=main GITLAB_TOKEN=%";
const FORGEJO: &str = "FORGEJO_ACTIONS=true GITHUB_SERVER_URL GITHUB_API_URL=$/api/v1 GITHUB_TOKEN=% \
    GITHUB_EVENT_NAME=push GITHUB_REF=refs/heads/main";
const BITBUCKET: &str = "BITBUCKET_BUILD_NUMBER=1 BITBUCKET_SERVER_URL BITBUCKET_BRANCH=main BITBUCKET_TOKEN=%";

fn breaks_nowhere(variables: &'static str, rerun: &'static str, has_releases: bool) {
    let job = |checkout: &Checkout, is_rerun: bool| {
        // As these services leave it.
        checkout.git("checkout -q --detach");
        outside(checkout, "action", &format!("{variables} {}", if is_rerun { rerun } else { "" })).with_outputs()
    };
    for way in [Break::Killed, Break::ReplyLost, Break::Outage] {
        let world = || World::released(BUILD, &["feat: a"]);
        break_everywhere_as(way, world, &Driver { job: &job, has_releases }, "chore(release): 1.1.0");
    }
}

#[test]
fn a_gitlab_release_broken_at_every_request() {
    breaks_nowhere(GITLAB, "CI_JOB_RETRY_COUNT=1", true);
}

#[test]
fn a_forgejo_release_broken_at_every_request() {
    breaks_nowhere(FORGEJO, "GITHUB_RUN_ATTEMPT=2", true);
}

#[test]
fn a_bitbucket_release_broken_at_every_request() {
    breaks_nowhere(BITBUCKET, "BITBUCKET_STEP_RUN_NUMBER=2", false);
}

#[test]
fn each_forge_has_its_links_and_gets_only_its_own_token() {
    let rows = [
        (GITLAB, ["/-/commit/", "/-/merge_requests/7", "/-/compare/v1.0.0...v1.0.1"], "/-/releases/v1.0.1"),
        (FORGEJO, ["demo/commit/", "/pulls/7", "demo/compare/v1.0.0...v1.0.1"], "/releases/tag/v1.0.1"),
        (BITBUCKET, ["/commits/", "/pull-requests/7", "/branches/compare/v1.0.1%0Dv1.0.0"], "/src/v1.0.1"),
    ];
    for (variables, parts, link) in rows {
        let world = World::released("build-command = 'env > seen'", &["fix: a (#7)"]);
        let checkout = world.checkout();
        let release = outside(&checkout, "release --json", variables).run().ok().json()["releases"][0].take();
        assert!(parts.iter().all(|part| release["notes"].as_str().unwrap().contains(part)), "{release}");
        assert!(release["link"].as_str().unwrap().ends_with(link), "{release}");
        assert!(!checkout.read("seen").contains(TOKEN));
        assert!(world.github.take_requests().iter().all(|it| !format!("{:?}", it.headers).contains("OnlyForGitHub")));
    }
}

#[test]
fn a_forge_is_named_in_either_configuration_and_takes_notes_and_files_later() {
    let foreign = "[tool.semantic_release]\nremote = { type = 'FORGE', domain = 'URL', insecure = true }";
    for (forge, token) in [("gitlab", "GL_TOKEN=%"), ("gitea", "GITEA_TOKEN=%")] {
        for settings in ["[tool.tagwright]\nforge = 'FORGE'\ndist-files = ['dist/*']", foreign] {
            let world = World::empty(None);
            let settings = settings.replace("FORGE", forge).replace("URL", world.github.url());
            world.author.write("pyproject.toml", settings).play(&["start", "@v1.0.0", "fix: a"]);
            let (checkout, before) = (world.clone_with("-q"), world.remote_state());
            outside(&checkout, "release", "").run().exits(2).says(&["there is no token for Git", "_TOKEN`"]);
            assert_eq!(world.remote_state(), before);
            outside(&checkout, "release", token).run().ok();

            world.github.state().releases[0].body = "by hand".to_owned();
            for content in ["first", "second"] {
                checkout.write("dist/a b+c.txt", content);
                outside(&checkout, "publish", token).run().ok();
            }
            outside(&checkout, "notes --post", token).run().ok();
            outside(&checkout, "notes --post --tag v1.0.0", token).run().ok();
            let release = world.published("v1.0.1");
            let files: Vec<_> = release.assets.iter().map(|it| (it.name.as_str(), it.content.as_slice())).collect();
            assert_eq!((files, release.body.contains("Bug")), (vec![("a b+c.txt", &b"first"[..])], true), "{forge}");
            world.published("v1.0.0");
        }
    }
}

#[test]
fn a_gitlab_jobs_own_token_goes_in_its_header_and_leaves_the_push_to_git() {
    let world = World::released(BUILD, &["fix: a"]);
    let checkout = world.clone_with("-q");
    checkout.git(&format!(
        "remote set-url origin {}",
        world.git_url().replace("//", &format!("//gitlab-ci-token:{TOKEN}@"))
    ));
    outside(&checkout, "release", &GITLAB.replace("GITLAB_TOKEN", "CI_JOB_TOKEN")).run().ok();
    assert_eq!(world.published("v1.0.1").assets.len(), 2);
    let requests = world.github.take_requests();
    assert!(requests.iter().filter(|it| it.path.starts_with("/api")).all(|it| it.header("job-token") == Some(TOKEN)));
}

#[test]
fn a_job_of_another_repository_on_another_server_releases_at_the_remote() {
    let (world, other) = (World::released("forge = 'gitlab'", &["fix: a"]), World::released("", &[]));
    let job = outside(&world.checkout(), "release", &format!("{GITLAB} CI_PROJECT_PATH=ci/other"));
    job.env("CI_SERVER_URL", other.github.url()).env("CI_API_V4_URL", other.github.url()).run().ok();
    world.published("v1.0.1");
    assert!(other.github.take_requests().is_empty());
}

#[test]
fn a_draft_that_gitea_shows_only_in_its_list_is_finished() {
    let world = World::released(BUILD, &["fix: a"]);
    world.github.state().hides_drafts = true;
    world.github.fail("PATCH ", usize::MAX, crate::support::Response::error(502, "Bad Gateway"));
    outside(&world.checkout(), "release", FORGEJO).run().exits(3);
    world.github.heal();
    // An old runner shows only by its API's path.
    outside(&world.checkout(), "release", FORGEJO).without("FORGEJO_ACTIONS").run().ok();
    assert_eq!(world.published("v1.0.1").assets.len(), 2);
}

#[test]
fn an_ssh_remote_on_any_other_host_gets_the_commit_and_the_tag() {
    let world = World::released("", &["fix: a"]);
    let (checkout, ssh) = (world.checkout(), world.new_directory().join("ssh"));
    // It runs git's command here, as a server would there.
    std::fs::write(&ssh, "#!/bin/sh\nfor last; do :; done\nexec sh -c \"git ${last#git-}\"\n").unwrap();
    std::fs::set_permissions(&ssh, PermissionsExt::from_mode(0o755)).unwrap();
    checkout.git(&format!("remote set-url origin git@127.0.0.1:{}", world.remote.display()));
    checkout.job("release").offline().env("GIT_SSH", ssh.to_str().unwrap()).run().ok().says(&["no notes page"]);
    assert_eq!(world.on_remote("describe --exact-match main"), "v1.0.1");
    assert!(world.github.take_requests().is_empty());
}

/// A service's variables: always, on `main`, and what a pull request to `main` and a tag add.
const SERVICES: [[&str; 4]; 7] = [
    [
        "GITLAB_CI=true",
        "CI_COMMIT_BRANCH=@",
        "CI_MERGE_REQUEST_IID=7 CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main",
        "CI_COMMIT_TAG=main",
    ],
    ["CIRCLECI=true", "CIRCLE_BRANCH=@", "CIRCLE_PULL_REQUEST=$/acme/demo/pull/7", "CIRCLE_TAG=main"],
    ["TRAVIS=true TRAVIS_PULL_REQUEST=false", "TRAVIS_BRANCH=@", "TRAVIS_PULL_REQUEST=7", "TRAVIS_TAG=main"],
    ["SEMAPHORE=true", "SEMAPHORE_GIT_BRANCH=@", "SEMAPHORE_GIT_PR_NUMBER=7", "SEMAPHORE_GIT_TAG_NAME=main"],
    [
        "BITBUCKET_BUILD_NUMBER=1",
        "BITBUCKET_BRANCH=@",
        "BITBUCKET_PR_ID=7 BITBUCKET_PR_DESTINATION_BRANCH=main",
        "BITBUCKET_TAG=main",
    ],
    ["JENKINS_URL=$", "BRANCH_NAME=@", "CHANGE_ID=7 CHANGE_TARGET=main", "TAG_NAME=main"],
    ["JENKINS_URL=$", "GIT_BRANCH=origin/@", "ghprbPullId=7 ghprbTargetBranch=main", "TAG_NAME=main"],
];

#[test]
fn each_services_variables_tell_the_branch_a_pull_request_and_a_tag() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.clone_with("-q");
    checkout.git("checkout -q --detach");
    checkout.git(&format!("remote set-url origin {}", world.remote.display()));
    for [mark, branch, request, tag] in SERVICES {
        let next = |name: &str, more: &str| {
            outside(&checkout, "next", &format!("{mark} {} {more}", branch.replace('@', name))).run().ok().stdout
        };
        assert_eq!([next("beta", ""), next("main", ""), next("topic", "")], ["1.0.1b1\n", "1.0.1\n", ""], "{mark}");
        assert_eq!([next("main", request), next("main", tag)], ["", ""], "{mark}");
    }
}

#[test]
fn a_merge_requests_base_and_title_are_checked() {
    let world = World::released("", &[">stable", "docs: b", ">topic", "fix: a"]);
    let job = |line: &str, title: &str| {
        let variables = format!("{GITLAB} CI_MERGE_REQUEST_IID=7 CI_MERGE_REQUEST_TARGET_BRANCH_NAME=stable");
        outside(&world.checkout(), line, &variables).env("CI_MERGE_REQUEST_TITLE", title).run()
    };
    job("lint", "fix: a").ok().says(&["1 commit and the title"]);
    job("lint", "Mend it").exits(1);
    job("check", "").exits(1).says(&["stable"]);
    job("release", "").ok().says(&["a pull request"]);
}
