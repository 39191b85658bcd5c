//! What `init` writes: a survey of a project in, new files out.

mod gates;

use std::collections::BTreeMap;

use minijinja::syntax::SyntaxConfig;
use serde_json::{Value, json};

use crate::config::Setup;
use crate::error::{Error, Result};
use crate::python::AUXILIARY;
use crate::stamp::normalized_name;

pub const SETTINGS_FILES: [&str; 7] =
    ["pyproject.toml", "setup.cfg", "tox.ini", ".flake8", ".coveragerc", "mypy.ini", "package.json"];
/// Stands for the Action until its owner is named.
pub const PLACEHOLDER: &str = "OWNER/tagwright@v0";
const CHECKOUT: &str = "- uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2\n  with:\n    persist-credentials: false";
const IGNORED: &str = ".coverage\n.venv/\n*.egg-info/\n__pycache__/\nbuild/\ndist/\n";

/// A path from the repository's root, and its content.
pub type File = (String, String);

/// A project as it is.
#[derive(Default)]
pub struct Survey {
    /// From the repository's root. The paths start here.
    pub directory: String,
    pub paths: Vec<String>,
    /// Those of `SETTINGS_FILES` that exist.
    pub texts: BTreeMap<String, String>,
    pub branch: String,
    /// It would not release unless the settings name it.
    pub is_branch_unusual: bool,
    /// By tagwright, or by a tool that it stands in for.
    pub is_configured: bool,
    /// People raise the version themselves.
    pub is_declared: bool,
}

pub struct Wishes {
    pub action: String,
    pub index: Option<String>,
}

impl Survey {
    fn has(&self, path: &str) -> bool {
        self.paths.iter().any(|own| own == path)
    }

    fn text(&self, name: &str) -> &str {
        self.texts.get(name).map_or("", String::as_str)
    }

    fn is_python(&self) -> bool {
        self.has("setup.py")
            || ["[project]", "[tool.poetry]"].iter().any(|table| self.text("pyproject.toml").contains(table))
    }

    fn packages(&self) -> Vec<&str> {
        let is_package = |path: &&str| {
            let name = path.strip_prefix("src/").unwrap_or(path);
            !name.contains('/')
                && is_plain(name)
                && !AUXILIARY.contains(&name)
                && !Setup::default().exclude_dirs.iter().any(|it| it == name)
        };
        self.paths.iter().filter_map(|path| path.strip_suffix("/__init__.py")).filter(is_package).collect()
    }
}

/// Safe as it is, in YAML and in a shell.
fn is_plain(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c))
}

fn render(template: &str, context: &Value) -> Result<String> {
    // Workflows have braces of their own.
    let mut syntax = SyntaxConfig::builder();
    syntax.block_delimiters("<%", "%>").variable_delimiters("<<", ">>").trim_blocks(true).keep_trailing_newline(true);
    let mut engine = minijinja::Environment::new();
    engine.set_syntax(syntax.build().map_err(Error::usage)?);
    engine.render_str(template, minijinja::value::Serde(context)).map_err(Error::usage)
}

/// The lines that differ from the defaults.
fn settings(survey: &Survey, wishes: &Wishes) -> String {
    let is_built =
        survey.is_python() && (wishes.index.is_some() || survey.text("pyproject.toml").contains("[build-system]"));
    let lines = [
        survey.is_declared.then(|| "strategy = \"declared\"\n".to_owned()),
        survey.is_branch_unusual.then(|| format!("branches = [{}]\n", json!(glob::Pattern::escape(&survey.branch)))),
        is_built.then(|| "build-command = \"uv build\"\nclean = \"dist\"\nassets = [\"dist/*\"]\n".to_owned()),
        wishes.index.as_ref().map(|index| format!("index.repository = {}\n", json!(index))),
    ];
    lines.into_iter().flatten().collect()
}

fn workflows(survey: &Survey, wishes: &Wishes) -> Result<Vec<File>> {
    let reference = wishes.action.split_once('@').filter(|(name, reference)| {
        name.contains('/') && is_plain(name) && !reference.is_empty() && is_plain(reference)
    });
    let Some((_, reference)) = reference else {
        return Err(
            Error::usage(format!("`{}` names no Action", wishes.action)).help("write it as `OWNER/tagwright@REF`")
        );
    };
    let waiver = if crate::git::parse_id(reference).is_some() { "" } else { " # zizmor: ignore[unpinned-uses]" };
    let context = json!({
        "branch": survey.branch.replace('+', "\\+").replace('!', "\\!"),
        "directory": survey.directory,
        "gates": gates::gates(survey),
        "check": if survey.is_declared { "check" } else { "lint" },
        "uploads": wishes.index.is_some(),
        "checkout": CHECKOUT,
        "action": format!("{}{waiver}", wishes.action),
    });
    let end =
        if survey.directory.is_empty() { String::new() } else { format!("-{}", survey.directory.replace('/', "-")) };
    let all = [
        ("release", include_str!("templates/release.yml.j2")),
        ("pull-request", include_str!("templates/pull-request.yml.j2")),
    ];
    all.into_iter()
        .map(|(name, template)| Ok((format!(".github/workflows/{name}{end}.yml"), render(template, &context)?)))
        .collect()
}

/// For a project that exists.
pub fn additions(survey: &Survey, wishes: &Wishes) -> Result<Vec<File>> {
    if wishes.index.is_some() && !survey.is_python() {
        return Err(Error::usage("only a Python project goes to a package index").help("leave `--index` out"));
    }
    let settings = Some(settings(survey, wishes)).filter(|text| !text.is_empty() && !survey.is_configured);
    let path = crate::workspace::join(&survey.directory, "tagwright.toml")?;
    Ok(settings.map(|text| (path, text)).into_iter().chain(workflows(survey, wishes)?).collect())
}

/// The name on an index of a new project that is called `given`.
pub fn project_name(given: &str) -> Result<String> {
    let name = normalized_name(&given.trim().replace(' ', "-"));
    let is_sound = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && !name.ends_with('-')
        && is_plain(&name)
        && !name.contains('/');
    let is_taken = Setup::default().exclude_dirs.contains(&name)
        || AUXILIARY.contains(&name.as_str())
        || PYTHON_WORDS.split(' ').any(|word| word == name);
    if !is_sound || is_taken {
        return Err(Error::usage(format!("`{given}` cannot be a Python package's name"))
            .help("use ASCII letters, digits and hyphens, start with a letter, and avoid Python's keywords and names such as `tests`; \
             for a project that exists, give no name"));
    }
    Ok(name)
}

const PYTHON_WORDS: &str = "and as assert async await break class continue def del elif else except finally for from global if \
    import in is lambda nonlocal not or pass raise return try while with yield";

pub fn new_project(name: &str, mut survey: Survey, wishes: &Wishes) -> Result<Vec<File>> {
    let module = name.replace('-', "_");
    let version = if survey.is_declared { "0.1.0" } else { "0.0.0" };
    let mut context =
        json!({"name": name, "module": module, "version": version, "uploads": wishes.index.is_some(), "settings": ""});
    let pyproject = include_str!("templates/pyproject.toml.j2");
    survey.texts.insert("pyproject.toml".to_owned(), render(pyproject, &context)?);
    context["settings"] = settings(&survey, wishes).into();
    let files = vec![
        (".gitignore".to_owned(), IGNORED.to_owned()),
        ("README.md".to_owned(), format!("# {name}\n")),
        ("pyproject.toml".to_owned(), render(pyproject, &context)?),
        (format!("src/{module}/__init__.py"), format!("__version__ = \"{version}\"\n")),
        (format!("src/{module}/py.typed"), String::new()),
        ("tests/test_version.py".to_owned(), render(include_str!("templates/test.py.j2"), &context)?),
    ];
    survey.paths = files.iter().map(|(path, _)| path.clone()).collect();
    Ok([files, workflows(&survey, wishes)?].concat())
}
