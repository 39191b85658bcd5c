//! The edits that write a version into a project's files.

use std::collections::BTreeSet;

use super::Edit;
use crate::error::{Error, Result};
use crate::stamp::{self, CURRENT_VERSION, NEW_VERSION, Span, Text};
use crate::version::{Spelling, Version};
use crate::workspace::{Phrase, Project, VersionFile};

#[derive(Default)]
pub struct Stamps {
    /// One for each file that does not say the version yet.
    pub edits: Vec<Edit>,
    pub warnings: Vec<String>,
}

/// `spelling` is for the files that have none of their own. Phrases are sought with the version `from`.
pub fn stamps(project: &Project, from: Option<&str>, version: &Version, spelling: Spelling) -> Result<Stamps> {
    let new = version.for_file(spelling);
    let phrases = if from == Some(&new) { &[][..] } else { &project.phrases };
    let mut stamps = Stamps::default();
    let mut seen = BTreeSet::new();
    for file in project.texts().filter(|file| seen.insert(&file.path)) {
        let phrases: Vec<&Phrase> = phrases.iter().filter(|phrase| phrase.text.path == file.path).collect();
        let find = |phrase: &Phrase, text: &str| from.map_or(Vec::new(), |from| phrase.find(text, from));
        // A phrase says more about its place than a version file does, so it goes last and wins.
        let claimed: Vec<Span> = phrases.iter().flat_map(|phrase| find(phrase, &file.content)).collect();
        let is_free = |span: &Span| claimed.iter().all(|other| other.end <= span.start || span.end <= other.start);
        let places = project.files.iter().filter(|it| it.text.path == file.path && is_free(&it.span));
        let mut content = stamped(file, places, version, spelling);
        for phrase in phrases {
            let replacement = file.adapt(&phrase.rule.replace).replace(NEW_VERSION, &new);
            let spans = find(phrase, &content);
            if spans.is_empty() && !phrase.has_replacement(&content, &new) {
                stamps.warnings.push(absent(phrase, file, from)?);
            }
            content = stamp::replace(&content, spans.into_iter().map(|span| (span, replacement.clone())).collect());
        }
        stamps.edits.extend((content != file.content).then(|| Edit::new(file, &content)));
    }
    Ok(stamps)
}

pub fn stamped<'a>(
    file: &Text,
    places: impl Iterator<Item = &'a VersionFile>,
    version: &Version,
    spelling: Spelling,
) -> String {
    let value = |it: &VersionFile| {
        [it.around.0.as_str(), &version.for_file(it.spelling.unwrap_or(spelling)), &it.around.1].concat()
    };
    stamp::replace(&file.content, places.map(|it| (it.span.clone(), value(it))).collect())
}

/// The warning for an optional phrase; any other is an error.
fn absent(phrase: &Phrase, file: &Text, from: Option<&str>) -> Result<String> {
    let sought = phrase.rule.search.replace(CURRENT_VERSION, from.unwrap_or(CURRENT_VERSION));
    let cause = if file.can_hold(&sought) { "" } else { ", or it cannot be found as the file is not UTF-8" };
    let message = format!("`{}` has no `{sought}` to replace{cause}", file.path);
    if phrase.rule.optional {
        return Ok(message);
    }
    Err(Error::usage(message).help("correct the file, or its entry in `replacements`").setting("replacements"))
}
