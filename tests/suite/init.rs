//! `init`. `tests/python` holds its workflows to their schema, and runs their gates.

use serde_json::{Value, json};

use crate::support::{Checkout, World};

const RELEASE: &str = ".github/workflows/release.yml";

fn jobs(checkout: &Checkout, name: &str) -> Value {
    serde_yaml::from_str::<Value>(&checkout.read(&format!(".github/workflows/{name}.yml"))).unwrap()["jobs"].take()
}

fn commands(checkout: &Checkout) -> Vec<String> {
    let steps = jobs(checkout, "release")["gates"]["steps"].take();
    steps.as_array().into_iter().flatten().filter_map(|step| Some(step["run"].as_str()?.to_owned())).collect()
}

#[test]
fn the_gates_are_those_of_the_tools_that_a_project_has() {
    let python = "[project]\nname = 'a'\nversion = '1.0.0'\n[tool.black]\n[tool.coverage.report]\nfail_under = 95\n";
    let scripts = r#"{"version": "1.0.0", "scripts": {"lint": "x", "test": "echo no test specified"}}"#;
    let rows: [(&[_], &[&str]); 5] = [
        (
            &[("pyproject.toml", "[tool.poetry]\nname = 'a'\nversion = '1.0.0'"), ("a_test.py", "")],
            &[
                "pipx install uv",
                "uvx ruff format --check",
                "uvx ruff check",
                "pipx install poetry && poetry install --all-extras",
                "poetry run pip install pytest-cov && poetry run pytest --cov --cov-fail-under=80",
            ],
        ),
        (
            &[
                ("pyproject.toml", python),
                (".flake8", "[flake8]"),
                ("a/__init__.py", ""),
                ("tests/test_a.py", ""),
                ("tests/features/a.feature", ""),
            ],
            &[
                "pipx install uv",
                "uvx black --check .",
                "uvx flake8",
                "uv run --all-extras --with pytest-cov pytest --cov=a",
                "uv run --all-extras --with behave behave tests/features",
            ],
        ),
        (
            &[("Cargo.toml", "[workspace]")],
            &["cargo fmt --check", "cargo clippy --all-targets -- -D warnings", "cargo test"],
        ),
        (&[("package.json", scripts)], &["npm install", "npm run lint"]),
        (&[], &[]),
    ];
    for (files, wanted) in rows {
        let world = World::new(files, &[]);
        let checkout = world.checkout();
        assert_eq!(checkout.run("init").ok().stdout, format!("{RELEASE}\n.github/workflows/pull-request.yml\n"));
        assert_eq!(commands(&checkout), wanted);
        let release = jobs(&checkout, "release")["release"].take();
        assert_eq!(
            (&release["permissions"], release["needs"].is_null()),
            (&json!({"contents": "write"}), wanted.is_empty())
        );
    }
}

#[test]
fn free_form_messages_get_the_version_check_and_a_configuration_is_left_alone() {
    let pyproject = "[build-system]\nrequires = []\n[project]\nname = 'a'\nversion = '1.0.0'\n";
    let world = World::new(&[("pyproject.toml", pyproject)], &["One", "Two", "Three", "Four"]);
    let checkout = world.clone_with("-q");
    checkout.run("init --index testpypi --action me/tagwright@v1").ok();
    let settings = checkout.run("config --json").ok().json()["settings"].take();
    assert_eq!(
        (&settings["strategy"]["value"], &settings["index"]["value"]["repository"]),
        (&json!("declared"), &json!("testpypi"))
    );
    assert_eq!(
        jobs(&checkout, "pull-request")["check"]["steps"][1],
        json!({"uses": "me/tagwright@v1", "with": {"command": "check"}})
    );
    assert_eq!(jobs(&checkout, "release")["release"]["permissions"]["id-token"], "write");

    let world = World::new(&[("p/pyproject.toml", &format!("{pyproject}[tool.semantic_release]\n"))], &[]);
    let checkout = world.checkout();
    checkout.run("-C p init").ok();
    assert_eq!(checkout.git("status --porcelain"), "?? .github/");
    assert_eq!(jobs(&checkout, "pull-request-p")["lint"]["steps"][1]["with"]["directory"], "p");
}

#[test]
fn another_branch_than_the_default_one_is_made_to_release() {
    let world = World::new(&[], &[">rel/1+", "feat: a"]);
    let checkout = world.clone_with("-q");
    checkout.run("init --branch rel/1+").ok();
    assert_eq!(checkout.run("next").ok().stdout, "0.1.0\n");
    assert!(checkout.read(RELEASE).contains(r#"branches: ["rel/1\\+"]"#));
}

#[test]
fn nothing_is_overwritten_without_force() {
    let world = World::new(&[(RELEASE, "mine")], &[]);
    let checkout = world.checkout();
    checkout.run("init").exits(2).says(&[RELEASE, "--force"]);
    checkout.assert_clean_at("HEAD");
    checkout.run("init --force").ok();
    assert_eq!(checkout.run("init").ok().stdout, "");

    checkout
        .write("new/README.md", "mine")
        .write("new/notes.txt", "mine")
        .run("init new")
        .exits(2)
        .says(&["`README.md`"]);
    assert!(!checkout.path.join("new/.git").exists());
    checkout.run("init --force new").ok();
    assert_eq!(checkout.git("-C new status --porcelain"), "?? notes.txt");
}

#[test]
fn a_new_project_has_a_first_commit_that_earns_its_first_release() {
    let world = World::empty(None);
    let outside = Checkout { world: &world, path: world.new_directory() };
    for name in ["9lives", "class", "é"] {
        outside.run(&format!("init {name}")).exits(2).says(&["cannot be a Python package's name"]);
    }
    outside
        .job("init --branch master")
        .argument("My Tool")
        .run()
        .ok()
        .says(&["src/my_tool/__init__.py", "trusted publisher"]);
    let project = Checkout { world: &world, path: outside.path.join("My Tool") };
    project.assert_clean_at("master");
    assert_eq!(project.git("log --format=%s"), "feat: start my-tool");
    assert_eq!(project.run("next").ok().stdout, "0.1.0\n");
}
