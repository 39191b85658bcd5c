//! A release from start to end.

use crate::support::{World, pyproject};

const BOT: &str = "github-actions[bot] <41898282+github-actions[bot]@users.noreply.github.com>";
const BUILD: &str =
    "build-command = 'mkdir -p dist; cp pyproject.toml dist/demo-$NEW_VERSION.txt'\nassets = ['dist/*']";

#[test]
fn with_no_configuration_a_shallow_checkout_is_released() {
    let manifest = "[project]\nname = \"demo\"\nversion = \"1.0.0\"\n";
    let world = World::new(&[("pyproject.toml", manifest)], &["@v1.0.0", "feat(cli): a (#4)", "fix: b", "docs: c"]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("release").ok().stdout, "1.1.0\n");

    assert_eq!(world.file("pyproject.toml"), manifest.replace("1.0.0", "1.1.0"));
    let commit = world.on_remote("log -1 --format=%an%x20<%ae>%n%cn%x20<%ce>%n%B main");
    assert_eq!(commit, format!("{BOT}\n{BOT}\nchore(release): 1.1.0\n\nTagwright-Release: v1.1.0"));
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "CHANGELOG.md\npyproject.toml");
    assert_eq!(world.on_remote("rev-parse v1.1.0^{}"), world.on_remote("rev-parse main"));

    let (release, url) = (world.published("v1.1.0"), world.git_url());
    let link = |commit: &str| {
        let sha = world.on_remote(&format!("rev-parse {commit}"));
        format!("[{}]({url}/commit/{sha})", &sha[..7])
    };
    let changes = format!(
        "### Features\n\n- **cli:** a ([#4]({url}/pull/4), {})\n\n### Bug fixes\n\n- b ({})",
        link("main~3"),
        link("main~2")
    );
    let compare = format!("{url}/compare/v1.0.0...v1.1.0");
    assert_eq!(release.body, format!("{changes}\n\n**Full changelog**: [v1.0.0...v1.1.0]({compare})"));
    let changelog = world.file("CHANGELOG.md");
    assert!(changelog.starts_with(&format!("# Changelog\n\n## [1.1.0]({compare}) - 2")), "{changelog}");
    assert!(changelog.ends_with(&format!("\n\n{changes}\n")), "{changelog}");
    assert_eq!(world.github.state().latest.as_deref(), Some("v1.1.0"));

    checkout.assert_clean_at("v1.1.0");
    assert_eq!(checkout.git("for-each-ref refs/tags"), world.on_remote("for-each-ref refs/tags"));
    assert_eq!(checkout.git("rev-parse origin/main"), world.on_remote("rev-parse main"));
    checkout.git("fsck --strict");
    assert!(world.github.take_requests().len() <= 12);
}

#[test]
fn the_dry_run_prints_the_plan_that_the_real_run_applies() {
    let world = World::released(BUILD, &["feat: a", "docs: b", "wip"]);
    let (checkout, before) = (world.checkout(), world.remote_state());
    let head = checkout.git("rev-parse HEAD");
    let text = checkout.run("").ok().says(&[
        "demo 1.0.0 → 1.1.0 (minor, tag v1.1.0)",
        &format!("minor  {}  feat: a", &world.on_remote("rev-parse main~2")[..7]),
        "docs: b  (`docs` earns no release)",
        "wip  (not a conventional commit)",
        "-version = \"1.0.0\"\n      +version = \"1.1.0\"",
    ]);
    assert_eq!(checkout.run("release --dry-run").ok().stdout, text.stdout);
    assert!(!text.stdout.contains('\x1b'));
    checkout.job("plan").env("CLICOLOR_FORCE", "1").run().ok().says(&["\x1b[32m+version"]);
    let planned = checkout.run("plan --json").ok().json();
    checkout.assert_clean_at(&head);
    assert!(!checkout.path.join("dist").exists());
    assert_eq!(world.remote_state(), before);
    assert!(!world.github.take_requests().iter().any(|request| request.is_write()));

    let real = checkout.run("release --json").ok().says(&[&text.stdout]).json();
    assert_eq!((&planned["schema"], &planned["released"], &real["released"]), (&1.into(), &false.into(), &true.into()));
    assert_eq!(planned["steps"], real["steps"]);
    let kinds: Vec<_> = real["steps"].as_array().unwrap().iter().map(|step| step["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds.join(" "), "write write build find-assets commit push advance tag release upload publish");
    let release = &planned["releases"][0];
    let fields = ["package", "path", "previous", "version", "tag", "bump"].map(|key| release[key].as_str().unwrap());
    assert_eq!(fields, ["demo", ".", "1.0.0", "1.1.0", "v1.1.0", "minor"]);
    assert_eq!(release["reasons"][0]["subject"], "feat: a");
    assert_eq!(release["notes"], world.published("v1.1.0").body);
}

#[test]
fn the_build_sees_the_new_version_but_no_token() {
    let settings = "build-command = 'mkdir dist; env >dist/env; cp pyproject.toml dist; echo noise; echo >dist/.gitignore'\nassets = ['dist/*']";
    let world = World::released(settings, &["fix: a"]);
    let run = world
        .checkout()
        .job("release")
        .env("COPY", &format!("x{}", crate::support::TOKEN))
        .env("MINE", "kept")
        .run()
        .ok();
    assert_eq!(run.says(&["noise"]).stdout, "1.0.1\n");
    let assets = world.published("v1.0.1").assets;
    let [env, manifest] = [0, 1].map(|at| String::from_utf8(assets[at].content.clone()).unwrap());
    assert_eq!((assets.len(), manifest), (2, pyproject("1.0.1", settings)));
    for line in ["NEW_VERSION=1.0.1", "NEW_TAG=v1.0.1", "PREVIOUS_VERSION=1.0.0", "PACKAGE_NAME=demo", "MINE=kept"] {
        assert!(env.lines().any(|own| own == line), "{line}");
    }
    assert!(!env.contains(crate::support::TOKEN));

    let world = World::released("build-command = 'test -n \"$GH_TOKEN\"'\nbuild-env = ['GH_TOKEN']", &["fix: a"]);
    world.checkout().run("release").ok();
}

#[test]
fn unrelated_edits_stay_out_of_the_release_commit() {
    let settings = "build-command = 'echo built >made.js; echo stray >stray.txt; rm gone.js'\ncommit-files = ['*.js']";
    let world = World::released(settings, &[]);
    world.author.write("edited.txt", "old").write("gone.js", "old").play(&["fix: a"]);
    let checkout = world.checkout();
    checkout.write("edited.txt", "new").write("staged.txt", "new").git("add staged.txt");
    checkout.run("release").ok();
    assert_eq!(
        world.on_remote("diff --name-status main~1 main"),
        "A\tCHANGELOG.md\nD\tgone.js\nA\tmade.js\nM\tpyproject.toml"
    );
    assert_eq!(checkout.git("status --porcelain"), " M edited.txt\nA  staged.txt\n?? stray.txt");
}

#[test]
fn a_declared_version_is_tagged_as_it_is_with_its_changelog_section() {
    let world = World::released("", &[]);
    let changelog = "# Changes\n\n## 1.4.0\n\nBy hand.\n\n### Detail\n\nMore.\n\n## 1.0.0\n\nOld.\n";
    world
        .author
        .write("pyproject.toml", pyproject("1.4.0", ""))
        .write("CHANGELOG.md", changelog)
        .play(&["Prepare 1.4.0"]);
    world.checkout().run("release").ok();
    assert_eq!(world.published("v1.4.0").body, "By hand.\n\n### Detail\n\nMore.");
    assert_eq!(world.on_remote("rev-parse main v1.4.0^{}"), [world.author.head(), world.author.head()].join("\n"));
}

#[test]
fn a_declared_prerelease_is_not_promoted_by_the_next_run() {
    let world = World::released("", &[]);
    world.author.write("pyproject.toml", pyproject("2.0.0rc1", "")).play(&["feat: a"]);
    world.checkout().run("release").ok();
    let release = world.published("v2.0.0rc1");
    assert!(release.prerelease && release.body.contains("- a ("));
    assert_eq!(world.checkout().run("release").ok().stdout, "");
}

#[test]
fn a_version_from_tags_gets_a_tag_and_no_commit() {
    let manifest = "[project]\nname = \"demo\"\ndynamic = [\"version\"]\n[tool.setuptools_scm]\n";
    let world = World::new(
        &[("pyproject.toml", manifest), ("demo/__init__.py", "__version__ = '0.0.0'\n")],
        &["@v0.3.0", "feat: a"],
    );
    let checkout = world.checkout();
    checkout.run("release").ok();
    world.published("v0.4.0");
    assert_eq!(world.on_remote("rev-parse main"), world.author.head());
    checkout.assert_clean_at(&world.author.head());
    assert_eq!(checkout.git("describe --dirty"), "v0.4.0");
}

#[test]
fn tag_only_builds_the_new_version_and_leaves_a_protected_branch_alone() {
    let world = World::released(&format!("mode = 'tag-only'\n{BUILD}"), &["feat: a"]);
    world.protect("refs/heads/*");
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert!(String::from_utf8_lossy(&world.published("v1.1.0").assets[0].content).contains("version = \"1.1.0\""));
    checkout.assert_clean_at(&world.author.head());
    assert_eq!(world.on_remote("rev-parse v1.1.0^{}"), world.author.head());
}

#[test]
fn each_switch_leaves_out_its_step() {
    // Flags; then a commit on the remote, a tag there, a release, and what is left in the checkout.
    for (flags, expected) in [
        ("--no-vcs-release", (true, true, false, "")),
        ("--no-tag", (true, false, false, "")),
        ("--no-push", (false, false, false, "")),
        ("--no-commit", (false, true, true, " M pyproject.toml\n?? CHANGELOG.md")),
        ("--no-commit --no-tag --no-changelog", (false, false, false, " M pyproject.toml")),
    ] {
        let world = World::released("build-command = 'false'", &["fix: a"]);
        let checkout = world.checkout();
        assert_eq!(checkout.run(&format!("release --no-build {flags}")).ok().stdout, "1.0.1\n");
        let has_commit = !world.subjects_since(&world.author.head()).is_empty();
        let has_tag = world.on_remote("tag").contains("v1.0.1");
        let status = checkout.git("status --porcelain");
        assert_eq!((has_commit, has_tag, !world.github.releases().is_empty(), status.as_str()), expected, "{flags}");

        if !flags.contains("--no-commit") || !has_tag {
            checkout.run("release --no-build").ok();
            world.published("v1.0.1");
            assert_eq!(world.subjects_since(&world.author.head()), "chore(release): 1.0.1", "{flags}");
            checkout.assert_clean_at("v1.0.1");
        }
    }
}

#[test]
fn without_tags_the_release_commits_carry_the_count() {
    let world = World::released("tag = false", &["feat: a"]);
    world.checkout().run("release").ok();
    world.author.pull().play(&["fix: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "1.1.1\n");
    assert_eq!(world.checkout().run("release").ok().stdout, "");
}

#[test]
fn without_tags_a_first_release_is_recorded_by_its_commit() {
    let world = World::new(&[("pyproject.toml", &pyproject("0.1.0", "tag = false"))], &["feat: a"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "0.1.0\n");
    assert_eq!(world.checkout().run("release").ok().stdout, "");
}

#[test]
fn a_release_commit_starts_no_further_release() {
    let world = World::released("commits.default-bump = 'patch'", &["anything"]);
    world.checkout().action(&[]).run().ok().sets(&[("released", "true")]);
    let before = world.remote_state();
    for job in [world.checkout().action(&[]), world.checkout().action(&[]).rerun()] {
        job.env("GITHUB_RUN_ID", "2").run().ok().sets(&[("released", "false"), ("version", "1.0.1")]);
    }
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_final_release_lists_what_its_prereleases_had() {
    let world = World::released("", &["feat: first"]);
    world.checkout().run("release --prerelease").ok();
    world.author.pull().play(&["fix: second"]);
    world.checkout().run("release --prerelease").ok();
    assert_eq!(world.github.state().latest, None);
    world.checkout().run("release").ok();

    let lists =
        |tag| ["- first (", "- second (", "chore(release)"].map(|entry| world.published(tag).body.contains(entry));
    assert_eq!([lists("v1.1.0rc2"), lists("v1.1.0")], [[false, true, false], [true, true, false]]);
    assert!(world.published("v1.1.0rc1").prerelease && !world.published("v1.1.0").prerelease);
    assert!(world.file("pyproject.toml").contains("version = \"1.1.0\""));
}

#[test]
fn a_backport_does_not_become_the_latest_release() {
    let world = World::released(BUILD, &[">1.x", ">main", "feat!: a"]);
    world.checkout().run("release").ok();
    world.author.pull().play(&[">1.x", "fix: b"]);
    world.checkout().run("release").ok();
    assert_eq!(world.published("v1.0.1").assets[0].name, "demo-1.0.1.txt");
    assert_eq!(world.github.state().latest.as_deref(), Some("v2.0.0"));
}

#[test]
fn a_remote_that_is_not_github_gets_the_commit_and_the_tag() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.checkout();
    checkout.git(&format!("remote set-url origin file://{}", world.remote.display()));
    checkout.job("release").offline().run().ok().says(&["not on GitHub"]);
    assert_eq!(world.on_remote("describe --exact-match main"), "v1.0.1");
    assert_eq!(world.github.take_requests().len(), 0);
    checkout.assert_clean_at("v1.0.1");
}

#[test]
fn a_package_in_a_subdirectory_is_released_from_anywhere_inside_it() {
    let files =
        [("lib/pyproject.toml", &*pyproject("1.0.0", "")), ("lib/src/demo/__init__.py", "__version__ = \"1.0.0\"\n")];
    let world = World::new(&files, &["@v1.0.0", "fix: a"]);
    world.checkout().run("-C lib/src release --package Demo").ok();
    assert_eq!(
        world.on_remote("diff --name-only main~1 main"),
        "lib/CHANGELOG.md\nlib/pyproject.toml\nlib/src/demo/__init__.py"
    );
}
