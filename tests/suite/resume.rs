//! What a re-run or a later run makes of an unfinished release.

use crate::breaks::{BUILD, assert_complete};
use crate::support::standin::{Asset, Release};
use crate::support::{Fault, Response, World, pyproject};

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
