//! A release is broken at each of its requests in turn, and a re-run finishes it.

use std::sync::mpsc;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Checkout, Fault, Finished, Job, Response, World, pyproject};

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
pub fn assert_complete(world: &World, tag: &str) {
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
    at_every_request(way, &make_world, job, if *has_releases { 5 } else { 2 }, &|world, original, checkout, run| {
        let tip = world.on_remote("rev-parse main");
        run.sets(&[("version", "1.1.0"), ("previous_version", "1.0.0"), ("commit_sha", &tip)]);
        assert_eq!(world.subjects_since(original), commits);
        assert_eq!(world.on_remote("tag"), "v1.0.0\nv1.1.0");
        assert_eq!(world.on_remote("rev-parse v1.1.0^{}"), tip);
        assert_eq!(world.github.releases().len(), usize::from(*has_releases));
        if *has_releases {
            assert_complete(world, "v1.1.0");
            assert!(world.published("v1.1.0").body.to_lowercase().contains("### features\n\n- a ("));
        }
        checkout.assert_clean_at("v1.1.0");
        assert!(checkout.path.join("dist/demo.whl").exists(), "later steps need the build");
    });
}

/// `assert_done` gets the original commit, and each run that reports a release with its checkout.
pub fn at_every_request(
    way: Break,
    make_world: &dyn Fn() -> World,
    job: &dyn Fn(&Checkout, bool) -> Job,
    least_writes: usize,
    assert_done: &dyn Fn(&World, &str, &Checkout, Finished),
) {
    at_every_request_of(("released", "true", "false"), way, make_world, job, least_writes, assert_done);
}

/// For a job whose `output` is `done` when it has done its work, and `undone` when it has not.
pub fn at_every_request_of(
    (output, done, undone): (&str, &str, &str),
    way: Break,
    make_world: &dyn Fn() -> World,
    job: &dyn Fn(&Checkout, bool) -> Job,
    least_writes: usize,
    assert_done: &dyn Fn(&World, &str, &Checkout, Finished),
) {
    let intact = make_world();
    job(&intact.checkout(), false).run().ok();
    let requests = intact.github.take_requests();
    assert!(requests.iter().filter(|request| request.is_write()).count() >= least_writes);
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
            Break::ReplyLost => assert_done(&world, &original, &checkout, first.ok().sets(&[(output, done)])),
            Break::Outage | Break::ReplyLostThenOutage => {
                first.exits(3).sets(&[(output, undone)]);
                assert_eq!(checkout.git("status --porcelain"), "");
            }
        }

        world.github.heal();
        let checkout = world.checkout_at(&original);
        assert_done(&world, &original, &checkout, job(&checkout, true).run().ok().sets(&[(output, done)]));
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

#[test]
fn a_declared_release_killed_at_every_request() {
    let declared = || {
        let world = World::released(BUILD, &[]);
        world.author.write("pyproject.toml", pyproject("1.1.0", BUILD)).play(&["feat: a", "docs: b"]);
        world
    };
    break_everywhere(Break::Killed, declared, &[], "");
}
