//! A Python project's packaging, as pure functions of its files.

mod badges;
mod classifiers;
mod declarations;
pub mod distribution;
mod markers;
mod pyproject;
mod setuptools;
mod toml;

use crate::config::{Python, Setup};
use crate::error::Result;
use crate::stamp::Text;
use crate::version::Version;

pub use declarations::Declarations;
pub use markers::marked_level;

/// Directories that often have an `__init__.py` and are seldom distributed, beside `exclude-dirs`.
pub const AUXILIARY: [&str; 5] = ["benchmarks", "features", "scripts", "testing", "tools"];
pub const PYPROJECT: &str = "pyproject.toml";

/// What the packaging is generated from, beside the settings.
#[derive(Clone)]
pub struct Packaging {
    /// Empty when there is none.
    pub pyproject: Text,
    pub stated_version: Option<Version>,
    pub readme: Option<Text>,
    /// Which may be a link to that.
    pub readme_name: Option<String>,
    /// From the repository's root.
    pub license_file: Option<String>,
    pub setup_py: Option<Text>,
    /// Beside the packages.
    pub has_modules: bool,
    /// `.`, or the directory that holds the packages.
    pub source_root: String,
    pub packages: Vec<Package>,
    pub pythons: std::ops::RangeInclusive<Python>,
    pub repository: Option<Repository>,
    pub index_site: Option<String>,
    pub has_circleci: bool,
}

#[derive(Clone)]
pub struct Package {
    pub name: String,
    pub init: Text,
    /// The path of its `py.typed`, unless it has one.
    pub missing_marker: Option<String>,
}

#[derive(Clone)]
pub struct Repository {
    /// `owner/name`.
    pub path: String,
    pub url: String,
    pub issues_url: String,
    pub default_branch: String,
    pub description: Option<String>,
    pub is_on_github: bool,
}

/// Files that belong into one commit, each with its new content.
pub struct Change {
    pub summary: String,
    pub files: Vec<(Text, String)>,
}

impl Packaging {
    pub fn python_versions(&self) -> Vec<String> {
        Python::all().filter(|python| self.pythons.contains(python)).map(String::from).collect()
    }

    /// All that is not as it should be for the release `coming`.
    pub fn changes(&self, setup: &Setup, coming: &Version) -> Result<Vec<Change>> {
        let rewritten = |file: &Text, content: String| {
            let summary = format!("update {}", file_name(&file.path));
            (content != file.content).then(|| Change { summary, files: vec![(file.clone(), content)] })
        };
        let mut changes = Vec::from_iter(rewritten(&self.pyproject, pyproject::updated(self, setup, coming)?));
        if let Some(readme) = self.readme.as_ref().filter(|it| setup.badges && it.path.to_lowercase().ends_with(".md"))
        {
            changes.extend(rewritten(readme, badges::updated(self, setup, readme)?));
        }
        let markers = self.packages.iter().filter_map(|package| package.missing_marker.as_ref());
        let files: Vec<_> = markers.map(|path| (Text::empty(path), String::new())).collect();
        changes.extend((!files.is_empty()).then(|| Change { summary: "add py.typed file(s)".to_owned(), files }));
        Ok(changes)
    }

    fn chosen(&self, setup: &Setup) -> Vec<&Package> {
        let named = |directory: &String| self.packages.iter().find(|package| package.name == file_name(directory));
        if setup.package_dirs.is_empty() {
            self.packages.iter().collect()
        } else {
            setup.package_dirs.iter().filter_map(named).collect()
        }
    }

    /// The project's page on the index: by `index-site`, else by a link that the files have already.
    fn index_page(&self, name: &str) -> Option<String> {
        let linked = || {
            let link =
                regex::Regex::new(r#"(?:Homepage\s*=\s*["']|\[!\[PyPI\]\([^)]*\)\]\()(https?://[^\s"')]+)/project/"#)
                    .ok()?;
            let mut texts = [&self.pyproject].into_iter().chain(&self.readme);
            texts.find_map(|text| Some(link.captures(&text.content)?[1].to_owned()))
        };
        Some(format!("{}/project/{name}", self.index_site.clone().or_else(linked)?.trim_end_matches('/')))
    }
}

pub fn file_name(path: &str) -> &str {
    path.trim_end_matches('/').rsplit('/').next().unwrap_or(path)
}

pub fn is_readme(file_name: &str) -> bool {
    file_name.split('.').next().is_some_and(|stem| stem.eq_ignore_ascii_case("README"))
        && file_name.matches('.').count() < 2
}

/// Whether `setup` may write a file of this name.
pub fn may_write(path: &str) -> bool {
    [PYPROJECT, "py.typed"].contains(&file_name(path)) || is_readme(file_name(path))
}
