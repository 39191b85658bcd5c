//! `as semantic-release`: stdout, exit codes and outputs.

use super::{released, released_by_7};
use crate::support::{Checkout, Finished, parse_outputs};

fn run(checkout: &Checkout, line: &str) -> Finished {
    checkout.run(&format!("as semantic-release {line}"))
}

#[test]
fn questions_print_what_the_tool_prints() {
    let rows: [(&[&str], &str, i32, &str); 16] = [
        (&["feat: a"], "version --print", 0, "1.5.0\n"),
        (&["feat: a"], "-v version --print-tag --as-prerelease --prerelease-token a", 0, "v1.5.0-a.1\n"),
        (&["feat: a"], "version --print-last-released", 0, "1.4.2\n"),
        (&["feat: a"], "--noop version --major", 0, "2.0.0\n"),
        (&["feat: a"], "version --print --prerelease --minor", 0, "1.5.0\n"),
        (&["feat: a"], "version --print --minor --prerelease", 0, "1.4.2-rc.1\n"),
        (&["docs: a"], "version", 0, "1.4.2\n"),
        (&["docs: a"], "--strict version --print", 2, "1.4.2\n"),
        (&[">topic", "feat: a"], "version", 0, ""),
        (&[">topic", "feat: a"], "--strict version --print", 2, ""),
        (&[">topic", "feat: a"], "version --print-last-released-tag", 0, "v1.4.2\n"),
        (&[">topic"], "--strict changelog", 2, ""),
        (&["!tag -d v1.4.2"], "version --print-last-released", 0, ""),
        (&[], "version --print --print-tag", 2, ""),
        (&[], "-c missing.toml version", 2, ""),
        (&[], "changelog --post-to-release-tag v9.0.0 --noop", 2, ""),
    ];
    for (steps, line, code, stdout) in rows {
        let world = released("", steps);
        let (checkout, before) = (world.checkout(), world.remote_state());
        assert_eq!(run(&checkout, line).exits(code).stdout, stdout, "{steps:?} {line}");
        checkout.assert_clean_at(&world.author.head());
        assert_eq!(world.remote_state(), before);
    }
}

#[test]
fn only_a_release_needs_a_token() {
    for (steps, code) in [(&["docs: a"][..], 0), (&[">topic", "fix: a"], 0), (&["fix: a"], 1)] {
        let world = released("", steps);
        let before = world.remote_state();
        let checkout = world.clone_with("-q");
        let run = checkout.job("as semantic-release version").without("GH_TOKEN").without("GITHUB_TOKEN").run();
        assert_eq!(run.exits(code).stderr.contains("no token"), code == 1);
        assert_eq!(world.remote_state(), before);
    }
}

#[test]
fn what_a_flag_left_out_is_not_for_a_later_commits_run_to_finish() {
    for (flag, releases) in [("--no-tag", "v1.4.3"), ("--no-vcs-release", "v1.4.4")] {
        let world = released("", &["fix: a"]);
        run(&world.checkout(), &format!("version {flag}")).ok();
        world.author.pull().play(&["fix: b"]);
        world.checkout().action(&[]).run().ok().sets(&[("tag", releases)]);
        assert_eq!(world.github.releases().into_iter().map(|it| it.tag).collect::<Vec<_>>(), [releases]);
        assert_eq!(world.on_remote(&format!("rev-parse {releases}^{{}}")), world.on_remote("rev-parse main"));
    }
}

#[test]
fn every_failure_exits_1() {
    run(&released("build_command = 'exit 7'", &["fix: a"]).checkout(), "version").exits(1);
    run(&released("tag_format = 'x'", &[]).checkout(), "version --print").exits(1);
    let world = released("", &["fix: a"]);
    let (detached, overtaken) = (world.checkout(), world.checkout());
    detached.git("checkout -q --detach");
    run(&detached, "version --print").exits(1).says(&["no branch"]);
    world.author.play(&["docs: b"]);
    run(&overtaken, "version").exits(1).says(&["superseded"]);
}

#[test]
fn a_release_prints_its_version_before_the_builds_output_and_sets_the_outputs() {
    let world = released("build_command = 'echo building; echo noise >&2'", &["fix: a\n\nNOTICE: see\nEOF"]);
    let (checkout, outputs) = (world.checkout(), world.new_directory().join("outputs"));
    let link = world.new_directory().join("semantic-release");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_tagwright"), &link).unwrap();
    let job = |line: &str| {
        checkout
            .job_as(Some(&link), "", line)
            .env("GITHUB_OUTPUT", outputs.to_str().unwrap())
            .env("PSR_BUILD_METADATA", "b7")
    };
    let written = |name: &str| parse_outputs(&std::fs::read_to_string(&outputs).unwrap()).remove(name).unwrap();

    assert_eq!(job("version --no-commit --no-tag").run().ok().stdout, "1.4.3+b7\nbuilding\n");
    assert_eq!(checkout.git("status --porcelain"), "A  CHANGELOG.md\nM  pyproject.toml");
    assert_eq!(job("version --no-tag --no-push --skip-build").run().ok().stdout, "1.4.3+b7\n");
    assert_eq!(
        (written("released"), written("commit_sha"), checkout.git("tag")),
        ("true".to_owned(), checkout.git("rev-parse HEAD"), "v1.4.2".to_owned())
    );
    assert_eq!(checkout.read("CHANGELOG.md").matches("## v1.4.3").count(), 1);
    job("version").run().ok();
    assert_eq!(written("release_notes"), world.published("v1.4.3+b7").body);
    assert_eq!(world.subjects_since(&world.author.head()), "1.4.3+b7");
}

#[test]
fn changelog_writes_the_file_and_posts_a_releases_notes() {
    let world = released("changelog.default_templates.mask_initial_release = false", &["fix: one thing", "@v1.4.3"]);
    let checkout = world.checkout();
    assert_eq!(run(&checkout, "changelog --post-to-release-tag v1.4.3").ok().stdout, "");
    assert!(
        checkout.read("CHANGELOG.md").contains("- One thing") && world.published("v1.4.3").body.contains("- One thing")
    );
    checkout.write("templates/.release_notes.md.j2", "Now {{ version }}");
    run(&checkout, "changelog --post-to-release-tag v1.4.3").ok();
    assert_eq!(world.published("v1.4.3").body, "Now 1.4.3");
}

#[test]
fn generation_7_has_its_own_commands() {
    let world = released_by_7("build_command = false", &["feat: a", ">topic"]);
    let (checkout, before) = (world.clone_with("-q"), world.remote_state());
    assert_eq!(run(&checkout, "print-version").ok().stdout, "1.5.0");
    assert_eq!(run(&checkout, "print-version --current -v DEBUG").ok().stdout, "1.4.2");
    assert!(run(&checkout, "changelog --unreleased").ok().stdout.starts_with("### Feature\n\n* A ([`"));
    run(&checkout, "publish").ok().says(&["`topic` is not a release branch"]);
    assert_eq!(run(&checkout, "--patch version").ok().stdout, "");
    assert_eq!(
        (checkout.git("describe"), checkout.git("diff --name-only HEAD~1")),
        ("v1.4.3".to_owned(), "demo.py".to_owned())
    );
    assert_eq!(run(&checkout, "print-version").ok().stdout, "");
    assert_eq!(world.remote_state(), before);
    checkout.git("tag -d v1.4.3");
    checkout.git("switch -q main");
    run(&checkout, "publish --retry").ok().says(&["no release is left to finish"]);
    assert_eq!(world.remote_state(), before);
    assert_eq!(run(&checkout, "publish -vDEBUG").ok().stdout, "");
    world.published("v1.5.0");
}

#[test]
fn the_generated_configuration_is_read_without_a_warning() {
    let world = crate::support::World::new(&[], &["@v0.4.0", "fix: a"]);
    let checkout = world.checkout();
    for (flags, file) in [("", "a.toml"), ("-f JSON", "a.json"), ("--pyproject", "pyproject.toml")] {
        checkout.write(file, &run(&checkout, &format!("generate-config {flags}")).ok().stdout);
        let next = run(&checkout, &format!("-c {file} version --print")).ok();
        assert_eq!((next.stdout.as_str(), next.stderr.as_str()), ("1.0.0\n", ""));
    }
}
