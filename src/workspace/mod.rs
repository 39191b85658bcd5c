//! Finds a package's name, version files and changelog in one commit's files.

mod manifests;
mod paths;
mod python;

use crate::config::{Config, VersionFileRule};
use crate::error::{Error, Place, Result};
use crate::git::Snapshot;
use crate::stamp::{Locator, Span, Text};
use crate::version::{Spelling, Version};

pub use paths::{expand, inside, join, matches_any, package_directory};

const CHANGELOG_STEMS: [&str; 4] = ["changelog", "changes", "history", "news"];
const CHANGELOG_EXTENSIONS: [&str; 5] = [".md", ".markdown", ".rst", ".txt", ""];

#[derive(Debug)]
pub struct Project {
    /// From the repository's root, which is "".
    pub directory: String,
    pub name: Option<String>,
    /// What the manifests ask for in tags and outputs.
    pub spelling: Option<Spelling>,
    /// The manifest leaves the version to the build backend.
    pub is_dynamic: bool,
    pub files: Vec<VersionFile>,
    /// Empty when there is none yet.
    pub changelog: Text,
    pub has_changelog: bool,
    pub warnings: Vec<String>,
}

/// One place where the version stands.
#[derive(Debug)]
pub struct VersionFile {
    pub text: Text,
    pub span: Span,
    /// `None` follows the project.
    pub spelling: Option<Spelling>,
    /// A lock file follows the version and never declares it.
    pub is_lock: bool,
}

impl VersionFile {
    fn at(text: &Text, spans: Vec<Span>, spelling: Option<Spelling>) -> Vec<Self> {
        spans.into_iter().map(|span| Self { text: text.clone(), span, spelling, is_lock: false }).collect()
    }

    pub fn written(&self) -> &str {
        &self.text.content[self.span.clone()]
    }

    pub fn version(&self) -> Option<Version> {
        self.written().parse().ok().filter(|version: &Version| !version.is_placeholder())
    }

    pub fn place(&self) -> Place {
        Place::new(&self.text.path, &self.text.content, self.span.clone())
    }
}

impl Project {
    pub fn discover(snapshot: &Snapshot, directory: &str, config: &Config) -> Result<Self> {
        let (changelog_path, changelog) = find_changelog(snapshot, directory, config)?;
        let project = Self {
            directory: directory.to_owned(),
            name: None,
            spelling: None,
            is_dynamic: false,
            files: Vec::new(),
            has_changelog: changelog.is_some(),
            changelog: changelog.unwrap_or_else(|| Text::empty(&changelog_path)),
            warnings: Vec::new(),
        };
        let mut search = Search { snapshot, project, detects: config.detect_version_files, expects_file: false };
        python::discover(&mut search)?;
        manifests::cargo(&mut search)?;
        manifests::version_file(&mut search)?;
        manifests::npm(&mut search)?;
        for rule in &config.version_files {
            search.add_configured(rule).map_err(|error| error.setting("version-files"))?;
        }
        if search.detects && search.expects_file && search.project.files.is_empty() {
            let advice = "name its place in `version-files`, or set `detect-version-files = false`";
            search.project.warnings.push(format!("the project's version was not found in its files: {advice}"));
        }
        Ok(search.project)
    }

    /// The highest version in the files, and the first file that has it.
    pub fn declared(&self) -> Option<(Version, &VersionFile)> {
        let declaring = self.files.iter().rev().filter(|file| !file.is_lock);
        declaring.filter_map(|file| Some((file.version()?, file))).max_by(|a, b| a.0.cmp(&b.0))
    }
}

fn find_changelog(snapshot: &Snapshot, directory: &str, config: &Config) -> Result<(String, Option<Text>)> {
    let names = snapshot.files_in(directory);
    let usual =
        CHANGELOG_STEMS.iter().flat_map(|stem| CHANGELOG_EXTENSIONS.map(|extension| format!("{stem}{extension}")));
    let mut present = usual.filter_map(|wanted| names.iter().find(|name| name.eq_ignore_ascii_case(&wanted)));
    let name = config.changelog_file.as_ref().or_else(|| present.next()).map_or("CHANGELOG.md", String::as_str);
    let path = join(directory, name).map_err(|error| error.setting("changelog-file"))?;
    let text = if config.changelog == Some(false) { None } else { snapshot.text(&path)? };
    Ok((path, text))
}

/// A discovery under way.
struct Search<'a> {
    snapshot: &'a Snapshot<'a>,
    project: Project,
    /// Off, manifests give only the name and the spelling.
    detects: bool,
    /// A manifest says that the version stands in some file.
    expects_file: bool,
}

impl Search<'_> {
    fn read(&self, name: &str) -> Result<Option<Text>> {
        self.snapshot.text(&join(&self.project.directory, name)?)
    }

    /// A workspace's members share the lock file above them.
    fn read_nearest(&self, name: &str) -> Result<Option<Text>> {
        let directories = std::path::Path::new(&self.project.directory).ancestors();
        let mut found = directories.map(|directory| self.snapshot.text(&join(&directory.to_string_lossy(), name)?));
        found.find_map(Result::transpose).transpose()
    }

    fn identify(&mut self, name: Option<&str>, spelling: Spelling) {
        self.project.name = self.project.name.take().or(name.map(str::to_owned));
        self.project.spelling.get_or_insert(spelling);
    }

    /// Adds a manifest's version, which has to be one; says whether there was any.
    fn add_declared(&mut self, text: &Text, locator: &Locator, spelling: Spelling) -> Result<bool> {
        if !self.detects {
            return Ok(false);
        }
        let files = VersionFile::at(text, locator.locate(text)?, Some(spelling));
        for file in &files {
            let advice = "write a version such as `1.2.3`, or set `detect-version-files = false`";
            file.written().parse::<Version>().map_err(|cause| Error::usage(cause).at(file.place()).help(advice))?;
        }
        let found = !files.is_empty();
        self.project.files.extend(files);
        Ok(found)
    }

    /// Adds what may be a version, if it is one; says whether it was.
    fn add_likely(&mut self, text: &Text, spans: Vec<Span>, spelling: Option<Spelling>) -> bool {
        let mut files = VersionFile::at(text, spans, spelling);
        files.retain(|file| self.detects && Version::parse_dotted(file.written()).is_some());
        let found = !files.is_empty();
        self.project.files.extend(files);
        found
    }

    fn add_lock(&mut self, text: &Text, locator: &Locator, spelling: Spelling) -> Result<()> {
        let files = VersionFile::at(text, locator.locate(text)?, Some(spelling));
        self.project.files.extend(files.into_iter().map(|file| VersionFile { is_lock: true, ..file }));
        Ok(())
    }

    fn add_lock_entry(&mut self, lock: &str, name: Option<&str>, spelling: Spelling) -> Result<()> {
        match (self.read_nearest(lock)?, name) {
            (Some(text), Some(name)) => self.add_lock(&text, &Locator::LockEntry(name.to_owned()), spelling),
            _ => Ok(()),
        }
    }

    fn add_configured(&mut self, rule: &VersionFileRule) -> Result<()> {
        let path = rule.path();
        let text = self.read(path)?.ok_or_else(|| {
            Error::usage(format!("the version file `{path}` is not in the commit"))
                .help("commit it, or correct the path, which cannot be a glob")
        })?;
        let is_python = [".py", ".pyi", "pyproject.toml", "setup.cfg"].iter().any(|end| path.ends_with(end));
        let usual = match rule.locator {
            _ if is_python => Some(Spelling::Pep440),
            Locator::WholeFile => None,
            _ => Some(Spelling::Semver),
        };
        let files = VersionFile::at(&text, rule.locator.locate(&text)?, rule.spelling().or(usual));
        if files.is_empty() {
            return Err(Error::usage(format!("the version file `{path}` has no {}", rule.sought())).help(
                "correct the entry in `version-files`; `regex` can mark any place that `key` and `variable` miss",
            ));
        }
        // A regex marks the version itself; any other value has to be a version and nothing more.
        let is_version = |file: &VersionFile| {
            let parsed = Version::parse_dotted(file.written());
            file.written().is_empty()
                || parsed.is_some_and(|it| it.is_release() || it.is_in_development() || it.is_placeholder())
        };
        if let Some(file) = files.iter().find(|file| !is_version(file) && !matches!(rule.locator, Locator::Regex(_))) {
            return Err(Error::usage(format!("`{}` in `{path}` is more than a version, or none", file.written()))
                .at(file.place())
                .help("write a version there, or mark the part to replace with `regex`"));
        }
        // What is configured wins over what was found, which matters for the spelling.
        let is_same = |a: &VersionFile, b: &VersionFile| a.text.path == b.text.path && a.span == b.span;
        self.project.files.retain(|found| !files.iter().any(|file| is_same(file, found)));
        self.project.files.extend(files);
        Ok(())
    }
}

fn key(dotted: &str) -> Vec<String> {
    dotted.split('.').map(str::to_owned).collect()
}

fn lookup<'a>(root: &'a toml_edit::Item, dotted: &str) -> Option<&'a toml_edit::Item> {
    dotted.split('.').try_fold(root, |item, part| item.get(part))
}
