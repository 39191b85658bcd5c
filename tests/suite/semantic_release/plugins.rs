//! What the plugins do, and what stops a release instead of being skipped.

use super::{MANIFEST, released, released_with};
use crate::breaks::{Break, at_every_request};
use crate::support::{Checkout, World};

const FULL: &str = r#"
plugins:
  - "@semantic-release/commit-analyzer"
  - ["@semantic-release/changelog", {changelogFile: docs/NEWS.md, changelogTitle: '# News'}]
  - "@semantic-release/npm"
  - - "@semantic-release/exec"
    - prepareCmd: mkdir -p dist; echo 'from ${lastRelease.version}' "to ${nextRelease.gitTag}" ${branch.name} | tee stamp >dist/a.txt
      successCmd: printf %s ${nextRelease.notes} "$GH_TOKEN" | wc -c >dist/after
  - ["@semantic-release/git", {assets: ["docs/*.{md,rst}", stamp], message: "Release ${nextRelease.version}\n\n${nextRelease.notes}"}]
  - ["@semantic-release/github", {assets: [{path: "dist/*.txt", label: A}, missing/*]}]
"#;

#[test]
fn the_plugins_work_is_done() {
    let world = released(FULL, &["feat: a `touch pwned` $(touch pwned)"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert_eq!(world.on_remote("show --format=%s --name-only main"), "Release 1.1.0\n\ndocs/NEWS.md\nstamp");
    assert!(
        world.on_remote("log -1 --format=%b main").contains("Features")
            && world.file("docs/NEWS.md").starts_with("# News\n\n## [1.1.0]")
    );
    assert_eq!(world.file("stamp"), "from 1.0.0 to v1.1.0 main\n");
    let release = world.published("v1.1.0");
    assert_eq!(release.assets[0].content, world.file_bytes("stamp"));
    assert_eq!(checkout.read("dist/after").trim(), (release.body.len() + crate::support::TOKEN.len()).to_string());
    assert_eq!(checkout.git("status --porcelain"), " M package.json", "for a later `npm publish`");
    assert_eq!(checkout.read("package.json"), MANIFEST.replace("1.0.0", "1.1.0"));
}

#[test]
fn its_release_is_finished_after_a_kill_at_any_request() {
    let job = |checkout: &Checkout, is_rerun: bool| {
        checkout.action(&[]).env("GITHUB_RUN_ATTEMPT", if is_rerun { "2" } else { "1" })
    };
    at_every_request(Break::Killed, &|| released(FULL, &["feat: a"]), &job, 5, &|world, original, checkout, run| {
        assert_eq!(
            (world.subjects_since(original), &run.outputs["new_release_version"]),
            ("Release 1.1.0".to_owned(), &"1.1.0".to_owned())
        );
        assert_eq!(world.published("v1.1.0").assets.len(), 1);
        assert!(checkout.read("package.json").contains("1.1.0"));
    });
}

#[test]
fn without_a_plugin_its_work_is_not_done() {
    let world = released("plugins: ['@semantic-release/commit-analyzer']", &["fix: a"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    checkout.assert_clean_at(&world.author.head());
    assert_eq!((world.on_remote("tag --points-at main"), world.github.releases().len()), ("v1.0.1".to_owned(), 0));

    let world = released("dryRun: true", &["fix: a"]);
    let before = world.remote_state();
    world.checkout().action(&[]).run().ok().sets(&[("released", "false"), ("new_release_published", "true")]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_section_goes_above_those_that_the_real_tool_wrote() {
    let old = "## [demo-v1.0.0](https://example.test/compare/a...b) (2024-01-02)\n\n### Bug Fixes\n\n* x\n\n# demo-v0.9.0 (2024-01-01)\n";
    let config = "plugins: ['@semantic-release/changelog', '@semantic-release/git']";
    let world = released_with(&[(".releaserc", config), ("CHANGELOG.md", old)], &["fix: a"]);
    world.checkout().run("release").ok();
    let new = world.file("CHANGELOG.md");
    assert!(new.ends_with(old) && new.trim_start_matches('#').starts_with(" [1.0.1]"), "{new}");
    assert_eq!(world.subjects_since("v1.0.0").lines().next(), Some("chore(release): 1.0.1 [skip ci]"));
}

#[test]
fn work_that_would_be_skipped_stops_the_release_before_any_write() {
    let public = MANIFEST.replace("true", "false");
    let plugin = |entry: &str| format!("plugins:\n  - '@semantic-release/commit-analyzer'\n  - {entry}\n");
    let rows = [
        (
            "release.config.js",
            "module.exports = {}".to_owned(),
            "release.config.js:1",
            "write its settings as JSON",
            false,
        ),
        (".releaserc", "\n\nextends: '@acme/release-config'".to_owned(), ".releaserc:3", "JavaScript module", false),
        (".releaserc", "plugins: [semantic-release-gitmoji]".to_owned(), ".releaserc:1", "would skip its work", false),
        (".releaserc", "preset: mine".to_owned(), ".releaserc:1", "the preset `mine`", false),
        (
            ".releaserc",
            plugin("['@semantic-release/exec', {analyzeCommitsCmd: x}]"),
            ".releaserc:3",
            "`analyzeCommits`",
            false,
        ),
        (".releaserc", "tagFormat: v1".to_owned(), ".releaserc:1", "`${version}` once", false),
        (".releaserc", plugin("semantic-release-slack-bot"), ".releaserc:3", "a later step", true),
        (".releaserc", plugin("'@semantic-release/npm'"), ".releaserc:3", "\"npmPublish\": false", true),
        (
            ".releaserc",
            plugin("['@semantic-release/exec', {publishCmd: 'x ${new Date()}'}]"),
            ".releaserc:3",
            "`${new Date()}`",
            true,
        ),
        (
            ".releaserc",
            plugin("['@semantic-release/github', {draftRelease: true}]"),
            ".releaserc:3",
            "`draftRelease`",
            true,
        ),
    ];
    for (path, config, place, message, has_version) in rows {
        let world = released_with(&[("package.json", &public), (path, &config)], &["fix: a"]);
        let (before, checkout) = (world.remote_state(), world.checkout());
        checkout.run("release").exits(2).says(&[place, message]);
        assert_eq!((world.remote_state(), checkout.git("status --porcelain")), (before, String::new()));
        assert_eq!(checkout.run("next").stdout, if has_version { "1.0.1\n" } else { "" }, "{config}");
    }
}

#[test]
fn a_monorepo_is_released_from_each_package_or_from_its_root() {
    let config = "{extends: semantic-release-monorepo, npmPublish: false, plugins: ['@semantic-release/npm', '@semantic-release/git']}";
    let files = [
        (".releaserc", config),
        ("package.json", r#"{"private": true, "workspaces": ["packages/*"]}"#),
        ("packages/a/package.json", r#"{"name": "@acme/a", "version": "1.0.0"}"#),
        ("packages/b/package.json", r#"{"name": "b", "version": "2.0.0"}"#),
        ("packages/c/package.json", r#"{"name": "c", "version": "3.0.0", "dependencies": {"b": "^2.0.0"}}"#),
    ];
    let world =
        || World::new(&files, &["@@acme/a-v1.0.0", "@b-v2.0.0", "@c-v3.0.0", "+packages/a/x,packages/b/x fix: a"]);
    let (each, all) = (world(), world());
    let checkout = each.checkout();
    ["a", "b", "c"].iter().for_each(|name| _ = checkout.run(&format!("-C packages/{name} release")).ok());
    all.checkout().run("release").ok();
    for world in [&each, &all] {
        assert_eq!(world.on_remote("tag --contains b-v2.0.0 --list *.1"), "@acme/a-v1.0.1\nb-v2.0.1");
        assert!(
            world.file("packages/b/package.json").contains("2.0.1")
                && world.file("packages/c/package.json").contains("3.0.0")
        );
    }
    assert_eq!(all.subjects_since("main~1"), "chore(release): @acme/a 1.0.1, b 2.0.1 [skip ci]");
}
