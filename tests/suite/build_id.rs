//! `id`, and build-harness's two flows.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::recorded::{Case, compare};
use crate::support::{World, pyproject};

const MERGE: [&str; 8] = ["@v1.2.3", ">topic", "a", "b", "!tag v9.0.0rc1", ">main", "c", "<topic Merge it"];

fn flow(
    program: &'static str,
    steps: Vec<&'static str>,
    flags: &'static [&'static str],
    corrected: Option<Value>,
) -> Case<'static> {
    let name = steps.join(", ");
    let trial = move |real: Option<&Path>| {
        let world = World::new(&[], &steps);
        let checkout = world.clone_with("-q");
        checkout.git("remote set-url origin ../remote.git");
        let answer = |flags| {
            let run = checkout
                .job_as(real, program, &format!("--default-branch main --log-file-disable {flags}"))
                .offline()
                .run();
            if run.code == Some(0) { json!(run.stdout) } else { json!(run.code) }
        };
        flags.iter().map(answer).collect()
    };
    Case { name: format!("{name} {flags:?}"), trial: Box::new(trial), corrected }
}

fn histories() -> Vec<Vec<&'static str>> {
    let tags = [
        "@v1.2.3",
        "!tag 1.3.0-rc.1",
        "@1.4.0.dev1",
        "@1.3.0+dryrun1",
        "@1.3.0+Other.01",
        "@2024.01.05",
        "@V1.0RC1",
        "!tag v1",
        "@1.0a",
    ];
    let mut all = vec![
        vec!["a"],
        MERGE.to_vec(),
        vec!["@1.0.0rc1", "!tag -d 1.0.0rc1", "!tag 1.0.0rc1", "@1.0.0"],
        vec!["@2.0", "a", "@1.0", "b"],
    ];
    all.extend(tags.iter().flat_map(|tag| [vec!["@0.1.0", "a", tag], vec!["@0.1.0", "a", tag, "b", "c"]]));
    all
}

#[test]
fn release_flow_gives_the_real_tools_results() {
    let case = |steps, ours: Option<&str>| flow("release-flow", steps, &[""], ours.map(|ours| json!([ours])));
    let mut cases: Vec<Case> = histories().into_iter().map(|steps| case(steps, None)).collect();
    cases.extend([
        case(vec!["@1.3.0.post4"], None),
        flow(
            "release-flow",
            vec!["@1.0"],
            &[
                "--project ..",
                "--git /nowhere",
                "--log-level INFO --log-console-enable --log-console-disable",
                "--what",
            ],
            None,
        ),
        case(vec!["@v1.2.3", "a", "@nightly", "b"], Some("v1.2.3-post.2")),
        case(
            vec![">topic", "a", "b", "!push -q origin main", "!switch -q --detach main", "!switch -q topic"],
            Some("0.0.0-post.3"),
        ),
        case(vec!["@1.3.0.post4", "a"], Some("1.3.0-post.5")),
        case(vec!["!tag v1", "!tag v1.2.3"], Some("v1.2.3")),
    ]);
    compare("release-flow", cases);
}

#[test]
fn publish_flow_gives_the_real_tools_results() {
    let flags = &["", "--publish-prerelease", "--publish-nonrelease", "--disable-pr-publish push"];
    let merge_request = &["--disable-pr-publish merge_request_event"];
    let mut cases: Vec<Case> = histories().into_iter().map(|steps| flow("publish-flow", steps, flags, None)).collect();
    cases.extend([
        flow("publish-flow", vec!["@v1.2.3", "a"], merge_request, None),
        flow("publish-flow", vec!["@v1.2.3"], merge_request, Some(json!(["dryrun"]))),
        flow("publish-flow", vec!["@v1.2.3", "a", "@nightly"], &[""], Some(json!(["test"]))),
    ]);
    compare("publish-flow", cases);
}

#[test]
fn the_id_is_the_tags_version_else_the_last_one_and_the_distance() {
    for (steps, id) in [
        (&["a", "b"][..], "0.0.0.post3"),
        (&["@v1.2.3"], "1.2.3"),
        (&["@v1.2.3", "a", "@nightly", "b", "!tag v1", "c", "@other-v7.0.0"], "1.2.3.post3"),
        (&["@v1.3.0rc1", "a"], "1.3.0rc1.post1"),
        (&["@v1.3.0-next.1", "a"], "1.3.0-next.1.post.1"),
        (&["@v1.3.0.post4", "a"], "1.3.0.post5"),
        (&["@v2026.01.05.1", "a"], "2026.01.05.1.post1"),
        (&["@v1.2.3", ">topic", "a", "b", ">main", "c", "<topic Merge it"], "1.2.3.post2"),
        (&["@v1.2.3", ">topic", "a"], "1.2.3.post1"),
    ] {
        let world = World::new(&[("pyproject.toml", &pyproject("1.2.3", ""))], steps);
        for checkout in [world.checkout(), world.clone_with("-q")] {
            assert_eq!(checkout.run("id").ok().stdout, format!("{id}\n"), "{steps:?}");
        }
    }
}

#[test]
fn a_shallow_checkout_and_a_released_commit_keep_their_own_id() {
    let world = World::new(&[("VERSION", "1.2.3")], &[&["@v1.2.3"][..], &["fix: a"; 40]].concat());
    assert_eq!(world.checkout().run("as release-flow").ok().stdout, "v1.2.3-post.40");
    let checkout = world.checkout();
    checkout.run("release").ok();
    checkout.git("checkout -q HEAD~1");
    checkout.action(&[("command", "id")]).run().ok().sets(&[("build_id", "1.2.3.post40"), ("released", "false")]);
}

#[test]
fn write_finds_the_version_file_and_keeps_its_form() {
    let flit =
        "[project]\nname = 'my-demo'\ndynamic = ['version']\n[build-system]\nbuild-backend = 'flit_core.buildapi'";
    let other = pyproject("1.0.0", "");
    for (files, path, content) in [
        (&[][..], "VERSION", "1.0.0.post1"),
        (&[("VERSION", "\u{feff}v0.1\r\n")], "VERSION", "\u{feff}v1.0.0.post1\r\n"),
        (&[("pyproject.toml", flit), ("my_demo/__init__.py", "")], "my_demo/VERSION", "1.0.0.post1"),
        (&[("pyproject.toml", &other), ("src/demo/VERSION", "0.1\n")], "src/demo/VERSION", "1.0.0.post1\n"),
        (&[("pyproject.toml", "[tool.setuptools.dynamic]\nversion.file = 'v.txt'")], "v.txt", "1.0.0.post1"),
        (&[("pyproject.toml", &other), ("demo/__init__.py", "")], "VERSION", "1.0.0.post1"),
    ] {
        let world = World::new(files, &["@v1.0.0", "a"]);
        let checkout = world.clone_with("-q");
        assert_eq!(checkout.run("id --write --json").ok().json(), json!({"build_id": "1.0.0.post1", "path": path}));
        assert_eq!(checkout.read(path), content);
    }
}
