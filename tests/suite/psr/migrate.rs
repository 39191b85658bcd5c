//! `migrate`.

use serde_json::Value;

use super::{released, released_by_7};
use crate::support::{Checkout, World};

fn settings(checkout: &Checkout) -> Value {
    let all = checkout.run("config --json").ok().json();
    let settings = all["settings"].as_object().unwrap().iter().filter(|(key, _)| *key != "compat");
    settings.map(|(key, setting)| (key.clone(), setting["value"].clone())).collect()
}

#[test]
fn the_printed_table_gives_the_same_settings_and_the_same_release() {
    let modern = "commit_parser = 'emoji'\nbuild_command = \"\"\"\necho 'a'\necho \"b\"\"\"\"\"\nbuild_command_env = ['A=1']\nadd_partial_tags = true\n\
        changelog = { exclude_commit_patterns = ['a\\b'], environment.trim_blocks = true }\nbranches.b = { match = '(?!x$)' }";
    for world in
        [released(modern, &[":bug: a"]), released_by_7("build_command = false\npatch_without_tag = on", &["a"])]
    {
        let checkout = world.clone_with("-q");
        let (before, plan) = (settings(&checkout), checkout.run("plan --json").ok().json()["releases"].take());
        let table = checkout.run("migrate").ok().stdout;
        checkout
            .write("setup.cfg", "")
            .write("tagwright.toml", &table)
            .write("pyproject.toml", "[project]\nname = \"demo\"\nversion = \"1.4.2\"\n");
        assert_eq!(settings(&checkout), before);
        assert_eq!(checkout.run("next").ok().stdout, "1.4.3\n");
        assert_eq!(checkout.run("plan --json").ok().json()["releases"][0]["notes"], plan[0]["notes"]);
        checkout.run("migrate").exits(2).says(&["no configuration of another tool"]);
    }
}

#[test]
fn it_lists_what_is_left_out_and_replays_the_past_releases() {
    let steps =
        ["fix: a", "@v1.4.3", "feat: b", "@v1.5.0-rc.1", "fix: c", "@v1.5.0-rc.2", "@v1.5.0", "docs: d", "@v2.0.0"];
    let world = released("upload_to_pypi = false", &steps);
    world.checkout().run("migrate").ok().says(&[
        "Not carried over:\n  - pyproject.toml:11: the key `upload_to_pypi`",
        "Replayed 6 past releases: the two configurations agree on 6 of them, and for 4 they give the version that was released.",
        "v2.0.0: both give no release",
    ]);
    let releases = world.checkout().run("migrate --json").ok().json()["releases"].take();
    assert_eq!(
        releases[2],
        serde_json::json!({"tag": "v1.5.0-rc.2", "released": "1.5.0-rc.2", "foreign": "1.5.0-rc.2", "native": "1.5.0-rc.2"})
    );
}

#[test]
fn it_takes_the_other_tools_too() {
    let config = "carthorse:\n  version-from: none\n  tag-format: nightly\n  when: [always]\n  actions: [create-tag]\n";
    World::new(&[(".carthorse.yml", config)], &[])
        .checkout()
        .run("migrate")
        .ok()
        .says(&["strategy = \"verbatim\"", "no past release"]);
}

#[test]
fn the_table_stands_alone_whatever_compat_the_workflow_still_gives() {
    let settings = "major_on_zero = false\nremote.url = { env = 'PUSH_URL' }";
    let world = World::new(&[("pyproject.toml", &super::pyproject("", settings))], &["@v0.4.2", "feat!: a b"]);
    let checkout = world.clone_with("-q");
    let table = checkout.job("migrate --compat psr9").env("PUSH_URL", "http://short@127.0.0.1:9/a/b.git").run().ok();
    let table = table.says(&["Read as python-semantic-release 9", "\"http://127.0.0.1:9/a/b.git\""]).stdout;
    checkout.write("pyproject.toml", &table.replace("remote-url", "# remote-url"));
    for compat in ["psr7", "psr9", "psr10"] {
        checkout.action(&[("command", "next"), ("compat", compat)]).run().ok().sets(&[("version", "0.5.0")]);
    }
}

#[test]
fn generation_7s_publish_still_releases() {
    let world = released_by_7("build_command = false", &["fix: a"]);
    let checkout = world.clone_with("-q");
    checkout.write("tagwright.toml", &checkout.run("migrate").ok().stdout).write("setup.cfg", "");
    checkout.run("as semantic-release publish").ok();
    world.published("v1.4.3");
}
