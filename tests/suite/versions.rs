//! Which version comes next. Each row runs in a shallow and in a full checkout.

use crate::support::World;

/// Steps after a first commit, flags, and the answer: a version, nothing, or `exit N: phrase`.
type Row<'a> = (&'a [&'a str], &'a str, &'a str);

#[track_caller]
fn check(files: &[(&str, &str)], rows: &[Row]) {
    let mut wrong = Vec::new();
    for (steps, flags, expected) in rows {
        let world = World::new(files, steps);
        for (kind, checkout) in [("shallow", world.checkout()), ("full", world.clone_with("-q"))] {
            let run = checkout.run(&format!("next {flags}"));
            let holds = match expected.strip_prefix("exit ").and_then(|rest| rest.split_once(": ")) {
                Some((code, phrase)) => {
                    run.code == code.parse().ok() && run.stderr.contains(phrase) && run.stdout.is_empty()
                }
                None => run.code == Some(0) && run.stdout.trim() == *expected,
            };
            if !holds {
                wrong.push(format!(
                    "{steps:?} {flags} ({kind}): wanted `{expected}`, got {:?} {}{}",
                    run.code, run.stdout, run.stderr
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each message alone on top of `v1.0.0`.
#[track_caller]
fn check_messages(settings: &str, rows: &[(&str, &str)]) {
    let steps: Vec<[&str; 2]> = rows.iter().map(|(message, _)| ["@v1.0.0", message]).collect();
    let rows: Vec<Row> = steps.iter().zip(rows).map(|(steps, (_, expected))| (&steps[..], "", *expected)).collect();
    check(&[("tagwright.toml", settings)], &rows);
}

fn python(version: &str) -> String {
    format!("[project]\nname = \"demo\"\nversion = \"{version}\"\n")
}

#[test]
fn conventional_types_earn_their_bumps() {
    check_messages(
        "",
        &[
            ("feat: a", "1.1.0"),
            ("Feat(API): a", "1.1.0"),
            ("fix: a", "1.0.1"),
            ("perf: a", "1.0.1"),
            ("docs: a", ""),
            ("feature request", ""),
            ("fix:", ""),
            ("", ""),
            ("fix(m): accept vec(x)!: syntax", "1.0.1"),
        ],
    );
}

#[test]
fn a_real_breaking_marker_is_never_missed() {
    check_messages(
        "",
        &[
            ("feat(api)!: x", "2.0.0"),
            ("chore!: x", "2.0.0"),
            ("fix: x\r\n\r\nBREAKING CHANGE: y\r\n", "2.0.0"),
            ("fix: x\n\nBREAKING CHANGE: y\n\n---------\n\nCo-authored-by: A <a@example.com>", "2.0.0"),
            ("fix: x\n\nSome prose.\nBREAKING-CHANGE: y", "2.0.0"),
            ("fix: x\n\nBREAKING CHANGE:\n\nthe old flag is gone", "2.0.0"),
            ("fix: x\n\nBREAKING CHANGE: No longer reads y", "2.0.0"),
            ("Rework it\n\nBREAKING CHANGE: y", "2.0.0"),
            ("fix: allow <details> tags\n\nIt escapes `<details>` now.\n\nBREAKING CHANGE: y", "2.0.0"),
            ("fix: x\n\n```\ncode\n```\n\nBREAKING CHANGE: y", "2.0.0"),
        ],
    );
}

#[test]
fn quoted_text_is_never_a_footer() {
    check_messages(
        "",
        &[
            ("fix: x\n\n> BREAKING CHANGE: y", "1.0.1"),
            ("fix: x\n\n```\nBREAKING CHANGE: y\nRelease-As: 9.0.0\n```", "1.0.1"),
            ("fix: x\n\n    BREAKING CHANGE: y", "1.0.1"),
            ("fix: x\n\n<!--\nBREAKING CHANGE: describe it\n-->", "1.0.1"),
            ("fix: x\n\nThis is no BREAKING CHANGE: really", "1.0.1"),
            ("fix: x\n\nBREAKING CHANGE: none", "1.0.1"),
            ("fix: x\n\nBREAKING CHANGE: None, the API is the same", "1.0.1"),
            (
                "Bump lib\n\n<details>\n<summary>Notes</summary>\n\nfeat: theirs\n\nBREAKING CHANGE: theirs\n</details>",
                "",
            ),
        ],
    );
}

#[test]
fn tags_read_the_same_whether_they_are_packed_or_loose() {
    let world = World::new(&[], &["!tag v1.0.0", "feat: a", "@v1.1.0", "fix: b"]);
    let checkout = world.clone_with("-q");
    checkout.git("tag v0.5.0 HEAD^{tree}");
    checkout.git("tag v3.0.0 HEAD^{tree}");
    // Each time a loose annotated tag hides a packed lightweight one, or the other way round.
    for line in ["status", "pack-refs --all", "tag -f v1.1.0 HEAD~1", "pack-refs --all", "tag -f -m m v1.1.0 HEAD~1"] {
        checkout.git(line);
        assert_eq!(checkout.run("next").ok().stdout, "1.1.1\n", "{line}");
    }
}

#[test]
fn a_squash_counts_by_its_body_unless_its_subject_is_conventional() {
    let under_fix = "fix: parser (#7)\n\n* feat: a\n* fix: b";
    check_messages(
        "",
        &[
            ("Parser work (#7)\n\n* feat: a\n* fix: b", "1.1.0"),
            ("WIP: parser (#7)\n\n- fix: a\n\n- feat: b\n\n  BREAKING CHANGE: c", "2.0.0"),
            ("Squashed commit of the following:\n\ncommit abc\nAuthor: A <a@example.com>\n\n    feat: a", "1.1.0"),
            ("Work (#7)\n\n* feat: a\n\n* Revert \"feat: a\"\n\nThis reverts commit 0123456789.\n\n* fix: b", "1.0.1"),
            (under_fix, "1.0.1"),
        ],
    );
    check_messages("commits.body = 'always'", &[(under_fix, "1.1.0")]);
    check_messages("commits.body = 'never'", &[("Parser work (#7)\n\n* feat: a", "")]);
}

#[test]
fn types_can_be_configured() {
    let settings = "[commits.types]\ndeps = { bump = 'patch' }\nperf = { bump = 'none' }";
    check_messages(settings, &[("deps: a", "1.0.1"), ("perf: a", ""), ("feat: a", "1.1.0")]);
    check_messages(
        "commits.default-bump = 'patch'",
        &[("anything", "1.0.1"), ("docs: a", "1.0.1"), ("feat: a", "1.1.0")],
    );
}

#[test]
fn a_commit_and_its_revert_cancel() {
    let revert = "!revert --no-edit HEAD";
    check(
        &[],
        &[
            (&["@v1.0.0", "feat: a", revert], "", ""),
            (&["@v1.0.0", "feat: a", revert, "fix: b"], "", "1.0.1"),
            (&["@v1.0.0", "feat: a", revert, revert], "", "1.1.0"),
            (&["@v1.0.0", "feat: a", revert, revert, revert], "", ""),
            (&["feat: a", "@v1.0.0", revert], "", "1.0.1"),
            (&["feat: a", "@v1.0.0", revert, revert], "", ""),
            (&["feat: a", revert, "@v1.0.0", revert], "", "1.1.0"),
            (&["@v1.0.0", "feat!: a (#5)", "Revert \"feat!: a (#5)\" (#6)\n\nReverts acme/demo#5"], "", ""),
            (&["@v1.0.0", "feat: a", "revert: feat: a"], "", ""),
            (
                &[
                    "@v1.0.0",
                    ">topic",
                    "feat: a",
                    "fix: b",
                    ">main",
                    "<topic Merge topic",
                    "!revert --no-edit -m 1 HEAD",
                ],
                "",
                "",
            ),
        ],
    );
}

#[test]
fn a_merges_message_brings_back_nothing_that_is_reverted_or_released() {
    let merge = "<topic Merge pull request #3 from x/topic\n\nfeat!: a";
    let undo = "<undo Merge pull request #4 from x/undo\n\nRevert \"feat!: a\"";
    check(
        &[],
        &[
            (&["@v1.0.0", ">topic", "feat!: a", ">main", merge, "!revert --no-edit topic"], "", ""),
            (&["@v1.0.0", ">topic", "fix: b", "feat!: a", ">main", merge, "!revert --no-edit topic"], "", "1.0.1"),
            (
                &[
                    "@v1.0.0",
                    ">topic",
                    "feat!: a",
                    ">main",
                    merge,
                    ">undo",
                    "!revert --no-edit -m 1 HEAD",
                    ">main",
                    undo,
                ],
                "",
                "",
            ),
            (&["@v1.0.0", ">topic", "wip", ">main", merge], "", "2.0.0"),
            (&["@v1.0.0", "feat: z (#8)", "Undo z (#9)\n\n* Revert \"feat: z (#8)\""], "", ""),
            (
                &[
                    ">docs",
                    "docs: a",
                    ">main",
                    "feat!: b",
                    "@v2.0.0",
                    "ci: c",
                    ">docs",
                    "!merge --log --no-edit main",
                    ">main",
                    "<docs Merge",
                ],
                "",
                "",
            ),
        ],
    );
}

#[test]
fn a_manifest_that_only_holds_tooling_declares_nothing() {
    let nothing_due: &[Row] = &[(&["@v0.3.0", "docs: a"], "", "")];
    let from_tags = "[project]\nname = 'demo'\ndynamic = ['version']\n[tool.setuptools_scm]";
    check(&[("pyproject.toml", from_tags), ("package.json", r#"{"version": "1.0.0"}"#)], nothing_due);
    check(&[("go.mod", ""), ("package.json", r#"{"version": "1.0.0", "private": true}"#)], nothing_due);
}

#[test]
fn a_squashed_prerelease_branch_is_promoted() {
    let steps = ["@v1.0.0", ">beta", "feat: a", "@v1.1.0b1", ">main", "fix: squashed"];
    check(&[("pyproject.toml", &python("1.1.0b1"))], &[(&steps, "", "1.1.0")]);
}

#[test]
fn the_base_is_the_highest_reachable_release() {
    check(
        &[],
        &[
            (
                &[
                    "@v1.4.0",
                    "@v1",
                    "@v1.5",
                    "@nightly",
                    "@v1.4.0-deploy_7",
                    "@v2.0.0-docs",
                    "@docs-9.0.0",
                    "@2024.01.15",
                    "fix: a",
                ],
                "",
                "1.4.1",
            ),
            (&["@v1.9.0", "fix: a", "@v1.10.0", "fix: b"], "", "1.10.1"),
            (&["@v2.0.0", "fix: a", "@v1.5.0", "docs: b"], "", "2.0.1"),
            (&["@v1.0.0", ">next", "feat!: a", "@v2.0.0", ">main", "fix: b"], "", "1.0.1"),
            (&["!tag v1.0.0", "fix: a"], "", "1.0.1"),
            (&["@v1.2", "fix: a"], "", "1.2.1"),
            (&["@v0.9.1", "feat: a", "@v2.0", "fix: b"], "", "2.0.1"),
            (&["@v1.2.0", "fix: a", "@v1.2", "docs: b"], "", "1.2.1"),
            (&["@nightly-2024.05.01", "feat: a"], "--tag", "v0.1.0"),
            (&[">old", "feat: a", ">main", "fix: b", "@v1.0.0", "<old Merge branch 'old'"], "", "1.1.0"),
            (&["!tag v9.0.0 HEAD^{tree}", "@v1.0.0", "fix: a"], "", "1.0.1"),
        ],
    );
}

#[test]
fn new_tags_look_like_the_existing_ones() {
    check(
        &[],
        &[
            (&["feat: a"], "--tag", "v0.1.0"),
            (&["@1.0.0", "fix: a"], "--tag", "1.0.1"),
            (&["@1.0.0", "fix: a", "@v1.0.1", "fix: b"], "--tag", "v1.0.2"),
            (&["@release-1.0.0", "fix: a"], "--tag", "release-1.0.1"),
            (&["@v0.5.0", "fix: a", "@demo-v1.0.0", "fix: b"], "--tag", "demo-v1.0.1"),
            (&["@demo/1.0.0", "@v5.0.0", "fix: a"], "--tag --tag-format {name}/{version}", "demo/1.0.1"),
            (&["@v1.0.0", "fix: a"], "--current --tag", "v1.0.0"),
            (&["@v1.0.0", "fix: a"], "--current", "1.0.0"),
        ],
    );
}

#[test]
fn one_point_zero_comes_only_on_request() {
    check(
        &[],
        &[
            (&["@v0.9.3", "fix: a"], "", "0.9.4"),
            (&["@v0.9.3", "feat!: a"], "", "0.10.0"),
            (&["@v0.9.3", "docs: a"], "--force major", "1.0.0"),
            (&["@v0.9.3", "chore: a\n\nRelease-As: 1.0.0"], "", "1.0.0"),
        ],
    );
    check(&[("tagwright.toml", "major-on-zero = true")], &[(&["@v0.9.3", "feat!: a"], "", "1.0.0")]);
}

#[test]
fn a_version_can_be_forced_but_never_backwards() {
    check(
        &[],
        &[
            (&["@v1.2.3"], "--force patch", "1.2.4"),
            (&["@v1.2.3", "feat!: a"], "--force minor", "1.3.0"),
            (&["@v1.2.3"], "--force v3.0.0", "3.0.0"),
            (&["@v1.2.3"], "--force 1.2.3", ""),
            (&["@v1.2.3"], "--force prerelease", "1.2.4-rc.1"),
            (&["@v1.2.3"], "--force major --prerelease", "2.0.0-rc.1"),
            (&["@v1.2.3", "fix: a"], "--build-metadata b7", "1.2.4+b7"),
            (&["@v1.2.3+b7", "docs: a"], "--build-metadata b8", ""),
            (&["@v1.2.3", "fix: a"], "--force 1.2.3", "exit 1: is taken"),
            (&["@v1.2.3", "fix: a"], "--force 1.0.0", "exit 1: would go backwards"),
            (&["@v1.2.3"], "--force huge", "exit 2: `huge` is not"),
            (&["@v1.2.3", "fix: a\n\nRelease-As: 1.0.0"], "", "exit 1: would go backwards"),
            (&["@v1.2.3", "fix: a\n\nRelease-As: soon"], "", "exit 1: names no version"),
            (&["@v1.2.3", "fix: a\n\nRelease-As: 9.0.0", "fix: b\n\nrelease-as: v2.0.0"], "", "2.0.0"),
            (&["fix: a\n\nRelease-As: 2.0.0", "@v2.0.0", "fix: b"], "", "2.0.1"),
        ],
    );
}

#[test]
fn a_taken_version_is_refused_with_the_way_out() {
    let amended = ["@v1.0.0", "fix: a", "@v1.0.1", "!commit --amend -m fix:\tb", "fix: c"];
    check(
        &[],
        &[
            (&amended, "", "exit 1: which is not an ancestor"),
            (&amended, "", "exit 1: `--force 1.0.2`"),
            (&amended, "--force 1.0.2", "1.0.2"),
            (&["@v2.3.0", "!commit --amend -m start", "feat: a"], "", "exit 1: would go backwards from `v2.3.0`"),
        ],
    );
}

#[test]
fn the_first_release_is_the_version_in_the_files() {
    check(&[], &[(&["fix: a"], "", "0.0.1"), (&["feat!: a"], "", "0.1.0"), (&["docs: a"], "", "")]);
    check(&[("pyproject.toml", &python("0.0.0"))], &[(&["feat: a"], "", "0.1.0"), (&["docs: a"], "", "")]);
    check(
        &[("pyproject.toml", &python("0.8.4"))],
        &[
            (&["fix: a"], "", "0.8.4"),
            (&["feat: a"], "--strategy commits", "0.8.4"),
            (&["docs: a"], "--strategy commits", ""),
            (&["fix: a"], "--force minor", "0.9.0"),
            (&[">beta", "docs: a"], "", "0.8.4b1"),
        ],
    );
}

#[test]
fn adoption_never_sends_the_version_backwards() {
    check(
        &[("pyproject.toml", &python("0.8.4"))],
        &[
            (&["@0.8.4", "fix: a"], "--tag", "0.8.5"),
            (&["@old-name-0.8.4", "fix: a"], "--tag", "old-name-0.8.5"),
            (&["@v0.5.0", "docs: a"], "", "0.8.4"),
            (&["@v0.5.0", "fix: a"], "--strategy commits", "0.8.4"),
            (&["@v0.5.0", "fix: a"], "--force 0.6.0", "exit 1: pyproject.toml:3"),
            (&["@v1.0.0", "fix: a"], "", "1.0.1"),
            (&["@v0.8.4", "feat: a"], "--strategy declared", ""),
        ],
    );
    check(
        &[("pyproject.toml", &python("1.3.0.dev0"))],
        &[(&["@v1.2.0", "docs: a"], "", ""), (&["@v1.2.0", "fix: a"], "", "1.3.0")],
    );
}

#[test]
fn prereleases_count_up_and_are_promoted() {
    let rc2 = ["@v1.0.0", "feat: a", "@v1.1.0-rc.1", "fix: b", "@v1.1.0-rc.2"];
    let after = |more: &[&'static str]| [&rc2, more].concat();
    check(
        &[],
        &[
            (&["@v1.0.0", "feat: a"], "--prerelease", "1.1.0-rc.1"),
            (&["@v1.0.0", "feat: a"], "--prerelease --prerelease-token next", "1.1.0-next.1"),
            (&rc2, "", "1.1.0"),
            (&rc2, "--prerelease", ""),
            (&rc2, "--force prerelease", "1.1.0-rc.3"),
            (&rc2, "--force patch", "1.1.0"),
            (&after(&["fix: c"]), "--prerelease", "1.1.0-rc.3"),
            (&after(&["feat!: c"]), "--prerelease", "2.0.0-rc.1"),
            (&after(&["@v1.1.0", "fix: c"]), "--prerelease", "1.1.1-rc.1"),
            (&after(&["fix: c"]), "--prerelease --prerelease-token alpha", "exit 1: would go backwards"),
            (&["@v1.0.0", "feat: a", "@v1.1.0-beta.2", ">rc"], "", "1.1.0-rc.1"),
            (&["@v1.0.0", ">other", "feat: a", "@v1.1.0-beta.1", ">main", ">beta", "feat: b"], "", "1.1.0-beta.2"),
        ],
    );
}

#[test]
fn pep_440_and_semver_understand_each_other() {
    let steps = ["@v1.9.0", "@v1.9.0.post1", "feat!: a", "@v2.0.0.dev3", "docs: b", "@v2.0.0b1", "fix: c"];
    check(
        &[("pyproject.toml", &python("2.0.0b1"))],
        &[
            (&steps, "--prerelease --tag", "v2.0.0b2"),
            (&steps, "", "2.0.0"),
            (&["@v2.0.0-beta.1", "fix: a"], "--prerelease", "2.0.0b2"),
            (&steps, "--prerelease --prerelease-token nightly", "exit 2: cannot hold the version"),
        ],
    );
    check(&[("package.json", r#"{"version": "2.0.0-beta.1"}"#)], &[(&steps, "--prerelease", "2.0.0-beta.2")]);
    check(&[], &[(&steps, "--prerelease", "2.0.0b2"), (&["@v1.0.0.post1", "fix: a"], "", "1.0.1")]);
}

#[test]
fn only_release_branches_release() {
    let main = ["@v1.2.0", ">1.x", ">1.2.x", ">release/v1.2", ">main", "feat!: z", "@v2.0.0"];
    let on = |more: &[&'static str]| [&main, more].concat();
    check(
        &[],
        &[
            (&on(&[">topic", "feat: a"]), "", ""),
            (&on(&[">topic", "feat: a"]), "--branch main", "2.1.0"),
            (&on(&[">alpha", "feat: a"]), "", "2.1.0-alpha.1"),
            (&on(&[">1.x", "feat: a"]), "", "1.3.0"),
            (&on(&[">1.x", "feat!: a"]), "", "exit 1: outside 1.x"),
            (&on(&[">1.2.x", "fix: a"]), "", "1.2.1"),
            (&on(&[">release/v1.2", "feat: a"]), "", "exit 1: `feat: a`"),
        ],
    );
    check(
        &[("tagwright.toml", "branches = ['stable']\nprerelease-branches = { 'next/*' = 'beta' }")],
        &[
            (&["@v1.0.0", "fix: a"], "", ""),
            (&["@v1.0.0", ">stable", "fix: a"], "", "1.0.1"),
            (&["@v1.0.0", ">next/ui", "fix: a"], "", "1.0.1-beta.1"),
        ],
    );
}

#[test]
fn the_default_branch_releases_whatever_its_name() {
    let world = World::new(&[], &["@v1.0.0", ">trunk", "fix: a"]);
    world.on_remote("symbolic-ref HEAD refs/heads/trunk");
    assert_eq!(world.checkout().run("next").ok().stdout, "1.0.1\n");
}
