//! Which commits count for which package, and what its release asks of the others.

use super::{TAGGED, chain, chain_with, planned, python, root};
use crate::support::World;

const CORE_FIX: &str = "+packages/core/a fix: a";
const ALL_PATCHED: &str = "core-v1.0.1 api-v1.0.1 cli-v1.0.1";

#[test]
fn a_commit_counts_for_the_packages_whose_files_it_changes() {
    let shared = "packages.'packages/{api,cli}'.paths = ['.', '/shared']";
    let rows: [(&str, &[&str], &str); 14] = [
        ("", &["+packages/cli/a feat(core): a"], "cli-v1.1.0"),
        ("", &["+packages/cli/a,packages/api/b feat!: a"], "api-v2.0.0 cli-v2.0.0"),
        ("", &["+packages/cli/é fix: a", "+packages/cli-extra/a feat: b"], "cli-v1.0.1"),
        ("", &["+README.md feat: a", "!commit --allow-empty -m feat:\ta"], ""),
        (
            "",
            &[">topic", "+packages/cli/a wip", ">main", "+packages/api/b docs: b", "<topic feat: merged"],
            "cli-v1.1.0",
        ),
        ("", &["+packages/cli/a feat: a", "!revert --no-edit HEAD", "+packages/cli/b fix: b"], "cli-v1.0.1"),
        ("", &["+packages/cli/a feat: a", "@cli-v1.1.0", "+packages/api/a docs: a"], ""),
        ("", &["+packages/cli/a chore: a\n\nRelease-As: 3.0.0"], "cli-v3.0.0"),
        (shared, &["+shared/a feat: a"], "api-v1.1.0 cli-v1.1.0"),
        ("paths = [':(exclude)*.snap']", &["+packages/cli/t/a.snap feat: a", "+packages/cli/b fix: b"], "cli-v1.0.1"),
        ("paths = [':!tests', '.']", &["+packages/cli/tests/a feat: a"], ""),
        (
            "paths = ['src/**', '!src/*.md']",
            &["+packages/cli/src/a.md feat: a", "+packages/cli/b feat: b", "+packages/cli/src/c fix: c"],
            "cli-v1.0.1",
        ),
        ("paths = [':/tools', '.']", &["+tools/a fix: a"], ALL_PATCHED),
        ("count-merges = 'never'", &[">topic", "+packages/cli/a fix: a", ">main", "<topic feat: merged"], "cli-v1.0.1"),
    ];
    for (settings, steps, wanted) in rows {
        assert_eq!(planned(&chain(settings, steps), ""), wanted, "{settings} {steps:?}");
    }
}

#[test]
fn a_package_that_was_moved_keeps_its_unreleased_commits() {
    let steps = ["+packages/cli/a feat!: a", "!mv packages/cli packages/tool", "+packages/tool/b fix: b"];
    assert_eq!(planned(&chain("", &steps), ""), "cli-v2.0.0");
}

#[test]
fn a_final_release_waits_for_that_of_its_dependency() {
    let world = chain("", &[]);
    world.author.write("packages/core/pyproject.toml", python("core", "2.0.0rc1", "")).play(&["chore: try it"]);
    assert_eq!(planned(&world, ""), "core-v2.0.0rc1");
    world.checkout().run("plan --force 3.0.0").exits(2).says(&["one exact version"]);
}

#[test]
fn a_nested_package_does_not_count_for_its_parent() {
    let world = |settings: &str, step: &str| {
        let manifest = python("app", "1.0.0", "") + &root(settings).replace("packages/*", "plugins/*");
        let files = [("pyproject.toml", manifest.as_str()), ("plugins/x/pyproject.toml", &python("x", "1.0.0", ""))];
        World::new(&files, &["@v1.0.0", "@x-v1.0.0", step])
    };
    assert_eq!(planned(&world("", "+plugins/x/a,uv.lock feat!: a"), ""), "x-v2.0.0");
    assert_eq!(planned(&world("", "+src/a feat: a"), ""), "v1.1.0");
    assert_eq!(planned(&world("paths = ['.']", "+plugins/x/a feat: a"), ""), "x-v1.1.0");
    assert_eq!(planned(&world("", "+plugins/x/a,tests/snapshots/a feat!: a"), ""), "v2.0.0 x-v2.0.0");
    assert_eq!(
        planned(&world("paths = [':(exclude)tests/snapshots']", "+plugins/x/a,tests/snapshots/a feat!: a"), ""),
        "x-v2.0.0"
    );
    assert_eq!(
        planned(&world("packages.'.'.paths = ['.', 'plugins/x']", "+plugins/x/a fix: a"), ""),
        "v1.0.1 x-v1.0.1"
    );
}

#[test]
fn dependents_get_at_least_a_patch() {
    let rows: [(&str, &[&str], &str, &str); 9] = [
        ("", &[CORE_FIX], "", ALL_PATCHED),
        ("", &["+packages/core/a feat!: a", "+packages/cli/b feat: b"], "", "core-v2.0.0 api-v1.0.1 cli-v1.1.0"),
        ("packages.'packages/api'.follow-dependencies = false", &[CORE_FIX], "", "core-v1.0.1"),
        ("packages.'packages/api'.release = false", &[CORE_FIX], "", "core-v1.0.1 cli-v1.0.1"),
        ("packages.'packages/api'.release = false", &["+packages/api/a feat: a"], "", "cli-v1.1.0"),
        ("strategy = 'tags'", &[CORE_FIX], "", ALL_PATCHED),
        ("", &[">beta", "+packages/api/a feat: a"], "", "api-v1.1.0b1 cli-v1.0.1b1"),
        ("", &[CORE_FIX, "+packages/cli/b fix: b"], "--package core", "core-v1.0.1"),
        // A tag from before tagwright asks for nothing.
        ("", &[CORE_FIX, "@core-v1.0.1"], "", ""),
    ];
    for (settings, steps, flags, wanted) in rows {
        assert_eq!(planned(&chain(settings, steps), flags), wanted, "{settings} {steps:?}");
    }
    let for_tests = python("api", "1.0.0", "") + "[dependency-groups]\ndev = ['core==1.0.0']\n";
    let world = chain_with(&[("packages/api/pyproject.toml", &for_tests)], "", &[&TAGGED[..], &[CORE_FIX]].concat());
    assert_eq!(world.checkout().run("release").ok().stdout, "core-v1.0.1\n");
    assert_eq!(world.file("packages/api/pyproject.toml"), for_tests.replace("==1.0.0", "==1.0.1"));
}

#[test]
fn a_cycle_is_released_together_and_named() {
    let core = python("core", "1.0.0", "") + "[project.optional-dependencies]\nall = ['cli==1.0.0']\n";
    let world = chain_with(
        &[("packages/core/pyproject.toml", &core)],
        "",
        &[&TAGGED[..], &["+packages/api/a feat: a"]].concat(),
    );
    let run = world.checkout().run("release").ok().says(&["depend on each other: `api` → `core` → `cli` → `api`"]);
    assert_eq!(run.stdout, "cli-v1.0.1\ncore-v1.0.1\napi-v1.1.0\n");
    assert!(world.file("packages/core/pyproject.toml").contains("cli==1.0.1"));
    assert_eq!(planned(&world, ""), "");
}

#[test]
fn a_group_shares_one_version() {
    let group = "groups = [['co*', 'cli']]\nfollow-dependencies = false";
    assert_eq!(planned(&chain(group, &["+packages/cli/a feat: a", CORE_FIX]), ""), "core-v1.1.0 cli-v1.1.0");
    assert_eq!(planned(&chain(group, &["+packages/cli/a fix: a"]), "--package cli"), "core-v1.0.1 cli-v1.0.1");
    assert_eq!(planned(&chain(group, &["@core-v2.0.0", "+packages/cli/a feat: a"]), ""), "core-v2.1.0 cli-v2.1.0");
    assert_eq!(planned(&chain(group, &["@core-v2.0.0", "+packages/api/a fix: a"]), ""), "api-v1.0.1");
    let running = ["+packages/cli/a feat: a", "@cli-v1.1.0rc1", "+packages/cli/b fix: b"];
    assert_eq!(planned(&chain(group, &running), "--prerelease"), "core-v1.1.0rc2 cli-v1.1.0rc2");
    assert_eq!(planned(&chain_with(&[], group, &["@core-v1.0.0", "@api-v1.0.0"]), ""), "cli-v1.0.0");

    let world = chain("groups = [['api', 'cli']]", &[]);
    world.author.write("packages/cli/pyproject.toml", python("cli", "1.4.0", "")).play(&["chore: raise it"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "api-v1.4.0\ncli-v1.4.0\n");
    assert!(world.file("packages/api/pyproject.toml").contains("version = \"1.4.0\""));
    chain("groups = [['nope']]", &[]).checkout().run("plan").exits(2).says(&["`nope` in `groups`", "pyproject.toml:6"]);
}

#[test]
fn a_maintenance_branch_may_be_one_packages() {
    let start = ["!branch core@1.x", "!branch 1.x", "+packages/core/a feat!: a", "@core-v2.0.0"];
    let on = |branch: &str, step: &str| chain("", &[&start[..], &[branch, step]].concat());
    let world = on(">core@1.x", "+packages/core/b,packages/cli/b feat: b");
    world.checkout().run("plan").ok().says(&["`core@1.x` maintains another package"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "core-v1.1.0\n");
    assert!(world.on_remote("show core@1.x:packages/api/pyproject.toml").contains("core==1.1.0"));
    assert_eq!(world.github.state().latest, None);

    let world = on(">1.x", CORE_FIX);
    assert_eq!(world.checkout().run("release").ok().stdout.lines().count(), 3);
    assert_eq!(world.github.state().latest, None, "not even a package's highest release, as the branch is behind");

    let world = on(">core@1.x", "+packages/core/b feat!: b");
    let (before, culprit) = (world.remote_state(), format!("{} `feat!: b`", &world.author.head()[..7]));
    world.checkout().run("release").exits(1).says(&["core: 2.0.0 is outside 1.x", &culprit]);
    assert_eq!(world.remote_state(), before);
}
