//! The project's own configuration and release scripts, against the stand-in.

use crate::index::{Index, PASSWORD};
use crate::support::{Fault, Response, World};
use crate::workflow::{Run, digest, project, registry};

/// The git tag and the registry's tag of `version` both name the image of `digit`.
#[track_caller]
fn assert_pinned(world: &World, version: &str, digit: char) {
    let manifest: serde_json::Value =
        serde_yaml::from_str(&world.on_remote(&format!("show v{version}:action.yml"))).unwrap();
    assert_eq!(manifest["runs"]["image"], format!("docker://localhost/acme/demo:{version}@{}", digest(digit)));
    assert_eq!(std::fs::read_to_string(registry(world).join(version)).unwrap().trim(), digest(digit));
}

#[track_caller]
fn assert_released(world: &World, version: &str, digit: char) {
    assert_pinned(world, version, digit);
    let tag = format!("v{version}");
    assert_eq!(world.on_remote(&format!("log -1 --format=%s {tag}")), format!("chore(release): {version}"));
    for file in ["Cargo.toml", "Cargo.lock"] {
        let stamp = format!("name = \"tagwright\"\nversion = \"{version}\"");
        assert!(world.on_remote(&format!("show {tag}:{file}")).contains(&stamp), "{file}");
    }
    let mut assets: Vec<String> = world.published(&tag).assets.into_iter().map(|asset| asset.name).collect();
    assets.sort();
    assert_eq!(assets, distributions(version));
}

fn distributions(version: &str) -> [String; 2] {
    ["-py3-none-any.whl", ".tar.gz"].map(|end| format!("tagwright-{}{end}", version.replace("-rc.", "rc")))
}

fn major_tag(world: &World) -> String {
    world.on_remote("log -1 --format=%s v0").replace("chore(release): ", "")
}

/// The author fetches no tags, as `play` would push a stale `v0` back.
fn push(world: &World, commit: &str) {
    world.author.play(&["!pull -q --ff-only --no-tags origin main", commit]);
}

/// 0.1.0 is released, and 0.1.1 is due.
fn after_the_first() -> World {
    let world = project();
    Run::start(&world, 'a').build("0.1.0").release().ok();
    push(&world, "+src/main.rs Mend it");
    world
}

#[test]
fn each_release_pins_its_own_image() {
    let world = after_the_first();
    assert_released(&world, "0.1.0", 'a');
    assert_eq!(major_tag(&world), "0.1.0");

    let mut run = Run::start(&world, 'b');
    run.build("0.1.1").release().ok();
    assert_released(&world, "0.1.1", 'b');
    assert_pinned(&world, "0.1.0", 'a');
    assert_eq!(major_tag(&world), "0.1.1");
    assert!(world.published("v0.1.1").body.contains("Mend it"));
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "CHANGELOG.md\nCargo.lock\nCargo.toml\naction.yml");
    assert_eq!(world.on_remote("diff --numstat main~1 main -- action.yml"), "1\t1\taction.yml");

    assert!(run.again('c').plan().ok().outputs.is_empty());
    push(&world, "+docs/page.md Explain it");
    assert!(Run::start(&world, 'd').set("CONTAINER_REGISTRY", "").plan().ok().outputs.is_empty());
}

#[test]
fn a_rerun_keeps_the_digest_that_was_committed() {
    // The request that fails, and whether the commit is pushed by then.
    let breaks =
        [("POST /git-receive-pack", false), ("POST /git/refs", true), ("POST /assets", true), ("PATCH ", true)];
    for (position, (request, is_pushed)) in breaks.into_iter().enumerate() {
        let (world, version) = if position % 2 == 0 { (after_the_first(), "0.1.1") } else { (project(), "0.1.0") };
        let mut run = Run::start(&world, 'b');
        run.build(version);
        world.github.fail(request, usize::MAX, Response::error(502, "Bad Gateway"));
        run.release().exits(3);
        world.github.heal();
        run.again('c').build(version).release().ok();
        assert_released(&world, version, if is_pushed { 'b' } else { 'c' });
        assert_eq!(major_tag(&world), version);
        assert_eq!(world.subjects_since(&world.author.head()), format!("chore(release): {version}"));
    }
}

#[test]
fn a_rerun_moves_the_major_tag_of_a_published_release() {
    let world = after_the_first();
    let mut run = Run::start(&world, 'b');
    run.build("0.1.1");
    let mut is_published = false;
    world.github.intercept(move |request, _| {
        let fault = if is_published { Fault::HangUp } else { Fault::None };
        is_published |= request.method == "PATCH";
        fault
    });
    run.release().exits(3);
    world.github.heal();
    assert_eq!(major_tag(&world), "0.1.0");
    run.again('c').build("0.1.1").release().ok();
    assert_released(&world, "0.1.1", 'b');
    assert_eq!(major_tag(&world), "0.1.1");
}

#[test]
fn a_run_whose_branch_moved_on_leaves_the_release_to_the_next() {
    let world = after_the_first();
    let mut first = Run::start(&world, 'b');
    first.build("0.1.1");
    push(&world, "+docs/page.md Explain it");
    let before = world.remote_state();
    first.release().ok().says(&["superseded"]);
    assert_eq!(world.remote_state(), before);

    Run::start(&world, 'c').build("0.1.1").release().ok();
    assert!(first.again('d').plan().ok().outputs.is_empty());
    assert_released(&world, "0.1.1", 'c');
}

#[test]
fn a_later_run_never_gives_a_broken_release_its_own_image_or_another_versions_wheels() {
    for is_shipped in [false, true] {
        let world = after_the_first();
        let mut broken = Run::start(&world, 'b');
        broken.build("0.1.1");
        world.github.fail("POST /git/refs", usize::MAX, Response::error(502, "Bad Gateway"));
        broken.release().exits(3);
        world.github.heal();
        if is_shipped {
            push(&world, "+src/main.rs feat: more");
            Run::start(&world, 'c').build("0.2.0").release().ok().says(&["run its own job again"]);
            assert_released(&world, "0.2.0", 'c');
            broken.again('d').release().ok();
        } else {
            push(&world, "+docs/page.md Explain it");
            Run::start(&world, 'c').build("0.1.1").release().ok();
        }
        assert_released(&world, "0.1.1", 'b');
        assert_eq!(major_tag(&world), if is_shipped { "0.2.0" } else { "0.1.1" });
    }
}

#[test]
fn a_forced_prerelease_goes_to_the_index_that_the_owner_names() {
    let world = after_the_first();
    let index = Index::start(&world, "");
    let mut run = Run::start(&world, 'b');
    run.set("FORCE", "0.2.0-rc.1").set("TWINE_REPOSITORY_URL", &index.url).set("TWINE_PASSWORD", PASSWORD);
    run.build("0.2.0-rc.1").release().ok();
    assert_released(&world, "0.2.0-rc.1", 'b');
    assert_eq!(index.files(), distributions("0.2.0-rc.1"));
    assert_eq!(major_tag(&world), "0.1.0");
}

#[test]
fn nothing_is_released_without_the_right_images() {
    let world = after_the_first();
    let before = world.remote_state();
    Run::start(&world, 'b').set("CONTAINER_REGISTRY", "").plan().exits(1).says(&["CONTAINER_REGISTRY is not set"]);

    let mut run = Run::start(&world, 'b');
    run.build("0.1.1");
    run.script(&run.checkout(), "image amd64", "").exits(1).says(&["reports \"tagwright 0.1.0\""]);
    run.set("DIGEST", "none").release().exits(1).says(&["no digest"]);
    run.set("DIGEST", &digest('b')).set("GITHUB_RUN_ID", "1").release().exits(1).says(&["0.1.1-run1-amd64"]);
    assert_eq!(world.remote_state(), before);
}
