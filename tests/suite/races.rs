//! The branch moves, or another run is at work, during a release.

use std::sync::mpsc;

use crate::support::World;
use crate::support::standin::Release;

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
