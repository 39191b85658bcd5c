//! The next version: the real tool's recorded answers, and its bugs put right.

use serde_json::Value;

use super::pyproject;
use crate::support::World;
use crate::support::recorded::world_of;

#[test]
fn the_real_tools_answers_hold_in_a_shallow_checkout_and_on_its_command_line() {
    let cases: Vec<Value> =
        include_str!("../../recorded/psr.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), 109);
    for case in cases {
        let (world, wanted) = (world_of(&case), case["next"].as_str().unwrap_or_default());
        let is_7 = case["oracle"].as_str().unwrap().starts_with("psr 7");
        let flags: Vec<&str> =
            case["args"].as_array().into_iter().flatten().map(|flag| flag.as_str().unwrap()).collect();
        let native = flags.iter().map(|&flag| match flag {
            "--major" | "--minor" | "--patch" => flag.replace("--", "--force "),
            "--prerelease" if !is_7 => "--force prerelease".to_owned(),
            _ => flag.replace("--as-prerelease", "--prerelease"),
        });
        let (checkout, directory) = (world.checkout(), case["dir"].as_str().unwrap_or("."));
        let next = checkout.run(&format!("-C {directory} next {}", native.collect::<Vec<_>>().join(" "))).ok();
        assert_eq!(next.stdout.trim(), wanted, "{}", case["id"]);
        let command = if is_7 { "print-version" } else { "--strict version --print" };
        let printed = checkout.run(&format!("-C {directory} as semantic-release {command} {}", flags.join(" ")));
        let answer = if printed.code == Some(2) && !is_7 { String::new() } else { printed.ok().stdout };
        assert_eq!(answer.trim(), wanted, "{}", case["id"]);
    }
}

const BRANCHES: &str =
    "branches.main.match = 'main|1.x'\nbranches.pre = { match = '.*', prerelease = true, prerelease_token = 'beta' }";
const BY_TAG: &str = "branch = 'main'\nversion_source = 'tag_only'";

#[test]
fn its_bugs_are_not_copied() {
    let unmerged = &["@v1.4.2", ">next", "feat!: a", "@v2.0.0", ">main", "fix: b"][..];
    let rows: [(&str, &str, &[&str], &str, &str); 21] = [
        ("psr10", "", unmerged, "--force patch", "1.4.3"),
        ("psr10", "", unmerged, "--current", "1.4.2"),
        ("psr9", "", &["@v1.4.2", "docs: a"], "--build-metadata b7", ""),
        ("psr9", "", &["docs: a"], "", ""),
        ("psr9", "", &["feat: a", "@v0.0.0", "fix: b"], "", "0.0.1"),
        ("psr10", "", &[], "--force minor", "1.0.0"),
        (
            "psr10",
            BRANCHES,
            &["@v1.4.2", ">a", "feat: a", "@v1.5.0-beta.1", ">main", ">b", "feat: b"],
            "",
            "1.5.0-beta.2",
        ),
        ("psr10", BRANCHES, &["@v1.4.2", ">a", "feat: a", "@v1.5.0-beta.0", "fix: b"], "", "1.5.0-beta.1"),
        ("psr9", "", &["@v1.4.2", "fix: a\r\n\r\nBREAKING CHANGE: b\r\n"], "", "2.0.0"),
        ("psr10", "", &["@v1.4.2", "fix(m): accept vec(x)!: syntax"], "", "1.4.3"),
        ("psr10", "commit_parser_options.default_bump_level = 1", &["@v1.4.2", "docs: a"], "", ""),
        ("psr10", "tag_format = 'v{version}-py'", &["@v1.1.0-py", "fix: a", "@v1.2.0-py3"], "", "1.1.1"),
        ("psr9", "tag_format = 'pkg+{version}'", &["@pkg+1.4.2", "fix: a"], "", "1.4.3"),
        ("psr10", "", &["@v1.4.2", "Paging (#4)\n\n* feat: pagination"], "", "1.5.0"),
        ("psr10", "commit_parser_options.other_allowed_tags = ['deps']", &["@v1.4.2", "deps!: a"], "", "2.0.0"),
        ("psr7", BY_TAG, unmerged, "", "1.4.3"),
        (
            "psr7",
            BY_TAG,
            &["@v1.4.2", ">old", ">main", "feat!: a", "@v2.0.0", ">old", "fix: b", "@v1.4.3", ">main", "fix: c"],
            "",
            "2.0.1",
        ),
        ("psr7", BY_TAG, &["@v1.4.2", "feat: a", "@v1.5.0-beta.1", "fix: b"], "--prerelease", "1.5.0-beta.2"),
        ("psr7", BY_TAG, &["@v1.4.2", "docs: a", "@docs-9.0.0", "fix: b"], "", "1.4.3"),
        ("psr7", BY_TAG, &["@v1.4.2", "feat: a", "@v1.5.0-rc.1", "fix: b"], "", "1.5.0"),
        // No bug: its manual says so.
        ("psr10", "", &["@v1.4.2"], "--force prerelease", "1.4.2-rc.1"),
    ];
    for (compat, settings, steps, flags, wanted) in rows {
        let world = World::new(&[("pyproject.toml", &pyproject(compat, settings))], steps);
        assert_eq!(
            world.checkout().run(&format!("next {flags}")).ok().stdout.trim(),
            wanted,
            "{compat} {steps:?} {flags}"
        );
    }
}

#[test]
fn a_version_that_another_branch_has_is_not_released_and_the_run_says_why() {
    let world = super::released(BRANCHES, &[">1.x", ">main", "feat: a", "@v1.5.0", ">1.x", "feat: b"]);
    let before = world.remote_state();
    world.checkout().run("release").ok().says(&["the next version is taken: `v1.5.0`"]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_monorepo_package_counts_its_own_files_whatever_their_names() {
    let package = pyproject("", "commit_parser = 'conventional-monorepo'\ntag_format = 'core-{version}'");
    let world = World::new(&[("core/pyproject.toml", &package)], &["@core-1.4.2", "feat!: elsewhere"]);
    world.checkout().run("-C core plan").ok().says(&["nothing to release", "changes none of the package's paths"]);
    world.author.write("core/données.py", "x").play(&["fix: a"]);
    assert_eq!(world.checkout().run("-C core next").ok().stdout, "1.4.3\n");
}

#[test]
fn single_characters_as_patch_tags_make_markers_count_anywhere_in_the_subject() {
    let settings = r#"commit_parser = 'emoji'
        commit_parser_options = { major_tags = ['[major]'], minor_tags = ['[minor]'], patch_tags = [' ', '(', '*', '[', 'a'] }"#;
    for compat in ["", "psr10"] {
        for (message, wanted) in
            [("Drop it [major] (#3)", "2.0.0\n"), ("Add [minor]", "1.5.0\n"), ("Fix it\n\n[major]", "1.4.3\n")]
        {
            let world = World::new(&[("pyproject.toml", &pyproject(compat, settings))], &["@v1.4.2", message]);
            assert_eq!(world.checkout().run("next").ok().stdout, wanted);
        }
    }
}

#[test]
fn generation_7_refuses_files_that_disagree_with_its_last_release() {
    let world = super::released_by_7("", &["fix: a"]);
    world.author.write("demo.py", "__version__ = '1.6.0'\n").play(&["chore: b"]);
    world.checkout().run("next").exits(1).says(&["the files say 1.6.0, but the last release is 1.4.2", "demo.py:1"]);
    // A stray tag is none of its business.
    assert_eq!(
        super::released_by_7("", &["docs: a", "@v9.0.0", "fix: b"]).checkout().run("next").ok().stdout,
        "1.4.3\n"
    );
}
