//! A re-run finishes the release, wherever it broke.

use std::sync::mpsc;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::standin::{Asset, Release};
use crate::support::{Checkout, Fault, Job, Response, World, pyproject};

/// Like most real builds, this one gives different bytes each time.
pub const BUILD: &str = "build-command = '''mkdir -p dist; id=$(mktemp -u)
for name in whl 'tar gz'; do { grep ^version pyproject.toml; echo $id; } >\"dist/demo.$name\"; done'''
assets = ['dist/*']";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Break {
    /// The process dies as the request is carried out.
    Killed,
    ReplyLost,
    /// This request and all later ones fail.
    Outage,
    /// This request is carried out; then no reply comes ever again.
    ReplyLostThenOutage,
}

#[track_caller]
fn assert_complete(world: &World, tag: &str) {
    let assets = world.published(tag).assets;
    let contents: Vec<_> = assets.iter().map(|asset| String::from_utf8_lossy(&asset.content)).collect();
    assert!(contents.len() == 2 && contents[0] == contents[1], "two files of one build, not {assets:?}");
    assert!(contents[0].starts_with(&format!("version = \"{}\"", &tag[1..])), "{contents:?}");
}

pub struct Driver<'a> {
    /// The release job in a checkout; its second argument is true for a re-run.
    pub job: &'a dyn Fn(&Checkout, bool) -> Job,
    pub has_releases: bool,
}

fn break_everywhere(way: Break, make_world: fn() -> World, inputs: &[(&str, &str)], commits: &str) {
    let job = |checkout: &Checkout, is_rerun: bool| {
        checkout.action(inputs).env("GITHUB_RUN_ATTEMPT", if is_rerun { "2" } else { "1" })
    };
    break_everywhere_as(way, make_world, &Driver { job: &job, has_releases: true }, commits);
}

/// Breaks a release at each of its requests in turn, and runs it again from the original commit.
pub fn break_everywhere_as(
    way: Break,
    make_world: fn() -> World,
    Driver { job, has_releases }: &Driver,
    commits: &str,
) {
    let assert_hosted = |world: &World| {
        assert_eq!(world.github.releases().len(), usize::from(*has_releases));
        if *has_releases {
            assert_complete(world, "v1.1.0");
            assert!(world.published("v1.1.0").body.to_lowercase().contains("### features\n\n- a ("));
        }
    };
    let intact = make_world();
    job(&intact.checkout(), false).run().ok();
    let requests = intact.github.take_requests();
    assert!(requests.iter().filter(|request| request.is_write()).count() >= if *has_releases { 5 } else { 2 });

    for (broken, request) in requests.iter().enumerate() {
        eprintln!("{way:?} at request {broken}: {} {}", request.method, request.path);
        let world = make_world();
        let original = world.author.head();
        let (send_pid, receive_pid) = mpsc::channel();
        world.github.intercept(move |_, number| match way {
            Break::Killed if number == broken => {
                let pid = receive_pid.recv().unwrap();
                Fault::LoseReply(Box::new(move || kill_process(pid, Signal::KILL).unwrap()))
            }
            Break::ReplyLost | Break::ReplyLostThenOutage if number == broken => Fault::LoseReply(Box::new(|| ())),
            Break::Outage if number >= broken => Fault::Reply(Response::error(503, "Service Unavailable")),
            Break::ReplyLostThenOutage if number > broken => Fault::HangUp,
            _ => Fault::None,
        });
        let checkout = world.checkout();
        let first = job(&checkout, false).run_and(|child| send_pid.send(Pid::from_child(child)).unwrap());
        match way {
            Break::Killed => assert_eq!(first.code, None),
            Break::ReplyLost => {
                first.ok().sets(&[("released", "true")]);
                assert_hosted(&world);
            }
            Break::Outage | Break::ReplyLostThenOutage => {
                first.exits(3).sets(&[("released", "false")]);
                assert_eq!(checkout.git("status --porcelain"), "");
            }
        }

        world.github.heal();
        let checkout = world.checkout_at(&original);
        let second = job(&checkout, true).run().ok();
        let tip = world.on_remote("rev-parse main");
        second.sets(&[("released", "true"), ("version", "1.1.0"), ("previous_version", "1.0.0"), ("commit_sha", &tip)]);
        assert_eq!(world.subjects_since(&original), commits);
        assert_eq!(world.on_remote("tag"), "v1.0.0\nv1.1.0");
        assert_eq!(world.on_remote("rev-parse v1.1.0^{}"), tip);
        assert_hosted(&world);
        checkout.assert_clean_at("v1.1.0");
        assert!(checkout.path.join("dist/demo.whl").exists(), "later steps need the build");
    }
}

fn with_a_feature() -> World {
    World::released(BUILD, &["feat: a", "docs: b"])
}

#[test]
fn killed_at_every_request() {
    break_everywhere(Break::Killed, with_a_feature, &[], "chore(release): 1.1.0");
}

#[test]
fn a_reply_lost_at_every_request() {
    break_everywhere(Break::ReplyLost, with_a_feature, &[], "chore(release): 1.1.0");
}

#[test]
fn an_outage_from_every_request_on() {
    break_everywhere(Break::Outage, with_a_feature, &[], "chore(release): 1.1.0");
}

#[test]
fn a_reply_lost_and_then_an_outage_at_every_request() {
    break_everywhere(Break::ReplyLostThenOutage, with_a_feature, &[("force", "minor")], "chore(release): 1.1.0");
}

#[test]
fn a_forced_tag_only_release_killed_at_every_request() {
    break_everywhere(Break::Killed, with_a_feature, &[("mode", "tag-only"), ("force", "minor")], "");
}

#[test]
fn a_release_by_python_semantic_releases_settings_killed_at_every_request() {
    fn world() -> World {
        let build =
            BUILD.replace("build-command = '''", "build_command = '''echo $NEW_VERSION >uv.lock; git add uv.lock; ");
        let settings = build.replace("assets = ['dist/*']", "version_toml = ['pyproject.toml:project.version']");
        let pyproject = crate::psr::pyproject("psr9", &settings).replace("1.4.2", "1.0.0");
        World::new(&[("pyproject.toml", &pyproject), (".gitignore", "dist/\n")], &["@v1.0.0", "feat: a", "docs: b"])
    }
    break_everywhere(Break::Killed, world, &[], "1.1.0");
}

/// Each breaks between the push and the tag, and then before its release is published.
#[test]
fn a_rerun_finishes_a_release_that_lies_below_another_or_has_no_version_file() {
    let stamps = "version_toml = ['pyproject.toml:project.version']\nbranches.main.match = 'main'\n\
        branches.rest = { match = '.*', prerelease = true, prerelease_token = 'alpha' }";
    let template = [("templates/docs/news.md.j2", "{{ ctx.history.released | join(' ') }}")];
    let rows = [
        (&[][..], stamps, &["feat: a", "@v1.5.0-rc.1", ">topic", "fix: b"][..], "", "v1.5.0-alpha.1"),
        (&[], stamps, &["fix: a", "@v2.0.0-rc.1"], "", "v1.4.3"),
        (&[], stamps, &["docs: a"], "prerelease", "v1.4.2-rc.1"),
        (&template, "", &["fix: a"], "", "v1.4.3"),
        (&[("templates/news.md.j2", "{{ ctx.history.released | length }}")], "", &["fix: a"], "", "v1.4.3"),
    ];
    for (files, settings, steps, force, tag) in rows {
        let pyproject = crate::psr::pyproject("psr10", settings);
        let world =
            World::new(&[&[("pyproject.toml", pyproject.as_str())], files].concat(), &[&["@v1.4.2"], steps].concat());
        let original = world.author.head();
        let attempt = |number: &str| {
            world.checkout_at(&original).action(&[("force", force)]).env("GITHUB_RUN_ATTEMPT", number).run()
        };
        for (number, request) in [("1", "POST /git/tags"), ("2", "PATCH ")] {
            world.github.fail(request, usize::MAX, Response::error(502, "Bad Gateway"));
            attempt(number).exits(3);
            world.github.heal();
        }
        ["3", "4"]
            .into_iter()
            .for_each(|number| drop(attempt(number).ok().sets(&[("released", "true"), ("tag", tag)])));
        assert_eq!(world.on_remote(&format!("log --format=%s --all --not {original}")), tag[1..]);
        assert_eq!((world.published(tag).tag, world.github.releases().len()), (tag.to_owned(), 1));
    }
}

/// One cannot build without its uncommitted stamp, and the other's files come from an earlier step.
#[test]
fn a_later_run_publishes_no_release_whose_dist_files_it_cannot_make() {
    let unstamped = "version_source = tag\nbuild_command = mkdir -p dist; echo x > dist/a.whl";
    for world in [crate::psr::released_by_7(unstamped, &["fix: a"]), crate::psr::released("", &["fix: a"])] {
        let original = world.author.head();
        let job = |commit: &str| world.checkout_at(commit).write("dist/a.whl", "x\n").action(&[]);
        world.github.fail("POST /releases", usize::MAX, Response::error(502, "Bad Gateway"));
        job(&original).run().exits(3);
        world.github.heal();
        world.author.pull().play(&["fix: b"]);
        job(&world.author.head()).env("GITHUB_RUN_ID", "2").run().ok().says(&["`v1.4.3` stays a draft"]);
        job(&original).rerun().run().ok();
        assert_eq!(world.published("v1.4.3").assets.len(), 1);
    }
}

#[test]
fn a_declared_release_killed_at_every_request() {
    let declared = || {
        let world = World::released(BUILD, &[]);
        world.author.write("pyproject.toml", pyproject("1.1.0", BUILD)).play(&["feat: a", "docs: b"]);
        world
    };
    break_everywhere(Break::Killed, declared, &[], "");
}

/// A world whose release of `fix: a` broke at `request`.
fn broken_at(settings: &str, request: &'static str) -> World {
    let world = World::released(settings, &["fix: a"]);
    world.github.fail(request, usize::MAX, Response::error(500, "Server Error"));
    world.checkout().run("release").exits(3).says(&["run the job again"]);
    world.github.heal();
    world.github.take_requests();
    world
}

#[test]
fn a_rerun_creates_only_what_is_missing_from_any_checkout() {
    for start in ["original", "tip", "full original"] {
        let world = broken_at("", "POST /releases");
        let checkout = match start {
            "original" => world.checkout_at(&world.author.head()),
            "tip" => world.checkout(),
            _ => world.clone_with("-q"),
        };
        if start == "full original" {
            checkout.git("reset -q --hard HEAD~1");
        }
        assert_eq!(checkout.run("next").ok().stdout, if start == "tip" { "" } else { "1.0.1\n" }, "{start}");
        checkout.action(&[]).run().ok().sets(&[("released", "true"), ("version", "1.0.1")]);
        let writes: Vec<_> = world.github.take_requests().into_iter().filter(|request| request.is_write()).collect();
        assert!(writes.len() == 1 && writes[0].is("POST /releases"), "{writes:?}");
        assert!(world.published("v1.0.1").body.contains("- a ("));
        checkout.assert_clean_at("v1.0.1");
    }
}

#[test]
fn only_a_later_attempt_of_the_same_run_reports_a_finished_release() {
    let world = World::released("", &["fix: a"]);
    world.checkout().action(&[]).run().ok();
    let (original, before) = (world.author.head(), world.remote_state());
    world.checkout_at(&original).action(&[]).rerun().run().ok().sets(&[("released", "true"), ("tag", "v1.0.1")]);
    let twin = world.checkout_at(&original).action(&[]).env("GITHUB_RUN_ID", "2").run();
    twin.ok().sets(&[("released", "false"), ("version", "1.0.1")]).says(&["already released"]);
    world
        .checkout_at(&original)
        .action(&[])
        .env("GITHUB_RUN_ID", "2")
        .rerun()
        .run()
        .ok()
        .sets(&[("released", "false")]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_second_attempt_that_is_the_first_to_get_anywhere_still_forces_its_version() {
    let world = World::released("", &["fix: a"]);
    world.checkout().action(&[]).run().ok();
    let job = world.checkout().action(&[("force", "minor")]).env("GITHUB_RUN_ID", "2").rerun();
    job.run().ok().sets(&[("released", "true"), ("version", "1.1.0")]);
}

#[test]
fn a_later_run_finishes_the_earlier_release_first_with_its_own_build() {
    for request in ["POST /git/refs", "POST /assets"] {
        let world = broken_at(BUILD, request);
        let release_commit = world.author.pull().head();
        world.author.play(&["feat: b"]);
        let run = world.checkout().action(&[]).run().ok().sets(&[("version", "1.1.0"), ("previous_version", "1.0.1")]);
        assert_eq!(run.outputs["releases"].matches("\"tag\"").count(), 2);
        assert_eq!(world.on_remote("rev-parse v1.0.1^{}"), release_commit);
        assert_complete(&world, "v1.0.1");
        assert_complete(&world, "v1.1.0");
        assert!(world.published("v1.0.1").body.contains("- a (") && !world.published("v1.1.0").body.contains("- a ("));
        assert_eq!(world.github.state().latest.as_deref(), Some("v1.1.0"));
    }
}

#[test]
fn forcing_a_version_still_finishes_the_earlier_release_if_it_can_be() {
    let world = broken_at(BUILD, "POST /git/refs");
    world.checkout().run("release --force 3.0.0").ok();
    assert_complete(&world, "v1.0.1");
    assert_complete(&world, "v3.0.0");
}

#[test]
fn an_earlier_release_is_finished_by_the_configuration_that_it_had() {
    let world = broken_at(BUILD, "POST /git/refs");
    let release_commit = world.author.pull().head();
    let settings = "build-command = 'sh new.sh'\nversion-files = [{ path = 'v.txt' }]";
    world.author.write("pyproject.toml", pyproject("1.0.1", settings)).write("v.txt", "1.0.1").write("new.sh", "");
    world.author.play(&["feat!: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "2.0.0\n");
    assert_eq!(world.on_remote("rev-parse v1.0.1^{}"), release_commit);
    assert_complete(&world, "v1.0.1");
}

#[test]
fn an_earlier_release_that_no_longer_builds_holds_up_no_later_one() {
    let world = broken_at(
        "build-command = 'test -z \"$LATER\" || test -e mended'\nassets = ['pyproject.toml']",
        "POST /git/refs",
    );
    world.author.pull().write("mended", "").play(&["fix: b"]);
    world.checkout().job("release").env("LATER", "1").run().ok().says(&["`v1.0.1` stays a draft"]);
    assert!(world.github.releases()[0].draft);
    world.published("v1.0.2");
}

#[test]
fn a_job_that_only_finishes_an_earlier_release_leaves_that_one_to_its_later_steps() {
    let world = broken_at(BUILD, "POST /git/refs");
    world.author.pull().play(&["refactor: b"]);
    let checkout = world.checkout();
    checkout.action(&[]).run().ok().sets(&[("released", "true"), ("version", "1.0.1"), ("build_id", "1.0.1")]);
    checkout.assert_clean_at("v1.0.1");
    assert!(checkout.path.join("dist/demo.whl").exists());
    assert_eq!(checkout.git("rev-parse main"), world.author.head());
}

#[test]
fn a_rerun_copes_with_what_earlier_steps_make_anew() {
    let world = World::released("commit-files = ['stamp']", &["fix: a"]);
    let original = world.author.head();
    let attempt = |number: &str| {
        let checkout = world.checkout_at(&original);
        checkout.write("generated", number).git("add generated");
        checkout.write("stamp", number).git("commit -qm regenerate");
        checkout.action(&[]).env("GITHUB_SHA", &original).env("GITHUB_RUN_ATTEMPT", number).run()
    };
    world.github.fail("POST /git/refs", usize::MAX, Response::error(500, "Server Error"));
    attempt("1").exits(3);
    world.github.heal();
    attempt("2").ok().sets(&[("released", "true")]);
    assert_eq!(world.subjects_since(&original), "chore(release): 1.0.1\nregenerate");
    world.published("v1.0.1");
}

#[test]
fn an_earlier_release_never_gets_a_later_commits_files() {
    let world = World::released("assets = ['dist/*']", &["fix: a"]);
    let original = world.author.head();
    world.github.fail("POST /git/refs", usize::MAX, Response::error(500, "Server Error"));
    world.checkout().write("dist/file", "old").run("release").exits(3);
    world.github.heal();
    world.author.pull().play(&["docs: b"]);
    world.checkout().write("dist/file", "new").run("release").exits(3).says(&["`v1.0.1` is still a draft"]);
    world.author.play(&["feat: b"]);
    world.checkout().write("dist/file", "new").run("release").ok().says(&["`v1.0.1` stays a draft"]);
    assert!(world.github.releases()[0].draft && world.github.releases()[0].assets.is_empty());

    world.checkout_at(&original).write("dist/file", "old").run("release").ok();
    assert_eq!(
        [&world.published("v1.0.1").assets[0].content, &world.published("v1.1.0").assets[0].content],
        [b"old", b"new"]
    );
    assert_eq!(world.github.state().latest.as_deref(), Some("v1.1.0"));
}

#[test]
fn the_trailer_alone_proves_nothing() {
    let forged = "feat: b\n\nTagwright-Release: v9.0.0";
    let world = World::released("", &["fix: a", forged]);
    world.checkout_at(&world.author.git("rev-parse HEAD~1")).run("release").ok().says(&["superseded"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "1.1.0\n");

    // Nor does it with the version's edit, among other changes.
    let world = World::released("", &["fix: a"]);
    let original = world.author.head();
    world.author.write("pyproject.toml", pyproject("9.0.0", "")).play(&[forged]);
    world.checkout_at(&original).run("release").ok().says(&["superseded"]);
    assert_eq!(world.on_remote("tag"), "v1.0.0");
}

#[test]
fn a_reverted_release_commit_is_not_finished() {
    let world = broken_at("", "POST /git/refs");
    world.author.pull().play(&["!revert --no-edit HEAD", "feat: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "1.1.0\n");
    assert_eq!(world.on_remote("tag"), "v1.0.0\nv1.1.0");
}

#[test]
fn a_failed_upload_leaves_a_draft_that_the_rerun_reuses() {
    let world = World::released("assets = ['dist/*']", &["fix: a"]);
    let run =
        || world.checkout_at(&world.author.head()).write("dist/a b.txt", "a").write("dist/z.txt", "z").run("release");
    world.github.intercept(|request, _| match request.parameter("name").as_deref() {
        Some("z.txt") => Fault::Reply(Response::error(502, "Bad Gateway")),
        _ => Fault::None,
    });
    run().exits(3);
    let draft = world.github.releases().remove(0);
    assert!(draft.draft && draft.assets.len() == 1);

    // A failed upload can leave a stub behind, and the draft can sink below the first page.
    let mut state = world.github.state();
    let id = state.next_id();
    state.releases[0].assets.push(Asset {
        id,
        name: "z.txt".into(),
        label: None,
        content: Vec::new(),
        state: "starter",
    });
    for number in 0..120 {
        let id = state.next_id();
        state.releases.push(Release { id, tag: format!("other-{number}"), ..Release::default() });
    }
    drop(state);
    world.github.heal();
    run().ok().says(&["a b.txt (1 B) is already there"]);
    let release = world.published("v1.0.1");
    let assets: Vec<_> = release.assets.iter().map(|asset| (asset.name.as_str(), &asset.content[..])).collect();
    assert_eq!(assets, [("a.b.txt", &b"a"[..]), ("z.txt", b"z")]);
    assert_eq!((release.id, release.assets[0].id), (draft.id, draft.assets[0].id));
}

#[test]
fn a_run_killed_in_its_build_is_finished_in_the_same_checkout() {
    let world = World::released("build-command = 'test -z \"$DIE\" || kill -KILL $PPID'", &["fix: a"]);
    let checkout = world.checkout();
    assert_eq!(checkout.job("release").env("DIE", "1").run().code, None);
    assert_ne!(checkout.git("status --porcelain"), "");
    checkout.run("release").ok();
    checkout.assert_clean_at("v1.0.1");
}

#[test]
fn a_cancelled_run_restores_the_files() {
    for signal in ["INT", "TERM"] {
        let world = World::released(&format!("build-command = 'kill -{signal} $PPID; sleep 60'"), &["fix: a"]);
        let checkout = world.checkout();
        checkout.run("release").exits(130).says(&["interrupted"]);
        checkout.assert_clean_at(&world.author.head());
    }
}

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
