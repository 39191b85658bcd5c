//! The kinds of checkout that runners and people have.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::support::{Checkout, Response, TOKEN, World, git};

/// Adds `count` commits to `main` quickly; `describe` gives each one's message, time and tag.
pub fn import(world: &World, count: usize, describe: impl Fn(usize) -> (String, usize, Option<String>)) {
    let mut stream = String::new();
    for number in 0..count {
        let (message, time, tag) = describe(number);
        let parent = if number == 0 { "from refs/heads/main^0\n" } else { "" };
        let who = format!("Dev <dev@example.com> {time} +0000");
        _ = writeln!(stream, "commit refs/heads/main\ncommitter {who}\ndata {}\n{message}\n{parent}", message.len());
        stream.extend(tag.map(|tag| format!("tag {tag}\nfrom refs/heads/main\ntagger {who}\ndata 0\n\n")));
    }
    git::bytes(&world.remote, &["fast-import", "--quiet"], stream.as_bytes());
    world.on_remote("pack-refs --all");
}

/// Stores a credential as `actions/checkout` does.
pub fn persist(checkout: &Checkout, token: &str) {
    let header = format!("AUTHORIZATION: basic {}", BASE64_STANDARD.encode(format!("x-access-token:{token}")));
    git::bytes(
        &checkout.path,
        &["config", &format!("http.{}/.extraheader", checkout.world.github.url()), &header],
        b"",
    );
}

#[test]
fn a_shallow_checkout_fetches_what_it_needs_and_no_more() {
    let world = World::released("", &[]);
    import(&world, 405, |n| {
        (format!("fix: {n}"), 1_700_000_000 + n, (n % 50 == 49).then(|| format!("v2.{}.0", n / 50)))
    });
    for uses_token in [true, false] {
        let checkout = world.checkout();
        persist(&checkout, TOKEN);
        let job = checkout.job("plan --json");
        let plan = if uses_token { job } else { job.without("GH_TOKEN") }.run().ok().json();
        assert_eq!(plan["releases"][0]["version"], "2.7.1");
        assert_eq!(plan["releases"][0]["reasons"].as_array().unwrap().len(), 5);
        assert!(checkout.git("rev-list --count HEAD").parse::<usize>().unwrap() < 50);
        assert_eq!(checkout.git("describe --abbrev=0"), "v2.7.0");
    }
}

#[test]
fn a_shallow_checkout_that_cannot_be_deepened_stops_rather_than_guesses() {
    let world = World::released("", &["feat: a", "fix: b"]);
    world.github.fail("POST /git-upload-pack", usize::MAX, Response::empty(500));
    let checkout = world.checkout();
    assert_eq!(checkout.run("next").exits(3).says(&["cannot fetch"]).stdout, "");
    checkout.git("remote remove origin");
    checkout.run("next").exits(2).says(&["shallow", "fetch-depth: 0"]);
}

#[test]
fn history_is_read_by_ancestry_however_deep_and_whatever_the_dates() {
    let world = World::released("", &[">old", "feat: from long ago", ">main"]);
    // Time runs backwards, and the highest release lies far behind a lower one.
    let tag = |n| [(20, "v3.0.0"), (290, "v2.0.0")].iter().find(|(at, _)| *at == n).map(|(_, tag)| (*tag).to_owned());
    import(&world, 300, |n| {
        (if n < 20 { "feat!: shipped" } else { "docs: x" }.to_owned(), 1_700_000_000 - n * 86_400, tag(n))
    });
    world.author.pull().play(&["<old Merge branch 'old'"]);
    for checkout in [world.checkout(), world.clone_with("-q")] {
        assert_eq!(checkout.run("next").ok().stdout, "3.1.0\n");
    }
}

#[test]
fn a_long_history_costs_only_its_unreleased_commits() {
    let world = World::released("", &[]);
    import(&world, 50_003, |n| {
        (format!("fix: {n}"), 1_600_000_000 + n, (n % 10 == 9).then(|| format!("v1.0.{}", n / 10 + 1)))
    });
    let checkout = world.checkout();
    let run = checkout.run("release").ok();
    assert_eq!(run.stdout, "1.0.5001\n");
    assert!(run.stderr.lines().count() < 50, "{}", run.stderr);
    assert_eq!(world.published("v1.0.5001").body.matches("\n- ").count(), 3);
    assert!(checkout.git("rev-list --count --all").parse::<usize>().unwrap() < 50);
}

#[test]
fn with_full_history_next_uses_no_network_and_a_clone_without_tags_asks_for_them() {
    let world = World::released("", &["fix: a", "@v1.5.0", "fix: b"]);
    assert_eq!(world.clone_with("-q").run("next").ok().stdout, "1.5.1\n");
    assert_eq!(world.github.take_requests().len(), 0);
    assert_eq!(world.clone_with("--no-tags").run("next").ok().stdout, "1.5.1\n");
}

#[test]
fn a_detached_head_takes_its_branch_from_the_flag_or_the_event() {
    for source in ["flag", "push", "merged pull request"] {
        let world = World::released("", &["feat: a"]);
        let checkout = world.checkout();
        checkout.git("checkout -q --detach");
        assert_eq!(checkout.run("next").ok().stdout, "1.1.0\n");
        checkout.run("release").exits(2).says(&["no branch", "--branch"]);
        let job = match source {
            "flag" => checkout.job("release --branch main"),
            "push" => checkout.action(&[]),
            _ => checkout.action(&[]).event("pull_request", "main", json!({"pull_request": {"merged": true}})),
        };
        job.run().ok();
        assert_eq!(world.on_remote("describe --exact-match main"), "v1.1.0");
        checkout.assert_clean_at("v1.1.0");
    }
}

#[test]
fn pull_requests_merge_queues_and_tags_never_release() {
    let world = World::released("", &["feat: a"]);
    let before = world.remote_state();
    for (event, git_ref, branch) in [
        ("pull_request", "refs/pull/7/merge", "main"),
        ("pull_request_target", "refs/heads/main", ""),
        ("merge_group", "refs/heads/gh-readonly-queue/main/pr-7-abc", "main"),
        ("push", "refs/heads/gh-readonly-queue/main/pr-7-abc", ""),
        ("workflow_dispatch", "refs/tags/nightly", ""),
    ] {
        let checkout = world.checkout();
        checkout.git("checkout -q --detach");
        let run = checkout
            .action(&[("branch", branch)])
            .event(event, git_ref, json!({"pull_request": {"merged": false}}))
            .run();
        run.ok().says(&["never releases"]).sets(&[
            ("released", "false"),
            ("version", "1.0.0"),
            ("build_id", "1.0.0.post1"),
        ]);
    }
    assert_eq!(world.remote_state(), before);
}

#[test]
fn the_given_token_wins_over_the_one_that_the_checkout_stored() {
    for options in ["--depth=1", "--filter=blob:none"] {
        let world = World::released("", &["fix: a"]);
        let checkout = world.clone_with(options);
        persist(&checkout, "the-read-only-one");
        checkout.run("release").ok();
        world.published("v1.0.1");
    }
}

#[test]
fn filtered_and_sparse_checkouts_drop_no_files() {
    for options in
        ["--sparse", "--sparse --filter=blob:none", "--sparse --filter=blob:none --depth=1", "--filter=tree:0"]
    {
        let world = World::released("", &[]);
        world
            .author
            .write("src/demo/__init__.py", "__version__ = '1.0.0'\n")
            .write("src/demo/other.py", "")
            .play(&["fix: a"]);
        let checkout = world.clone_with(options);
        persist(&checkout, TOKEN);
        checkout.run("release").ok();
        let changed = world.on_remote("diff --name-status main~1 main");
        assert_eq!(changed, "A\tCHANGELOG.md\nM\tpyproject.toml\nM\tsrc/demo/__init__.py", "{options}");
        checkout.assert_clean_at("v1.0.1");
    }
}

#[test]
fn a_sparse_index_is_refused_with_the_command_that_mends_it() {
    let world = World::released("", &["fix: a"]);
    let (checkout, before) = (world.clone_with("--sparse"), world.remote_state());
    checkout.git("sparse-checkout set --sparse-index docs");
    checkout.run("release").exits(2).says(&["--no-sparse-index"]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_linked_worktree_is_released() {
    let world = World::released("", &["fix: a"]);
    let (main, linked) = (world.checkout(), Checkout { world: &world, path: world.new_directory() });
    main.git("checkout -q --detach");
    main.git(&format!("worktree add -q {} main", linked.path.display()));
    linked.run("release").ok();
    linked.assert_clean_at("v1.0.1");
}

#[test]
fn autocrlf_keeps_crlf_in_the_checkout_and_lf_in_the_commit() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.clone_with("-c core.autocrlf=true");
    checkout.run("release").ok();
    assert!(checkout.read("pyproject.toml").contains("version = \"1.0.1\"\r\n"));
    assert!(!(world.file("pyproject.toml") + &world.file("CHANGELOG.md")).contains('\r'));
    checkout.assert_clean_at("v1.0.1");
}

#[test]
fn a_persons_unpushed_commits_go_out_with_the_release() {
    let world = World::released("", &[]);
    let checkout = world.clone_with("-q");
    git::bytes(&checkout.path, &["commit", "--allow-empty", "-m", "fix: local"], b"");
    checkout.run("release --mode tag-only").exits(2).says(&["push it first"]);
    checkout.run("release").ok();
    assert_eq!(world.subjects_since("v1.0.0"), "chore(release): 1.0.1\nfix: local");
}
