//! Gates before the tag; floating tags and commands after it.

use crate::support::{Fault, Response, World, pyproject};

const FLOATING: &str = "floating-tags = ['major', 'minor']";

fn tags_at(world: &World, revision: &str) -> String {
    world.on_remote(&format!("tag --points-at {revision}^{{commit}}")).replace('\n', " ")
}

#[test]
fn floating_tags_follow_the_highest_final_release_of_their_line() {
    let world = World::released(FLOATING, &["@v1", "feat: a"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert_eq!(tags_at(&world, "main"), "v1 v1.1 v1.1.0");
    assert_eq!(checkout.git("tag --points-at HEAD"), "v1\nv1.1\nv1.1.0");

    world.author.git("fetch -q --tags --force");
    world.author.pull().play(&["feat: b"]);
    world.checkout().run("release --prerelease").ok();
    assert_eq!(tags_at(&world, "main"), "v1.2.0rc1");
    world.author.pull().play(&["!switch -q -c 1.0.x v1.0.0", "fix: c"]);
    world.checkout().run("release").ok();
    assert_eq!(
        (tags_at(&world, "1.0.x"), tags_at(&world, "v1")),
        ("v1.0 v1.0.1".to_owned(), "v1 v1.1 v1.1.0".to_owned())
    );
    assert_eq!(world.on_remote("for-each-ref refs/tagwright"), "");
}

#[test]
fn a_release_whose_tag_looks_like_a_floating_one_stays_where_it_is() {
    let world = World::new(&[("pyproject.toml", &pyproject("1.2", FLOATING))], &["@v1.2", "fix: a"]);
    let before = world.on_remote("rev-parse v1.2");
    world.checkout().run("release").ok();
    assert_eq!((tags_at(&world, "main"), world.on_remote("rev-parse v1.2")), ("v1 v1.2.1".to_owned(), before));
}

#[test]
fn a_verbatim_release_of_one_number_stays_too() {
    let world = World::new(
        &[("VERSION", "2.1"), ("tagwright.toml", &format!("strategy = 'verbatim'\n{FLOATING}"))],
        &["!tag v2", "a"],
    );
    world.checkout().run("release").ok();
    assert_eq!(tags_at(&world, "main"), "v2.1");
}

#[test]
fn a_slow_or_resumed_run_takes_no_floating_tag_from_a_higher_release() {
    for is_resumed in [false, true] {
        let world = World::new(&[("pyproject.toml", &pyproject("1.1.0", "floating-tags = ['major']"))], &[]);
        let (checkout, author) = (world.checkout(), world.author.clone());
        let overtake = move || _ = author.play(&["later", "@v1.2.0", "@v1"]);
        if is_resumed {
            world.protect("refs/tags/v1");
            checkout.run("release").exits(3).says(&["the remote refused `v1`"]);
            world.protect("nothing");
            overtake();
        } else {
            world.github.before("POST /releases", overtake);
        }
        checkout.run("release").ok();
        assert_eq!(
            (tags_at(&world, "main"), world.on_remote("for-each-ref refs/tagwright")),
            ("v1 v1.2.0".to_owned(), String::new())
        );
    }
}

#[test]
fn a_gate_sees_the_edits_and_its_failure_leaves_no_trace() {
    let world = World::released(
        "before-tag = ['grep -q $NEW_VERSION pyproject.toml', 'test -z \"$GH_TOKEN\" && test $OPEN']",
        &["fix: a"],
    );
    let (checkout, before) = (world.checkout(), world.remote_state());
    checkout.run("release").exits(1).says(&["the command `test -z", "pyproject.toml:7"]);
    checkout.assert_clean_at("origin/main");
    assert_eq!(world.remote_state(), before);
    checkout.job("release").env("OPEN", "1").run().ok();
    world.published("v1.0.1");
}

#[test]
fn values_reach_commands_through_the_environment_alone() {
    let settings = "tag-format = '$(pwd>ran)`pwd>ran`{version}'\nafter-tag = ['printf %s \"$TAG {version}\" > said']";
    let world = World::new(&[("pyproject.toml", &pyproject("1.0.0", settings))], &[]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert_eq!(checkout.read("said"), "$(pwd>ran)`pwd>ran`1.0.0 {version}");
    assert!(!checkout.path.join("ran").exists());
}

/// Each command adds its name to one file, which outlives the checkouts.
fn with_commands(mode: &str) -> (World, impl Fn() -> String) {
    let settings = format!(
        "{FLOATING}\nmode = '{mode}'\nbefore-tag = ['printf g >> ../log']\nafter-tag = ['printf a >> ../log', 'test -z $BROKEN && printf b >> ../log']"
    );
    let world = World::released(&settings, &["fix: a"]);
    let log = world.scratch.path().join("log");
    (world, move || std::fs::read_to_string(&log).unwrap_or_default())
}

#[test]
fn a_rerun_repeats_only_the_command_that_failed() {
    for mode in ["push", "tag-only"] {
        let (world, log) = with_commands(mode);
        let original = world.author.head();
        world.checkout().action(&[]).env("BROKEN", "1").run().exits(1).sets(&[("released", "false")]);
        world.author.pull().play(&["docs: later"]);
        world.checkout().run("release").ok().says(&["the steps after the tag `v1.0.1` are not done"]);
        assert_eq!(log(), "ga");
        for _ in 0..2 {
            world.checkout_at(&original).action(&[]).rerun().run().ok().sets(&[("released", "true")]);
            assert_eq!(log(), "gab", "{mode}");
        }
    }
}

#[test]
fn after_an_outage_at_any_request_a_rerun_leaves_nothing_undone() {
    let (whole, _) = with_commands("push");
    whole.checkout().run("release").ok();
    for first_failure in 0..whole.github.take_requests().len() {
        let (world, log) = with_commands("push");
        let (original, checkout) = (world.author.head(), world.checkout());
        world.github.intercept(move |_, number| {
            if number < first_failure { Fault::None } else { Fault::Reply(Response::error(503, "Down")) }
        });
        checkout.run("release").exits(3);
        world.github.heal();
        world.checkout_at(&original).run("release").ok();
        world.published("v1.0.1");
        // A command is repeated only if the outage came between it and its record.
        assert!(["gab", "ggab", "gaab", "gabb"].contains(&log().as_str()), "request {first_failure}: {}", log());
        assert_eq!(
            (tags_at(&world, "main"), world.on_remote("for-each-ref refs/tagwright")),
            ("v1 v1.0 v1.0.1".to_owned(), String::new())
        );
    }
}

#[test]
fn a_server_that_takes_no_records_still_gets_the_release() {
    let (world, log) = with_commands("push");
    world.protect("refs/tagwright/*");
    world.checkout().run("release").ok().says(&["a re-run will not repeat what fails after the tag"]);
    assert_eq!((log(), tags_at(&world, "main")), ("gab".to_owned(), "v1 v1.0 v1.0.1".to_owned()));
}

#[test]
fn a_local_release_leaves_what_follows_the_tag_to_the_run_that_pushes_it() {
    let (world, log) = with_commands("push");
    let checkout = world.clone_with("-q");
    checkout.run("release --no-push").ok();
    assert_eq!(log(), "g");
    checkout.run("release").ok();
    assert_eq!((log(), tags_at(&world, "main")), ("gab".to_owned(), "v1 v1.0 v1.0.1".to_owned()));
}
