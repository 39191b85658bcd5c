//! commisery's releases: its file, and its bump Action's inputs and outputs.

use serde_json::{Value, json};

use crate::support::{TOKEN, World};

fn world(config: &str, steps: &[&str]) -> World {
    World::new(&[(".commisery.yml", config), ("VERSION", "9.9.9")], steps)
}

#[test]
fn the_file_decides_the_next_version() {
    let rows: [(&str, &[&str], &str); 16] = [
        ("", &["feat: a"], ""),
        ("", &["@v1.0.0", "feat: a (#1234)", "fix: b"], "v1.1.0"),
        ("", &["@v1.0.0", "feat: Add a", "perf: b", "fix: fixed c"], ""),
        ("disable: [C003]", &["@v1.0.0", "feat: Add a"], "v1.1.0"),
        ("max-subject-length: 5", &["@v1.0.0", "fix: handle ABC-123"], "v1.0.1"),
        ("tags: {perf: {bump: true}}", &["@1.0.0", "perf: a"], "1.0.1"),
        ("", &["@v1.0.0", "feat: a", "!revert --no-edit HEAD"], "v1.1.0"),
        ("", &["@v1.0.0", "fix: a\n\nBREAKING CHANGE: b\n\nMore text."], "v1.0.1"),
        ("", &["@v0.4.0", "feat!: a"], "v0.5.0"),
        ("initial-development: false", &["@v0.4.0", "docs: a"], "v1.0.0"),
        ("", &["@v2.0.0", "feat: a", "@mcp-v0.1.0", "fix: b"], "mcp-v0.1.1"),
        ("version-prefix: v", &["@v2.0.0", "feat: a", "@mcp-v0.1.0", "fix: b"], "v2.1.0"),
        ("", &["@v2.0.0", "feat: a", "@v1.4.0", "@v1.5.0", "fix: b"], "v1.5.1"),
        (
            "",
            &[
                "@v1.0.0",
                ">develop",
                "docs: a",
                ">main",
                "feat: b",
                "@v1.1.0",
                ">develop",
                "<main Merge main",
                "fix: c",
            ],
            "v1.1.1",
        ),
        ("allowed-branches: ^main$", &["@v1.0.0", ">topic", "fix: a"], ""),
        ("", &["@v1.0.0", ">release/1.0", "fix: a"], "v1.0.1"),
    ];
    for (config, steps, wanted) in rows {
        assert_eq!(world(config, steps).checkout().run("next --tag").ok().stdout.trim(), wanted, "{config} {steps:?}");
    }
}

#[test]
fn what_it_refuses_is_refused_before_any_write() {
    let rows: [(&str, &[&str], i32, &str); 3] = [
        ("", &["@v1.0.0", ">release/v1.0", "feat: a"], 1, "more than a patch"),
        (
            "",
            &["@v1.0.0", "!branch release/1.0", "fix: b", "@v1.0.1", ">release/1.0", "fix: a"],
            1,
            "`fix: a` asks for it, but `v1.0.1`",
        ),
        ("\nversion-scheme: sdkver", &["@v1.0.0", "fix: a"], 2, ".commisery.yml:2"),
    ];
    for (config, steps, code, message) in rows {
        let world = world(config, steps);
        let before = world.remote_state();
        world.checkout().run("release").exits(code).says(&[message]);
        assert_eq!(world.remote_state(), before);
    }
}

#[test]
fn the_bump_makes_what_it_is_asked_for_and_needs_no_checkout() {
    let world = world("release-discussion-category: News", &["@v1.0.0", "feat: a"]);
    let (before, head) = (world.remote_state(), world.author.head());
    let run = |inputs: &[(&str, &str)]| {
        let checkout = world.checkout();
        let job = checkout.action(&[&[("token", TOKEN)], inputs].concat());
        std::fs::remove_dir_all(&checkout.path).and_then(|()| std::fs::create_dir(&checkout.path)).unwrap();
        job.run().ok()
    };
    let versions = [("current-version", "v1.0.0"), ("next-version", "v1.1.0")];
    for inputs in [&[][..], &[("create-release", "true"), ("dry-run", "true")], &[("create-tag", "false")]] {
        run(inputs)
            .sets(&versions)
            .sets(&[("bump-metadata", r#"{"bump":{"from":"v1.0.0","to":"v1.1.0","type":"minor"}}"#)]);
    }
    run(&[("create-tag", "true"), ("version-prefix", "x-")]).sets(&[("current-version", ""), ("next-version", "")]);
    assert_eq!(world.remote_state(), before);

    let made = run(&[("create-release", "true")]).sets(&versions);
    let metadata: Value = serde_json::from_str(&made.outputs["bump-metadata"]).unwrap();
    assert_eq!(metadata["tag"], json!({"name": "v1.1.0", "ref": "refs/tags/v1.1.0", "sha": head}));
    assert_eq!(metadata["release"]["id"], world.published("v1.1.0").id);
    assert!(
        world
            .github
            .take_requests()
            .iter()
            .any(|it| String::from_utf8_lossy(&it.body).contains(r#""discussion_category_name":"News""#))
    );
    run(&[("create-release", "true")]).sets(&[
        ("current-version", "v1.1.0"),
        ("next-version", ""),
        ("bump-metadata", ""),
    ]);

    world.author.play(&["fix: b"]);
    run(&[("create-tag", "true"), ("build-metadata", "b7")]).sets(&[("next-version", "v1.1.1+b7")]);
    world.author.play(&["fix: c"]);
    run(&[("create-release", "true"), ("create-changelog", "false")]).sets(&[("current-version", "v1.1.1+b7")]);
    assert_eq!((world.github.releases().len(), world.published("v1.1.2").body.as_str()), (2, ""));
    assert_eq!(world.on_remote("rev-parse main"), world.author.head());
}

#[test]
fn on_a_pull_request_the_bump_only_tells() {
    let world = world("", &["@v1.0.0", ">topic", "feat: a"]);
    let (pull, before) = (world.propose("feat: a"), world.remote_state());
    pull.job(&[("create-release", "true")]).run().ok().sets(&[("current-version", "v1.0.0"), ("next-version", "")]);
    pull.job(&[("create-release", "false")]).run().ok().sets(&[("next-version", "v1.1.0")]);
    assert_eq!(world.remote_state(), before);
}
