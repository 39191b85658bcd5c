//! The branch moves, or another run is at work, during a release.

use std::sync::mpsc;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::standin::Release;
use crate::support::{Fault, World};

#[test]
fn of_two_merges_close_together_the_second_run_releases_both() {
    for (mode, moment) in
        [("push", "POST /git-upload-pack"), ("push", "POST /git-receive-pack"), ("tag-only", "POST /git-upload-pack")]
    {
        let world = World::released("", &["docs: start", "fix: a"]);
        let (checkout, original, author) = (world.checkout(), world.author.head(), world.author.clone());
        world.github.before(moment, move || _ = author.play(&["feat: b"]));
        checkout
            .action(&[("mode", mode)])
            .run()
            .ok()
            .says(&["superseded"])
            .sets(&[("released", "false"), ("version", "1.0.0")]);
        checkout.assert_clean_at(&original);
        assert_eq!((world.subjects_since(&original), world.on_remote("tag")), ("feat: b".into(), "v1.0.0".into()));

        world.checkout().action(&[("mode", mode)]).run().ok();
        let notes = world.published("v1.1.0").body;
        assert!(notes.contains("- a (") && notes.contains("- b ("));
    }
}

#[test]
fn a_branch_that_was_rewound_meanwhile_does_not_get_the_commit_back() {
    let world = World::released("", &["docs: start", "fix: regretted"]);
    let (checkout, author) = (world.checkout(), world.author.clone());
    world.github.before("POST /git-upload-pack", move || _ = author.play(&["!branch keep", "!reset --hard HEAD~1"]));
    checkout.action(&[]).run().ok().says(&["superseded"]);
    assert_eq!(world.on_remote("log -1 --format=%s main"), "docs: start");
}

#[test]
fn nor_from_a_checkout_that_has_no_record_of_the_remotes_branch() {
    let world = World::released("", &["docs: start", "fix: regretted"]);
    let (checkout, author) = (world.clone_with("-q"), world.author.clone());
    checkout.git("update-ref -d refs/remotes/origin/main");
    world.github.before("POST /git-receive-pack", move || _ = author.play(&["!branch keep", "!reset --hard HEAD~1"]));
    checkout.run("release").ok().says(&["superseded", "pull it"]);
    assert_eq!(world.on_remote("log -1 --format=%s main"), "docs: start");
}

#[test]
fn two_runs_at_once_on_one_commit_make_one_release() {
    for _ in 0..5 {
        let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
        let jobs = ["one", "two"].map(|name| world.checkout().action(&[("git_committer_name", name)]));
        let runs = std::thread::scope(|scope| jobs.map(|job| scope.spawn(|| job.run())).map(|run| run.join().unwrap()));
        runs.into_iter().for_each(|run| drop(run.ok()));
        assert_eq!(world.subjects_since(&world.author.head()), "chore(release): 1.0.1");
        assert_eq!(world.published("v1.0.1").assets.len(), 1);
    }
}

#[test]
fn two_runs_at_once_agree_in_every_mode() {
    for settings in ["mode = 'tag-only'", "verified-commits = true", "mode = 'pull-request'"].repeat(2) {
        let world = World::released(settings, &["fix: a"]);
        let jobs = ["one", "two"].map(|name| world.checkout().action(&[("git_committer_name", name)]));
        let runs = std::thread::scope(|scope| jobs.map(|job| scope.spawn(|| job.run())).map(|run| run.join().unwrap()));
        runs.into_iter().for_each(|run| drop(run.ok()));
        let counts = [world.github.releases().len(), world.github.state().pulls.len()];
        assert_eq!(counts, if settings.contains("pull") { [0, 1] } else { [1, 0] }, "{settings}");
        assert!(world.subjects_since(&world.author.head()).lines().count() <= 1);
    }
}

#[test]
fn a_signal_at_any_request_leaves_a_clean_checkout_that_finishes_the_release() {
    for (broken, signal) in (0..).zip([Signal::INT, Signal::TERM].into_iter().cycle()) {
        let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
        let (send_pid, receive_pid) = mpsc::channel();
        world.github.intercept(move |_, number| match number == broken {
            true => {
                kill_process(receive_pid.recv().unwrap(), signal).unwrap();
                Fault::LoseReply(Box::new(|| ()))
            }
            false => Fault::None,
        });
        let checkout = world.checkout();
        let run = checkout.job("release").run_and(|child| send_pid.send(Pid::from_child(child)).unwrap());
        if world.github.take_requests().len() <= broken {
            assert!(broken > 8);
            break;
        }
        run.exits(130).says(&["interrupted"]);
        assert_eq!(checkout.git("status --porcelain"), "", "request {broken}");
        checkout.run("release").ok();
        assert_eq!(world.published("v1.0.1").assets.len(), 1);
        checkout.assert_clean_at("v1.0.1");
    }
}

#[test]
fn a_draft_that_loses_the_race_to_be_published_is_removed() {
    let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
    let (arrived, has_arrived) = mpsc::channel();
    let (go_on, may_go_on) = mpsc::channel();
    world.github.before("PATCH ", move || _ = (arrived.send(()), may_go_on.recv()));
    let run = world.checkout().job("release").run_and(|_| {
        has_arrived.recv().unwrap();
        world.github.state().releases.push(Release { id: 99, tag: "v1.0.1".into(), ..Release::default() });
        go_on.send(()).unwrap();
    });
    run.ok();
    assert_eq!(world.published("v1.0.1").id, 99);
}
