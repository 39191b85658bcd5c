//! Where settings come from, and what a bad one looks like.

use crate::support::World;

#[test]
fn the_first_configuration_wins_and_flags_win_over_it() {
    let world = World::new(&[], &["feat: a"]);
    let checkout = world.clone_with("-q");
    let tag = |flags: &str| checkout.run(&format!("next --tag {flags}")).ok().stdout;
    checkout.write("pyproject.toml", "[tool.ruff]\n").write(".tagwright.yml", "# nothing yet\n");
    assert_eq!(tag(""), "v0.1.0\n");
    checkout.write(".tagwright.yml", "tag-format: yaml-{version}\ncommits:\n  types:\n    feat: {bump: patch}\n");
    assert_eq!(tag(""), "yaml-0.0.1\n");
    checkout.write("tagwright.toml", "tag-format = 'toml-{version}'");
    assert_eq!(tag(""), "toml-0.1.0\n");
    checkout.write("pyproject.toml", "[tool.tagwright]\ntag-format = 'py-{version}'");
    assert_eq!(tag(""), "py-0.1.0\n");
    assert_eq!(tag("--config .tagwright.yml"), "yaml-0.0.1\n");
    assert_eq!(tag("--tag-format flag-{version}"), "flag-0.1.0\n");
    checkout.run("next").says(&["`tagwright.toml` is not read"]);
}

#[test]
fn a_bad_setting_is_shown_with_its_line_and_a_suggestion() {
    let world = World::new(&[], &[]);
    for (path, content, phrases) in [
        ("pyproject.toml", "[tool.tagwright]\n\ntag_format = 'x'", ["pyproject.toml:3", "did you mean `tag-format`?"]),
        ("tagwright.toml", "mode = 'tagonly'", ["1 | mode = 'tagonly'", "did you mean `tag-only`?"]),
        ("tagwright.toml", "[network]\nretrys = 1", ["tagwright.toml:2", "did you mean `retries`?"]),
        ("tagwright.toml", "\nassets = 'dist/*'", ["tagwright.toml:2", "expected a sequence"]),
        ("tagwright.toml", "\nassets = ['[']", ["tagwright.toml:2", "is not a glob"]),
        ("tagwright.toml", "\ntag-format = 'v'", ["tagwright.toml:2", "lacks `{version}`"]),
        ("tagwright.toml", "\ntag-format = 'a b{version}'", ["tagwright.toml:2", "no valid tag name"]),
        ("tagwright.toml", "\ncommit-message = '{verison}'", ["tagwright.toml:2", "only `{version}`"]),
        ("tagwright.toml", "\nmode = ", ["tagwright.toml:2", "cannot read"]),
        ("tagwright.toml", "\nstrategy = 'declared'", ["tagwright.toml:2", "no file declares a version"]),
        (
            ".tagwright.yml",
            "# été\nmode: push\nchangelog-flie: x\n",
            [".tagwright.yml:3", "did you mean `changelog-file`?"],
        ),
        (".tagwright.yml", "commits:\n  body: sometimes\n", [".tagwright.yml:2", "`always`"]),
        (".tagwright.yml", "mode: push\n\ntag-format: v\n", [".tagwright.yml:3", "lacks `{version}`"]),
        (".tagwright.yml", "mode: push\n\ttag: true\n", [".tagwright.yml:2", "tab"]),
        (".tagwright.yml", "mode: push\nchangelog-file: /etc/motd\n", [".tagwright.yml:2", "out of the repository"]),
    ] {
        world.clone_with("-q").write(path, content).run("plan").exits(2).says(&phrases);
    }
    let checkout = world.clone_with("-q");
    checkout.run("plan --config none.toml").exits(2).says(&["none.toml"]);
    checkout.run("plan --mode sideways").exits(2).says(&["flag `--mode`", "`tag-only`"]);
    checkout.run("plan --package other").exits(2).says(&["no package `other`"]);
}

#[test]
fn config_shows_each_setting_and_its_origin() {
    let world = World::released("mode = 'tag-only'", &[]);
    let checkout = world.checkout();
    let text =
        checkout.run("config --strategy commits").ok().says(&["version file: pyproject.toml:3 has 1.0.0"]).stdout;
    for (start, end) in [
        ("mode = \"tag-only\"", "pyproject.toml:7"),
        ("strategy = \"commits\"", "`--strategy`"),
        ("push = true", "default"),
    ] {
        assert!(text.lines().any(|line| line.starts_with(start) && line.ends_with(end)), "{start} in {text}");
    }
    let settings = checkout.run("config --json").ok().json()["settings"].clone();
    assert_eq!(settings["mode"], serde_json::json!({"value": "tag-only", "origin": "pyproject.toml:7"}));
    assert_eq!(world.github.take_requests().len(), 0);

    // The output is itself a configuration.
    checkout.write("copy.toml", &text).run("config --config copy.toml").ok().says(&["copy.toml:2"]);
}

#[test]
fn settings_that_would_go_unread_or_misread_are_named() {
    let world = World::new(&[], &["feat: a"]);
    for (path, content, code, phrase) in [
        ("pyproject.toml", "[tool.ruff]\n[tool.tagwrite]\n", 0, "pyproject.toml:2: `[tool.tagwrite]` is not read"),
        ("pyproject.toml", "[tagwright.check]\n", 0, "`[tagwright.check]` is not read"),
        ("pyproject.toml", "[tools.tagwright]\n", 0, "`[tools.tagwright]` is not read"),
        ("pyproject.toml", "[tool.Tagwright]\n", 0, "`[tool.Tagwright]` is not read"),
        ("Tagwright.toml", "mode = 'push'", 0, "`Tagwright.toml` is not read"),
        ("tagwright.toml", "tag-format = 'v${version}'", 2, "would put a `$` into the tag"),
        ("tagwright.toml", "branches = 'main'", 2, "write a list"),
        ("tagwright.toml", "branches = ['mian']", 0, r#"not a release branch (`branches` is ["mian"])"#),
    ] {
        world.clone_with("-q").write(path, content).run("plan").exits(code).says(&[phrase]);
    }
    let others = "[tool.pyright]\n[tool.playwright]\n[tool.uv.sources.tagwright]\n[tool . 'tagwright' . check]\n";
    assert_eq!(world.clone_with("-q").write("pyproject.toml", others).run("next").ok().stderr, "");
}
