//! Finds a package's name, version files and changelog in one commit's files.

mod configured;
mod manifests;
mod paths;
mod project;
mod python;

use crate::config::{Config, VersionSource};
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::stamp::{Locator, Span, Text};
use crate::version::{Spelling, Version};

pub use paths::{expand, inside, join, matches_any, package_directory, relative};
pub use project::{Phrase, Project, VersionFile};
pub use python::version_file_path;

const CHANGELOG_STEMS: [&str; 4] = ["changelog", "changes", "history", "news"];
const CHANGELOG_EXTENSIONS: [&str; 5] = [".md", ".markdown", ".rst", ".txt", ""];

impl Project {
    pub fn discover(snapshot: &Snapshot, directory: &str, config: &Config) -> Result<Self> {
        let (changelog_path, changelog) = find_changelog(snapshot, directory, config)?;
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
        let mut search = Search { snapshot, project, detects: config.detect_version_files, expects_file: false };
        python::discover(&mut search)?;
        manifests::cargo(&mut search)?;
        manifests::version_file(&mut search)?;
        manifests::npm(&mut search)?;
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

    fn read_named(&self, name: &str) -> Result<Option<Text>> {
        self.snapshot.named_text(&join(&self.project.directory, name)?)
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
        match (self.read_nearest(lock)?, name) {
            (Some(text), Some(name)) => self.add_lock(&text, &Locator::LockEntry(name.to_owned()), spelling),
            _ => Ok(()),
        }
    }
}

fn key(dotted: &str) -> Vec<String> {
    dotted.split('.').map(str::to_owned).collect()
}

fn lookup<'a>(root: &'a toml_edit::Item, dotted: &str) -> Option<&'a toml_edit::Item> {
    dotted.split('.').try_fold(root, |item, part| item.get(part))
}
