//! Which packages a workspace has, and which tags are whose.

use super::{chain, chain_with, planned, python};
use crate::support::World;

fn npm(name: &str, rest: &str) -> String {
    format!("{{\"name\": \"{name}\", \"version\": \"1.0.0\"{rest}}}\n")
}

fn cargo(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\n{rest}\n")
}

#[test]
fn each_kind_of_workspace_is_found() {
    let roots = [
        ("package.json", r#"{"private": true, "version": "1.0.0", "workspaces": ["libs/*", "!libs/old"]}"#),
        ("package.json", r#"{"private": true, "workspaces": {"packages": ["./libs/{ui,app,docs}/"]}}"#),
        ("pnpm-workspace.yaml", "packages:\n  - 'libs/**'\n  - '!**/old'\n"),
    ];
    for root in roots {
        let files = [
            ("libs/ui/package.json", npm("@acme/ui", "")),
            ("libs/app/package.json", npm("app", r#", "dependencies": {"@acme/ui": "workspace:^1.0.0"}"#)),
            ("libs/docs/package.json", npm("docs", r#", "private": true"#)),
            ("libs/old/package.json", npm("old", "")),
            ("libs/ui/node_modules/x/package.json", npm("x", "")),
        ];
        let files: Vec<_> = files.iter().map(|(path, text)| (*path, text.as_str())).chain([root]).collect();
        assert_eq!(planned(&World::new(&files, &[]), ""), "@acme/ui-v1.0.0 app-v1.0.0", "{root:?}");
        let world = World::new(&files, &["@@acme/ui@1.0.0", "+libs/ui/a feat!: a"]);
        assert_eq!(world.checkout().run("release").ok().stdout, "@acme/ui@2.0.0\napp@1.0.0\n", "{root:?}");
        assert!(world.file("libs/app/package.json").contains("workspace:^2.0.0"));
        assert_eq!(world.published("@acme/ui@2.0.0").name, "@acme/ui@2.0.0");
    }

    let main =
        cargo("main", "version = '1.0.0'\n[dependencies]\nrenamed = { package = 'inner', path = '../../inner' }");
    let files = [
        ("Cargo.toml", "[workspace]\nmembers = ['crates/*']\nexclude = ['crates/apart']\n"),
        ("crates/main/Cargo.toml", &main),
        ("crates/apart/Cargo.toml", &cargo("apart", "version = '1.0.0'")),
        ("crates/xtask/Cargo.toml", &cargo("xtask", "version = '0.1.0'\npublish = false")),
        ("inner/Cargo.toml", &cargo("inner", "version = '0.3.0'")),
    ];
    assert_eq!(planned(&World::new(&files, &[]), ""), "inner-v0.3.0 main-v1.0.0");
    assert_eq!(planned(&World::new(&files, &[]), "--package xtask"), "xtask-v0.1.0");
}

#[test]
fn settings_add_plain_folders_and_reach_each_member() {
    let manifest = python("My_Project", "1.0.0", "")
        + "[tool.tagwright.packages.'src/utils']\n[tool.tagwright.packages.data]\nname = 'sets'\n";
    let files = [("pyproject.toml", manifest.as_str()), ("src/utils/a.py", ""), ("data/VERSION", "0.4.0\n")];
    let world = World::new(&files, &["@v1.0.0", "@sets-v0.4.0", "+src/utils/b.py feat: a", "+data/b fix: b"]);
    assert_eq!(world.checkout().run("-C src/utils next").ok().stdout, "0.1.0\n");
    assert_eq!(world.checkout().run("release").ok().stdout, "sets-v0.4.1\nmy-project-utils-v0.1.0\n");
    assert_eq!(world.file("data/VERSION"), "0.4.1\n");

    let own = python("cli", "1.0.0", "") + "[tool.tagwright]\ncommits.types.docs.bump = 'minor'\n";
    let settings = "notes-template = 'notes.j2'\ncommits.types.docs.bump = 'patch'\ncommits.types.ci.bump = 'patch'\n\
                    tag-format = '{name}/v{version}'\npackages.'packages/api'.changelog-file = 'NEWS.md'";
    let files = [("packages/cli/pyproject.toml", own.as_str()), ("notes.j2", "{{ package }} {{ version }}")];
    let world = chain_with(
        &files,
        settings,
        &["@core/v1.0.0", "@api/v1.0.0", "@cli/v1.0.0", "+packages/cli/a,packages/api/a docs: a"],
    );
    assert_eq!(world.checkout().run("release").ok().stdout, "api/v1.0.1\ncli/v1.1.0\n");
    assert_eq!(world.published("cli/v1.1.0").body, "cli 1.1.0");
    assert!(world.file("packages/api/NEWS.md").contains("1.0.1"));
    world.checkout().run("config").ok().says(&[r#"name = "api", path = "packages/api""#, r#"depends_on = ["core"]"#]);
}

#[test]
fn a_fault_in_the_settings_names_its_line() {
    let rows = [
        ("packages.nope = {}", "`nope` in `packages` matches no directory"),
        ("packages.'packages/api'.tag_format = 'x'", "did you mean `tag-format`"),
        ("packages.'packages/api'.depends-on = ['nope']", "depends on `nope`"),
        ("changelog-file = '../../CHANGES.md'", "leads out of the repository"),
        ("packages.'packages/*'.changelog-file = '../../CHANGES.md'", "have the same changelog"),
        ("paths = [':(icase)a']", "`icase`"),
        ("packages.'packages/api'.remote = 'other'", "a `remote` of its own"),
        (
            "packages = { 'packages/*'.tag-format = 'v{version}', 'packages/core'.before-tag = ['false'] }",
            "its own `before-tag` would have no effect",
        ),
    ];
    for (settings, message) in rows {
        chain(settings, &[]).checkout().run("plan").exits(2).says(&[message, "pyproject.toml:6"]);
    }
    let world = chain("packages.'packages/api'.mode = 'tag-only'", &["+packages/core/a fix: a"]);
    world.checkout().run("release").exits(2).says(&["`core` and `api` differ in `mode`"]);
    world.checkout().run("plan --package nope").exits(2).says(&["no package `nope`", "`api`, `cli`, `core`"]);
}

#[test]
fn a_package_goes_on_as_its_tags_are() {
    let rows: [(&[&str], &str); 4] = [
        (&["@core@1.0.0", "@api@1.0.0"], "core@1.0.1 api@1.0.1 cli@1.0.0"),
        (
            &["@packages/core/v1.0.0", "@api-1.0.0", "@cli-v1.0.0", "@api-v2-v5.0.0", "@my-api-v7.0.0"],
            "packages/core/v1.0.1 api-1.0.1 cli-v1.0.1",
        ),
        (&["@v0.9.0", "@core-v1.0.0", "@api-v1.0.0", "@cli-v1.0.0"], "core-v1.0.1 api-v1.0.1 cli-v1.0.1"),
        (&["@core-v1.0.0", "@api-v1.0.0", "@v1.0.0"], "core-v1.0.1 api-v1.0.1 v1.0.1"),
    ];
    for (tags, wanted) in rows {
        assert_eq!(planned(&chain_with(&[], "", &[tags, &["+packages/core/a fix: a"]].concat()), ""), wanted);
    }
    let parted = "tag-format = '{name}-v{version}'\npackages.'packages/*'.former-tag-formats = ['v{version}']";
    assert_eq!(planned(&chain_with(&[], parted, &["@v1.0.0", "+packages/cli/a fix: a"]), ""), "cli-v1.0.1");
}

#[test]
fn members_with_the_same_tags_are_one_package() {
    for (settings, tags) in [("", &["@v1.0.0"]), ("tag-format = 'all-{version}'", &["@all-1.0.0"])] {
        let world =
            chain_with(&[], settings, &[&tags[..], &["+packages/core/a feat!: a", "+Dockerfile fix: b"]].concat());
        let tag = tags[0][1..].replace("1.0.0", "2.0.0");
        assert_eq!(world.checkout().run("release").ok().stdout.trim(), tag);
        assert_eq!(world.file("packages/api/pyproject.toml"), python("api", "2.0.0", "\"core==2.0.0\""));
        assert_eq!(world.file("packages/cli/pyproject.toml"), python("cli", "2.0.0", "\"api>=2,<3\""));
        assert!(!world.file("uv.lock").contains("1.0.0") && world.file("CHANGELOG.md").contains("- b ("));
        assert_eq!((world.github.releases().len(), planned(&world, "")), (1, String::new()));
        assert_eq!(world.checkout().run("-C packages/api next --current").ok().stdout, "2.0.0\n");
    }
}

#[test]
fn another_tools_configuration_is_one_packages() {
    let psr = "[tool.semantic_release]\nallow_zero_version = true\n[tool.tagwright]\ncompat = 'psr10'\n";
    let root = format!("[tool.uv.workspace]\nmembers = ['packages/*']\n{psr}");
    assert_eq!(
        planned(&chain_with(&[("pyproject.toml", &root)], "", &["@v1.0.0", "+packages/core/a fix: a"]), ""),
        "v1.0.1"
    );
    assert_eq!(planned(&chain_with(&[], "workspace = false", &["@v1.0.0", "+packages/core/a fix: a"]), ""), "v1.0.1");
}

#[test]
fn the_tags_with_no_name_belong_to_those_that_had_their_versions() {
    let root = |version: &str| {
        format!(r#"{{"name": "app", "version": "{version}", "private": true, "workspaces": ["libs/*"]}}"#)
    };
    let at = |name: &str, version: &str| npm(name, "").replace("1.0.0", version);
    let world = World::new(&[("package.json", &root("0.1.0"))], &["@v0.1.0"]);
    world.author.write("package.json", root("2.0.0")).write("libs/util/package.json", at("util", "0.1.0"));
    world.author.play(&["feat!: a", "@v2.0.0", "+src/b feat: b"]);
    assert_eq!(planned(&world, ""), "v2.1.0 util-v0.1.0");

    // One that was left out of the last release is still one of them, and an old tag of its folder does not part it.
    let files = [
        ("package.json", r#"{"workspaces": ["libs/*"]}"#),
        ("libs/a/package.json", &at("a", "1.0.0")),
        ("libs/py/package.json", &at("b", "1.0.0")),
    ];
    let world = World::new(&files, &["@py-v0.1.0", "@v1.0.0"]);
    world.author.write("libs/a/package.json", at("a", "1.1.0")).play(&["feat: a", "@v1.1.0", "+libs/py/b fix: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "v1.1.1\n");
    assert_eq!(world.file("libs/py/package.json"), at("b", "1.1.1"));
}

#[test]
fn names_that_are_alike_stay_apart() {
    let files = [
        ("package.json", r#"{"name": "acme-ui", "private": true, "workspaces": ["libs/*"]}"#),
        ("libs/ui/package.json", &npm("@acme/ui", "")),
        ("libs/core/package.json", &npm("@acme/core", "")),
        ("libs/demo/package.json", r#"{"name": "demo", "version": null, "private": true}"#),
        ("Cargo.toml", "[workspace]\nmembers = ['crate']"),
        ("crate/Cargo.toml", &cargo("acme-core", "version = '3.0.0'")),
    ];
    let steps = ["@@acme/ui@1.0.0", "@@acme/core@1.0.0", "@acme-core-v3.0.0", "+docs/a feat: a", "+libs/core/b fix: b"];
    assert_eq!(planned(&World::new(&files, &steps), ""), "@acme/core@1.0.1");
    let twins = World::new(
        &[
            &files[..],
            &[("crate/Cargo.toml", &cargo("core", "version = '3.0.0'")), ("libs/core/package.json", &npm("core", ""))],
        ]
        .concat(),
        &[],
    );
    twins.checkout().run("plan").exits(2).says(&["`crate` and `libs/core` are both called `core`"]);

    let files = [
        ("Cargo.toml", &(cargo("app", "version = '1.0.0'") + "[workspace]\nmembers = ['xtask']")[..]),
        ("xtask/Cargo.toml", &cargo("xtask", "version = '0.1.0'\npublish = false")),
    ];
    for prefix in ["release-", "product-v"] {
        assert_eq!(
            planned(&World::new(&files, &[&format!("@{prefix}1.0.0"), "feat: a"]), ""),
            format!("{prefix}1.1.0")
        );
    }
}

#[test]
fn where_members_have_another_tools_configuration_only_they_release() {
    let config = "{extends: semantic-release-monorepo, plugins: []}";
    let files = [
        ("package.json", r#"{"name": "root", "version": "1.0.0", "workspaces": ["libs/*"]}"#),
        ("libs/a/package.json", &npm("a", "")),
        ("libs/a/.releaserc", config),
        ("libs/b/package.json", &npm("b", "")),
        ("libs/c/package.json", &npm("c", "")),
        ("libs/c/.releaserc", &config.replace('}', ", dryRun: true}")),
    ];
    assert_eq!(planned(&World::new(&files, &["@v1.0.0", "+libs/a/x,libs/b/x,libs/c/x,x fix: a"]), ""), "a-v1.0.0");
}
