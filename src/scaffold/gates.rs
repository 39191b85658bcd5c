//! The checks that must pass before a release, by the tools that a project already has.

use super::Survey;

const COVERAGE: u8 = 80;

/// Each step's name and command.
pub fn gates(survey: &Survey) -> Vec<(&'static str, String)> {
    let mut gates = Vec::new();
    if survey.is_python() {
        gates.extend(python(survey));
    }
    if survey.has("Cargo.toml") {
        let commands =
            [("Rust format", "fmt --check"), ("Clippy", "clippy --all-targets -- -D warnings"), ("Rust tests", "test")];
        gates.extend(commands.map(|(name, words)| (name, format!("cargo {words}"))));
    }
    let manifest: serde_json::Value = serde_json::from_str(survey.text("package.json")).unwrap_or_default();
    let scripts = [("npm format", "format:check"), ("npm lint", "lint"), ("npm tests", "test")];
    let has_script =
        |name: &str| manifest["scripts"][name].as_str().is_some_and(|it| !it.contains("no test specified"));
    let scripts: Vec<_> = scripts.into_iter().filter(|(_, script)| has_script(script)).collect();
    let install = if survey.has("package-lock.json") { "npm ci" } else { "npm install" };
    gates.extend((!scripts.is_empty()).then(|| ("npm packages", install.to_owned())));
    gates.extend(scripts.into_iter().map(|(name, script)| (name, format!("npm run {script}"))));
    gates
}

fn python(survey: &Survey) -> Vec<(&'static str, String)> {
    let settings = super::SETTINGS_FILES.map(|name| survey.text(name)).concat();
    let uses = |tool: &str| [format!("[tool.{tool}"), format!("[{tool}]")].iter().any(|mark| settings.contains(mark));
    let has_ruff = uses("ruff") || survey.has("ruff.toml") || survey.has(".ruff.toml");
    let has_black = (uses("black") || ["\"black", "\nblack ="].iter().any(|mark| settings.contains(mark))) && !has_ruff;
    let pyproject = survey.text("pyproject.toml");
    let project = match () {
        () if pyproject.contains("[dependency-groups]") => "--all-extras --all-groups",
        () if pyproject.contains("[project]") => "--all-extras",
        () => "--no-project --with-editable .",
    };
    // Only Poetry knows its own groups.
    let is_poetry = survey.has("poetry.lock") || pyproject.contains("[tool.poetry");
    let with = |tool: &str, command: &str| match is_poetry {
        true => format!("poetry run pip install {tool} && poetry run {command}"),
        false => format!("uv run {project} --with {tool} {command}"),
    };
    let packages = survey.packages();
    let mut gates = vec![
        ("Install uv", "pipx install uv".to_owned()),
        ("Format", if has_black { "uvx black --check ." } else { "uvx ruff format --check" }.to_owned()),
        ("Lint", if uses("flake8") && !has_ruff { "uvx flake8" } else { "uvx ruff check" }.to_owned()),
    ];
    gates.extend(
        is_poetry.then(|| ("Install the project", "pipx install poetry && poetry install --all-extras".to_owned())),
    );
    if uses("mypy") || survey.paths.iter().any(|path| path.ends_with("/py.typed")) {
        gates.push((
            "Types",
            with("mypy", &format!("mypy {}", if packages.is_empty() { ".".to_owned() } else { packages.join(" ") })),
        ));
    }
    let is_test = |path: &String| {
        path.ends_with("_test.py") || (path.ends_with(".py") && crate::python::file_name(path).starts_with("test_"))
    };
    if survey.paths.iter().any(is_test) {
        let measured: Vec<String> =
            packages.iter().map(|path| format!("--cov={}", crate::python::file_name(path))).collect();
        let measured = if measured.is_empty() { "--cov".to_owned() } else { measured.join(" ") };
        let has_own = settings.contains("fail_under") || settings.contains("fail-under");
        let threshold = if has_own { String::new() } else { format!(" --cov-fail-under={COVERAGE}") };
        gates.push(("Tests", with("pytest-cov", &format!("pytest {measured}{threshold}"))));
    }
    let features =
        survey.paths.iter().filter(|path| path.ends_with(".feature")).filter_map(|path| path.split_once("features/"));
    if let Some(parent) = features.map(|(parent, _)| parent).find(|parent| super::is_plain(parent)) {
        gates.push(("Features", with("behave", &format!("behave {parent}features"))));
    }
    gates
}
