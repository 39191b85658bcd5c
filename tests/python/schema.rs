//! The configuration's JSON Schema, as a real validator takes it. The cases are model-written.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::index::shell;
use crate::support::manual::{Kind, examples};
use crate::support::{Checkout, World};

/// Each is a whole configuration, in TOML or else in YAML.
const GOOD: &[&str] = &[
    "",
    "forge = 'forgejo'\npull-request.merge-method = 'rebase'\ncompat = 'psr9'",
    "packages.a = {}\npackages.'b/*' = { release = false, index.repository = 'pypi', packages.c.name = 'c' }",
    "convention = 'scipy'",
    "convention = { name = 'emoji', breaking = '', bump-categories.major = 'x', categories.'*' = 'y' }",
    "convention = { find = 'in-subject', allowed = ['a'], untyped = 'a', minor = ['a'] }",
    "convention.command = 'true'",
    "strategy = 'verbatim'\nversion-from.env = 'V'",
    "strategy = 'verbatim'\nversion-from = { path = 'a', key = 'b', format = 'json' }",
    "after-tag = ['a', { push-tag = 'b' }, { move-tag = 'c' }, { move-tag = 'c', remote = 'd' }]",
    "branch-groups = [{ match = 'a', token = ['{name}', { replace = 'a', with = 'b', once = true }, ['c']] }]",
    "analysis = { header = 'a', fields = [], also = [{ header = 'b', fields = [], rules = [{ bump = 'none' }] }] }",
    "setup = { python-min = 3.9, python-max = '3.10' }",
    "lint = { enable = ['C001', 'C001'], labels.minor = ['a'], max-subject-length = 72 }",
    "convention = 'tag'\nlayout = { format = 'rst', components = ['compare-link'], environment.trim-blocks = true }",
    "network = { retries = 0, writes-per-hour = 0 }\nprerelease-branches = { 'next/*' = 'beta' }",
    "# yaml\n",
    "# yaml\npackages:\n  a:\nname: null\nlayout: null\nspelling: null\nconvention: null\nversion-from: null",
];
const BAD: &[&str] = &[
    "tag_format = 'v{version}'",
    "mode = 'tagonly'",
    "assets = 'dist/*'",
    "push = 'no'",
    "name = 1",
    "network.retrys = 1",
    "network.retries = 256",
    "network.timeout-seconds = 0",
    "packages.a.nmae = 'a'",
    "packages = ['a']",
    "convention = 'gitmoji'",
    "convention = { minor = ['a'] }",
    "convention = { name = 'emoji', minr = ['a'] }",
    "strategy = 'verbatim'\nversion-from = { env = 'V', command = 'a' }",
    "strategy = 'verbatim'\nversion-from = 'a'",
    "after-tag = [{ push-tag = 'a', remote = 'b' }]",
    "branch-groups = [{ prerelease = true }]",
    "branch-groups = [{ match = 'a', token = { replace = 'a' } }]",
    "version-files = ['VERSION']",
    "version-files = [{ path = 'a', keys = 'b' }]",
    "analysis = { header = 'a' }",
    "commits.types.docs = 'patch'",
    "lint.enable = ['C999']",
    "lint.labels.huge = ['a']",
    "setup.python-min = '3.1'",
    "setup.python-min = 3.10",
    "# yaml\npush: null",
];
/// As docs/config-file.md says, the schema alone refuses these.
const LOOSE_YAML: &[&str] = &["# yaml\nname: 2024", "# yaml\nassets:\ncheck:"];

/// The positions of those that the schema refuses.
fn refused(checkout: &Checkout, files: &[(&str, String)]) -> BTreeSet<usize> {
    checkout.write("schema.json", &checkout.run("config --schema").ok().stdout);
    for (position, (extension, text)) in files.iter().enumerate() {
        checkout.write(&format!("cases/{position}.{extension}"), text);
    }
    let script = "check-jsonschema -q --check-metaschema schema.json; cd cases
        check-jsonschema --output-format json --schemafile ../schema.json * || true";
    let report: Value = serde_json::from_str(&shell(&checkout.path, script)).unwrap();
    assert!(report["parse_errors"].as_array().is_none_or(Vec::is_empty), "{report:#}");
    let names = report["errors"].as_array().unwrap().iter().map(|error| error["filename"].as_str().unwrap());
    names.map(|name| name.split('.').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn the_schema_and_the_binary_agree() {
    let world = World::new(&[], &[]);
    let checkout = world.clone_with("-q");
    let cases = [GOOD, BAD, LOOSE_YAML].concat();
    let files: Vec<_> =
        cases.iter().map(|text| (if text.starts_with("# yaml") { "yml" } else { "toml" }, text.to_string())).collect();
    let refused = refused(&checkout, &files);
    // `lint` reads the settings and nothing that they name, and takes this message under any convention.
    checkout.write("message", "fixup! a");
    for (position, (text, (extension, _))) in cases.iter().zip(&files).enumerate() {
        assert_eq!(refused.contains(&position), !GOOD.contains(text), "the schema, on:\n{text}");
        let run = checkout.run(&format!("lint message --config cases/{position}.{extension}"));
        assert_eq!(run.code, Some(if BAD.contains(text) { 2 } else { 0 }), "{text}\n{}", run.stderr);
    }
}

#[test]
fn the_schema_takes_the_manuals_examples_and_what_config_prints() {
    let world = World::released("", &[]);
    let checkout = world.clone_with("-q");
    let mut files = vec![("toml", checkout.run("config").ok().stdout)];
    for example in examples() {
        let Kind::Settings(name) = example.kind else { continue };
        let text = example.text.replace("[tool.tagwright]", "").replace("[tool.tagwright.", "[");
        files.push((name.rsplit('.').next().unwrap(), text));
    }
    assert!(files.len() >= 14, "{}", files.len());
    assert_eq!(refused(&checkout, &files).into_iter().map(|position| &files[position].1).collect::<Vec<_>>(), [""; 0]);
}
