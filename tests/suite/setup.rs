//! `setup`: what it writes, and where that goes.

use serde_json::{Value, json};

use crate::support::{Checkout, Fault, Job, Response, World};

type Pairs<'a> = &'a [(&'a str, &'a str)];

const MINIMAL: &str = "[project]\nversion = \"0.3.0\"\n";
const PUBLISHED: [(&str, &str); 4] = [
    ("pypi_name", "demo-kit"),
    ("author", "A Team"),
    ("author_email", "a@example.com"),
    ("keywords_comma", " one , two words,"),
];

fn project(pyproject: &str, more: &[(&str, &str)], steps: &[&str]) -> World {
    let files =
        [("pyproject.toml", pyproject), ("README.md", "# Demo\n"), ("LICENSE", "Free"), ("tests/__init__.py", "")];
    let package = more.iter().all(|(path, _)| !path.ends_with("__init__.py")).then_some(("my_demo/__init__.py", ""));
    World::new(&[&files[..], more, package.as_slice()].concat(), steps)
}

fn job(checkout: &Checkout, inputs: &[(&str, &str)]) -> Job {
    checkout.action(&[&[("python_min", "3.9"), ("python_max", "3.11")], inputs].concat())
}

fn values(text: &str) -> Value {
    toml_edit::de::from_str(text).unwrap()
}

#[test]
fn the_other_actions_inputs_give_its_sections_badges_and_commits() {
    let pyproject = format!(
        "{MINIMAL}optional-dependencies = {{ b = ['z', 'y'], a = ['y'] }}\n[tool.tagwright]\nindex-site = 'http://127.0.0.1/i'"
    );
    let world =
        project(&pyproject, &[("my_demo/__init__.py", "__version__ = '0.3.0'"), (".circleci/config.yml", "")], &[]);
    let (checkout, url) = (world.checkout(), world.git_url());
    checkout.write("stray", "x");
    job(&checkout, &[&PUBLISHED[..], &[("auto_mypy_option", "True"), ("patch_without_tag", "False")]].concat())
        .run()
        .ok()
        .sets(&[
            ("python_versions", r#"["3.9","3.10","3.11"]"#),
            ("released", "false"),
            ("commit_sha", &world.on_remote("rev-parse main")),
        ]);
    let python = |minor| format!("Programming Language :: Python :: 3.{minor}");
    let wanted = json!({
        "build-system": {"requires": ["setuptools>=61.0"], "build-backend": "setuptools.build_meta"},
        "project": {
            "version": "0.3.0", "name": "demo-kit", "requires-python": ">=3.9, <3.12", "description": "A demo",
            "authors": [{"name": "A Team", "email": "a@example.com"}], "keywords": ["one", "two words"],
            "readme": "README.md", "license": {"file": "LICENSE"},
            "classifiers": ["Development Status :: 4 - Beta", python(9), python(10), python(11)],
            "urls": {"Homepage": "http://127.0.0.1/i/project/demo-kit/", "Tracker": format!("{url}/issues"), "Source": url},
            "optional-dependencies": {"b": ["z", "y"], "a": ["y"], "mypy": ["y", "z"]},
        },
        "tool": {
            "tagwright": {"index-site": "http://127.0.0.1/i"},
            "semantic_release": {
                "version_toml": ["pyproject.toml:project.version"], "version_variables": ["my_demo/__init__.py:__version__"],
                "commit_parser": "emoji", "build_command": "pip install build && python -m build",
                "commit_parser_options": {"major_tags": ["[major]"], "minor_tags": ["[minor]", "[feature]"], "patch_tags": ["[patch]", "[fix]"]},
            },
            "setuptools": {
                "packages": {"find": {"namespaces": false, "exclude": ["test", "tests", "doc", "docs", "resource", "resources", "example", "examples"]}},
                "package-data": {"*": ["py.typed"]},
            },
        },
    });
    assert_eq!(values(&world.file("pyproject.toml")), wanted);
    let readme = world.file("README.md");
    let alts: Vec<&str> =
        readme.split("[![").skip(1).map(|badge| badge.split([']', '(']).next().unwrap().trim()).collect();
    assert_eq!(
        alts,
        ["CircleCI", "PyPI", "GitHub release", "Versions", "PyPI - License", "GitHub issues", "GitHub pull requests"]
    );
    assert!(readme.ends_with("is%3Aopen)\n<!--- End of README Badges (automated) --->\n# Demo\n"), "{readme}");
    assert!(readme.contains(&format!("/pypi/l/demo-kit)]({url}/blob/main/LICENSE)")));
    assert_eq!(
        world.subjects_since(&world.author.head()),
        "<bot> add py.typed file(s)\n<bot> update README.md\n<bot> update pyproject.toml"
    );
    assert_eq!(world.on_remote("log -1 --format=%an --name-only main"), "github-actions[bot]\n\nmy_demo/py.typed");
    assert_eq!(checkout.git("status --porcelain"), "?? stray");
}

#[test]
fn the_status_is_that_of_the_coming_release_which_the_written_rules_then_make() {
    let rows = [
        ("0.0.0", "a", "false", "2 - Pre-Alpha"),
        ("0.0.0", "a", "true", "3 - Alpha"),
        ("0.0.4", "a [feature]", "true", "4 - Beta"),
        ("0.5.0", "a [major] b", "true", "5 - Production/Stable"),
    ];
    for (version, subject, patches, status) in rows {
        let world = project(&MINIMAL.replace("0.3.0", version), &[], &[&format!("@v{version}"), subject]);
        let inputs = [&PUBLISHED[..], &[("patch_without_tag", patches)]].concat();
        job(&world.checkout(), &inputs).run().ok();
        assert!(world.file("pyproject.toml").contains(status), "{version} {subject}");
        let before = world.remote_state();
        job(&world.checkout(), &inputs).run().ok().says(&["up to date"]);
        assert_eq!(world.remote_state(), before);
        if version == "0.5.0" {
            assert_eq!(world.checkout().run("next").ok().stdout, "1.0.0\n");
        }
    }
}

#[test]
fn comments_order_line_ends_links_and_another_backend_survive() {
    let before = "# Top\n[tool.other]\na.b = 1 # mine\n\n[project]\nname = 'demo'   # kept\nrequires-python = '>=3.8.1' # why\n\
        version = '1.0.0'\nlicense = 'MIT'\nclassifiers = [\n  'Typing :: Typed', # yes\n  # old ones\n  'Programming Language :: Python :: 3.7',\n  \
        'Programming Language :: Python :: 3.8',\n  'Topic :: Utilities'\n]\nurls = { Homepage = 'http://127.0.0.1/i/project/old/', Docs = 'd' }\n\
        dynamic = ['description']\nreadme = 'README.md'\n\n[[project.authors]]\nname = 'Old'\n\n\
        [build-system]\nrequires = ['hatchling']\nbuild-backend = 'hatchling.build'\n\n\
        [tool.tagwright.setup]\npypi-name = 'demo'\npython-max = '3.9'\nauthor = 'New'\n";
    for (line_end, count) in [("\n", 0), ("\r\n", usize::MAX), ("\r\n", 2)] {
        let world = project(&before.replacen('\n', line_end, count), &[], &[]);
        let (checkout, url) = (world.checkout(), world.git_url());
        checkout.run("setup --check").exits(1).says(&["+  \"Development Status :: 5", "out of date"]);
        checkout.assert_clean_at("HEAD");
        checkout.run("setup").ok();
        let after = before
            .replace("'>=3.8.1'", "\">=3.8.1, <3.10\"")
            .replace("[\n  'Typing :: Typed', # yes\n  # old ones\n  'Programming Language :: Python :: 3.7',", "[\n  \"Development Status :: 5 - Production/Stable\",\n  'Typing :: Typed', # yes")
            .replace("  'Topic :: Utilities'\n", "  \"Programming Language :: Python :: 3.9\",\n  'Topic :: Utilities'\n  # old ones\n")
            .replace("'http://127.0.0.1/i/project/old/', Docs = 'd' }", &format!("\"http://127.0.0.1/i/project/demo/\", Docs = 'd', Tracker = \"{url}/issues\", Source = \"{url}\" }}"))
            .replace("'Old'", "\"New\"");
        assert_eq!(checkout.read("pyproject.toml"), after.replacen('\n', line_end, count));
        checkout.run("setup --check").ok();
        assert_eq!(world.subjects_since(&world.author.head()), "", "a person commits");
    }
}

#[test]
fn packages_are_found_flat_or_in_src_one_or_several() {
    let two = [("b/__init__.py", ""), ("a_x/__init__.py", ""), ("notes/n.py", "")];
    let rows = [
        (&two[..], "", "a-x-b", json!({"namespaces": false, "exclude": ["tests"]})),
        (&two, "b a_x", "b-a-x", json!({"include": ["b", "a_x", "b.*", "a_x.*"]})),
        (&[("src/c/__init__.py", "")], "src/c", "c", json!({"where": ["src"], "include": ["c", "c.*"]})),
    ];
    for (files, directories, name, find) in rows {
        let world = project(MINIMAL, files, &["!rm -q pyproject.toml", "no manifest"]);
        job(&world.checkout(), &[("package_dirs", directories), ("exclude_dirs", "tests")]).run().ok();
        let all = values(&world.file("pyproject.toml"));
        assert_eq!((&all["project"]["name"], &all["tool"]["setuptools"]["packages"]["find"]), (&json!(name), &find));
        assert_eq!((&all["project"]["version"], &all["project"]["classifiers"]), (&json!("0.0.0"), &Value::Null));
        assert_eq!(world.on_remote("ls-tree -r --name-only main").matches("py.typed").count(), files.len().min(2));
    }
}

#[test]
fn without_those_inputs_a_project_ships_what_it_shipped_and_keeps_its_bounds() {
    let rows: [(Pairs, &str, Value); 4] = [
        (&[("src/a/__init__.py", ""), ("src/helper.py", "")], "", Value::Null),
        (&[("one.py", ""), ("scripts/__init__.py", "")], "", Value::Null),
        (&[("a/__init__.py", ""), ("b/__init__.py", "")], "packages.find.include = ['a*']", json!({"include": ["a*"]})),
        (&[("a/__init__.py", ""), ("b/__init__.py", "")], "", json!({"include": ["a", "b", "a.*", "b.*"]})),
    ];
    for (files, own, find) in rows {
        let pyproject = format!(
            "{MINIMAL}name = 'x'\nrequires-python = '~=3.9.2, !=3.9.7'\n[build-system]\nrequires = ['setuptools>=42,<90']\n[tool.setuptools]\n{own}"
        );
        let world = project(&pyproject, files, &[]);
        let checkout = world.checkout();
        checkout.write("README.md", "---\na: b\n---\nText\n").run("setup --python-max 3.12").ok();
        let all = values(&checkout.read("pyproject.toml"));
        assert_eq!(all["tool"]["setuptools"]["packages"]["find"], find);
        assert_eq!(
            (&all["project"]["name"], &all["project"]["requires-python"]),
            (&json!("x"), &json!(">=3.9.2, !=3.9.7, <3.13"))
        );
        assert_eq!(all["build-system"]["requires"], json!(["setuptools>=61.0, <90"]));
        assert!(checkout.read("README.md").starts_with("---\na: b\n---\n<!--- Top"));
        checkout.run("setup --check --python-max 3.12").ok();
    }
}

#[test]
fn the_newest_python_is_looked_up_without_the_token_and_a_failure_takes_nothing_back() {
    let world = project(MINIMAL, &[], &[]);
    let builds = json!([{"version": "3.21.0-rc.1", "stable": false}, {"version": "3.9.9", "stable": true}, {"version": "3.20.1", "stable": true}]);
    world.github.fail("GET /pythons.json", 1, Response::json(200, builds));
    let inputs = [("python_min", "3.19"), ("python_manifest", &format!("{}/pythons.json", world.github.url())[..])]
        .map(|(a, b)| (a, b.to_owned()));
    let run = || world.checkout().action(&inputs.each_ref().map(|(a, b)| (*a, b.as_str()))).run().ok();
    run().sets(&[("python_versions", r#"["3.19","3.20"]"#)]);
    run().says(&["taking 3.20 as the newest Python", "up to date"]);
    assert!(
        world
            .github
            .take_requests()
            .iter()
            .all(|it| !it.is("GET /pythons.json") || it.header("authorization").is_none())
    );
}

#[test]
fn what_cannot_be_set_up_is_an_error_and_changes_nothing() {
    let open = [("README.md", "a\n<!--- Top of README Badges (automated) --->\nall the rest\n")];
    let rows: [(&str, Pairs, Pairs, &[&str]); 12] = [
        (MINIMAL, &[], &[("python_min", "3.1")], &["input `python_min`", "unquoted 3.10"]),
        (MINIMAL, &[], &[("python_max", "3.8")], &["3.9, is above the highest"]),
        (MINIMAL, &[], &PUBLISHED[..3], &["needs `keywords_comma`"]),
        (MINIMAL, &[], &[("package_dirs", "my_demo gone")], &["all of `my_demo`, `gone`"]),
        (MINIMAL, &open, &[], &["has no end", "README.md:2"]),
        (MINIMAL, &[("setup.cfg", "[metadata]\nname = a")], &[], &["`setup.cfg` describes"]),
        (
            MINIMAL,
            &[("a/__init__.py", "\n__version__ = '0.2.0'")],
            &[],
            &["`project.version` is 0.3.0", "a/__init__.py:2"],
        ),
        ("\n[project]\nname = 'a'", &[], &[], &["`project.version` is missing", "pyproject.toml:2"]),
        ("", &[("setup.py", "setup(name = 'real')")], &[], &["`setup.py` describes"]),
        ("[tool.poetry]\nname = 'a'", &[], &[], &["`[tool.poetry]` describes", "pyproject.toml:1"]),
        (MINIMAL, &[], &[("setup", "true"), ("check", "true")], &["`check` belongs to `setup`"]),
        ("[tool.tagwright]\nsetup.python-max = 3.10", &[], &[], &["unquoted 3.10", "pyproject.toml:2"]),
    ];
    for (pyproject, files, inputs, words) in rows {
        let world = project(pyproject, files, &[]);
        let checkout = world.checkout();
        job(&checkout, inputs).run().exits(2).says(words);
        checkout.assert_clean_at(&world.on_remote("rev-parse main"));
    }
}

#[test]
fn a_rerun_takes_its_earlier_commits_and_a_checkout_behind_changes_nothing() {
    let world = project(MINIMAL, &[], &[]);
    let original = world.author.head();
    world.github.intercept(|request, _| {
        if request.is("POST git-receive-pack") { Fault::LoseReply(Box::new(|| ())) } else { Fault::None }
    });
    job(&world.checkout(), &[]).run().ok();
    let own = world.on_remote("rev-parse main");
    world.author.pull().play(&["later"]);
    let (checkout, before) = (world.checkout_at(&original), world.remote_state());
    job(&checkout, &[]).rerun().run().ok();
    checkout.assert_clean_at(&own);
    let checkout = world.checkout_at(&original);
    job(&checkout, &[("python_min", "3.10")]).run().ok().says(&["Nothing was changed"]);
    checkout.assert_clean_at(&original);
    assert_eq!(world.remote_state(), before);

    world.github.heal();
    world.protect("refs/heads/main");
    job(&world.checkout(), &[("python_min", "3.10")]).run().exits(3).says(&["GH006", "check: true"]);
    job(&world.checkout(), &[("python_min", "3.10"), ("check", "true")]).run().exits(1);
}

#[test]
fn a_pull_requests_merge_commit_is_never_pushed() {
    let world = project(MINIMAL, &[], &[">topic", "a"]);
    let (pull, inputs) = (world.propose("a"), [("python_min", "3.9"), ("python_max", "3.9")]);
    let before = world.remote_state();
    pull.job(&inputs).run().ok().says(&["not committed"]);
    pull.privileged_job_in(&world.checkout(), &inputs).run().ok().says(&["not committed"]);
    pull.job_in(&world.checkout(), &inputs).run().ok().says(&["not committed"]);
    assert_eq!(world.remote_state(), before);
    world.author.git("switch -q topic");
    pull.job_in(&world.checkout(), &inputs).run().ok();
    assert_eq!(world.on_remote("log -1 --format=%s topic"), "<bot> add py.typed file(s)");
}

#[test]
fn a_release_takes_the_edits_into_its_own_commit_and_a_rerun_knows_that_commit() {
    let settings = "name = 'my-demo'\nrequires-python = '>=3.9'\n[tool.tagwright]\nnetwork.retry-delay-ms = 1\n\
        setup = { on-release = true, pypi-name = 'my-demo', python-manifest = '' }";
    let world = project(&format!("{MINIMAL}{settings}"), &[], &["@v0.3.0", "fix: a\n\nRelease-As: 1.0.0"]);
    let original = world.author.head();
    world.checkout().write("README.md", "mine").run("release").exits(2).says(&["`README.md` has uncommitted changes"]);
    world.github.fail("POST /git/tags", usize::MAX, Response::error(502, "Bad Gateway"));
    world.checkout().run("release").exits(3);
    world.github.heal();
    world.checkout_at(&original).action(&[]).rerun().run().ok().sets(&[("tag", "v1.0.0"), ("released", "true")]);
    assert_eq!(
        world.on_remote(&format!("diff --name-only {original} main")),
        "CHANGELOG.md\nREADME.md\nmy_demo/py.typed\npyproject.toml"
    );
    let project = values(&world.file("pyproject.toml"))["project"].take();
    assert_eq!(
        (&project["version"], &project["classifiers"][0]),
        (&json!("1.0.0"), &json!("Development Status :: 5 - Production/Stable"))
    );
    assert_eq!(world.subjects_since(&original), "chore(release): 1.0.0");
    world.checkout().run("setup --check").ok();
}
