//! A package as its files describe it, and the version that they state.

use crate::config::{Config, Replacement};
use crate::error::{Error, Place, Result};
use crate::stamp::{self, CURRENT_VERSION, NEW_VERSION, Span, Text};
use crate::version::{Spelling, Version, is_spelled};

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
    /// The place that `version-from` names, with any `v`.
    pub source: Option<VersionFile>,
    /// Places where a version is usual, but something else stands.
    pub doubtful: Vec<VersionFile>,
    pub phrases: Vec<Phrase>,
    /// Empty when there is none yet.
    pub changelog: Text,
    pub has_changelog: bool,
    /// `license` in the manifest.
    pub license: String,
    /// What leaves the version as it is, but stops a release.
    pub obstacles: Vec<Error>,
    pub warnings: Vec<String>,
}

/// One place where the version stands.
#[derive(Clone, Debug)]
pub struct VersionFile {
    pub text: Text,
    pub span: Span,
    /// `None` follows the project.
    pub spelling: Option<Spelling>,
    /// A lock file follows the version and never declares it.
    pub is_lock: bool,
    /// Otherwise only the working tree gets the version.
    pub is_committed: bool,
    /// What is written before and after the version, where the span is a whole value such as a tag.
    pub around: (String, String),
}

/// A file in which the version is found by its present value.
#[derive(Debug)]
pub struct Phrase {
    pub text: Text,
    pub rule: Replacement,
}

impl VersionFile {
    pub(super) fn at(text: &Text, spans: Vec<Span>, spelling: Option<Spelling>) -> Vec<Self> {
        spans
            .into_iter()
            .map(|span| Self {
                text: text.clone(),
                span,
                spelling,
                is_lock: false,
                is_committed: true,
                around: Default::default(),
            })
            .collect()
    }

    pub(super) fn without_v(self) -> Self {
        Self { span: stamp::without_v(&self.text.content, self.span.clone()), ..self }
    }

    pub fn written(&self) -> &str {
        let (value, (before, after)) = (&self.text.content[self.span.clone()], &self.around);
        value.strip_prefix(before).and_then(|rest| rest.strip_suffix(after.trim_end())).map_or(value, str::trim_end)
    }

    pub fn version(&self) -> Option<Version> {
        self.written().parse().ok().filter(|version: &Version| !version.is_placeholder())
    }

    pub fn place(&self) -> Place {
        Place::new(&self.text.path, &self.text.content, self.span.clone())
    }

    /// The error for a place that should hold a version and does not.
    pub fn unreadable(&self) -> Error {
        Error::usage(format!("`{}` in `{}` is not a version", self.written(), self.text.path))
            .at(self.place())
            .help("write a SemVer or PEP 440 version there, such as `1.2.3`")
    }
}

impl Phrase {
    /// Its places in `content`, while that has the version `from`.
    pub fn find(&self, content: &str, from: &str) -> Vec<Span> {
        stamp::find_phrase(content, &self.text.adapt(&self.rule.search), CURRENT_VERSION, from)
    }

    pub fn has_replacement(&self, content: &str, version: &str) -> bool {
        !stamp::find_phrase(content, &self.text.adapt(&self.rule.replace), NEW_VERSION, version).is_empty()
    }
}

impl Project {
    /// The highest version in the files, and the first file that has it.
    pub fn declared(&self) -> Option<(Version, &VersionFile)> {
        let declaring = self.files.iter().rev().filter(|file| !file.is_lock);
        declaring.filter_map(|file| Some((file.version()?, file))).max_by(|a, b| a.0.cmp(&b.0))
    }

    /// As `declared`, for work that cannot do without a version, and to which 0.0.0 is one.
    pub fn stated(&self) -> Result<(Version, &VersionFile)> {
        let placeholder =
            || self.files.iter().filter(|it| !it.is_lock).find_map(|it| Some((it.written().parse().ok()?, it)));
        self.declared().or_else(placeholder).ok_or_else(|| {
            let suspect = self.files.iter().chain(&self.doubtful).find(|file| !file.is_lock);
            suspect.map(VersionFile::unreadable).unwrap_or_else(|| {
                let why = if self.is_dynamic { ", as the manifest calls it dynamic" } else { "" };
                Error::usage(format!("no file declares a version{why}")).help(
                    "write one into the manifest, name its place as in `version-files = [{ path = \"version.txt\" }]`, \
                     or name the package's directory",
                )
            })
        })
    }

    /// Every file that a new version edits, some of them more than once.
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.files.iter().map(|file| &file.text).chain(self.phrases.iter().map(|phrase| &phrase.text))
    }

    /// For work that has no tags to go by.
    pub fn spelling_with(&self, config: &Config) -> Spelling {
        config.spelling.or(self.spelling).unwrap_or_else(|| {
            let is_pep440 = |file: &VersionFile| !is_spelled(file.written(), Spelling::Semver);
            if self.stated().is_ok_and(|(_, file)| is_pep440(file)) { Spelling::Pep440 } else { Spelling::Semver }
        })
    }

    /// `spelling` is for the files that have none of their own.
    pub fn can_hold(&self, version: &Version, spelling: Spelling) -> Result<()> {
        let Some(file) = self.files.iter().find(|file| !version.can_be_spelled(file.spelling.unwrap_or(spelling)))
        else {
            return Ok(());
        };
        Err(Error::usage(format!("`{}` cannot hold the version {version}", file.text.path)).at(file.place()).help(
            "PEP 440 has only the prerelease tokens `alpha`, `beta`, `rc` and `dev`, and SemVer has no post-releases",
        ))
    }
}
