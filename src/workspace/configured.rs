//! The places of the version that settings name.

use super::{Phrase, Project, Search, VersionFile, join};
use crate::config::{Replacement, VersionFileRule};
use crate::error::{Error, Result};
use crate::stamp::{self, Locator, Text};
use crate::version::{Spelling, Version};

fn is_overwritten(rule: &VersionFileRule) -> bool {
    matches!(rule.locator, Locator::WholeFile) && rule.around_version().is_some()
}

fn places_in(text: &Text, rule: &VersionFileRule) -> Result<Vec<VersionFile>> {
    let is_python = [".py", ".pyi", "pyproject.toml", "setup.cfg"].iter().any(|end| rule.path().ends_with(end));
    let usual = match rule.locator {
        _ if is_python => Some(Spelling::Pep440),
        Locator::WholeFile => None,
        _ => Some(Spelling::Semver),
    };
    let whole = || Ok(Vec::from_iter(Some(0..text.content.len())));
    let spans = if is_overwritten(rule) { whole() } else { rule.locator.locate_as_written(text) }?;
    let mut files = VersionFile::at(text, spans, rule.spelling().or(usual));
    files.iter_mut().for_each(|file| file.is_committed = rule.is_committed());
    if let Some((before, after)) = rule.around_version() {
        let after = text.adapt(&format!("{after}{}", if is_overwritten(rule) { "\n" } else { "" }));
        files.iter_mut().for_each(|file| file.around = (before.to_owned(), after.clone()));
    }
    Ok(files)
}

impl Project {
    /// The places that `rules` find in a new text for one of the files.
    pub fn places_in(&self, text: &Text, rules: &[VersionFileRule]) -> Result<Vec<VersionFile>> {
        let mut places = Vec::new();
        for rule in rules.iter().filter(|rule| join(&self.directory, rule.path()).is_ok_and(|path| path == text.path)) {
            let bare = |file: VersionFile| if rule.around_version().is_some() { file } else { file.without_v() };
            places.extend(places_in(text, rule)?.into_iter().map(bare));
        }
        Ok(places)
    }
}

impl Search<'_> {
    pub(super) fn add_phrase(&mut self, rule: &Replacement) -> Result<()> {
        let missing = || {
            Error::usage(format!("`{}`, which is to have the version replaced, does not exist", rule.path))
                .help("commit it, or correct the path, which cannot be a glob or lie in a submodule")
        };
        match self.read_named(&rule.path).and_then(|text| text.ok_or_else(missing)) {
            Ok(text) => self.project.phrases.push(Phrase { text, rule: rule.clone() }),
            Err(error) if rule.optional => self.project.warnings.push(error.message),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Every place that `rule` finds, of which there must be one unless it is optional.
    fn places(&self, rule: &VersionFileRule) -> Result<Vec<VersionFile>> {
        let path = rule.path();
        let new = is_overwritten(rule).then_some(Text::empty(&self.named_path(path)?));
        let text = self.read_named(path)?.or(new).ok_or_else(|| {
            Error::usage(format!("the version file `{path}` does not exist, or is not in the commit"))
                .help("commit it, or correct the path, which cannot be a glob or lie in a submodule")
        })?;
        let files = places_in(&text, rule)?;
        if files.is_empty() && !rule.is_optional() {
            return Err(Error::usage(format!("the version file `{path}` has no {}", rule.sought()))
                .help("correct the file or the setting; `regex` can mark any place that `key` and `variable` miss"));
        }
        Ok(files)
    }

    pub(super) fn add_source(&mut self, rule: &VersionFileRule) -> Result<()> {
        let Some(first) = self.places(rule)?.into_iter().next() else { return Ok(()) };
        let spelling = first.spelling.filter(|&spelling| spelling == Spelling::Pep440).or(rule.spelling());
        let source = VersionFile { span: stamp::trimmed(first.span.start, first.written()), spelling, ..first };
        self.prefer(vec![source.clone().without_v()]);
        // Of files that agree, the first is the one that messages point at.
        self.project.files.rotate_right(1);
        self.project.source = Some(source);
        Ok(())
    }

    pub(super) fn add_configured(&mut self, rule: &VersionFileRule) -> Result<()> {
        let path = rule.path();
        let files = self.places(rule)?;
        if files.is_empty() {
            let place = if matches!(rule.locator, Locator::Regex(_)) {
                "version where the setting looks for one".to_owned()
            } else {
                rule.sought()
            };
            self.project.warnings.push(format!("`{path}` is left alone: it has no {place}"));
        }
        if rule.around_version().is_some() {
            self.prefer(files);
            return Ok(());
        }
        let files: Vec<VersionFile> = files.into_iter().map(VersionFile::without_v).collect();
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
        self.prefer(files);
        Ok(())
    }

    /// What is configured wins over what was found, which matters for the spelling.
    fn prefer(&mut self, files: Vec<VersionFile>) {
        let is_same = |a: &VersionFile, b: &VersionFile| a.text.path == b.text.path && a.span == b.span;
        self.project.files.retain(|found| !files.iter().any(|file| is_same(file, found)));
        self.project.files.extend(files);
    }
}
