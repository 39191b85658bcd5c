//! Whole releases through the Action, with each generation's inputs.

use super::{released, released_by_7};
use crate::support::standin::Check;
use crate::support::{TOKEN, World};

const BUILD: &str = "build_command = 'mkdir -p dist; echo $NEW_VERSION > dist/demo.whl'";

fn asset_names(world: &World, tag: &str) -> Vec<String> {
    world.published(tag).assets.into_iter().map(|asset| asset.name).collect()
}

#[test]
fn generation_10_releases_with_its_outputs_and_a_later_publish_finds_the_files() {
    let world =
        released(&format!("{BUILD}\nadd_partial_tags = true\nassets = ['pyproject.toml']"), &["feat(cli): a flag"]);
    let checkout = world.checkout();
    let run = checkout
        .action(&[("verbosity", "1"), ("strict", "false"), ("force", "auto"), ("build_metadata", "b7")])
        .run()
        .ok();
    run.says(&["nothing is forced"]).sets(&[
        ("released", "true"),
        ("version", "1.5.0+b7"),
        ("tag", "v1.5.0+b7"),
        ("previous_version", "1.4.2"),
        ("is_prerelease", "false"),
        ("commit_sha", &world.on_remote("rev-parse main")),
        ("release_notes", &world.published("v1.5.0+b7").body),
    ]);
    assert!(world.published("v1.5.0+b7").body.contains("\n### Features\n\n- **cli**: A flag ([`"));
    assert_eq!(world.on_remote("tag --points-at main"), "v1\nv1.5\nv1.5.0\nv1.5.0+b7");
    assert_eq!(world.on_remote("log -1 --format=%an|%cn|%s main"), "semantic-release|github-actions[bot]|1.5.0+b7");
    assert_eq!(asset_names(&world, "v1.5.0+b7"), ["pyproject.toml", "demo.whl"]);
    checkout.assert_clean_at("v1.5.0+b7");

    let before = world.remote_state();
    checkout.action(&[("tag", "v1.5.0+b7")]).run().ok().says(&["demo.whl (9 B) is already there"]);
    checkout.run("as semantic-release publish").ok().says(&["is already there"]);
    assert_eq!(world.remote_state(), before);
    checkout.write("dist/late.whl", "x").run("publish").exits(3).says(&["a published release takes no more files"]);
    checkout.run("as semantic-release publish --tag v7.0.0").exits(1).says(&["`v7.0.0` is no release"]);
}

#[test]
fn files_are_attached_only_if_they_exist_and_are_wanted() {
    for settings in [String::new(), format!("{BUILD}\npublish.upload_to_vcs_release = false")] {
        let world = released(&settings, &["fix: a"]);
        world.checkout().action(&[]).run().ok();
        assert!(asset_names(&world, "v1.4.3").is_empty());
    }
}

#[test]
fn a_dry_run_reports_a_release_as_that_action_does_and_strict_fails_without_one() {
    let world = released("", &["fix: a"]);
    let before = world.remote_state();
    for input in [("no_operation_mode", "true"), ("root_options", "-vv --noop")] {
        let checkout = world.checkout();
        checkout.action(&[input]).run().ok().sets(&[("released", "true"), ("version", "1.4.3"), ("commit_sha", "")]);
        checkout.assert_clean_at("HEAD");
    }
    assert_eq!(world.remote_state(), before);
    world.checkout().action(&[("root_options", "--nope")]).run().exits(2).says(&["the input `root_options`", "--nope"]);

    let idle = released("", &["docs: a"]);
    let current =
        [("released", "false"), ("version", "1.4.2"), ("tag", "v1.4.2"), ("previous_version", "1.4.2"), ("link", "")];
    idle.checkout().action(&[]).run().ok().sets(&current);
    idle.checkout().action(&[("strict", "true")]).run().exits(2).sets(&current);
}

#[test]
fn a_pull_requests_job_previews_its_branch_and_never_pushes() {
    let world = released("branches.all = { match = '.*', prerelease = true }", &[">topic", "feat: a"]);
    let before = world.remote_state();
    let on_pull = |inputs: &[(&str, &str)]| {
        world.checkout().action(inputs).event("pull_request", "refs/pull/1/merge", serde_json::json!({})).run().ok()
    };
    on_pull(&[("no_operation_mode", "true")]).sets(&[("version", "1.5.0-rc.1")]);
    on_pull(&[]).sets(&[("released", "false")]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn generation_7_runs_its_commands_and_attaches_only_this_builds_files() {
    let settings = "pre_commit_command = cat demo.py > seen.txt; touch other.txt\ninclude_additional_files = seen.txt\n\
        build_command = mkdir -p dist && echo $KEPT > dist/demo.whl\ncommit_subject = {version}";
    let world = released_by_7(settings, &["feat(io): a (#3)", "fix: b"]);
    let checkout = world.checkout();
    checkout.write("dist/stale.whl", "old");
    let inputs =
        [("pypi_token", "pypi-secret-value"), ("additional_options", "--prerelease -v DEBUG -D 'commit_message=by 7'")];
    let run = checkout.action(&inputs).env("KEPT", "inherited").run().ok().sets(&[("version", "1.5.0-beta.1")]);
    assert!(!format!("{run:?}").contains("pypi-secret-value"));
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "CHANGELOG.md\ndemo.py\nseen.txt");
    assert_eq!(world.file("seen.txt"), "__version__ = '1.5.0-beta.1'\n");
    assert!(world.on_remote("log -1 --format=%B main").starts_with("1.5.0-beta.1\n\nby 7\n"));
    let release = world.published("v1.5.0-beta.1");
    assert!(release.prerelease && release.body.starts_with("### Feature\n\n* **io:** A ([#3]("), "{}", release.body);
    assert_eq!(
        (asset_names(&world, &release.tag), &release.assets[0].content[..]),
        (vec!["demo.whl".to_owned()], &b"inherited\n"[..])
    );
    let start = "# Changelog\n\n<!--next-version-placeholder-->\n\n## v1.5.0-beta.1 (";
    assert!(
        world.file("CHANGELOG.md").starts_with(start)
            && world.file("CHANGELOG.md").ends_with(&format!(")\n\n{}\n", release.body))
    );
}

#[test]
fn generation_7_plans_an_upload_and_clears_only_a_directory_of_its_own() {
    let world = released_by_7("build_command = false", &["fix: a"]);
    let options = |text| [("additional_options", text)];
    world
        .checkout()
        .action(&options("--noop -D upload_to_repository=true"))
        .run()
        .ok()
        .says(&["Upload to the package index"]);
    let checkout = world.checkout();
    checkout
        .write("notes.txt", "mine")
        .action(&options("-D build_command=true -D dist_path=."))
        .run()
        .exits(2)
        .says(&["holds the package itself"]);
    assert_eq!(checkout.git("status --porcelain"), "?? notes.txt");
}

#[test]
fn generation_7_by_tag_pushes_no_commit() {
    for (source, left) in [("tag", "__version__ = '1.4.3'\n"), ("tag_only", "__version__ = '1.4.2'\n")] {
        let world = released_by_7(&format!("build_command = false\nversion_source = {source}"), &["fix: a"]);
        let checkout = world.checkout();
        checkout.action(&[]).run().ok();
        assert_eq!(world.on_remote("rev-parse main v1.4.3^{}"), format!("{0}\n{0}", world.author.head()));
        assert_eq!(checkout.read("demo.py"), left);
        world.published("v1.4.3");
    }
}

#[test]
fn the_build_status_holds_a_release_back_but_our_own_job_does_not() {
    let check =
        |name: &str, run: Option<u64>, state: &str| Check { name: name.to_owned(), run, state: state.to_owned() };
    let passed = (0..101).flat_map(|number| {
        [check(&format!("s{number}"), None, "success"), check(&format!("r{number}"), Some(2), "skipped")]
    });
    let own = [check("Release it", Some(1), "pending"), check("release", Some(2), "failure")];
    let usual: Vec<Check> = passed.chain(own).collect();
    let world = released_by_7("build_command = false\ncheck_build_status = true", &["fix: a"]);
    let before = world.remote_state();
    for open in [check("ci", None, "pending"), check("ci", Some(11), "pending"), check("ci", Some(1), "failure")] {
        world.github.state().checks = [usual.clone(), vec![open.clone()]].concat();
        let run = world.checkout().action(&[]).env("GITHUB_JOB", "release").run().ok();
        run.says(&[&format!("have not passed: `ci` ({})", open.state)]).sets(&[("released", "false")]);
    }
    assert_eq!(world.remote_state(), before);
    world.github.state().checks = usual;
    world.checkout().action(&[]).env("GITHUB_JOB", "release").run().ok().sets(&[("released", "true")]);
}

#[test]
fn the_token_comes_from_the_named_variable_and_goes_to_the_files_server_only_for_a_release() {
    let world = released("remote = { token.env = 'BOT_TOKEN', domain.env = 'SERVER', insecure = true }", &["fix: a"]);
    let checkout = world.clone_with("-q");
    let run =
        |line: &str| checkout.job(line).offline().env("BOT_TOKEN", TOKEN).env("SERVER", world.github.url()).run().ok();
    run("plan");
    assert!(world.github.take_requests().iter().all(|request| request.header("authorization").is_none()));
    run("as semantic-release version");
    assert!(world.published("v1.4.3").body.contains(&format!("{}/compare/v1.4.2...v1.4.3", world.git_url())));
}

#[test]
fn a_local_remote_gets_the_named_forges_links_and_a_warning() {
    let world = released("remote = { type = 'gitlab', domain = 'forge.invalid' }", &["fix: a (!7)"]);
    let checkout = world.clone_with("-q");
    checkout.git("remote set-url origin ../remote.git");
    checkout.job("release").offline().run().ok().says(&["no notes page"]);
    assert!(world.file("CHANGELOG.md").contains("[!7](https://forge.invalid/remote/-/merge_requests/7)"));
    assert_eq!(world.on_remote("describe main"), "v1.4.3");
}
