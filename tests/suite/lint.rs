//! `lint`, with the native rules and with commisery's.

use crate::support::{Checkout, READ_TOKEN, World};

const LINT: (&str, &str) = ("command", "lint");

/// The codes of the rules that `message` breaks.
fn codes(checkout: &Checkout, message: &str) -> String {
    let run = checkout.write("MESSAGE", message).run("lint MESSAGE");
    let codes: Vec<&str> =
        run.stderr.lines().filter_map(|line| line.trim().strip_prefix('[')?.split(']').next()).collect();
    assert_eq!(run.code, Some(i32::from(!codes.is_empty())), "{message}: {}", run.stderr);
    codes.join(" ")
}

#[test]
fn natively_a_message_passes_if_a_release_would_read_it() {
    let world = World::released("commits.types.dev-deps = {}", &[]);
    let checkout = world.clone_with("-q");
    for (message, broken) in [
        ("Feat(api)!: Added things.\nright below", ""),
        ("dev-deps: a", ""),
        ("Merge branch 'a'", ""),
        ("fixup! whatever", ""),
        ("Revert \"whatever\"", ""),
        ("\u{feff}# comment\r\n\r\nfix: a\r\n", ""),
        ("Add things", "C004 C005 C008"),
        ("faet!: a", "C004"),
        ("fix:a", "C005"),
        ("fix: ", "C005 C009"),
        ("fix !: a", "C010"),
        ("fix (a): b", "T001"),
        ("fix: a\n\nRelease-As: next", "T002"),
    ] {
        assert_eq!(codes(&checkout, message), broken, "{message}");
    }
    checkout
        .write("pkg/VERSION", "")
        .write("MESSAGE", "# comment")
        .run("-C pkg lint MESSAGE")
        .exits(1)
        .says(&["is empty"]);
    checkout.write("pyproject.toml", "[tool.tagwright.lint]\ndisable = ['C004']\nmax-subject-length = 9");
    assert_eq!(codes(&checkout, "wip: too long"), "C014");
    checkout
        .write("pyproject.toml", "[tool.tagwright]\nlint.enable = ['C999']")
        .run("lint")
        .exits(2)
        .says(&["pyproject.toml:2", "not a rule"]);
}

#[test]
fn commiserys_rules_apply_with_its_file() {
    let world = World::new(&[(".commisery.yml", "version-prefix: v\n")], &[]);
    let checkout = world.clone_with("-q");
    let long = format!("fix: {}", "a".repeat(76));
    for (message, broken) in [
        (
            "improvement(a): use SHA-256 for CVE-2026-1\n\nWhy.\n\nBREAKING CHANGE: b\n  more\nFixes #12\n\n---------\n\nCo-authored-by: c",
            "",
        ),
        (&long[..80], ""),
        ("fix (a): b", ""),
        ("Fix: a", "C001 C004"),
        ("fix: a\n\n\nbody", "C002"),
        ("feat: Add x", "C003"),
        ("fix : a", "C005"),
        ("fix( ): a", "C006 C007"),
        ("fix(): a", "C006"),
        ("fix a", "C005 C008"),
        ("fix!!: a", "C011"),
        (": a", "C012"),
        ("fix: a?", "C013"),
        (&long, "C014"),
        ("fix: fix a", "C015"),
        ("fix: verifies a", "C016"),
        ("fix: adding a", "C016"),
        ("fix: address fixtures", ""),
        ("fix: a\nb", "C018"),
        ("fix: a for ABC-123", "C019"),
        ("fix: a\n\nReviewed by: b", "C020"),
        ("fix: a\n\nRefs: b\nBREAKING-CHANGE: c", "C023"),
        ("fix: a\n\nCloses ABC-1", "C024"),
        ("fix: a\n\nSigned-off-by b", "C024"),
    ] {
        assert_eq!(codes(&checkout, message), broken, "{message}");
    }
    checkout.write(
        ".commisery.yml",
        "max-subject-length: 10\ntags: {wip: Work}\nenable: [C026, C099]\ndisable: [C003, C017]\ncolour: red",
    );
    assert_eq!(codes(&checkout, "wip: A\n\nRefs: ABC-1"), "");
    assert_eq!(codes(&checkout, "docs: too long"), "C004 C014 C026");
    checkout.write("tagwright.toml", "lint.max-subject-length = 20");
    assert_eq!(codes(&checkout, "wip: not too long\n\nRefs: ABC-1"), "");
    checkout.run("lint MESSAGE").says(&[".commisery.yml:3: the rule `C099`", ".commisery.yml:5: the key `colour`"]);
    checkout
        .write(".commisery.yml", "\nmax-subject-length: long")
        .run("lint")
        .exits(2)
        .says(&[".commisery.yml:2", "whole number"]);
}

#[test]
fn as_a_commit_msg_hook_it_guards_even_the_first_commit() {
    let world = World::empty(None);
    let author = &world.author;
    author
        .write(".git/hooks/commit-msg", format!("#!/bin/sh\nexec {} lint \"$1\"", env!("CARGO_BIN_EXE_tagwright")))
        .write("a", b"\xff\n");
    std::fs::set_permissions(
        author.0.join(".git/hooks/commit-msg"),
        std::os::unix::fs::PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    ["add a", "config core.commentChar ;", "config core.editor true"].iter().for_each(|line| _ = author.git(line));
    let commit = |message| {
        crate::support::git::feed(
            &mut crate::support::git::command(&author.0, &["commit", "-v", "-e", "-m", message]),
            b"",
        )
    };
    let refused = commit("; note\nstuff");
    assert!(
        !refused.status.success() && String::from_utf8_lossy(&refused.stderr).contains("COMMIT_EDITMSG:2"),
        "{refused:?}"
    );
    assert!(commit("; note\nfeat: a").status.success());
}

#[test]
fn ranges_commits_and_titles_can_be_named() {
    let world = World::released("", &["old stuff", ">topic", "feat: a", "bad stuff", "fix: b"]);
    world.checkout().run("lint HEAD~2^..HEAD~1").exits(1).says(&["`bad stuff`"]);
    for checkout in [world.clone_with("-q"), world.checkout()] {
        for line in ["lint", "lint origin/main..HEAD", "lint main..", "lint main...topic"] {
            let run = checkout.run(line).exits(1).says(&["`bad stuff` is outside the convention"]);
            assert!(!run.stderr.contains("old stuff"));
        }
        checkout.run("lint HEAD").ok().says(&["Checked 1 commit"]);
        assert_eq!(checkout.run("lint v1.0.0..HEAD --json").exits(1).json()["findings"].as_array().unwrap().len(), 2);
        checkout.job("lint --title").argument("feat: a").run().ok();
        checkout.job("lint --title").argument("Merge it").run().exits(1);
        checkout.run("lint nowhere").exits(2).says(&["nor a file"]);
    }
}

#[test]
fn a_pull_request_has_all_its_commits_and_its_title_checked() {
    let steps = [
        &["old stuff", ">topic", "first stuff"][..],
        &["fix: a"; 40],
        &[">main", "more stuff", ">topic", "<main sync"],
    ]
    .concat();
    let world = World::released("", &steps);
    world.github.state().is_public = true;
    let pull = world.propose("::error::Stuff").moved_to_a_fork();
    world.author.play(&["later stuff"]);
    for job in [pull.job(&[LINT, ("github_token", "")]), pull.privileged_job_in(&world.checkout(), &[LINT])] {
        let run = job.run().exits(1).says(&["`first stuff`", "the title `::error::Stuff`"]);
        assert_eq!(run.stdout.lines().count(), 2, "{}", run.stdout);
        assert!(run.summary.contains("Checked 41 commits and the title: 2 to mend."), "{}", run.summary);
    }
    pull.enqueue("main", &[LINT]).1.run().exits(1).says(&["`first stuff`"]);

    let stale = pull.job(&[LINT, ("validate-commits", "false")]).rerun();
    pull.edit(|pull| pull.title = "feat: stuff".into());
    stale.run().ok().says(&["Checked the title"]).sets(&[("bump", "minor")]);
}

#[test]
fn a_push_has_the_pushed_commits_checked() {
    let world = World::released("", &["old stuff"]);
    let payload = serde_json::json!({"before": world.author.head()});
    world.author.play(&["bad stuff", "fix: a"]);
    let run = world.checkout().action(&[LINT]).event("push", "refs/heads/main", payload).run().exits(1);
    assert!(run.summary.contains("Checked 2 commits: 1 to mend."), "{}", run.summary);
}

#[test]
fn with_commisery_the_title_must_earn_what_the_commits_do_and_labels_follow() {
    let world = World::new(
        &[(".commisery.yml", "")],
        &[">topic", "perf: a", "feat: b\n\nBREAKING CHANGE: c\nbut not at the end"],
    );
    let mut pull = world.propose("").edit(|pull| pull.labels = ["bump:patch", "mine"].map(String::from).to_vec());
    let read_only = [("token", READ_TOKEN)];
    for (title, code) in
        [("fix: b", 1), ("feat!: b", 1), ("fixup! feat: b", 1), ("Revert \"a\"", 0), ("revert: a", 0), ("feat: b", 0)]
    {
        pull = pull.edit(|pull| pull.title = title.into());
        pull.job(&read_only).run().exits(code).says(&["::warning::the labels stay as they are"]);
    }
    pull.job(&[LINT]).run().ok();
    assert_eq!(pull.get().labels, ["mine", "initial development", "bump:minor"]);

    world.author.play(&[">release/v1.2", ">main"]);
    let pull = pull.edit(|pull| pull.base.branch = "release/v1.2".into());
    pull.job(&[LINT]).run().exits(1).says(&["`release/v1.2` takes only patches"]);
}

#[test]
fn commiserys_inputs_select_its_check_even_without_its_file() {
    let world = World::new(&[("ci/rules.yml", "disable: [C003]\ninitial-development: false")], &[">topic", "fix: A"]);
    let pull = world.propose("chore: b");
    let token = ("token", crate::support::TOKEN);
    pull.job(&[token, ("mode", "full"), ("config", ".commisery.yml")]).run().exits(1).says(&["[C003]"]);
    pull.job(&[token, ("config", "ci/rules.yml")])
        .run()
        .exits(1)
        .says(&["earns no release, but the commits earn a patch"]);
    pull.job(&[("config", "ci/rules.yml"), ("validate-pull-request-title-bump", "false")]).run().ok();
    assert_eq!(pull.get().labels, ["bump:patch"]);

    pull.merge();
    world
        .checkout()
        .action(&[token])
        .run()
        .ok()
        .says(&["::warning::nothing is released"])
        .sets(&[("released", "false")]);
    world.checkout().action(&[token, ("strategy", "commits")]).run().ok().sets(&[("released", "true")]);
}

#[test]
fn its_file_does_not_change_what_a_native_configuration_releases() {
    let world = World::released("", &["perf: a"]);
    assert_eq!(world.clone_with("-q").write(".commisery.yml", "").run("next").ok().stdout, "1.0.1\n");
}

#[test]
fn the_checks_need_no_checkout() {
    let world = World::new(&[("VERSION", "1.0.0")], &[">topic"]);
    world.author.write(".commisery.yml", "max-subject-length: 9").write("VERSION", "1.1.0").play(&["fix: too long"]);
    let pull = world.propose("fix: a");
    let checkout = pull.checkout();
    let (lint, check) =
        (pull.job_in(&checkout, &[("token", crate::support::TOKEN)]), pull.job_in(&checkout, &[("command", "check")]));
    std::fs::remove_dir_all(&checkout.path).and_then(|()| std::fs::create_dir(&checkout.path)).unwrap();
    lint.run().exits(1).says(&["[C014]"]);
    check.run().ok().sets(&[("version", "1.1.0")]);
    assert_eq!(std::fs::read_dir(&checkout.path).unwrap().count(), 0);
}
