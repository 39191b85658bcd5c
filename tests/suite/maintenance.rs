//! Branches that go on releasing an earlier line.

use crate::breaks::{BUILD, assert_complete};
use crate::support::{World, pyproject};

/// `main` has 1.2.0, 1.2.1 and 2.0.0; `branch` is cut at `start`, and gets `commit`.
fn cut(start: &str, branch: &str, commit: &str) -> World {
    let steps = [
        "@v1.2.0",
        "fix: a",
        "@v1.2.1",
        "feat!: b",
        "@v2.0.0",
        &format!("!branch {branch} {start}"),
        &format!(">{branch}"),
        commit,
    ];
    World::new(&[("pyproject.toml", &pyproject("1.2.0", ""))], &steps)
}

#[test]
fn a_version_that_is_taken_or_out_of_range_is_refused_with_its_commit() {
    for branch in ["1.x", "1.2.x", "release/1.2", "demo@1.x"] {
        assert_eq!(cut("v1.2.1", branch, "fix: c").checkout().run("release").ok().stdout, "1.2.2\n");

        let world = cut("v1.2.0", branch, "fix: c");
        let (before, culprit) = (world.remote_state(), format!("{} `fix: c`", &world.author.head()[..7]));
        world.checkout().run("release").exits(1).says(&["1.2.1 is taken", &culprit, "--force 1.2.2"]);
        assert_eq!(world.remote_state(), before);
        assert_eq!(world.checkout().run("release --force 1.2.2").ok().stdout, "1.2.2\n");
    }
    cut("v1.2.1", "release/1.2", "feat: c")
        .checkout()
        .run("release")
        .exits(1)
        .says(&["1.3.0 is outside 1.2.x", "`feat: c`"]);
    cut("v1.2.1", "other@1.x", "fix: c").checkout().run("release").ok().says(&["maintains another package"]);
}

#[test]
fn a_backport_gets_its_assets_and_does_not_become_the_latest() {
    let files = [("pyproject.toml", &pyproject("2.5.0", BUILD)[..]), (".gitignore", "dist/\n")];
    let world = World::new(&files, &["@v2.5.0", "!branch 2.x", "feat!: a"]);
    world.checkout().run("release").ok();
    world.author.pull().play(&[">2.x", "fix: b"]);
    world.checkout().run("release").ok();
    ["v2.5.1", "v3.0.0"].iter().for_each(|tag| assert_complete(&world, tag));
    assert_eq!(world.github.state().latest.as_deref(), Some("v3.0.0"));
}
