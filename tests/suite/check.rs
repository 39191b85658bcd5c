//! `check`, on the events that pull requests start and on a person's clone.

use serde_json::json;

use crate::support::{PullRequest, READ_TOKEN, World, pyproject};

const CHECK: (&str, &str) = ("command", "check");

/// A branch from the present `main` that writes `files`.
fn propose<'a>(world: &'a World, branch: &str, files: &[(&str, &str)]) -> PullRequest<'a> {
    world.author.play(&[&format!(">{branch}")]);
    files.iter().for_each(|(path, content)| _ = world.author.write(path, content));
    world.author.play(&["wip", "more"]);
    world.propose("Some work")
}

fn bump<'a>(world: &'a World, branch: &str, version: &str) -> PullRequest<'a> {
    propose(world, branch, &[("pyproject.toml", &pyproject(version, ""))])
}

#[test]
fn a_raised_version_passes_and_any_other_is_an_annotation_with_the_remedy() {
    let world = World::released("", &[]);
    let outputs = [("version", "1.1.0"), ("previous_version", "1.0.0"), ("bump", "minor"), ("released", "false")];
    let run = bump(&world, "a", "1.1.0").job(&[CHECK]).run().ok().sets(&outputs);
    assert!(run.summary.starts_with("## Version check: passed"), "{}", run.summary);

    let (same, lower) = (bump(&world, "b", "1.0.0"), bump(&world, "c", "0.9.0"));
    world.github.take_requests();
    let run = same.job(&[CHECK]).run().exits(1).sets(&[("bump", "none")]);
    let annotation = "::error file=pyproject.toml,line=3::the version is still 1.0.0, as in `main`";
    assert!(run.stdout.starts_with(annotation) && run.stdout.contains("`tagwright bump patch`"), "{}", run.stdout);
    assert!(run.summary.starts_with("## Version check: failed") && run.summary.contains("tagwright bump patch"));
    lower.job(&[CHECK]).run().exits(1).says(&["0.9.0 is not higher than 1.0.0", "`tagwright bump 1.0.1`"]);
    assert!(world.github.take_requests().iter().all(|request| !request.is_write() && !request.path.contains("/api/")));
}

#[test]
fn of_two_pull_requests_with_one_version_the_second_fails_against_the_present_tip() {
    let world = World::released("", &[]);
    let (first, second) = (bump(&world, "a", "1.1.0"), bump(&world, "b", "1.1.0"));
    // Its trial merge, its event and even its full clone all predate the first one's merge.
    let (shallow, full) = (second.checkout(), world.clone_with("-q"));
    full.git("checkout -q --detach origin/b");
    second.job_in(&shallow, &[CHECK]).run().ok();
    first.merge();
    for checkout in [shallow, full] {
        second.job_in(&checkout, &[CHECK]).run().exits(1).says(&["still 1.1.0", "`tagwright bump patch`"]);
    }
    second.job(&[CHECK, ("fix", "minor")]).run().ok().says(&["merge it into `b` and keep 1.2.0"]);
}

#[test]
fn paths_are_those_changed_since_the_merge_base() {
    let world = World::new(&[("pyproject.toml", &pyproject("1.0.0", "")), ("src/a.py", "1"), ("docs/a.md", "1")], &[]);
    let (docs, source) =
        (propose(&world, "docs", &[("docs/a.md", "2")]), propose(&world, "code", &[("src/b/c.py", "")]));
    world.author.write("src/a.py", "2").play(&["fix: a"; 40]);
    let with_paths = |pull: &PullRequest, paths| pull.job(&[CHECK, ("paths", paths)]).run();
    assert!(with_paths(&docs, "src/**").ok().summary.contains("touches none of"));
    for paths in [
        "src/**",
        "src",
        "src/",
        "**.py",
        "docs/**\n**/*.py",
        "!docs/**",
        "/src/*/c.py",
        "**/*.pyi?",
        "src/b/?.py",
        "src/**/*.{pyi,py} a",
        "- 'docs'\n- \"src/**\"",
        "[\"a\", \"./src\"]",
    ] {
        with_paths(&source, paths).exits(1);
    }
    for paths in ["*.py", "src/*.py", "src/**, !src/b"] {
        with_paths(&source, paths).ok();
    }
    with_paths(&source, "scr/**").ok().says(&["::warning::`scr/**` in `paths` matches no file"]);

    // Merging the base into the branch brings its source changes along; they are still not the branch's.
    world.author.play(&[">docs", "<main Merge main", "docs: more"]);
    let docs = world.propose("Docs");
    world.author.write("src/a.py", "3").play(&["fix: b"]);
    with_paths(&docs, "src/**").ok();
    world.author.play(&[">moved", "!mv src/a.py docs/a.py", "refactor: move"]);
    with_paths(&world.propose("Move"), "src/**").exits(1);
}

#[test]
fn a_fork_needs_no_write_access_and_no_token() {
    let world = World::released("", &[]);
    world.github.state().is_public = true;
    let (raised, same) = (bump(&world, "a", "1.0.1").moved_to_a_fork(), bump(&world, "b", "1.0.0").moved_to_a_fork());
    let before = world.remote_state();
    for token in [READ_TOKEN, ""] {
        let inputs = [CHECK, ("github_token", token), ("paths", "**"), ("fix", "minor")];
        raised.job(&inputs).run().ok();
        let run =
            same.job(&inputs).run().exits(1).says(&["the branch is in a fork", "::error file=pyproject.toml,line=3"]);
        assert!(run.summary.contains("still 1.0.0"));
    }
    assert_eq!(world.remote_state(), before);

    // A workflow may check the fork itself out, whose own `main` says nothing about the base.
    let checkout = same.checkout();
    checkout.git(&format!("remote set-url origin {}/stranger/demo", world.github.url()));
    for token in [READ_TOKEN, ""] {
        same.job_in(&checkout, &[CHECK, ("github_token", token)]).run().exits(1).says(&["still 1.0.0"]);
    }
}

#[test]
fn a_merge_queue_compares_with_the_entries_ahead_and_knows_the_labels() {
    let world = World::released("", &[]);
    let (first, second, third) = (bump(&world, "a", "1.1.0"), bump(&world, "b", "1.1.0"), propose(&world, "c", &[]));
    let (ahead, job) = first.enqueue("main", &[CHECK]);
    job.run().ok().sets(&[("version", "1.1.0")]);
    let run = second.enqueue(&ahead, &[CHECK, ("fix", "patch")]).1.run().exits(1);
    run.says(&["still 1.1.0, as in the merge queue for `main`", "a merge queue takes no commits"]);
    third.enqueue(&ahead, &[CHECK, ("paths", "pyproject.toml")]).1.run().ok().says(&["touches none"]);
    let third = third.edit(|pull| pull.labels.push("skip-version-check".into()));
    third.enqueue(&ahead, &[CHECK]).1.run().ok().says(&["waives"]);
}

#[test]
fn a_label_waives_it_even_when_added_before_a_rerun() {
    let world = World::released("", &[]);
    let pull = bump(&world, "a", "1.0.0").edit(|pull| pull.labels.push("No Release".into()));
    pull.job(&[CHECK]).run().exits(1);
    pull.job(&[CHECK, ("skip_labels", "docs, no release")]).run().ok().says(&["the label `No Release` waives it"]);
    let stale = pull.job(&[CHECK]).rerun();
    pull.edit(|pull| pull.labels.push("skip-version-check".into()));
    stale.run().ok();
}

#[test]
fn the_order_is_that_of_the_files_standard() {
    let npm: fn(&str) -> String = |version| format!("{{\"version\": \"{version}\"}}");
    let python: fn(&str) -> String = |version| pyproject(version, "");
    for (path, file, lower, higher) in [
        ("pyproject.toml", python, "1.9", "1.10"),
        ("pyproject.toml", python, "1.0.0rc9", "1.0.0rc10"),
        ("pyproject.toml", python, "1.0.0.dev1", "1.0.0a1"),
        ("pyproject.toml", python, "1.0.0", "1.0.0-1"),
        ("pyproject.toml", python, "9.0", "1!1.0"),
        ("pyproject.toml", python, "0.0.0", "0.0.1"),
        ("package.json", npm, "1.0.0-alpha.1", "1.0.0-dev.1"),
        ("package.json", npm, "1.0.0-1", "1.0.0"),
        ("package.json", npm, "1.0.0-rc10", "1.0.0-rc9"),
    ] {
        let world = World::new(&[(path, &file(lower))], &["!branch low"]);
        world.author.write(path, file(higher)).play(&["raise"]);
        let checkout = world.clone_with("-q");
        checkout.run("check --base low").ok();
        checkout.write(path, &file(lower)).run("check").exits(1).says(&["is not higher"]);
    }
    let world = World::new(&[("pyproject.toml", &python("1.0")), ("a/package.json", &npm("1.0.0+1"))], &[]);
    world.clone_with("-q").write("pyproject.toml", &python("1.0.0")).run("check").exits(1);
    world
        .clone_with("-q")
        .write("a/package.json", &npm("1.0.0+2"))
        .run("check -C a")
        .exits(1)
        .says(&["tagwright -C a bump"]);
}

#[test]
fn a_taken_version_and_files_that_disagree_fail() {
    let files = [
        ("pyproject.toml", &*pyproject("1.0.0", "replacements = [{ path = 'README.md' }]")),
        ("uv.lock", "[[package]]\nname = \"demo\"\nversion = \"1.0.0\"\nsource = { editable = \".\" }\n"),
        ("demo/__init__.py", "\n__version__ = '1.0.0'"),
        ("README.md", "demo==1.0.0"),
    ];
    let world = World::new(&files, &[">old", "fix: a", "@v1.0.1", ">main"]);
    let raise = |branch, version| propose(&world, branch, &[("pyproject.toml", &files[0].1.replace("1.0.0", version))]);
    raise("a", "1.0.1").job(&[CHECK]).run().exits(1).says(&["already released as `v1.0.1`"]);
    let pull = raise("b", "1.1.0");
    let places = [
        "file=uv.lock,line=3::",
        "file=demo/__init__.py,line=2::",
        "file=README.md,line=1::",
        "`tagwright bump 1.1.0`",
    ];
    pull.job(&[CHECK]).run().exits(1).says(&places);
    pull.job(&[CHECK, ("fix", "major")]).run().ok().sets(&[("version", "1.1.0")]);
    assert_eq!(world.on_remote("grep -c 1.1.0 b").lines().count(), 4);
}

#[test]
fn a_version_that_does_not_parse_is_quoted_with_its_place() {
    let world = World::new(&[("pyproject.toml", &pyproject("1.0.0", "")), ("VERSION", "1.0.0")], &[]);
    bump(&world, "a", "1.x").job(&[CHECK]).run().exits(2).says(&["::error file=pyproject.toml,line=3::`1.x`"]);
    bump(&world, "b", "1.1.0-next.1").job(&[CHECK]).run().exits(2).says(&["line=3::`1.1.0-next.1`", "not a PEP 440"]);
    propose(&world, "c", &[("VERSION", "next")]).job(&[CHECK]).run().exits(2).says(&["file=VERSION,line=1::`next`"]);
}

#[test]
fn the_change_may_bring_the_first_version_or_a_new_version_file() {
    let world = World::new(&[], &[]);
    let first = bump(&world, "a", "0.1.0");
    first.job(&[CHECK]).run().ok().says(&["the base has none yet"]);
    first.merge();
    let files = [("pyproject.toml", &*pyproject("0.1.0", "version-files = [{ path = 'V' }]")), ("V", "0.1.0")];
    propose(&world, "b", &files).job(&[CHECK]).run().exits(1).says(&["still 0.1.0"]);
}

#[test]
fn fix_commits_once_on_the_branch_and_not_on_the_trial_merge() {
    let world = World::released("", &[">old", "fix: a", "@v1.1.0", ">main"]);
    let pull = propose(&world, "topic", &[("a", "b")]);
    world.author.play(&["docs: later"]);
    let (inputs, main, tip) = ([CHECK, ("fix", "minor")], world.on_remote("rev-parse main"), pull.get().head.commit);
    pull.job(&[CHECK, ("fix", "minor"), ("dry_run", "true")]).run().exits(1);
    pull.job(&[CHECK, ("fix", "minor"), ("github_token", READ_TOKEN)])
        .run()
        .exits(1)
        .says(&["not raised for you", "403"]);

    let checkout = pull.checkout();
    let run = pull
        .job_in(&checkout, &inputs)
        .run()
        .ok()
        .sets(&[("version", "1.2.0"), ("commit_sha", &world.on_remote("rev-parse topic"))]);
    assert!(run.summary.contains("Version check: fixed"));
    pull.job(&inputs).rerun().run().ok().sets(&[("version", "1.2.0")]);
    let commit = world.on_remote("log -1 --name-only --format=%P/%an/%B topic");
    assert_eq!(commit, format!("{tip}/github-actions[bot]/chore: bump the version to 1.2.0\n\n\npyproject.toml"));
    assert_eq!(world.on_remote("rev-parse main"), main);
    checkout.assert_clean_at("HEAD");
}

#[test]
fn pull_request_target_reads_the_pull_request_and_runs_none_of_it() {
    let config = "carthorse:\n  version-from: {setup.py: sh}\n  when: []\n  actions: []\n";
    let world = World::new(&[(".carthorse.yml", config), ("setup.py", "echo 1.0.0")], &[]);
    let marker = world.scratch.path().join("ran");
    let script = format!("touch {}; echo 1.1.0", marker.display());
    let pull = propose(&world, "a", &[("setup.py", &script)]).moved_to_a_fork();
    for checkout in [world.checkout(), pull.checkout()] {
        pull.privileged_job_in(&checkout, &[CHECK]).run().exits(2).says(&["would run the pull request's code"]);
    }
    pull.privileged_job_in(&pull.checkout(), &[("command", "plan")]).run().exits(2);
    assert!(!marker.exists());
    pull.job(&[CHECK]).run().ok().says(&["from 1.0.0 in `main` to 1.1.0"]);
    assert!(marker.exists());

    let world = World::released("build-command = 'false'", &[]);
    let (raised, same) = (bump(&world, "a", "1.1.0").moved_to_a_fork(), bump(&world, "b", "1.0.0").moved_to_a_fork());
    raised.privileged_job_in(&world.checkout(), &[CHECK, ("paths", "*.toml")]).run().ok().sets(&[("version", "1.1.0")]);
    // A fork's branch that is named like ours must not steer the bump there.
    let (same, before) = (same.edit(|pull| pull.head.branch = "main".into()), world.remote_state());
    same.privileged_job_in(&world.checkout(), &[CHECK, ("fix", "minor")]).run().exits(1);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_head_that_was_pushed_over_is_still_found() {
    let world = World::released("", &[]);
    let pull = bump(&world, "a", "1.1.0").moved_to_a_fork();
    let checkout = pull.checkout();
    for name in ["head", "merge"] {
        world.on_remote(&format!("update-ref refs/pull/1/{name} main"));
    }
    pull.job_in(&checkout, &[CHECK, ("paths", "*.toml")]).run().ok().sets(&[("version", "1.1.0")]);
}

#[test]
fn a_push_is_checked_on_a_topic_branch_only() {
    let world = World::released("", &["docs: a"]);
    world.checkout().action(&[CHECK]).run().ok().says(&["for no pull request or topic branch"]);
    world.author.play(&[">topic", "wip"]);
    world.checkout().action(&[CHECK]).run().exits(1);
    world.checkout().action(&[CHECK, ("fix", "patch")]).run().ok();
    world.checkout().action(&[CHECK]).run().ok().sets(&[("version", "1.0.1")]);
    for branch in ["1.x", "main"] {
        let before = world.author.pull().play(&[&format!(">{branch}"), "fix: a"]).git("rev-parse HEAD~1");
        world.checkout().action(&[CHECK, ("fix", "patch")]).run().ok().says(&["not checked"]);
        world.checkout().action(&[CHECK, ("fix", "patch"), ("base", &before)]).run().exits(1);
        assert_eq!(world.on_remote(&format!("rev-parse {branch}")), world.author.head());
    }
    world.checkout().action(&[("fix", "patch")]).run().exits(2).says(&["add `command: check`"]);
}

#[test]
fn a_person_checks_the_working_tree_with_no_network() {
    let world = World::released("", &[">topic", "wip"]);
    let checkout = world.clone_with("-q");
    let found = checkout.run("check --base origin/main --json").exits(1).json();
    assert_eq!((&found["status"], &found["findings"][0]["line"]), (&json!("failed"), &json!(3)));
    checkout.run("check --base main --paths src *.toml").ok();
    checkout.write("src/new.py", "").run("check --base v1.0.0 --paths src *.toml").exits(1);
    checkout.run("check --fix 2.0.0").exits(2);
    checkout.run("check --fix minor").ok().says(&["Wrote the version 1.1.0"]);
    checkout.run("check --base HEAD~1").ok().says(&["from 1.0.0 in `HEAD~1` to 1.1.0"]);
    assert!(world.github.take_requests().is_empty());
    checkout.run("check --base nowhere").exits(2).says(&["`nowhere` is no branch"]);
}

#[test]
fn under_pull_request_target_the_pull_request_sets_no_rules() {
    let world = World::released("", &[]);
    let pull =
        propose(&world, "a", &[("pyproject.toml", &pyproject("1.0.0", "check.paths = ['none']"))]).moved_to_a_fork();
    pull.privileged_job_in(&pull.checkout(), &[CHECK]).run().exits(1);
    let checkout = world.checkout();
    checkout.write("pyproject.toml", &pyproject("1.0.0", "check.paths = ['none']"));
    pull.privileged_job_in(&checkout, &[CHECK]).run().exits(1);
}

#[test]
fn an_event_with_little_in_it_never_compares_the_base_with_itself() {
    let world = World::released("", &[]);
    let (first, second) = (bump(&world, "a", "1.1.0"), bump(&world, "b", "1.1.0"));
    let job = world.checkout().action(&[CHECK, ("paths", "*.toml")]);
    let payload = json!({"pull_request": {"number": 1, "base": {"ref": "main"}}});
    job.event("pull_request_target", "refs/heads/main", payload).run().ok().sets(&[("version", "1.1.0")]);
    first.job(&[CHECK]).event("pull_request", "refs/pull/1/merge", json!({})).run().ok().sets(&[("version", "1.1.0")]);
    let (entry, job) = second.enqueue(&first.enqueue("main", &[]).0, &[CHECK]);
    job.event("merge_group", &entry, json!({})).run().exits(1);
}
