//! The inputs and outputs of its popular Action, and what GitHub shows for each kind of branch.

use super::{released, released_with};

#[test]
fn the_inputs_steer_it_and_the_outputs_are_set() {
    let world = released_with(&[("app/package.json", super::MANIFEST)], &["@r1.0.0", ">pre/x", "feat: a"]);
    let branches = "[\n 'main',\n {name: 'pre/*', channel: 'try', prerelease: '${name.replace(/^pre\\//g, \"\")}'}\n]";
    let inputs = [
        ("branches", branches),
        ("tag_format", "r${version}"),
        ("working_directory", "app"),
        ("semantic_version", "24"),
    ];
    let expected = [
        ("new_release_published", "true"),
        ("new_release_version", "1.1.0-x.1"),
        ("new_release_major_version", "1"),
        ("new_release_minor_version", "1"),
        ("new_release_patch_version", "0"),
        ("new_release_channel", "try"),
        ("new_release_git_head", &world.author.head()),
        ("new_release_git_tag", "r1.1.0-x.1"),
        ("last_release_version", "1.0.0"),
        ("last_release_git_head", &world.on_remote("rev-parse main")),
        ("last_release_git_tag", "r1.0.0"),
    ];
    world
        .checkout()
        .action(&[&inputs[..], &[("dry_run", "true")]].concat())
        .run()
        .ok()
        .sets(&expected)
        .sets(&[("released", "false")]);
    let run = world.checkout().action(&inputs).run().ok().sets(&expected);
    assert_eq!(run.outputs["new_release_notes"], world.published("r1.1.0-x.1").body);
    world
        .checkout()
        .action(&inputs)
        .run()
        .ok()
        .sets(&[("new_release_published", "false"), ("last_release_version", "")]);
}

#[test]
fn its_input_branch_does_not_pass_another_branch_off_as_that_one() {
    let world = released("{}", &[">topic", "fix: a"]);
    world.checkout().action(&[("branch", "main")]).run().ok().says(&["`topic` is not a release branch"]);
}

#[test]
fn a_release_on_next_shows_as_a_prerelease_until_it_is_merged() {
    let world = released("{}", &[">next", "feat: a"]);
    world.checkout().action(&[]).run().ok().sets(&[("version", "1.1.0"), ("new_release_channel", "next")]);
    assert!(world.published("v1.1.0").prerelease && world.github.state().latest.is_none());

    world.author.play(&[">main", "feat: b"]);
    let culprit = format!("{} `feat: b`", &world.author.head()[..7]);
    world.checkout().run("release").exits(1).says(&["`next` has `v1.1.0`", &culprit]);

    world.author.play(&["!reset -q --hard HEAD~1", "<next Merge next"]);
    world.checkout().run("plan").ok().says(&["Stop showing `v1.1.0` as a prerelease"]);
    world.checkout().action(&[]).run().ok().sets(&[("released", "false")]);
    assert!(!world.published("v1.1.0").prerelease);
    assert_eq!(world.github.state().latest.as_deref(), Some("v1.1.0"));
}
