//! Which generation a project is taken for, and what is said about its keys.

use super::pyproject;
use crate::support::World;

/// At 0.4.0, after a squash that only 10 takes apart and a subject with a tab, which 7 does not read.
const STEPS: [&str; 3] = ["@v0.4.0", "fix: a (#1)\n\n* feat!: two words", "feat:\tb"];
const OF_7: &str = "0.4.1\n";
const OF_9: &str = "0.5.0\n";
const OF_10: &str = "1.0.0\n";
const EITHER: &str = "major_on_zero = true";
const OLD_KEYS: &str = "branch = 'main'\nversion_source = 'tag_only'";

#[test]
fn the_first_evidence_that_fits_the_configuration_decides() {
    let uses = |reference: &str| format!("steps:\n  - uses: python-semantic-release/{reference}\n");
    let workflow = ".github/workflows/release.yml";
    let rows = [
        (OLD_KEYS, "README", String::new(), OF_7),
        (EITHER, workflow, uses("python-semantic-release@v9.21.0"), OF_9),
        (EITHER, workflow, uses("python-semantic-release@0123456789012345678901234567890123456789 # v9.8.0"), OF_9),
        (EITHER, workflow, uses("publish-action@v9"), OF_9),
        (EITHER, workflow, uses("publish-action@v10") + "    with: { compat: psr9 }\n", OF_9),
        (
            EITHER,
            workflow,
            uses("python-semantic-release@v10") + "  - run: pip install python-semantic-release==9.1.0\n",
            OF_10,
        ),
        (
            "commit_parser = 'conventional'",
            workflow,
            "- run: pipx install python-semantic-release==7.34.6\n".to_owned(),
            OF_10,
        ),
        (OLD_KEYS, workflow, uses("python-semantic-release@master"), OF_10),
        (EITHER, "requirements-dev.txt", "python-semantic-release~=9.15  # releases\n".to_owned(), OF_9),
        (
            EITHER,
            "requirements.txt",
            "# python-semantic-release==9.1.0\npython-semantic-release>=9.3.1\n".to_owned(),
            OF_10,
        ),
        (EITHER, "Pipfile", "python-semantic-release = { version = \"^9.4\" }\n".to_owned(), OF_9),
        (EITHER, "uv.lock", "[[package]]\nname = \"python-semantic-release\"\nversion = \"9.21.1\"\n".to_owned(), OF_9),
        (OLD_KEYS, "tox.ini", "deps = python-semantic-release>=8,<10\n".to_owned(), OF_9),
    ];
    for (settings, path, text, wanted) in rows {
        let world = World::new(&[("pyproject.toml", &pyproject("", settings)), (path, &text)], &STEPS);
        assert_eq!(world.checkout().run("next").ok().stdout, wanted, "{settings} {text}");
    }
}

#[test]
fn compat_and_the_actions_inputs_come_before_a_pin() {
    let world = World::new(
        &[("pyproject.toml", &pyproject("", EITHER)), ("requirements.txt", "python-semantic-release==10.1.0")],
        &STEPS,
    );
    let checkout = world.checkout();
    assert_eq!(checkout.run("next --compat psr9").ok().stdout, OF_9);
    checkout.run("config").ok().says(&["python-semantic-release 10.1"]);
    for input in [("compat", "psr9"), ("root_options", "-vv")] {
        checkout.action(&[("command", "next"), input]).run().ok().sets(&[("version", OF_9.trim())]);
    }
    checkout.run("next --compat psr11").exits(2).says(&["`--compat`", "psr10"]);
}

#[test]
fn an_open_generation_never_takes_a_project_to_1_0_0_by_surprise() {
    let open = pyproject("", EITHER);
    let next = |files: &[(&str, &str)], steps: &[&str]| World::new(files, steps).checkout().run("next").ok();
    let patch = next(&[("pyproject.toml", &open)], &["@v0.4.0", "fix: a"]);
    assert_eq!((patch.stdout.as_str(), patch.stderr.as_str()), ("0.4.1\n", ""));
    let unreleased = pyproject("", "version_toml = ['pyproject.toml:project.version']").replace("1.4.2", "0.1.0");
    assert_eq!(next(&[("pyproject.toml", &unreleased)], &["feat: a"]).stdout, "0.1.0\n");
    next(&[("pyproject.toml", &open)], &STEPS).says(&["9 would give 0.5.0, and this run gives 1.0.0", "compat"]);
    next(&[("pyproject.toml", &open)], &["feat: a"]).says(&["9 would give 0.1.0, and this run gives 1.0.0"]);
}

#[test]
fn leftover_and_unknown_keys_warn_with_their_lines() {
    let settings = "branch = 'main'\nvcs_release = true\ncommit_parser = 'scipy'\nchangelog.changelog_sections = 'a'\n\
        commit_parser_options.default_bump_level = 2\nremote.token = 'ghp_written_in_the_file'";
    let run = World::new(&[("pyproject.toml", &pyproject("", settings))], &["@v1.4.2", "DOC: a"])
        .checkout()
        .run("next")
        .ok()
        .says(&[
            "pyproject.toml:10: the key `branch` is left over from python-semantic-release 7",
            "pyproject.toml:11: the key `vcs_release` is unknown",
            "pyproject.toml:13: the key `changelog.changelog_sections` is unknown",
            "pyproject.toml:14: the scipy parser calls this key `default_level_bump`",
            "pyproject.toml:15: a token that stands in a file is not used",
        ]);
    assert!(run.stdout.is_empty() && !run.stderr.contains("ghp_"));
}

#[test]
fn a_bad_value_is_an_error_at_its_line() {
    for (settings, words) in [
        ("commit_parser = 'parsers/own.py:Parser'", "convention = { command ="),
        ("commit_parser = 'own.parse'\nversion_source = 'tag_only'", "is Python code"),
        ("commit_parser = 'conventionnal'", "use one of `angular`, `conventional`"),
        ("branches.main.match = '(main'", "is not a regex"),
        ("branches.main = { prerelease = true, prerelease_token = 'a b' }", "not a prerelease token"),
        ("commit_parser_options.default_bump_level = 'patch'", "2 for patch"),
        ("commit_parser_options.allowed_tags = ['(']", "no regex"),
        ("version_variables = ['demo.py']", "FILE:NAME"),
        ("version_variables = 'demo.py:x'", "a list"),
        ("major_on_zero = 'perhaps'", "`true` or `false`"),
        ("changelog.mode = 'append'", "`init`"),
        ("commit_author = 'nobody'", "Name <address>"),
        ("remote.domain = 'http://127.0.0.1'", "remote.insecure"),
        ("tag_format = 'release'", "{version}"),
    ] {
        let world = World::new(&[("pyproject.toml", &pyproject("", settings))], &[]);
        world.checkout().run("next").exits(2).says(&[words, "pyproject.toml:10"]);
    }
}

#[test]
fn tagwrights_own_table_goes_on_top_or_replaces_it() {
    let foreign = "[tool.semantic_release]\ncommit_parser = 'own:Parser'\ntag_format = 'x{version}'\n";
    let world = World::new(&[("pyproject.toml", foreign)], &["@x1.4.2", "@v3.0.0", "[New] a", "fix: b"]);
    let checkout = world.checkout();
    checkout.write("tagwright.toml", r"convention = { regex = '\[(?P<type>\w+)\]', minor = ['New'] }");
    assert_eq!(checkout.run("next").ok().stdout, "1.5.0\n");
    checkout.write("tagwright.toml", "tag-format = 'v{version}'");
    assert_eq!(
        checkout.run("next").ok().says(&["python-semantic-release's configuration is not read"]).stdout,
        "3.0.1\n"
    );
}

#[test]
fn every_kind_of_file_is_read_and_the_later_source_wins() {
    let ini = "[metadata]\nname = demo\n\n[semantic_release]\n; a comment\nBranch: main\nmajor_on_zero = off\nversion_source = tag_only\n\
        parser_angular_minor_types = feat,\n    docs\ntag_format = x{version}\n";
    let files = [
        ("setup.cfg", ini),
        ("pyproject.toml", "[tool.semantic_release]\ntag_format = 'v{version}'\n"),
        ("release.json", "{\"semantic_release\": {\n \"allow_zero_version\": true,\n \"typo\": 1}}"),
        ("release.toml", "[semantic_release]\nallow_zero_version = false\n"),
    ];
    let world = World::new(&files, &["@v0.4.0", "docs: a"]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("next").ok().stdout, "0.5.0\n");
    assert_eq!(checkout.run("as semantic-release print-version -D parser_angular_patch_types=docs -D parser_angular_minor_types=feat").ok().stdout, "0.4.1");
    assert_eq!(
        checkout
            .run("as semantic-release -c release.json version --print")
            .ok()
            .says(&["release.json:3: the key `typo`"])
            .stdout,
        "0.4.0\n"
    );
    assert_eq!(checkout.run("next --config release.toml").ok().stdout, "1.0.0\n");
    world.author.play(&["fix!: b"]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("as semantic-release print-version -D major_on_zero=false").ok().stdout, "0.5.0");
    assert_eq!(checkout.run("as semantic-release print-version -D major_on_zero=true").ok().stdout, "1.0.0");
}

#[test]
fn keys_that_may_be_left_over_warn_and_give_way_to_a_later_generations_flags() {
    let settings = "branch = 'main'\nversion_toml = ['pyproject.toml:project.version']";
    let world = World::new(&[("pyproject.toml", &pyproject("", settings))], &["@v1.4.2", "fix: a"]);
    let (checkout, before) = (world.checkout(), world.remote_state());
    checkout.run("next").ok().says(&["read as python-semantic-release 7, by some of its keys"]);
    checkout.run("as semantic-release publish --tag v1.4.2").ok().says(&["nothing was attached"]);
    assert_eq!(world.remote_state(), before);
    assert_eq!(checkout.run("as semantic-release version --build-metadata b7").ok().stdout, "1.4.3+b7\n");
}

#[test]
fn a_pin_without_a_configuration_counts_only_where_the_tool_could_have_run() {
    let package = ("js/package.json", "{\"name\": \"js\", \"version\": \"0.3.0\"}");
    for (pin, line, applies) in [("==10.4.0", "next", true), ("<8", "next", false), ("==10.4.0", "-C js next", false)] {
        let requirement = format!("python-semantic-release{pin}");
        let world = World::new(&[("requirements.txt", &requirement), package], &["@v0.3.0", "feat!: a"]);
        let run = world.checkout().run(line).ok();
        assert_eq!(run.stderr.contains("so its defaults apply"), applies, "{pin} {line}");
        assert_eq!(run.stdout, if applies { "1.0.0\n" } else { "0.4.0\n" });
    }
    let world = World::new(&[("requirements.txt", "python-semantic-release==10.4.0")], &["@v0.3.0", "fix: a"]);
    assert_eq!(world.checkout().run("next").ok().stdout, "0.3.1\n");
    assert_eq!(world.checkout().write("tagwright.toml", "").run("next").ok().stderr, "");
}
