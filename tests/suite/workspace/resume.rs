//! A release of three packages is broken at each of its requests in turn, and a re-run finishes it.

use serde_json::Value;

use super::{chain, chain_with, planned, python};
use crate::breaks::{Break, at_every_request};
use crate::support::{Checkout, Fault, Response, World};

const TAGS: [&str; 3] = ["core-v1.1.0", "api-v1.0.1", "cli-v1.0.1"];
const BUILD: &str = "build-command = 'mkdir -p dist; grep -e ^version -e ^dep pyproject.toml >dist/$PACKAGE_NAME.txt'";

#[track_caller]
fn assert_released(world: &World, has_assets: bool) {
    assert_eq!(world.github.releases().iter().map(|it| it.tag.as_str()).collect::<Vec<_>>(), TAGS);
    assert!(
        world.published("core-v1.1.0").body.contains("- a (")
            && world.published("cli-v1.0.1").body.contains("`api` 1.0.1")
    );
    let assets = world.published("api-v1.0.1").assets;
    let contents: Vec<_> = assets.iter().map(|asset| String::from_utf8_lossy(&asset.content)).collect();
    let built = has_assets.then_some("version = \"1.0.1\"\ndependencies = [\"core==1.1.0\"]\n");
    assert_eq!(contents, Vec::from_iter(built));
}

fn break_everywhere(way: Break, settings: &str, commits: &str) {
    let job = |checkout: &Checkout, is_rerun: bool| {
        checkout.action(&[]).env("GITHUB_RUN_ATTEMPT", if is_rerun { "2" } else { "1" })
    };
    let make_world = || chain(settings, &["+packages/core/a feat: a"]);
    at_every_request(way, &make_world, &job, 10, &|world, original, checkout, run| {
        let listed: Vec<Value> = serde_json::from_str(&run.outputs["releases"]).unwrap();
        assert_eq!(listed.iter().map(|it| &it["tag"]).collect::<Vec<_>>(), TAGS);
        assert_eq!(world.subjects_since(original), commits);
        assert_eq!(world.on_remote("tag --points-at main").lines().count(), 3);
        assert_released(world, settings.contains("assets"));
        checkout.assert_clean_at("cli-v1.0.1");
    });
}

const COMMIT: &str = "chore(release): core 1.1.0, api 1.0.1, cli 1.0.1";

#[test]
fn killed_at_every_request() {
    break_everywhere(Break::Killed, &format!("{BUILD}\npackages.'packages/api'.assets = ['dist/*']"), COMMIT);
}

#[test]
fn a_reply_lost_at_every_request() {
    break_everywhere(Break::ReplyLost, "", COMMIT);
}

#[test]
fn an_outage_from_every_request_on() {
    break_everywhere(Break::Outage, "", COMMIT);
}

#[test]
fn killed_at_every_request_with_no_commit() {
    break_everywhere(
        Break::Killed,
        &format!("mode = 'tag-only'\n{BUILD}\npackages.'packages/api'.assets = ['dist/*']"),
        "",
    );
}

#[test]
fn a_later_commits_run_finishes_the_rest_first() {
    let world = chain(&format!("{BUILD}\nassets = ['dist/*']"), &["+packages/core/a feat: a"]);
    world.github.fail("POST /api/v3/repos/acme/demo/releases", 99, Response::error(500, "Oops"));
    world.checkout().run("release").exits(3);
    world.github.heal();
    world.author.pull().play(&["+packages/cli/b feat: b"]);
    let run = world.checkout().action(&[]).run().ok();
    assert_eq!(run.outputs["releases"].matches("\"tag\"").count(), 4);
    assert_eq!(world.on_remote("tag --points-at main"), "cli-v1.1.0");
    assert_eq!(world.on_remote("tag --points-at main~2").lines().count(), 3);
    assert!(String::from_utf8_lossy(&world.published("api-v1.0.1").assets[0].content).contains("1.0.1"));
    assert_eq!(planned(&world, ""), "");
}

#[test]
fn a_local_release_is_pushed_by_the_next() {
    let world = chain("", &["+packages/core/a feat: a"]);
    let checkout = world.clone_with("-q");
    checkout.run("release --no-push").ok();
    checkout.run("release").ok();
    assert_released(&world, false);
}

/// A release whose tag `refused` the remote does not take at first.
fn broken_at<'a>(world: &'a World, refused: &'static str, line: &str) -> Checkout<'a> {
    world.github.intercept(move |request, _| {
        match String::from_utf8_lossy(&request.body).contains(refused) && request.path.contains("/git/") {
            true => Fault::Reply(Response::error(500, "Oops")),
            false => Fault::None,
        }
    });
    let checkout = world.checkout();
    checkout.run(line).exits(3);
    world.github.heal();
    checkout
}

#[test]
fn a_second_run_in_the_same_checkout_releases_nothing_twice() {
    let world = chain("", &[]);
    broken_at(&world, "cli-v1.1.0", "release --force minor").run("release --force minor").ok();
    assert_eq!(world.on_remote("tag --points-at main"), "api-v1.1.0\ncli-v1.1.0\ncore-v1.1.0");

    let world = chain("", &[]);
    world.author.write("packages/core/pyproject.toml", python("core", "1.1.0", "")).play(&["feat: a"]);
    assert_eq!(broken_at(&world, "core-v1.1.0", "release").run("release").ok().stdout.trim(), TAGS.join("\n"));
    assert_eq!(world.subjects_since(&world.author.head()), "chore(release): api 1.0.1, cli 1.0.1");

    let grouped = "mode = 'tag-only'\ngroups = [['api', 'cli']]";
    let world = chain(grouped, &["+packages/api/a feat: a", "+packages/cli/b fix: b"]);
    assert_eq!(broken_at(&world, "cli-v1.1.0", "release").run("release").ok().stdout, "cli-v1.1.0\n");
}

#[test]
fn an_untagged_release_commit_is_known_whatever_the_paths() {
    let world = chain("packages.'packages/cli'.paths = ['.', '../api']", &["+packages/api/a feat: a"]);
    broken_at(&world, "cli-v1.1.0", "release");
    world.author.pull().play(&["+packages/cli/b feat!: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "cli-v1.1.0\ncli-v2.0.0\n");
}

#[test]
fn a_broken_release_does_not_change_whose_the_tags_are() {
    let new = python("new", "0.1.0", "");
    for settings in ["", "mode = 'tag-only'"] {
        let world =
            chain_with(&[("packages/new/pyproject.toml", &new)], settings, &["@v1.0.0", "+packages/core/a fix: a"]);
        assert_eq!(world.checkout().run("release").ok().stdout, "v1.0.1\nnew-v0.1.0\n");
        world.author.pull().play(&["+packages/core/b feat: b"]);
        broken_at(&world, "v1.1.0", "release");
        world.author.pull().play(&["+packages/new/c docs: c"]);
        assert_eq!(world.checkout().run("release").ok().stdout, "v1.1.0\n");
    }
}

#[test]
fn a_run_that_leaves_one_of_them_a_draft_fails() {
    let world = chain("packages.'packages/api'.assets = ['dist/*']", &["+packages/core/a feat: a"]);
    world.github.fail("POST /api/v3/repos/acme/demo/releases", 99, Response::error(500, "Oops"));
    world.checkout().write("packages/api/dist/a.zip", "x").run("release").exits(3);
    world.github.heal();
    world.author.pull().play(&["+README.md docs: b"]);
    world.checkout().run("release").exits(3).says(&["`api-v1.0.1` is still a draft"]);
}
