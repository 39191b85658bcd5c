//! What GitHub's API may do by its documents: long lists, stubs, renamed assets, limits and empty replies.

use serde_json::json;

use crate::support::standin::{Asset, Release};
use crate::support::{Fault, Response, World};

fn bury_releases(world: &World, count: usize) {
    let mut state = world.github.state();
    for number in 0..count {
        let id = state.next_id();
        state.releases.push(Release { id, tag: format!("other-{number}"), ..Release::default() });
    }
}

/// The commit and the tag are made, and the release is not.
fn without_its_release(settings: &str) -> World {
    let world = World::released(settings, &["fix: a"]);
    world.github.fail("POST /releases", 1, Response::error(403, "no"));
    world.checkout().run("release").exits(3);
    world
}

#[test]
fn a_rerun_reads_a_long_list_of_assets_once() {
    let world = World::released("assets = ['dist/*']\nnetwork.writes-per-minute = 0", &["fix: a"]);
    let run = || {
        let checkout = world.checkout_at(&world.author.head());
        (0..130).for_each(|number| _ = checkout.write(&format!("dist/{number:03}"), "x"));
        checkout.run("release")
    };
    world.github.intercept(|request, _| match request.parameter("name").as_deref() {
        Some("120") => Fault::Reply(Response::error(403, "no")),
        _ => Fault::None,
    });
    run().exits(3);
    world.github.heal();
    world.github.take_requests();
    run().ok();
    assert_eq!(world.published("v1.0.1").assets.len(), 130);
    let requests = world.github.take_requests();
    assert_eq!(
        ["GET /assets", "POST /assets"].map(|it| requests.iter().filter(|request| request.is(it)).count()),
        [2, 10]
    );
}

#[test]
fn the_highest_of_many_tags_is_the_base() {
    let world = World::released("", &[]);
    let lines: String = (1..250).map(|patch| format!("create refs/tags/v1.0.{patch} HEAD\n")).collect();
    crate::support::git::bytes(&world.author.0, &["update-ref", "--stdin"], lines.as_bytes());
    world.author.play(&["fix: a"]);
    assert_eq!(world.checkout().run("next").ok().stdout, "1.0.250\n");
}

#[test]
fn a_list_that_github_cuts_off_ends_there() {
    let world = without_its_release("");
    bury_releases(&world, 250);
    world.github.intercept(|request, _| match request.parameter("page").as_deref() {
        Some("3") => Fault::Reply(Response::error(422, "Only the first 200 results are available.")),
        _ => Fault::None,
    });
    world.checkout().run("release").ok();
    world.published("v1.0.1");
}

#[test]
fn pages_that_lead_in_a_circle_end() {
    let world = without_its_release("");
    world.github.intercept(|request, _| {
        let next = if request.parameter("page").as_deref() == Some("1") { 2 } else { 1 };
        let page = Response::json(200, json!([{"id": 9, "tag_name": "other", "draft": false, "html_url": ""}]));
        let page = page.with("Link", &format!("<{}?page={next}>; rel=\"next\"", request.path));
        if request.is("GET /releases") { Fault::Reply(page) } else { Fault::None }
    });
    world.checkout().run("release").ok();
    world.published("v1.0.1");
}

#[test]
fn assets_that_would_be_renamed_alike_are_refused_before_any_write() {
    let world = World::released("assets = ['dist/*']", &["fix: a"]);
    let before = world.remote_state();
    for (first, second) in [("a b.txt", "a.b.txt"), ("a(b.txt", "a)b.txt"), ("日本.zip", "中国.zip")] {
        let checkout = world.checkout();
        checkout.write(&format!("dist/{first}"), "1").write(&format!("dist/{second}"), "2");
        checkout.run("release").exits(2).says(&[first, second, "one name"]);
    }
    assert_eq!(world.remote_state(), before);
}

#[test]
fn the_stub_of_a_renamed_asset_is_replaced() {
    let world = World::released("assets = ['dist/*']", &["fix: a"]);
    let run = || world.checkout_at(&world.author.head()).write("dist/a b.txt", "whole").run("release");
    world.github.fail("POST /assets", usize::MAX, Response::error(502, "Bad Gateway"));
    run().exits(3);
    world.github.heal();
    let stub = Asset { id: 99, name: "a.b.txt".into(), label: None, content: Vec::new(), state: "starter" };
    world.github.state().releases[0].assets.push(stub);
    run().ok();
    let assets = world.published("v1.0.1").assets;
    assert!(assets.len() == 1 && assets[0].content == b"whole", "{assets:?}");
}

#[test]
fn either_limit_is_known_by_either_status() {
    let world = without_its_release("network.max-wait-seconds = 30");
    let (checkout, reset) = (world.checkout(), (jiff::Timestamp::now().as_second() + 3570).to_string());
    for status in [403, 429] {
        let primary = Response::empty(status).with("x-ratelimit-remaining", "0").with("x-ratelimit-reset", &reset);
        let secondary =
            |words| Response::error(status, words).with("x-ratelimit-remaining", "9").with("x-ratelimit-reset", &reset);
        for (response, phrase) in [
            (primary.clone().with("Retry-After", "120"), "a pause of 2 min"),
            (primary, "a pause of 60 min"),
            (secondary("You have exceeded a secondary rate limit"), "a pause of 1 min"),
            (secondary("You have triggered an abuse detection mechanism"), "a pause of 1 min"),
        ] {
            world.github.fail("POST /releases", 1, response);
            checkout.run("release").exits(3).says(&[phrase]);
        }
    }
}

#[test]
fn a_limit_that_lasts_gets_ever_longer_pauses() {
    let world = World::released("", &["fix: a"]);
    world.github.fail("POST /releases", 2, Response::error(429, "secondary rate limit").with("Retry-After", "1"));
    world.checkout().run("release").ok().says(&["again in 1.0 s", "again in 2.0 s"]);
}

#[test]
fn an_empty_reply_is_never_taken_for_an_answer() {
    let null = Response::json(200, json!(null));
    for response in [Response::empty(200), Response::empty(204), null, Response::json(200, json!({}))] {
        let world = without_its_release("assets = ['pyproject.toml']");
        let checkout = world.checkout();
        world.github.fail("GET /releases", usize::MAX, response.clone());
        checkout.run("release").exits(3).says(&["the reply is unreadable"]);
        assert!(world.github.releases().is_empty());

        // Once for each address, the releases' lookups among them.
        let mut seen = std::collections::HashSet::new();
        world.github.intercept(move |request, _| {
            let is_first =
                request.path.starts_with("/api/") && seen.insert((request.method.clone(), request.path.clone()));
            if is_first { Fault::Mislead(response.clone()) } else { Fault::None }
        });
        checkout.run("release").ok();
        assert_eq!(world.published("v1.0.1").assets.len(), 1);
    }
}

#[test]
fn the_one_comment_is_found_beyond_the_first_page() {
    let world = World::released("", &[">topic", "fix: a"]);
    let pull = world.propose("fix: a").edit(|pull| pull.comments = (1000..1130).map(|id| (id, "+1".into())).collect());
    for _ in 0..2 {
        pull.job(&[("command", "plan"), ("comment", "true")]).run().ok();
    }
    assert_eq!(pull.get().comments.len(), 131);
}
