//! Finds a workspace's members, and a package's name, version files and changelog, in one commit's files.

mod configured;
mod manifests;
mod member;
mod paths;
mod project;
mod python;
mod roster;

use crate::config::{Config, VersionSource};
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::stamp::{Locator, Span, Text, toml_at as lookup};
use crate::version::{Spelling, Version};

pub use member::{Manifest, manifests};
pub use paths::{
    expand, inside, is_within, join, matches_any, package_directory, plain, relative, way, without_braces,
};
pub use project::{Phrase, Project, VersionFile};
pub use python::version_file_path;
pub use roster::{matching, members};

const CHANGELOG_STEMS: [&str; 4] = ["changelog", "changes", "history", "news"];
const CHANGELOG_EXTENSIONS: [&str; 5] = [".md", ".markdown", ".rst", ".txt", ""];

impl Project {
    /// In a workspace, `homes` are the directories of the package's manifests.
    pub fn discover(snapshot: &Snapshot, directory: &str, homes: Option<&[String]>, config: &Config) -> Result<Self> {
        let changelog_path = changelog_path(snapshot, directory, config)?;
        let changelog = if config.changelog == Some(false) { None } else { snapshot.text(&changelog_path)? };
        let project = Self {
            directory: directory.to_owned(),
            name: None,
            spelling: None,
            is_dynamic: false,
            files: Vec::new(),
            source: None,
            doubtful: Vec::new(),
            phrases: Vec::new(),
            has_changelog: changelog.is_some(),
            changelog: changelog.unwrap_or_else(|| Text::empty(&changelog_path)),
            license: String::new(),
            obstacles: Vec::new(),
            warnings: Vec::new(),
        };
        let mut search = Search { snapshot, project, detects: false, expects_file: false, is_member: homes.is_some() };
        let mut files = Vec::new();
        for home in homes.unwrap_or(&[directory.to_owned()]) {
            (search.project.directory, search.project.name) = (home.clone(), None);
            search.detects = config.detect_version_files;
            python::discover(&mut search)?;
            manifests::cargo(&mut search)?;
            manifests::version_file(&mut search)?;
            manifests::npm(&mut search)?;
            files.append(&mut search.project.files);
        }
        (search.project.directory, search.project.files) = (directory.to_owned(), files);
        // Several manifests build distributions of several names.
        search.project.name.take_if(|_| homes.is_some_and(|homes| homes.len() > 1));
        for rule in &config.version_files {
            match search.add_configured(rule).map_err(|error| error.setting("version-files")) {
                Err(error) if rule.is_optional() => search.project.obstacles.push(error),
                added => added?,
            }
        }
        if let Some(VersionSource::File(rule)) = &config.version_from {
            search.add_source(rule).map_err(|error| error.setting("version-from"))?;
        }
        for rule in &config.replacements {
            search.add_phrase(rule).map_err(|error| error.setting("replacements"))?;
        }
        if search.detects && search.expects_file && config.version_from.is_none() && search.project.files.is_empty() {
            let advice = "name its place, as in `version-files = [{ path = \"version.txt\" }]`, or set `detect-version-files = false`";
            search.project.warnings.push(format!("the project's version was not found in its files: {advice}"));
        }
        Ok(search.project)
    }
}

pub fn changelog_path(snapshot: &Snapshot, directory: &str, config: &Config) -> Result<String> {
    let names = snapshot.files_in(directory);
    let usual =
        CHANGELOG_STEMS.iter().flat_map(|stem| CHANGELOG_EXTENSIONS.map(|extension| format!("{stem}{extension}")));
    let mut present = usual.filter_map(|wanted| names.iter().find(|name| name.eq_ignore_ascii_case(&wanted)));
    let name = config.changelog_file.as_ref().or_else(|| present.next()).map_or("CHANGELOG.md", String::as_str);
    join(directory, name).and_then(|path| snapshot.real_path(&path)).map_err(|error| error.setting("changelog-file"))
}

fn read_values(file: &Text) -> Result<serde_json::Value> {
    Ok(crate::config::Document::parse(file.with_strays_marked().unwrap_or_else(|| file.clone()))?.root().value.clone())
}

/// A discovery under way.
struct Search<'a> {
    snapshot: &'a Snapshot<'a>,
    project: Project,
    /// Off, manifests give only the name and the spelling.
    detects: bool,
    /// A manifest says that the version stands in some file.
    expects_file: bool,
    /// The lock files are then the workspace's to see to.
    is_member: bool,
}

impl Search<'_> {
    fn read(&self, name: &str) -> Result<Option<Text>> {
        self.snapshot.text(&join(&self.project.directory, name)?)
    }

    fn read_named(&self, name: &str) -> Result<Option<Text>> {
        self.snapshot.named_text(&self.named_path(name)?)
    }

    fn named_path(&self, name: &str) -> Result<String> {
        self.snapshot.real_path(&join(&self.project.directory, name)?)
    }

    /// A workspace's members share the lock file above them.
    fn read_lock(&self, name: &str) -> Result<Option<Text>> {
        if self.is_member {
            return Ok(None);
        }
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
        let candidates = VersionFile::at(text, spans, spelling).into_iter().filter(|_| self.detects);
        let (files, doubtful): (Vec<_>, Vec<_>) =
            candidates.partition(|it| Version::parse_dotted(it.written()).is_some());
        let found = !files.is_empty();
        self.project.files.extend(files);
        self.project.doubtful.extend(doubtful);
        found
    }

    fn add_lock(&mut self, text: &Text, locator: &Locator, spelling: Spelling) -> Result<()> {
        let files = VersionFile::at(text, locator.locate(text)?, Some(spelling));
        self.project.files.extend(files.into_iter().map(|file| VersionFile { is_lock: true, ..file }));
        Ok(())
    }

    fn add_lock_entry(&mut self, lock: &str, name: Option<&str>, spelling: Spelling) -> Result<()> {
        match (self.read_lock(lock)?, name) {
            (Some(text), Some(name)) => self.add_lock(&text, &Locator::LockEntry(name.to_owned()), spelling),
            _ => Ok(()),
        }
    }
}

fn key(dotted: &str) -> Vec<String> {
    dotted.split('.').map(str::to_owned).collect()
}
