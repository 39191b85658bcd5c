//! A release of three packages is broken at each of its requests in turn, and a re-run finishes it.

use serde_json::Value;

use super::{chain, planned};
use crate::breaks::{Break, at_every_request};
use crate::support::{Checkout, Response, World};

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
