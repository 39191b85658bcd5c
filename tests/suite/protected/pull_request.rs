//! The life of a release pull request.

use super::{BRANCH, guarded, on_push, pulls};
use crate::breaks::{BUILD, assert_complete};
use crate::support::standin::Protection;
use crate::support::{Way, World, pyproject};
use crate::{psr, semantic_release, workspace};

const WAYS: [Way; 3] = [Way::Merge, Way::Squash, Way::Rebase];

/// As a person would, in GitHub's editor.
fn edit_on_branch(world: &World, path: &str, from: &str, to: &str) {
    let author = &world.author;
    author.git(&format!("fetch -q origin {BRANCH}"));
    author.git("switch -q --detach FETCH_HEAD");
    let text = std::fs::read_to_string(author.0.join(path)).unwrap();
    assert!(text.contains(from), "{text}");
    author.write(path, text.replacen(from, to, 1));
    ["commit -qam Reword", &format!("push -q origin HEAD:{BRANCH}"), "switch -q main"]
        .iter()
        .for_each(|line| _ = author.git(line));
}

#[test]
fn a_feature_goes_through_the_pull_request_to_a_release_by_each_way_to_merge() {
    for way in WAYS {
        let world = guarded(&format!("{BUILD}\npull-request.labels = ['release']"), &["feat: a"]);
        let (checkout, before) = (world.checkout(), world.author.head());
        checkout.action(&[("mode", "push")]).run().exits(3).says(&["GH006", "mode: pull-request"]);
        let run =
            checkout.action(&[]).run().ok().sets(&[("released", "false"), ("version", "1.0.0"), ("pull_request", "1")]);
        assert!(run.summary.contains("## Proposed demo 1.1.0 in [#1]"), "{}", run.summary);
        checkout.assert_clean_at(&before);
        assert_eq!((world.subjects_since(&before), world.on_remote("tag")), (String::new(), "v1.0.0".to_owned()));
        let pull = &pulls(&world)[0];
        assert_eq!((&*pull.title, &pull.labels[..]), ("chore(release): 1.1.0", &["release".to_owned()][..]));
        assert!(pull.body.as_ref().unwrap().contains("### Features\n\n- a ("));

        edit_on_branch(&world, "CHANGELOG.md", "- a (", "- A, in better words (");
        let merge = world.pull_request(1).merge_by(way);
        let checkout = world.checkout();
        checkout.action(&[]).run().ok().sets(&[
            ("released", "true"),
            ("version", "1.1.0"),
            ("commit_sha", &merge),
            ("pull_request", ""),
        ]);
        assert_eq!(world.on_remote("rev-parse v1.1.0^{} main"), format!("{merge}\n{merge}"), "{way:?}");
        assert!(world.published("v1.1.0").body.starts_with("### Features\n\n- A, in better words ("), "{way:?}");
        assert_complete(&world, "v1.1.0");
        checkout.assert_clean_at("v1.1.0");
        assert_eq!(world.on_remote("branch --list tagwright/*"), "");

        on_push(&world).sets(&[("released", "false"), ("version", "1.1.0")]);
        world.author.play(&["fix: b"]);
        on_push(&world).sets(&[("pull_request", "2")]);
        let next = &pulls(&world)[1];
        assert!(next.title.ends_with("1.1.1") && !next.body.as_ref().unwrap().contains("Features"), "{next:?}");
    }
}

#[test]
fn each_push_updates_it_and_it_closes_when_nothing_is_due() {
    let world = guarded("commit-message = 'Release {version} [skip ci]'", &["fix: a"]);
    on_push(&world);
    let first = world.on_remote(&format!("log -1 --format=%H%s {BRANCH}"));
    assert!(first.ends_with("Release 1.0.1"), "the merge must start a workflow: {first}");
    world.github.take_requests();
    on_push(&world).sets(&[("pull_request", "1")]);
    assert!(!world.github.take_requests().iter().any(|request| request.is_write()));

    let stale = world.checkout();
    world.author.play(&["feat: b"]);
    on_push(&world).sets(&[("pull_request", "1")]);
    stale.action(&[]).run().ok().says(&["superseded"]);
    assert_eq!(
        pulls(&world).iter().map(|it| (&*it.title, it.is_closed)).collect::<Vec<_>>(),
        [("Release 1.1.0", false)]
    );
    assert_eq!(world.on_remote(&format!("rev-parse {BRANCH}^")), world.author.head());

    world.author.play(&["!revert --no-edit HEAD HEAD^"]);
    let plan = world.checkout().run("plan --json").ok().json();
    assert_eq!([&plan["steps"][0]["kind"], &plan["steps"][1]["kind"]], ["close-pull-request", "delete-branch"]);
    on_push(&world).sets(&[("pull_request", ""), ("released", "false")]);
    assert!(pulls(&world)[0].is_closed && world.on_remote("branch --list tagwright/*").is_empty());
}

#[test]
fn a_persons_commit_is_carried_over_or_else_left_with_a_word() {
    let world = World::new(
        &[("pyproject.toml", &pyproject("1.0.0", "mode = 'pull-request'")), ("README.md", "old\n")],
        &["@v1.0.0", "feat: a"],
    );
    on_push(&world);
    edit_on_branch(&world, "README.md", "old", "new");
    world.author.play(&["fix: b"]);
    on_push(&world).says(&["was made anew, and has a copy of"]);
    assert_eq!(
        world.on_remote(&format!("log --format=%an:%s main..{BRANCH}")),
        "Dev:Reword\ngithub-actions[bot]:chore(release): 1.1.0"
    );
    assert!(world.on_remote(&format!("show {BRANCH}:CHANGELOG.md")).contains("- b ("));

    edit_on_branch(&world, "CHANGELOG.md", "- b (", "- B (");
    let edited = world.on_remote(&format!("rev-parse {BRANCH}"));
    for step in ["fix: c", "fix: d"] {
        world.author.play(&[step]);
        on_push(&world).says(&["stays as it is"]).sets(&[("pull_request", "1")]);
    }
    assert_eq!(world.on_remote(&format!("rev-parse {BRANCH}")), edited);
    assert_eq!(pulls(&world)[0].comments.len(), 1);
}

#[test]
fn an_amended_commit_and_a_strangers_branch_are_not_overwritten() {
    let world = guarded("", &["feat: a"]);
    on_push(&world);
    edit_on_branch(&world, "CHANGELOG.md", "- a (", "- A (");
    world.author.git(&format!("switch -q --detach origin/{BRANCH}"));
    [
        "reset -q --soft HEAD^",
        "commit -q --amend --no-edit",
        &format!("push -qf origin HEAD:{BRANCH}"),
        "switch -q main",
    ]
    .iter()
    .for_each(|line| _ = world.author.git(line));
    let amended = world.on_remote(&format!("rev-parse {BRANCH}"));
    world.author.play(&["fix: b"]);
    on_push(&world).says(&["stays as it is"]);
    assert_eq!(world.on_remote(&format!("rev-parse {BRANCH}")), amended);

    let world = guarded("", &[&format!(">{BRANCH}"), "Somebody's work", ">main", "feat: a"]);
    let before = world.remote_state();
    world.checkout().action(&[]).run().exits(1).says(&["stays as it is", "delete it"]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_later_run_releases_the_merge_and_proposes_the_rest() {
    for way in WAYS {
        let world = guarded(BUILD, &["feat: a"]);
        on_push(&world);
        let merge = world.pull_request(1).merge_by(way);
        world.author.play(&["fix: b"]);
        assert_eq!(world.clone_with("-q").job("next").offline().run().ok().stdout, "1.1.1\n", "{way:?}");
        let checkout = world.checkout();
        checkout.action(&[]).run().ok().sets(&[
            ("released", "true"),
            ("version", "1.1.0"),
            ("commit_sha", &merge),
            ("pull_request", "2"),
        ]);
        assert_complete(&world, "v1.1.0");
        assert_eq!(world.on_remote(&format!("rev-parse {BRANCH}^")), world.author.head());
        assert_eq!(pulls(&world)[1].title, "chore(release): 1.1.1");
        checkout.assert_clean_at(&merge);
    }
}

#[test]
fn a_version_changed_on_the_branch_is_the_one_released() {
    let world = guarded("", &["feat: a"]);
    on_push(&world);
    edit_on_branch(&world, "pyproject.toml", "1.1.0", "2.0.0");
    world.pull_request(1).merge_by(Way::Squash);
    on_push(&world).sets(&[("version", "2.0.0")]);
    assert_eq!(world.on_remote("tag"), "v1.0.0\nv2.0.0");
}

#[test]
fn a_merge_that_came_before_the_update_warns() {
    let world = guarded("", &["fix: a"]);
    on_push(&world);
    world.author.play(&["feat: b"]);
    world.pull_request(1).merge_by(Way::Squash);
    on_push(&world).sets(&[("version", "1.0.1")]).says(&["`feat: b` asks for more"]);
}

#[test]
fn a_trailer_alone_releases_nothing_and_a_declared_version_needs_no_pull_request() {
    let world = guarded("", &["docs: a\n\nTagwright-Release: v9.0.0"]);
    on_push(&world).sets(&[("released", "false")]);
    world.author.write("pyproject.toml", pyproject("1.2.0", "mode = 'pull-request'")).play(&["Raise it"]);
    on_push(&world).sets(&[("released", "true"), ("version", "1.2.0")]);
    assert!(pulls(&world).is_empty());
}

#[test]
fn only_a_merged_pull_request_of_this_branch_is_released() {
    let world = World::new(&[("tagwright.toml", "mode = 'pull-request'")], &["@v1.0.0"]);
    world.author.write("CHANGELOG.md", "## 9.0.0\n\n- Mine\n").play(&["docs: typo\n\nTagwright-Release: v9.0.0"]);
    on_push(&world).sets(&[("released", "false")]);

    let world = guarded("", &[">beta", "feat!: unfinished", ">main", "fix: a"]);
    on_push(&world);
    let merge = world.pull_request(1).merge_by(Way::Merge);
    world.author.play(&[">beta", "<main Merge main"]);
    on_push(&world).sets(&[("released", "false")]);
    world.author.play(&[">main"]);
    on_push(&world).sets(&[("version", "1.0.1"), ("commit_sha", &merge)]);
}

#[test]
fn a_merge_that_is_undone_or_out_of_range_is_not_released() {
    let world = guarded("", &["feat: a"]);
    on_push(&world);
    let merge = world.pull_request(1).merge_by(Way::Merge);
    world.author.play(&["!revert -n -m 1 HEAD", "chore: take it back"]);
    world.checkout_at(&merge).action(&[]).run().ok().sets(&[("released", "false")]);
    on_push(&world).sets(&[("released", "false"), ("pull_request", "2")]);
    assert_eq!(world.on_remote("tag"), "v1.0.0");

    let world = guarded("branch-groups = [{ match = 'main', range = '1.x' }]", &["fix: a"]);
    on_push(&world);
    edit_on_branch(&world, "pyproject.toml", "1.0.1", "2.0.0");
    world.pull_request(1).merge_by(Way::Squash);
    world.checkout().action(&[]).run().exits(1).says(&["outside 1.x", "revert that merge"]);
}

#[test]
fn the_first_release_is_proposed_too() {
    let world = World::new(&[("pyproject.toml", &pyproject("0.1.0", "mode = 'pull-request'"))], &[]);
    on_push(&world).sets(&[("released", "false"), ("pull_request", "1")]);
    let merge = world.pull_request(1).merge_by(Way::Squash);
    on_push(&world).sets(&[("released", "true"), ("version", "0.1.0"), ("commit_sha", &merge)]);
}

#[test]
fn a_workspace_has_one_pull_request() {
    for way in WAYS {
        let world = workspace::chain("mode = 'pull-request'", &["+packages/core/a.py feat: a"]);
        world.guard_main(Protection::Rule("pull_request"));
        on_push(&world).sets(&[("releases", "[]"), ("pull_request", "1")]);
        let merge = world.pull_request(1).merge_by(way);
        on_push(&world).sets(&[("released", "true"), ("pull_request", "")]);
        for tag in ["core-v1.1.0", "api-v1.0.1", "cli-v1.0.1"] {
            world.published(tag);
            assert_eq!(world.on_remote(&format!("rev-parse {tag}^{{}}")), merge, "{way:?}");
        }
        assert!(world.file("packages/api/pyproject.toml").contains("core==1.1.0"));
        on_push(&world).sets(&[("released", "false"), ("pull_request", "")]);
    }
}

#[test]
fn other_tools_settings_work_in_this_mode() {
    let steps = &["feat: a"];
    let build = "build_command = 'echo $NEW_VERSION >uv.lock; git add uv.lock'";
    let commisery = || World::new(&[(".commisery.yml", "version-scheme: semver\n")], &["@v1.0.0", "feat: a"]);
    let worlds: [(&dyn Fn() -> World, &str); 5] = [
        (&|| psr::released(build, steps), "1.5.0"),
        (&|| psr::released_by_7("build_command = false", steps), "1.5.0"),
        (
            &|| {
                semantic_release::released(
                    r#"{"plugins": ["@semantic-release/commit-analyzer", "@semantic-release/github"]}"#,
                    steps,
                )
            },
            "1.1.0",
        ),
        (&commisery, "1.1.0"),
        (&|| World::new(&[], &["@v1.0.0", "feat: a"]), "1.1.0"),
    ];
    for ((make, version), way) in worlds.into_iter().flat_map(|it| [(it, Way::Merge), (it, Way::Squash)]) {
        let world = make();
        world.guard_main(Protection::Classic);
        let run = |released, pull| {
            let checkout = world.checkout();
            let run = checkout
                .action(&[("mode", "pull-request")])
                .run()
                .ok()
                .sets(&[("released", released), ("pull_request", pull)]);
            checkout.assert_clean_at("origin/main");
            run
        };
        run("false", "1");
        let merge = world.pull_request(1).merge_by(way);
        run("true", "").sets(&[("version", version), ("commit_sha", &merge)]);
        assert!(world.published(&format!("v{version}")).body.to_lowercase().contains("feature"));
        run("false", "");
        world.author.play(&["fix: b"]);
        run("false", "2");
        assert!(pulls(&world)[1].body.as_ref().unwrap().contains(&version.replace(".0", ".1")));
    }
}

#[test]
fn what_keeps_it_from_opening_has_its_remedy() {
    let world = guarded("", &["feat: a"]);
    world.github.state().forbids_pulls = true;
    let checkout = world.checkout();
    checkout.action(&[]).run().exits(3).says(&["allow GitHub Actions to create and approve pull requests"]);
    checkout.assert_clean_at("origin/main");
    world.github.state().forbids_pulls = false;
    on_push(&world).sets(&[("pull_request", "1")]);

    let plain = World::released("mode = 'pull-request'\nforge = 'none'", &["feat: a"]);
    plain.checkout().run("release").exits(2).says(&["needs a remote on GitHub", "pyproject.toml:7"]);
    let local = world.clone_with("-q");
    local.job("release --no-push").offline().run().ok();
    assert_eq!(local.git("log -1 --format=%s v1.1.0"), "chore(release): 1.1.0");
}

#[test]
fn its_own_branch_never_releases() {
    let world = guarded("branches = ['**']", &["feat: a"]);
    on_push(&world);
    world.author.git("fetch -q origin");
    world.author.git(&format!("switch -q {BRANCH}"));
    on_push(&world).sets(&[("released", "false")]).says(&["the release pull request's branch"]);
}

#[test]
fn pull_requests_hear_of_their_release_once_and_a_failure_only_warns() {
    let world = World::released("release-comments = true", &[">one", "feat: a"]);
    world.propose("feat: a").merge_by(Way::Merge);
    world.author.play(&["fix: a typo in the number (#77)", ">two", "docs: b"]);
    world.propose("docs: b").merge_by(Way::Squash);
    let start = world.author.head();
    on_push(&world).says(&["cannot comment on #77"]);
    world.checkout_at(&start).action(&[]).rerun().run().ok();
    for pull in pulls(&world) {
        assert!(pull.comments.len() == 1 && pull.comments[0].1.contains("This is released in [`v1.1.0`]"), "{pull:?}");
    }
}
