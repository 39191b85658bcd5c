//! `plan` on a pull request.

use super::{guarded, on_push};
use crate::support::{READ_TOKEN, World, pyproject};

const PLAN: [(&str, &str); 2] = [("command", "plan"), ("comment", "true")];

#[test]
fn the_summary_and_one_comment_tell_what_merging_would_release() {
    let world = World::released("", &["fix: on main", ">topic", "wip", "more"]);
    let pull = world.propose("feat: a title");
    let before = world.remote_state();
    let checkout = pull.checkout();
    let run = pull.job_in(&checkout, &PLAN).run().ok().sets(&[
        ("would_release", "true"),
        ("version", "1.1.0"),
        ("released", "false"),
    ]);
    assert!(run.summary.contains("would release `v1.1.0`") && run.summary.contains("- a title"), "{}", run.summary);
    assert!(pull.get().comments[0].1.contains("- on main"));
    checkout.assert_clean_at(&world.on_remote("rev-parse refs/pull/1/merge"));

    let pull = pull.edit(|pull| pull.title = "feat!: a title".into());
    pull.job(&PLAN).run().ok().sets(&[("version", "2.0.0")]);
    let comments = pull.get().comments;
    assert!(comments.len() == 1 && comments[0].1.contains("`v2.0.0`"), "{comments:?}");
    assert_eq!(world.remote_state(), before);
}

#[test]
fn it_says_where_the_ways_to_merge_differ() {
    let world = World::released("", &[">topic", "feat: a", "fix: b"]);
    let run = world.propose("docs: a title").job(&PLAN[..1]).run().ok().sets(&[("would_release", "false")]);
    let sentences = "Squashing this into `main` would release nothing.\n\nMerging or rebasing this into `main` would release `v1.1.0`.";
    assert!(run.summary.starts_with(sentences), "{}", run.summary);
    assert!(world.pull_request(1).get().comments.is_empty());

    let world = World::released("pull-request.merge-method = 'rebase'", &[">topic", "feat: a", "fix: b"]);
    world.propose("docs: a title").job(&PLAN[..1]).run().ok().sets(&[("version", "1.1.0")]);
}

#[test]
fn a_fork_needs_no_write_access() {
    let world = World::released("", &[">topic", "fix: a"]);
    let pull = world.propose("fix: a").moved_to_a_fork();
    let run = pull.job(&[PLAN[0], PLAN[1], ("github_token", READ_TOKEN)]).run().ok().sets(&[("version", "1.0.1")]);
    assert!(!run.stdout.contains("::warning"), "{}", run.stdout);
    assert!(!world.github.take_requests().iter().any(|request| request.is_write()));
}

#[test]
fn under_pull_request_target_none_of_the_forks_settings_count() {
    let world = World::released("", &[">topic"]);
    let settings = "tag-format = 'evil{version}'\nconvention = { preset = 'conventional', command = 'touch ran' }";
    world.author.write("pyproject.toml", pyproject("1.0.0", settings)).play(&["fix: a"]);
    let (pull, checkout) = (world.propose("fix: a").moved_to_a_fork(), world.checkout());
    pull.privileged_job_in(&checkout, &PLAN).run().ok().sets(&[("tag", "v1.0.1")]);
    checkout.assert_clean_at("origin/main");
    assert_eq!(pull.get().comments.len(), 1);
}

#[test]
fn a_forks_checked_out_templates_are_not_rendered_with_privileges() {
    let world = crate::psr::released("", &[">topic"]);
    world.author.write("templates/.release_notes.md.j2", "Theirs").play(&["fix: a"]);
    let pull = world.propose("fix: a").moved_to_a_fork();
    pull.privileged_job_in(&pull.checkout(), &PLAN).run().exits(2).says(&["own templates"]);
    assert!(!format!("{:?}", pull.get().comments).contains("Theirs"));
}

#[test]
fn a_version_rules_refusal_is_an_answer_and_no_failure() {
    let world = World::released("branch-groups = [{ match = 'main', range = '1.x' }]", &[">topic", "feat!: a"]);
    let run = world.propose("feat!: a").job(&PLAN).run().ok().sets(&[("would_release", "false")]);
    assert!(run.summary.contains("would stop the release: 2.0.0 is outside"), "{}", run.summary);
}

#[test]
fn a_workspace_and_the_release_pull_request_itself_have_previews() {
    let world = crate::workspace::chain("", &[">topic", "+packages/api/a.py wip"]);
    let run = world.propose("feat: a").job(&PLAN).run().ok();
    assert!(run.summary.contains("would release `api-v1.1.0`, `cli-v1.0.1`."), "{}", run.summary);

    let world = guarded("", &["fix: a", ">topic", "feat: b"]);
    world.propose("feat: b").job(&PLAN).run().ok().says(&["would propose `v1.1.0`"]);
    on_push(&world);
    world.pull_request(2).with_refs().job(&PLAN).run().ok().says(&["Merging this into `main` would release `v1.0.1`"]);
}
