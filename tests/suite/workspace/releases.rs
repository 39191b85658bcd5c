//! One commit, then each package's tag and release.

use serde_json::{Value, json};

use super::{chain, planned, python, root};
use crate::support::World;

#[test]
fn a_change_in_shared_code_releases_its_dependents_in_one_commit() {
    let world = chain("", &["+packages/core/a feat!: a", "+README.md fix: b"]);
    let (original, checkout) = (world.author.head(), world.checkout());
    let run = checkout.action(&[]).run().ok().sets(&[("released", "true"), ("tag", "cli-v1.0.1")]);
    let entry = |name: &str, version: &str| json!({"package": name, "path": format!("packages/{name}"), "version": version, "tag": format!("{name}-v{version}")});
    let releases: Value = serde_json::from_str(&run.outputs["releases"]).unwrap();
    assert_eq!(releases, json!([entry("core", "2.0.0"), entry("api", "1.0.1"), entry("cli", "1.0.1")]));
    assert!(run.summary.contains("## Released [api 1.0.1]") && run.summary.contains("changes no package's files"));

    assert_eq!(world.subjects_since(&original), "chore(release): core 2.0.0, api 1.0.1, cli 1.0.1");
    let order: Vec<String> = world.github.releases().into_iter().map(|release| release.tag).collect();
    assert_eq!(order, ["core-v2.0.0", "api-v1.0.1", "cli-v1.0.1"]);
    order.iter().for_each(|tag| checkout.assert_clean_at(tag));
    assert_eq!(world.file("packages/api/pyproject.toml"), python("api", "1.0.1", "\"core==2.0.0\""));
    assert_eq!(world.file("packages/cli/pyproject.toml"), python("cli", "1.0.1", "\"api>=1,<2\""));
    assert!(
        world.file("uv.lock").contains("\"core\"\nversion = \"2.0.0\"") && !world.file("uv.lock").contains("1.0.0")
    );
    assert!(world.file("packages/core/CHANGELOG.md").contains("- a ("));
    for notes in [world.file("packages/api/CHANGELOG.md"), world.published("api-v1.0.1").body] {
        assert!(notes.contains("# Dependencies\n\n- `core` 2.0.0\n") && !notes.contains("- a ("), "{notes}");
    }

    let before = world.remote_state();
    world.checkout().action(&[]).run().ok().sets(&[("released", "false"), ("releases", "[]")]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn a_gate_of_the_last_package_stops_them_all() {
    let world = chain("before-tag = ['test $PACKAGE_NAME != cli']", &["+packages/core/a fix: a"]);
    let (before, checkout) = (world.remote_state(), world.checkout());
    checkout.run("release").exits(1).says(&["cli: the command `test"]);
    assert_eq!((world.remote_state(), checkout.git("status --porcelain")), (before, String::new()));
}

#[test]
fn a_later_run_catches_up_with_a_dependency_that_went_alone() {
    let world = chain("commits.default-bump = 'patch'", &["+packages/core/a feat: a"]);
    world.checkout().run("release --package core").ok();
    assert_eq!(world.file("packages/api/pyproject.toml"), python("api", "1.0.0", "\"core==1.1.0\""));
    assert_eq!(world.checkout().run("release").ok().stdout, "api-v1.0.1\ncli-v1.0.1\n");
    assert!(world.published("api-v1.0.1").body.contains("`core` 1.1.0"));
    assert_eq!(planned(&world, ""), "");
}

#[test]
fn jobs_for_single_packages_may_start_from_the_same_commit() {
    let world = chain("follow-dependencies = false", &["+packages/core/a,packages/cli/a fix: a"]);
    let original = world.author.head();
    for is_rerun in ["1", "2"] {
        for name in ["core", "cli"] {
            let job = world.checkout_at(&original).action(&[("package", name), ("force", "minor")]);
            job.env("GITHUB_RUN_ATTEMPT", is_rerun)
                .run()
                .ok()
                .sets(&[("released", "true"), ("tag", &format!("{name}-v1.1.0"))]);
        }
    }
    assert_eq!(world.subjects_since(&original), "chore(release): cli 1.1.0\nchore(release): core 1.1.0");
    assert_eq!(world.file("uv.lock").matches("1.1.0").count(), 2, "the second commit keeps the first one's edits");
}

#[test]
fn a_version_that_was_raised_by_hand_takes_its_dependents_and_the_lock_along() {
    let world = chain("", &[]);
    world.author.write("packages/core/pyproject.toml", python("core", "1.5.0", "")).play(&["chore: raise it"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "core-v1.5.0\napi-v1.0.1\ncli-v1.0.1\n");
    assert!(
        world.file("uv.lock").contains("1.5.0") && world.file("packages/api/pyproject.toml").contains("core==1.5.0")
    );
    assert_eq!(planned(&world, ""), "");
}

#[test]
fn prereleases_go_on_and_are_promoted_together() {
    let world = chain("", &[">beta", "+packages/core/a feat: a"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "core-v1.1.0b1\napi-v1.0.1b1\ncli-v1.0.1b1\n");
    world.author.pull().play(&["+packages/api/b fix: b"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "api-v1.0.1b2\ncli-v1.0.1b2\n");
    world.author.pull().play(&[">main", "<beta Merge beta"]);
    assert_eq!(world.checkout().run("release").ok().stdout, "core-v1.1.0\napi-v1.0.1\ncli-v1.0.1\n");
    assert_eq!(world.file("packages/api/pyproject.toml"), python("api", "1.0.1", "\"core==1.1.0\""));
}

#[test]
fn two_packages_may_edit_one_file() {
    let phrase = |name: &str| {
        format!(
            "packages.'packages/{name}'.replacements = [{{ path = '../../README.md', search = '{name} {{current_version}}', replace = '{name} {{new_version}}' }}]\n"
        )
    };
    let world = chain(&(phrase("api") + &phrase("cli")), &[]);
    world.author.write("README.md", "api 1.0.0\ncli 1.0.0\n").play(&["+packages/api/a feat: a"]);
    world.checkout().run("release").ok();
    assert_eq!(world.file("README.md"), "api 1.1.0\ncli 1.0.1\n");
    world.author.pull().write("README.md", "api 1.1.0, cli 1.0.1\n").play(&["+packages/api/b fix: b"]);
    world.checkout().run("release").exits(2).says(&["two packages edit the same place in `README.md`"]);
}

#[test]
fn an_uncommitted_lock_file_is_not_overwritten() {
    let world = chain("", &["+packages/cli/a fix: a"]);
    world.checkout().write("uv.lock", "# mine\n").run("release").exits(2).says(&["`uv.lock` has uncommitted changes"]);
}

#[test]
fn with_commit_staged_a_members_uncommitted_manifest_goes_along() {
    let world = chain("commit-staged = true", &["+packages/api/a feat!: a"]);
    let edited = python("cli", "1.0.0", "\"api>=1,<2\", \"rich\"");
    world.checkout().write("packages/cli/pyproject.toml", &edited).run("release").ok();
    assert_eq!(world.file("packages/cli/pyproject.toml"), python("cli", "1.0.1", "\"api>=2,<3\", \"rich\""));
}

fn hundred(settings: &str) -> World {
    let manifest = |number| (format!("packages/p{number}/pyproject.toml"), python(&format!("p{number}"), "1.0.0", ""));
    let files: Vec<_> = (0..100).map(manifest).chain([("pyproject.toml".to_owned(), root(settings))]).collect();
    World::new(&files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect::<Vec<_>>(), &[])
}

#[test]
fn a_hundred_packages_stay_within_githubs_limits() {
    let world = hundred("");
    let api = || world.github.take_requests().into_iter().filter(|it| it.path.starts_with("/api/")).collect::<Vec<_>>();
    let first = world.checkout().job("release").run_until("to stay within GitHub's limit on writes");
    assert_eq!((first.code, api().iter().filter(|it| it.is_write()).count()), (Some(130), 80));

    let second = world.checkout().action(&[]).rerun().run().ok();
    assert_eq!((world.github.releases().len(), api().iter().filter(|it| it.is_write()).count()), (100, 20));
    assert!(second.outputs["releases"].contains("p99-v1.0.0"));
    world.checkout().run("release").ok().says(&["nothing to release"]);
    assert_eq!(api().len(), 1, "one page tells that all are published");
}
