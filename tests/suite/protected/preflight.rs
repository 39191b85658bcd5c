//! One report of all that would stop a release.

use crate::support::standin::Protection;
use crate::support::{READ_TOKEN, World, pyproject};

#[track_caller]
fn assert_no_write(world: &World) {
    assert!(!world.github.take_requests().iter().any(|request| request.is_write()));
}

#[test]
fn one_run_reports_the_token_the_branch_the_tag_and_the_files() {
    let world = World::new(
        &[("pyproject.toml", &pyproject("1.0.0", "")), ("VERSION", "1.0.0\n")],
        &["@v1.0.0", ">other", "feat: elsewhere", "@v1.1.0", ">main"],
    );
    world.author.write("pyproject.toml", pyproject("1.1.0", "")).play(&["feat: a"]);
    world.guard_main(Protection::Rule("pull_request"));
    let findings = [
        "1.1.0 is taken",
        "git merge v1.1.0",
        "the version files disagree",
        "tagwright bump 1.1.0",
        "the token may not write",
        "`contents: write`",
        "`main` takes no direct push",
        "mode: pull-request",
    ];
    let run = world.checkout().action(&[("github_token", READ_TOKEN)]).run().exits(1).says(&findings);
    assert!(findings.iter().all(|finding| run.summary.contains(finding)), "{}", run.summary);
    assert_eq!(run.stdout.matches("::error").count(), 4);
    assert_no_write(&world);
}

#[test]
fn the_remote_is_asked_before_the_build() {
    let world = World::released("build-command = 'touch built'", &["feat: a"]);
    world.guard_main(Protection::Rule("pull_request"));
    let checkout = world.checkout();
    let plan = checkout.job("plan --json").env("GH_TOKEN", READ_TOKEN).run().ok().json();
    assert_eq!(plan["obstacles"].as_array().unwrap().len(), 2, "{plan}");
    checkout.run("release").exits(3).says(&["by the rules `pull_request`"]);
    checkout.assert_clean_at("origin/main");
    assert_no_write(&world);
    checkout.run("release --mode tag-only").ok();
}

#[test]
fn protection_that_may_let_the_token_pass_is_only_a_warning() {
    let world = World::released("", &["feat: a"]);
    world.github.state().protection = Some(Protection::Classic);
    world.checkout().run("plan").ok().says(&["`main` is protected, and may refuse"]);
    assert!(!world.checkout().run("release").ok().stderr.contains("protected"));
}
