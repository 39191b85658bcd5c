//! `bump`, and the phrases that it replaces.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::recorded::{Case, compare};
use crate::support::{World, pyproject};

fn poetry(version: &str, tables: &str) -> String {
    let tables = tables.replace("@", "tool.poetry_bumpversion");
    format!("[tool.poetry]\nname = \"demo\"\nversion = \"{version}\"\ndescription = \"\"\nauthors = []\n{tables}\n")
}

/// The exit code, the project's version, and the other files afterwards.
fn bumped(world: &World, real: Option<&Path>, files: &[(&str, String)], line: &str) -> Value {
    let checkout = world.clone_with("-q");
    files.iter().for_each(|(path, content)| _ = checkout.write(path, content));
    let run = real
        .map_or_else(
            || checkout.job(&format!("bump {line}")),
            |_| checkout.job_as(real, "", &format!("version {line}")),
        )
        .run();
    let version = checkout.read("pyproject.toml").split('"').nth(3).map(str::to_owned);
    json!([run.code, version, files[1..].iter().map(|(path, _)| checkout.read(path)).collect::<Value>()])
}

#[test]
fn poetry_with_its_plugin_gives_the_same_results() {
    let world = &World::new(&[], &[]);
    let case = |name: String, files: Vec<(&'static str, String)>, line: &'static str, corrected| Case {
        name,
        trial: Box::new(move |real| bumped(world, real, &files, line)),
        corrected,
    };
    let mut cases = Vec::new();
    for from in [
        "1.2.3",
        "0.0.0",
        "1.2",
        "1.2.3.4",
        "1.2.4a0",
        "1.3.0b2",
        "2.0.0rc1",
        "1.2.3.post1",
        "1.2.3rc1.post1",
        "1.3.0.dev2",
        "1!1.2.3+x",
    ] {
        for rule in
            ["major", "minor", "patch", "premajor", "preminor", "prepatch", "prerelease", "prerelease --next-phase"]
        {
            cases.push(case(format!("{from} {rule}"), vec![("pyproject.toml", poetry(from, ""))], rule, None));
        }
    }
    let listed = "[@.file.\"a.txt\"]";
    let searched = "[@.file.\"a.txt\"]\nsearch = 'is {current_version}'\nreplace = 'is now {new_version}'";
    let both = "[@.file.\"a.txt\"]\n[[@.replacements]]\nfiles = ['a.txt', 'b/b.txt']\nsearch = 'is {current_version}'\nreplace = '= {new_version}'";
    for (name, tables, text, line, corrected) in [
        ("every occurrence", listed, "1.2.3, v1.2.3. demo-1.2.3.tar.gz\n", "minor", None),
        ("an exact version", listed, "1.2.3", "2.0.0rc1", None),
        ("a lower version", listed, "1.2.3", "0.5", None),
        ("the same version", searched, "is 1.2.3", "1.2.3", None),
        ("a phrase", searched, "was 1.2.3, is 1.2.3", "patch", None),
        ("replacements come first", both, "is 1.2.3, was 1.2.3", "major", None),
        (
            "literal text",
            "[@.file.\"a.txt\"]\nsearch = '.* ({current_version})'\nreplace = '$1 {current_version} {new_version}'",
            "x (1.2.3) .* (1.2.3)",
            "patch",
            None,
        ),
        (
            "several lines",
            "[@.file.\"a.txt\"]\nsearch = \"a\\n{current_version}\"\nreplace = \"a\\n{new_version}\"",
            "b\n1.2.3\na\n1.2.3\n",
            "patch",
            None,
        ),
        ("absent text", searched, "1.2.3", "patch", None),
        ("a missing file", "[@.file.\"gone\"]\n[@.file.\"a.txt\"]", "1.2.3", "patch", None),
        ("a bad table", "[@.file.\"a.txt\"]\nsearch = 1", "1.2.3", "patch", None),
        ("a dry run", listed, "1.2.3", "patch --dry-run", None),
        (
            "longer versions",
            listed,
            "11.2.3 1.2.30 0.1.2.3 1.2.3rc1 1.2.3",
            "patch",
            Some("11.2.3 1.2.30 0.1.2.3 1.2.3rc1 1.2.4"),
        ),
        (
            "CRLF",
            "[@.file.\"a.txt\"]\nsearch = \"a\\n{current_version}\"\nreplace = \"a\\n{new_version}\"",
            "a\r\n1.2.3\r\n",
            "patch",
            Some("a\r\n1.2.4\r\n"),
        ),
    ] {
        let files = vec![
            ("pyproject.toml", poetry("1.2.3", tables)),
            ("a.txt", text.to_owned()),
            ("b/b.txt", "is 1.2.3".to_owned()),
        ];
        cases.push(case(name.to_owned(), files, line, corrected.map(|text| json!([0, "1.2.4", [text, "is 1.2.3"]]))));
    }
    compare("poetry", cases);
}

#[test]
fn it_writes_every_version_file_from_the_working_tree_and_nothing_more() {
    let files = [
        ("pyproject.toml", &*pyproject("1.0.0", "")),
        ("uv.lock", "[[package]]\nname = \"demo\"\nversion = \"1.0.0\"\nsource = { editable = \".\" }\n"),
        ("package.json", "{\"version\": \"1.0.0\"}\r\n"),
        (".gitignore", "_version.py"),
    ];
    let world = World::new(&files, &[]);
    let checkout = world.checkout();
    checkout.write("src/demo/__init__.py", "__version__ = '0.9'").write("src/demo/_version.py", "__version__ = '7.0'");
    assert_eq!(checkout.run("bump minor").ok().says(&["1.0.0 → 1.1.0", "+version = \"1.1.0\""]).stdout, "1.1.0\n");
    let second = checkout.run("bump major --prerelease --prerelease-token rc --json").ok().json();
    assert_eq!(
        (&second["previous"], &second["version"], second["edits"].as_array().unwrap().len()),
        (&json!("1.1.0"), &json!("2.0.0rc0"), 4)
    );
    assert_eq!(checkout.read("package.json"), "{\"version\": \"2.0.0-rc.0\"}\r\n");
    assert_eq!(checkout.read("src/demo/__init__.py"), "__version__ = '2.0.0rc0'");
    assert_eq!(checkout.read("src/demo/_version.py"), "__version__ = '7.0'");
    assert_eq!(checkout.git("status --porcelain"), " M package.json\n M pyproject.toml\n M uv.lock\n?? src/");
    checkout
        .action(&[("command", "bump"), ("force", "3.1")])
        .run()
        .ok()
        .sets(&[("version", "3.1"), ("previous_version", "2.0.0rc0")]);
    assert_eq!(checkout.read("package.json"), "{\"version\": \"3.1.0\"}\r\n");
    assert!(world.github.take_requests().is_empty());
}

#[test]
fn what_cannot_be_bumped_is_refused_with_no_file_changed() {
    let world = World::new(&[], &[]);
    let phrase = pyproject("1.0.0", "replacements = [{ path = 'a', search = 'is {current_version}' }]");
    for (path, content, rule, phrases) in [
        ("pyproject.toml", &*pyproject("one", ""), "patch", ["pyproject.toml:3", "`one`"]),
        ("VERSION", "\nbanana\n", "patch", ["VERSION:2", "`banana`"]),
        (
            "pyproject.toml",
            "[project]\ndynamic = ['version']\n[tool.setuptools_scm]",
            "patch",
            ["no file declares", "dynamic"],
        ),
        ("Cargo.toml", "[package]\nversion = '1.0.0'", "1.0.0.post1", ["Cargo.toml:2", "cannot hold"]),
        ("VERSION", "1.0.0", "huge", ["`huge`", "`premajor`"]),
        ("pyproject.toml", &phrase, "patch", ["pyproject.toml:7", "`a` has no `is 1.0.0`"]),
    ] {
        let checkout = world.clone_with("-q");
        checkout.write("a", "1.0.0").write(path, content).run(&format!("bump {rule}")).exits(2).says(&phrases);
        assert_eq!(checkout.read(path), content);
    }
}

#[test]
fn a_release_replaces_the_phrases_too_and_its_rerun_knows_the_commit() {
    let tables = "[@.file.\"README.md\"]\n[@.file.gone]";
    let world = World::new(
        &[("pyproject.toml", &poetry("1.0.0", tables)), ("README.md", "demo==1.0.0")],
        &["@v1.0.0", "fix: a"],
    );
    world.github.fail("POST /git/tags", 1, crate::support::Response::error(401, "Bad credentials"));
    world.checkout().run("release").exits(3).says(&["`gone`, which is to have the version replaced, does not exist"]);
    world.checkout_at(&world.author.head()).run("release").ok();
    assert_eq!(world.file("README.md"), "demo==1.0.1");
    world.published("v1.0.1");
}
