//! The other commands, for one package and for all.

use super::{chain, python};

#[test]
fn next_and_id_are_about_the_package_that_they_stand_in() {
    let world = chain("", &["+packages/core/a feat: a"]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("-C packages/core next").ok().stdout, "1.1.0\n");
    assert_eq!(checkout.run("next --tag --package cli").ok().stdout, "cli-v1.0.1\n");
    assert_eq!(checkout.run("next --current --package packages/api").ok().stdout, "1.0.0\n");
    assert_eq!(checkout.run("id --package core").ok().stdout, "1.0.0.post1\n");
    checkout.run("next").exits(2).says(&["about one package", "`core`, `api`, `cli`"]);

    world.github.take_requests();
    assert_eq!(world.clone_with("-q").run("-C packages/api next").ok().stdout, "1.0.1\n");
    assert_eq!(world.github.take_requests().len(), 0);
}

#[test]
fn bump_takes_the_group_the_requirements_and_the_lock_along() {
    let world = chain("groups = [['core', 'cli']]", &[]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("-C packages/core bump major").ok().stdout, "2.0.0\n");
    assert_eq!(checkout.read("packages/api/pyproject.toml"), python("api", "1.0.0", "\"core==2.0.0\""));
    assert_eq!(checkout.read("packages/cli/pyproject.toml"), python("cli", "2.0.0", "\"api>=1,<2\""));
    assert_eq!(checkout.read("uv.lock").matches("2.0.0").count(), 2);
}

#[test]
fn check_asks_for_a_bump_of_each_package_that_a_change_touches() {
    let world = chain("", &[">docs", "+README.md docs: a"]);
    world.propose("docs: a").job(&[("command", "check")]).run().ok().says(&["touches no package"]);

    world
        .author
        .play(&[">lagging"])
        .write("packages/core/pyproject.toml", python("core", "1.1.0", ""))
        .play(&["feat: a"]);
    let run = world.propose("feat: a").job(&[("command", "check")]).run().exits(1);
    run.says(&["core: `uv.lock` has not followed to 1.1.0", "`packages/api/pyproject.toml` has not followed"]);

    world.author.play(&[">topic", "+packages/core/a,packages/cli/a fix: a"]);
    let (tip, pull) = (world.author.head(), world.propose("fix: a"));
    let run = pull
        .job(&[("command", "check")])
        .run()
        .exits(1)
        .says(&["core: the version is still 1.0.0", "cli: the version is still"]);
    assert!(!run.stdout.contains("api:"));
    pull.job(&[("command", "check"), ("package", "api")]).run().ok();
    pull.job(&[("command", "check"), ("fix", "patch")]).run().ok();
    assert_eq!(
        world.on_remote(&format!("log --format=%s {tip}..topic")),
        "chore: bump the version to 1.0.1 of core, 1.0.1 of cli, 1.0.1 of api"
    );
    assert_eq!(world.on_remote("show topic:uv.lock").matches("1.0.1").count(), 3);
    assert!(world.on_remote("show topic:packages/api/pyproject.toml").contains("core==1.0.1"));
}

#[test]
fn changelog_notes_and_publish_find_each_package() {
    let world = chain(
        "dist-files = ['dist/*']\nattach-dist-files = false",
        &["+packages/api/a feat: a", "+packages/core/b docs: b"],
    );
    let checkout = world.checkout();
    checkout.run("changelog").ok();
    assert!(checkout.read("packages/api/CHANGELOG.md").contains("- a ("));
    assert!(!checkout.read("packages/cli/CHANGELOG.md").contains("- a ("));

    let checkout = world.checkout();
    checkout.run("release").ok();
    checkout.run("notes --tag api-v1.1.0").ok().says(&["- a ("]);
    assert_eq!(checkout.run("notes --package cli").ok().stdout.trim(), world.published("cli-v1.0.1").body);
    ["api", "cli", "core"].iter().for_each(|name| _ = checkout.write(&format!("packages/{name}/dist/{name}.zip"), "x"));
    let run = checkout.run("publish --dry-run").ok().says(&["api.zip` to `api-v1.1.0`", "cli.zip` to `cli-v1.0.1`"]);
    assert!(!run.stderr.contains("core.zip"));
    std::fs::remove_dir_all(checkout.path.join("packages/cli/dist")).unwrap();
    checkout.write("dist/cli-1.0.1.tar.gz", "x").write("dist/core-1.0.0.tar.gz", "x");
    let run = checkout.run("publish --dry-run").ok().says(&["`dist/cli-1.0.1.tar.gz` to `cli-v1.0.1`"]);
    assert!(!run.stderr.contains("core-1.0.0"), "uv builds all members into the root's `dist`");
    assert_eq!(checkout.run("publish --dry-run --json --tag cli-v1.0.1").ok().json()["version"], "1.0.1");
}

#[test]
fn a_pull_request_cannot_take_its_package_out_of_a_privileged_check() {
    let world = chain("", &[">topic"]);
    world
        .author
        .write("pyproject.toml", super::root("").replace("packages/*", "packages/api"))
        .play(&["+packages/core/a fix: a"]);
    let pull = world.propose("fix: a");
    pull.privileged_job_in(&pull.checkout(), &[("command", "check")])
        .run()
        .exits(1)
        .says(&["core: the version is still"]);
}
