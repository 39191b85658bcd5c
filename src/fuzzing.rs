//! Gives any bytes to the parsers that are our own, and checks what must hold whatever they are.
//!
//! The first line says what the rest is: `word`, `message`, `template` or a file's name. `fuzz/seeds` has examples.

use serde_json::json;

use crate::commits::convention::{Convention, Evidence};
use crate::commits::{self, Rules};
use crate::config::{self, Clues, CommitMessage, Dialect, Files, Lint, PathFilter, Python, Setup, Wildcard};
use crate::history::{Commit, History};
use crate::notes::{self, changelog::Changelog};
use crate::python::{Declarations, Packaging, distribution::Identity};
use crate::stamp::{self, Locator, Text, mentions};
use crate::version::{DateFormat, Level, Line, Notation, Spelling, TagFormat, TagTemplate, Version};
use crate::workspace;

pub fn feed(input: &[u8]) {
    let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let kind = String::from_utf8_lossy(&input[..end]);
    let Ok(file) = Text::decode(&kind, &input[end + 1..]) else { return };
    match &*kind {
        "word" => word(&file.content),
        "message" => message(&file.content),
        "template" => _ = notes::layout::for_python(&file.content, &minijinja::syntax::SyntaxConfig::default()),
        "CHANGELOG.md" | "CHANGELOG.rst" => changelog(&file),
        "README.md" => packaging(Text::empty("pyproject.toml"), Some(file)),
        _ => {
            settings(&file);
            version_file(&file);
            if kind == "pyproject.toml" {
                _ = Declarations::of(&file);
                packaging(file, None);
            }
        }
    }
}

fn new_version() -> Version {
    Version::default().bumped(Level::Major)
}

fn word(text: &str) {
    if let Ok(parsed) = text.parse::<Version>() {
        for spelling in [Spelling::Semver, Spelling::Pep440].into_iter().filter(|it| parsed.can_be_spelled(*it)) {
            assert_eq!(parsed.spelled(spelling).parse().ok().as_ref(), Some(&parsed), "{text:?}");
        }
    }
    _ = TagFormat::infer(text.split(' '), "demo", None).releases(text.split(' ').zip(0..));
    _ = Line::of_branch(text).map(Line::bounds);
    _ = TagTemplate::try_from(text.to_owned()).map(|template| template.around_version("demo"));
    _ = DateFormat::try_from(text.to_owned()).map(|format| format.reader().version(&format.text(1 << 30, 1)));
    _ = CommitMessage::try_from(text.to_owned()).map(|message| message.version_in(text));
    _ = PathFilter::try_from(text.to_owned()).map(|filter| filter.covers("a", text));
    _ = (Wildcard::try_from(text.to_owned()), workspace::without_braces(text), Identity::of_file_name(text));
    if let Ok(path) = workspace::join("a", text) {
        assert!(path.split('/').all(|part| part != ".." && part != ".git"), "{text:?}");
    }
    for notation in [Notation::Pep440, Notation::Poetry, Notation::Cargo, Notation::Npm] {
        if let Some(widened) = notation.admitting(text, &new_version()) {
            assert_eq!(notation.allows(&widened, &new_version()), Some(true), "{notation:?} {text:?}");
        }
    }
}

thread_local! {
    static CONVENTIONS: Vec<Convention> = ["conventional", "angular", "emoji", "scipy", "tag"]
        .into_iter()
        .filter_map(|name| json!(name).try_into().ok())
        .collect();
}

fn message(text: &str) {
    let (commit, rules) = (Commit { message: text.trim().to_owned(), ..Commit::default() }, Rules::default());
    let reading = commits::read(&History::default(), &[&commit], &rules);
    assert!(reading.level() > Level::None || reading.release_as.is_some() || reading.ignored.len() == 1, "{text:?}");
    commits::judge(text, &Lint::default(), &rules);
    CONVENTIONS.with(|all| all.iter().for_each(|it| assert!(!it.entries(&commit, &Evidence::default()).is_empty())));
    assert!(!notes::markdown(&text.replace('`', ""), None).contains('<'), "{text:?}");

    let (templates, edition) = (notes::Templates::default(), notes::Edition::default());
    let rst = notes::Style { is_rst: true, ..notes::Style::default() };
    let rendered = notes::Writer::new(&templates, &rules, None).and_then(|writer| {
        writer.notes(&edition, &reading.changes).and(writer.changelog_section(&edition, &reading.changes, rst))
    });
    assert!(rendered.is_ok(), "{text:?}");
}

fn changelog(file: &Text) {
    let changelog = Changelog::new(file);
    let section = if changelog.style().is_rst { "1.0.0\n=====\n\n- New" } else { "## 1.0.0\n\n- New" };
    _ = changelog.section(&new_version());
    if let Ok(grown) = changelog.with(&[(new_version(), section.to_owned())], None) {
        let mut kept = grown.chars();
        let is_kept = file.content.chars().filter(|c| !c.is_whitespace()).all(|c| kept.any(|it| it == c));
        assert!(is_kept, "{:?}", file.content);
    }
}

fn settings(file: &Text) {
    let text = |path: &str| Ok((path == file.path).then(|| file.clone()));
    let files = Files { directory: "", text: &text, names: &|_| Vec::new() };
    if let Ok(settings) = config::load(&files, None, Dialect::Any, &Clues::default()) {
        _ = (settings.config.validate(), config::native_form(&settings));
    }
}

fn version_file(file: &Text) {
    let (key, name) = (|| vec!["a".to_owned(), "version".to_owned()], || "version".to_owned());
    let locators = match file.path.rsplit('.').next() {
        Some("toml") => vec![Locator::Toml(key())],
        Some("json") => vec![Locator::Json(key())],
        Some("yml" | "yaml") => vec![Locator::Yaml(key())],
        Some("cfg") => vec![Locator::Ini { section: "a", key: "version" }],
        Some("lock") => vec![Locator::LockEntry("a".to_owned())],
        Some("py") => vec![Locator::PythonVariable(name()), Locator::Variable(name())],
        _ => vec![Locator::WholeFile],
    };
    let located = locators.iter().flat_map(|locator| locator.locate(file).unwrap_or_default());
    let mentioned = mentions::find(file, Some(file)).unwrap_or_default().into_iter().map(|mention| mention.span);
    let spans = located.chain(mentioned).chain(stamp::find_phrase(&file.content, "v = @", "@", "1.0.0"));
    spans.for_each(|span| assert!(file.content.get(span).is_some(), "{:?}", file.content));
    if file.path == "yarn.lock" {
        mentions::tidy_yarn_lock(&file.content);
    }
}

/// What `setup` writes is still TOML.
fn packaging(pyproject: Text, readme: Option<Text>) {
    let packaging = Packaging {
        pyproject,
        stated_version: None,
        readme_name: readme.as_ref().map(|file| file.path.clone()),
        readme,
        license_file: None,
        setup_py: None,
        has_modules: true,
        source_root: ".".to_owned(),
        packages: Vec::new(),
        pythons: Python(11)..=Python(12),
        repository: None,
        index_site: None,
        has_circleci: false,
    };
    let changes = packaging.changes(&Setup::default(), &new_version()).unwrap_or_default();
    for (file, content) in changes.iter().flat_map(|it| &it.files).filter(|(file, _)| file.path == "pyproject.toml") {
        assert!(toml_edit::Document::parse(content).is_ok(), "{:?}", file.content);
    }
}
