//! Each kind of checkout gives the same release as a plain one, or is refused with what mends it.

use super::checkouts::persist;
use crate::support::{Checkout, Response, TOKEN, World, git, pyproject};

/// Settings that make the version, and the commit, depend on files that a checkout may lack.
const SETTINGS: &str = "commits.types.docs.bump = 'minor'\ncommit-files = ['gen/*']
build-command = 'mkdir -p gen dist; grep -Fqs $NEW_VERSION gen/stamp || echo $NEW_VERSION >gen/stamp; echo $NEW_VERSION >dist/stamp'\nassets = ['dist/*']";

/// A stand-in for LFS: the commit has a pointer, and the working tree the content.
const FILTER: &str = "-c filter.lfs.clean=rev -c filter.lfs.smudge=rev -c filter.lfs.required=true";

const KINDS: [&str; 9] =
    ["blobless", "treeless", "sparse", "narrow", "worktree", "submodules", "lfs", "autocrlf", "index"];

fn world(settings: &str) -> World {
    let world = World::new(&[("pyproject.toml", &pyproject("1.0.0", settings)), (".gitignore", "dist/\n")], &[]);
    git::run(world.scratch.path(), "init -q --template= -b main library");
    let library = world.scratch.path().join("library");
    crate::support::Author(library.clone()).write("VERSION", "1.0.0\n");
    ["add -A", "commit -qm one", "commit -q --allow-empty -m two"].iter().for_each(|line| _ = git::run(&library, line));
    world.author.git(&format!("-c protocol.file.allow=always submodule -q add {} vendor/library", library.display()));
    world.author.write(".gitattributes", "*.bin filter=lfs\n").write("art/logo.bin", "retniop\n");
    std::os::unix::fs::symlink("art", world.author.0.join("link")).unwrap();
    world.author.play(&["+gen/stamp,src/other.py chore: files", "@v1.0.0", "docs: a"]);
    world
}

fn checkout<'a>(world: &'a World, kind: &str) -> Checkout<'a> {
    let checkout = world.clone_with(match kind {
        "blobless" => "--filter=blob:none",
        "treeless" => "--filter=tree:0",
        "sparse" | "narrow" => "--sparse --filter=blob:none --depth=1",
        "lfs" => FILTER,
        "autocrlf" => "-c core.autocrlf=true",
        "index" => "-c feature.manyFiles=true -c core.untrackedCache=true",
        _ => "-q",
    });
    persist(&checkout, TOKEN);
    match kind {
        "narrow" => _ = checkout.git("sparse-checkout set --no-cone /src /.gitignore"),
        "submodules" => _ = checkout.git("-c protocol.file.allow=always submodule -q update --init"),
        "worktree" => {
            let linked = Checkout { world, path: world.new_directory() };
            checkout.git("checkout -q --detach");
            checkout.git(&format!("worktree add -q {} main", linked.path.display()));
            return linked;
        }
        _ => {}
    }
    checkout
}

#[track_caller]
fn assert_released(world: &World, kind: &str) {
    assert_eq!(
        world.on_remote("diff --name-status v1.1.0~1 v1.1.0"),
        "A\tCHANGELOG.md\nM\tgen/stamp\nM\tpyproject.toml",
        "{kind}"
    );
    assert_eq!(world.published("v1.1.0").assets[0].content, b"1.1.0\n", "{kind}");
}

#[test]
fn each_kind_makes_the_same_commit() {
    for (kind, settings) in KINDS.into_iter().flat_map(|kind| [(kind, ""), (kind, "commit-staged = true")]) {
        eprintln!("{kind} {settings}");
        let world = world(&format!("{SETTINGS}\n{settings}"));
        let checkout = checkout(&world, kind);
        checkout.run("release").ok();
        assert_released(&world, kind);
        checkout.assert_clean_at("v1.1.0");
    }
}

#[test]
fn each_kind_finishes_a_broken_release_from_its_commit_and_from_a_later_one() {
    for (kind, is_later) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        eprintln!("{kind} {is_later}");
        let world = world(SETTINGS);
        let original = checkout(&world, kind);
        world.github.fail("POST /git/tags", usize::MAX, Response::empty(500));
        world.checkout().run("release").exits(3);
        world.github.heal();
        let checkout = if is_later {
            let author = world.author.pull();
            git::run(&author.0.join("vendor/library"), "checkout -q HEAD^");
            std::fs::remove_file(author.0.join("link")).unwrap();
            author.write("art/logo.bin", "rehtona\n").play(&["+src/other.py chore: later"]);
            self::checkout(&world, kind)
        } else {
            original
        };
        checkout.action(&[]).run().ok().sets(&[("version", "1.1.0")]);
        assert_released(&world, kind);
        checkout.git("-c protocol.file.allow=always submodule -q update");
        checkout.assert_clean_at("v1.1.0");
        if kind == "lfs" {
            assert_eq!(checkout.read("art/logo.bin"), "pointer\n");
        }
    }
}

#[test]
fn a_submodule_is_released_by_itself_and_never_from_outside() {
    for settings in [
        "version-files = [{ path = 'vendor/library/VERSION' }]",
        "commit-files = ['vendor/**']",
        "changelog-file = 'vendor/library/NEWS.md'",
    ] {
        let world = world(&format!("commits.types.docs.bump = 'minor'\n{settings}"));
        let (checkout, before) = (checkout(&world, "submodules"), world.remote_state());
        checkout.run("release").exits(2).says(&["submodule"]);
        assert_eq!(world.remote_state(), before);
        checkout.assert_clean_at("origin/main");
    }
    let world = world("");
    let checkout = checkout(&world, "submodules");
    checkout.job("-C vendor/library release --no-push --force minor --branch main").offline().run().ok();
    assert_eq!(checkout.git("-C vendor/library show v1.1.0:VERSION"), "1.1.0");
    assert_eq!(checkout.git("tag"), "v1.0.0");
}

#[test]
fn a_file_under_a_filter_is_never_committed_raw_nor_its_pointer_attached() {
    let world = world("commit-files = ['art/*']");
    let (checkout, before) = (checkout(&world, "lfs"), world.remote_state());
    checkout.run("release --force patch").exits(2).says(&["art/logo.bin", "`lfs`", ".gitattributes"]);
    assert_eq!(world.remote_state(), before);
    checkout.assert_clean_at("origin/main");

    let world = World::released("assets = ['*.bin']", &[]);
    let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 9\n", "0".repeat(64));
    world.author.write("model.bin", pointer).play(&["fix: a"]);
    world.checkout().run("release").exits(2).says(&["model.bin", "lfs: true"]);
    assert_eq!(world.on_remote("tag"), "v1.0.0");
}

#[test]
fn formats_that_cannot_be_read_name_the_way_out() {
    let world = World::released("", &["fix: a"]);
    let (split, before) = (world.clone_with("-q"), world.remote_state());
    split.git("update-index --split-index");
    split.run("release").exits(2).says(&["--no-split-index"]);

    // What a newer git writes, so that this test does not need one.
    let reftable = world.clone_with("-q");
    reftable.git("config core.repositoryformatversion 1");
    reftable.write(".git/config", &(reftable.read(".git/config") + "[extensions]\nrefstorage = reftable\n"));
    reftable.run("release").exits(2).says(&["reftable", "GIT_DEFAULT_REF_FORMAT", "git refs migrate"]);

    let wide = Checkout { world: &world, path: world.new_directory() };
    wide.git("init -q --template= --object-format=sha256");
    wide.git("commit -q --allow-empty -m start");
    wide.run("next").exits(2).says(&["SHA-256", "GIT_DEFAULT_HASH"]);
    assert_eq!(world.remote_state(), before);
}
