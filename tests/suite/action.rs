//! The Action's inputs, outputs, annotations and summary.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::World;

fn manifest() -> Value {
    serde_yaml::from_str(include_str!("../../action.yml")).unwrap()
}

fn names(section: &str) -> BTreeSet<String> {
    manifest()[section].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn a_release_sets_every_output_and_writes_the_summary() {
    let world = World::released("", &["feat: a | `b|c`", "docs: d"]);
    let checkout = world.checkout();
    // The runner sets every declared input, and leaves those that were not given empty.
    let inputs = names("inputs");
    let empty: Vec<_> = inputs.iter().filter(|name| *name != "github_token").map(|name| (name.as_str(), "")).collect();
    let run = checkout.action(&empty).run().ok().sets(&[
        ("released", "true"),
        ("would_release", "false"),
        ("version", "1.1.0"),
        ("tag", "v1.1.0"),
        ("previous_version", "1.0.0"),
        ("bump", "minor"),
        ("is_prerelease", "false"),
        ("build_id", "1.1.0"),
        ("commit_sha", &world.on_remote("rev-parse main")),
        ("link", &format!("{}/releases/tag/v1.1.0", world.git_url())),
        ("release_notes", &world.published("v1.1.0").body),
        ("releases", r#"[{"package":"demo","path":".","version":"1.1.0","tag":"v1.1.0"}]"#),
    ]);
    assert_eq!(run.outputs.keys().cloned().collect::<BTreeSet<_>>(), names("outputs"));
    assert!(!run.outputs["release_notes_file"].starts_with('/'));
    assert_eq!(checkout.read(&run.outputs["release_notes_file"]).trim_end(), run.outputs["release_notes"]);
    checkout.assert_clean_at("v1.1.0");
    for part in
        ["## Released [demo 1.1.0](", "| feat: a \\| `b\\|c` |", "| docs: d |", "```diff", "+version = \"1.1.0\""]
    {
        assert!(run.summary.contains(part), "no `{part}` in {}", run.summary);
    }
}

#[test]
fn with_nothing_due_the_step_is_green_and_names_the_current_version() {
    let world = World::released("", &["docs: a"]);
    let expected = [
        ("released", "false"),
        ("version", "1.0.0"),
        ("tag", "v1.0.0"),
        ("releases", "[]"),
        ("link", ""),
        ("build_id", "1.0.0.post1"),
    ];
    let run = world.checkout().action(&[]).rerun().run().ok().sets(&expected);
    assert_eq!(run.outputs.len(), names("outputs").len());
    assert!(run.summary.contains("nothing to release"));
    assert!(world.github.releases().is_empty());
}

#[test]
fn a_dry_run_says_what_it_would_release() {
    let world = World::released("", &["fix: a"]);
    let before = world.remote_state();
    for input in [("dry_run", " True "), ("dry-run", "true"), ("command", "plan"), ("command", "next")] {
        let expected = [("released", "false"), ("would_release", "true"), ("version", "1.0.1"), ("commit_sha", "")];
        world.checkout().action(&[input]).run().ok().sets(&expected);
    }
    assert_eq!(world.remote_state(), before);
}

#[test]
fn inputs_steer_the_release() {
    let world = World::new(
        &[("sub/VERSION", "1.0.0"), ("sub/ci.yml", "commit-message: Release {tag}"), ("sub/a b", "x")],
        &["@r1.0.0"],
    );
    let inputs = [
        ("directory", "sub"),
        ("config_file", "ci.yml"),
        ("package", "sub"),
        ("tag_format", "r{version}"),
        ("force", "minor"),
        ("prerelease", "true"),
        ("prerelease_token", "beta"),
        ("build_metadata", "b7"),
        ("changelog", "false"),
        ("build_command", "cp VERSION out"),
        ("assets", "out\n  a b\n"),
        ("git_committer_name", "Robot"),
        ("git_committer_email", "robot@example.com"),
    ];
    let expected = [("tag", "r1.1.0-beta.1+b7"), ("is_prerelease", "true")];
    world.checkout().action(&inputs).run().ok().sets(&expected);
    let commit = world.on_remote("log -1 --name-only --format=%an/%ce/%s main");
    assert_eq!(commit, "Robot/robot@example.com/Release r1.1.0-beta.1+b7\n\nsub/VERSION");
    assert_eq!(world.published("r1.1.0-beta.1+b7").assets.len(), 2);
    world.checkout_at(&world.author.head()).action(&inputs).rerun().run().ok().sets(&expected);
    assert_eq!(world.github.releases().len(), 1);
}

#[test]
fn a_bad_input_or_file_is_an_annotation_and_the_outputs_are_still_set() {
    let world = World::released("", &["fix: a"]);
    for input in
        [("push", "maybe"), ("force", "lots"), ("command", "dance"), ("mode", "x"), ("prerelease_token", "a b")]
    {
        let run =
            world.checkout().action(&[input]).run().exits(2).says(&["::error::", &format!("input `{}`", input.0)]);
        assert_eq!(run.sets(&[("released", "false")]).outputs.len(), names("outputs").len());
    }
    let run = world.checkout().write("pyproject.toml", "[tool.tagwright]\nmdoe = 1").action(&[]).run().exits(2);
    assert!(run.stdout.starts_with("::error file=pyproject.toml,line=2::unknown key `mdoe`"), "{}", run.stdout);
    assert!(run.summary.contains("did you mean `mode`?"));
}

#[test]
fn commit_text_gives_the_runner_no_commands() {
    let hostile = [
        "fix: `##[set-output name=a;]b`",
        "fix: a\r::set-output name=a::b",
        "::error::x",
        "fix!: a\n\nBREAKING CHANGE: ::error::x",
    ];
    let world = World::released("", &hostile);
    let checkout = world.checkout();
    let commands =
        ["plan --json", "changelog --stdout", "-v plan"].map(|line| checkout.job(line).env("GITHUB_ACTIONS", "true"));
    for job in commands.into_iter().chain([checkout.action(&[])]) {
        let run = job.run().ok();
        let log = run.stdout + &run.stderr;
        assert!(log.contains("set-output"));
        assert!(
            !log.contains("##[") && !log.split(['\r', '\n']).any(|line| line.trim_start().starts_with("::")),
            "{log}"
        );
    }
}

#[test]
fn notes_cannot_end_their_output_early() {
    let world = World::released("notes-template = 'notes'", &[]);
    let notes = "first\nEOF\nreleased=false\nx<<EOF\nlast";
    world.author.write("notes", notes).play(&["fix: a"]);
    world.checkout().action(&[]).run().ok().sets(&[("release_notes", notes), ("released", "true")]);
}
