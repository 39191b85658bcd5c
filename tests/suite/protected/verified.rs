//! Commits that GitHub makes and signs.

use super::{BRANCH, guarded, on_push};
use crate::support::standin::Protection;
use crate::support::{Way, World};

#[track_caller]
pub fn assert_signed(world: &World, name: &str) {
    assert!(world.on_remote(&format!("cat-file commit {name}")).contains("\ngpgsig "));
}

#[test]
fn modes_and_binary_files_survive_and_the_checkout_ends_on_the_signed_commit() {
    for count in [1, 30] {
        let settings = format!(
            r#"commit-files = ['out']
build-command = '''printf '\0\377\r\n' >out/data; echo new >out/tool; chmod +x out/tool; rm out/old
for n in $(seq {count}); do printf 'é\r\n' >"out/ü $n"; done'''"#
        );
        let world = World::released(&settings, &["+out/old feat: a"]);
        world.guard_main(Protection::Rule("required_signatures"));
        world.checkout().run("release").exits(3).says(&["takes only signed commits", "verified_commits"]);
        let checkout = world.checkout();
        let run = checkout.action(&[("verified_commits", "true")]).run().ok();
        let tip = world.on_remote("rev-parse main");
        run.sets(&[("commit_sha", &tip)]);
        assert_signed(&world, "v1.1.0");
        checkout.assert_clean_at(&tip);
        assert_eq!(world.file_bytes("out/data"), b"\0\xff\r\n");
        assert_eq!(world.file(&format!("out/ü {count}")), "é\r\n");
        assert!(world.on_remote("ls-tree main out/tool").starts_with("100755"));
        assert_eq!(world.on_remote("ls-tree main out/old"), "");
    }
}

#[test]
fn commits_that_are_not_pushed_yet_go_first() {
    let world = World::released("verified-commits = true", &[]);
    let checkout = world.clone_with("-q");
    checkout.git("commit -q --allow-empty -m fix:\u{a0}none");
    checkout.run("release --force patch").ok();
    assert_signed(&world, "main");
    checkout.assert_clean_at(&world.on_remote("rev-parse v1.0.1^{}"));
}

#[test]
fn a_lost_race_and_a_refusal_leave_the_checkout_as_it_was() {
    let world = World::released("verified-commits = true", &["feat: a"]);
    let (checkout, author) = (world.checkout(), world.author.clone());
    world.github.before("PATCH /git/refs/heads/main", move || _ = author.play(&["fix: b"]));
    checkout.run("release").ok().says(&["superseded"]);
    assert_eq!(checkout.git("status --porcelain"), "");

    world.guard_main(Protection::Classic);
    let checkout = world.checkout();
    checkout.run("release").exits(3).says(&["Changes must be made through a pull request", "mode: pull-request"]);
    checkout.assert_clean_at(&world.author.head());
}

#[test]
fn the_release_pull_request_and_a_workspace_get_them_too() {
    let world = guarded("verified-commits = true", &["feat: a"]);
    for step in ["fix: b", "fix: c"] {
        world.author.play(&[step]);
        on_push(&world).sets(&[("pull_request", "1")]);
        assert_signed(&world, BRANCH);
        assert_eq!(world.on_remote(&format!("rev-parse {BRANCH}^")), world.author.head());
    }
    let before = world.remote_state();
    on_push(&world);
    assert_eq!(world.remote_state(), before);
    world.pull_request(1).merge_by(Way::Merge);
    on_push(&world).sets(&[("version", "1.1.0"), ("released", "true")]);

    let world = crate::workspace::chain("verified-commits = true", &["+packages/core/a.py feat: a"]);
    on_push(&world);
    assert_signed(&world, "main");
    assert_eq!(world.on_remote("tag --points-at main"), "api-v1.0.1\ncli-v1.0.1\ncore-v1.1.0");
}
