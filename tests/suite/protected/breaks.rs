//! Each of these runs is broken at each of its requests in turn.

use super::verified::assert_signed;
use super::{BRANCH, guarded, on_push, pulls};
use crate::breaks::{BUILD, Break, assert_complete, at_every_request, at_every_request_of};
use crate::support::{Checkout, Job, Way, World};

const WAYS: [Break; 3] = [Break::Killed, Break::ReplyLost, Break::Outage];

fn job(checkout: &Checkout, is_rerun: bool) -> Job {
    checkout.action(&[]).env("GITHUB_RUN_ATTEMPT", if is_rerun { "2" } else { "1" })
}

fn break_a_proposal(way: Break, make_world: &dyn Fn() -> World, is_signed: bool) {
    at_every_request_of(("pull_request", "1", ""), way, make_world, &job, 2, &|world, original, checkout, _| {
        let all = pulls(world);
        assert!(all.len() == 1 && !all[0].is_closed && all[0].title == "chore(release): 1.1.0", "{all:?}");
        assert_eq!(world.on_remote(&format!("rev-parse main {BRANCH}^")), format!("{original}\n{original}"));
        assert!(world.on_remote(&format!("show {BRANCH}:pyproject.toml")).contains("1.1.0"));
        checkout.assert_clean_at(original);
        if is_signed {
            assert_signed(world, BRANCH);
        }
    });
}

#[test]
fn opening_the_pull_request() {
    WAYS.into_iter().for_each(|way| break_a_proposal(way, &|| guarded("", &["feat: a"]), false));
}

#[test]
fn updating_it_with_a_verified_commit() {
    let world = || {
        let world = guarded("verified-commits = true", &["fix: a"]);
        on_push(&world);
        world.author.play(&["feat: b"]);
        world.github.take_requests();
        world
    };
    [Break::Killed, Break::ReplyLost].into_iter().for_each(|way| break_a_proposal(way, &world, true));
}

#[test]
fn releasing_its_merge_with_comments() {
    let world = || {
        let world = guarded(&format!("{BUILD}\nrelease-comments = true"), &[">topic", "feat: a"]);
        world.propose("feat: a").merge_by(Way::Merge);
        on_push(&world);
        world.pull_request(2).merge_by(Way::Squash);
        world.github.take_requests();
        world
    };
    for way in [Break::Killed, Break::ReplyLost] {
        at_every_request(way, &world, &job, 8, &|world, merge, checkout, run| {
            run.sets(&[("version", "1.1.0"), ("commit_sha", merge)]);
            assert_complete(world, "v1.1.0");
            assert_eq!(pulls(world).iter().map(|pull| pull.comments.len()).collect::<Vec<_>>(), [1, 1]);
            assert_eq!(world.on_remote("branch --list tagwright/*"), "");
            checkout.assert_clean_at("v1.1.0");
        });
    }
}

#[test]
fn a_verified_release() {
    for way in WAYS {
        at_every_request(
            way,
            &|| World::released("verified-commits = true", &["feat: a"]),
            &job,
            7,
            &|world, original, checkout, run| {
                run.sets(&[("commit_sha", &world.on_remote("rev-parse main"))]);
                assert_eq!(world.subjects_since(original), "chore(release): 1.1.0");
                assert_signed(world, "v1.1.0");
                world.published("v1.1.0");
                checkout.assert_clean_at("v1.1.0");
            },
        );
    }
}

#[test]
fn a_previews_comment_is_not_repeated_after_a_lost_reply() {
    let world = World::released("comment = true", &[">topic", "fix: a"]);
    let pull = world.propose("fix: a");
    world.github.intercept(|request, _| match request.is_write() {
        true => crate::support::Fault::LoseReply(Box::new(|| ())),
        false => crate::support::Fault::None,
    });
    pull.job(&[("command", "plan")]).run().ok();
    assert_eq!(pull.get().comments.len(), 1);
}
