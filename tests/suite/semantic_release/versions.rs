//! The same versions as the real tool.

use serde_json::Value;

use super::{MANIFEST, released, released_with};
use crate::support::recorded::world_of;
use crate::support::{World, git};

#[track_caller]
fn assert_recorded(lines: &str, count: usize) {
    let cases: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), count);
    for case in cases {
        let (world, line) = (world_of(&case), format!("-C {} next", case["dir"].as_str().unwrap_or(".")));
        let wanted = (Some(i32::from(case["error"] == true)), case["next"].as_str().unwrap_or_default());
        for run in [world.checkout().run(&line), world.clone_with("-q").job(&line).offline().run()] {
            assert_eq!((run.code, run.stdout.trim()), wanted, "{}: {}", case["id"], run.stderr);
        }
    }
}

#[test]
fn the_real_tools_answers_hold_in_a_shallow_checkout_and_a_full_one() {
    assert_recorded(include_str!("../../recorded/semantic-release.jsonl"), 33);
}

#[test]
fn the_real_tools_answers_hold_for_unusual_options_and_histories() {
    assert_recorded(include_str!("../../recorded/semantic-release-edges.jsonl"), 45);
}

#[track_caller]
fn next(world: &World, directory: &str) -> String {
    world.checkout().run(&format!("-C {directory} next --tag")).ok().stdout.trim().to_owned()
}

#[test]
fn each_place_and_form_of_the_configuration_is_read() {
    let json = "{\n\t\"tagFormat\": \"r${version}\"\n}";
    let in_manifest = MANIFEST.replace("\"private\"", "\"release\": {\"tagFormat\": \"r${version}\"}, \"private\"");
    let rows: [&[(&str, &str)]; 7] = [
        &[(".releaserc", json)],
        &[(".releaserc", "{ tagFormat: 'r${version}' }")],
        &[(".releaserc.yml", "tagFormat: r<%= version %>")],
        &[(".config/releaserc.json", json)],
        &[("package.json", &in_manifest), (".releaserc", "tagFormat: x${version}")],
        &[(".releaserc", "extends: [./a.yml, ./ci/base]"), ("a.yml", "tagFormat: x${version}"), ("ci/base.json", json)],
        &[
            (".releaserc", "{extends: ./a.json, tagFormat: 'r${version}'}"),
            ("a.json", "{\"tagFormat\": \"x${version}\"}"),
        ],
    ];
    for files in rows {
        assert_eq!(
            next(&released_with(files, &["@r0.3.0", "fix: a\n\nBREAKING CHANGE: b"]), "."),
            "r1.0.0",
            "{files:?}"
        );
    }
    let own = released_with(&[(".releaserc", json), ("tagwright.toml", "tag-format = 'v{version}'")], &["fix: a"]);
    own.checkout().run("next").ok().says(&["1.0.1", "`.releaserc` is not read"]);
}

#[test]
fn the_forks_paths_and_range_prefix_are_read() {
    let config = "{tagFormat: 'a@${version}', branches: ['a@*', main], branchRangePrefix: 'a@', gitLogOptions: {path: [':(exclude)../b']}}";
    let world = |steps: &[&str]| released_with(&[("a/.releaserc", config)], &[&["@a@1.0.0"], steps].concat());
    assert_eq!(next(&world(&["+b/x feat: a", "+README.md fix: b"]), "a"), "a@1.0.1");
    assert_eq!(next(&world(&[">topic", "+a/x wip", ">main", "<topic feat: merged"]), "a"), "");
    let start = ["!branch a@1.0.x", "+a/x feat: a", "@a@1.1.0", ">a@1.0.x"];
    assert_eq!(next(&world(&[&start[..], &["+a/y fix: b"]].concat()), "a"), "a@1.0.1");
    world(&[&start[..], &["+a/y feat: b"]].concat())
        .checkout()
        .run("-C a next")
        .exits(1)
        .says(&["outside 1.0.x", "`feat: b`"]);
}

#[test]
fn a_note_tells_which_channel_a_prerelease_is_of() {
    let rows = [
        ("semantic-release-v1.1.0-beta.1", "\"beta\"", ""),
        ("semantic-release-v1.1.0-beta.1", "\"other\"", "v1.1.0-beta.2"),
        ("semantic-release", "null", "v1.1.0-beta.2"),
    ];
    for (name, channel, wanted) in rows {
        let world = released("{}", &[">beta", "feat: a", "!tag v1.1.0-beta.1", "docs: b"]);
        let note = format!("{{\"channels\":[{channel}]}}");
        git::bytes(&world.author.0, &["notes", "--ref", name, "add", "-m", &note, "v1.1.0-beta.1"], b"");
        world.author.git("push -q origin refs/notes/*");
        assert_eq!(next(&world, "."), wanted, "{name} {channel}");
    }
}

#[test]
fn a_token_is_made_from_the_branchs_name() {
    let rows = [
        (r"${name.replace(/\//g, '-').replace(/_/g, `-`)}", "f-a-b-c"),
        (r"dev-${name.replace(/[/_]/g, '')}", "dev-fabc"),
        (r"${name.replace(/^f\/(\w)\w*/, '$1rc')}", "arc"),
        (r"${name.replace(/[/_]/, 'x').replaceAll('_', '.')}", "fxa.b.c"),
    ];
    for (token, wanted) in rows {
        let config = serde_json::json!({"branches": ["main", {"name": "f/*", "prerelease": token}]});
        let world = released(&config.to_string(), &[">f/a_b_c", "fix: a"]);
        assert_eq!(next(&world, "."), format!("v1.0.1-{wanted}.1"));
    }
}

#[test]
fn an_unusable_entry_stops_only_its_own_branch() {
    let rows = [
        ("range: '^1.0.0'", "is not a range"),
        ("prerelease: '${name.toLowerCase()}'", "is JavaScript"),
        ("prerelease: rc, channel: '${name.toLowerCase()}'", "is JavaScript"),
    ];
    for (entry, fault) in rows {
        let config = format!("branches: [{{name: other, {entry}}}, main]");
        let on_main = released(&config, &["!branch other", "fix: a"]);
        on_main.checkout().run("next").ok().says(&["1.0.1", "this branch cannot release"]);
        released(&config, &[">other", "fix: a"]).checkout().run("next").exits(1).says(&["the branch `other`", fault]);
    }
}

#[test]
fn a_merge_from_above_is_refused_on_a_maintenance_branch_after_main_moved_on() {
    let steps = ["!branch 1.0.x", "feat: a", "@v1.1.0", ">1.0.x", "<main Merge it", ">main", "fix: b", ">1.0.x"];
    let world = released("{}", &steps);
    for checkout in [world.checkout(), world.clone_with("-q")] {
        checkout.run("next").exits(1).says(&["`v1.1.0` was merged into this branch"]);
    }
}

#[test]
fn null_switches_off_a_part_of_the_preset() {
    let rows = [("noteKeywords", "fix: a\n\nBREAKING CHANGE: b"), ("breakingHeaderPattern", "fix!: a")];
    for (key, message) in rows {
        let config = format!("{{preset: conventionalcommits, parserOpts: {{{key}: null}}}}");
        assert_eq!(next(&released(&config, &[message]), "."), "v1.0.1", "{key}");
    }
}

#[test]
fn migrate_gives_the_same_releases() {
    let config = "{branches: [main, {name: a, prerelease: 'x${name.replace(/a/, `b`)}'}], plugins: [commit-analyzer, \
        ['@semantic-release/commit-analyzer', {releaseRules: [{type: docs, release: minor}]}]]}";
    let world = released(config, &["docs: a", "@v1.1.0", "fix: b"]);
    let checkout = world.clone_with("-q");
    let native = checkout.run("migrate").ok().says(&["the two configurations agree on 2"]).stdout;
    assert_eq!(checkout.write("tagwright.toml", &native).run("next").ok().stdout, "1.1.1\n");
}

#[test]
fn migrate_and_config_name_the_work_that_tagwright_cannot_do() {
    let world = released("{plugins: [commit-analyzer, semantic-release-slack-bot]}", &["fix: b"]);
    let checkout = world.clone_with("-q");
    // As the shell leaves it for `migrate >tagwright.toml`.
    checkout.write("tagwright.toml", "").run("migrate").ok().says(&["Not carried over", "semantic-release-slack-bot"]);
    assert!(world.clone_with("-q").run("config").ok().stderr.contains("semantic-release-slack-bot"));
    let program = World::new(&[("release.config.js", "module.exports = {}")], &[]);
    program.clone_with("-q").run("config").ok().says(&["# release.config.js:1", "require('./release.config.js')"]);
}
