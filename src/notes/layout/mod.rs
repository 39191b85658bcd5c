//! The changelog and the notes of a `layout`: the whole history by release and category, in a built-in
//! style or through a directory of the user's templates.

mod categories;
mod digest;
mod jinja;
mod messages;
mod site;
mod text;

use std::collections::HashMap;
use std::sync::Arc;

use crate::commits::convention::Entry;
use crate::config::layout::{Layout, Mode, Style};
use crate::error::{Error, Result};
use crate::history::{Commit, CommitId, Details, Signature};
use crate::stamp::Text;
use crate::version::Version;

#[cfg(any(test, fuzzing))]
pub use jinja::for_python;
pub use site::Site;

pub const NOTES_TEMPLATE: &str = ".release_notes.md.j2";

/// Reads a file of the working tree by its path from the root. Only a template knows which ones it wants.
pub type Reader = Arc<dyn Fn(&str) -> Result<Option<Vec<u8>>> + Send + Sync>;

pub struct Archive {
    pub site: Site,
    pub index_site: Option<String>,
    /// By tag.
    pub taggers: HashMap<String, Signature>,
    /// Only where there are `templates`.
    pub details: HashMap<CommitId, Details>,
    pub templates: Option<TemplateDir>,
    pub read: Reader,
}

pub struct TemplateDir {
    /// From the repository's root.
    pub path: String,
    pub has_notes: bool,
    /// Empty where the built-in changelog is kept.
    pub outputs: Vec<Output>,
}

/// A file of the repository that a file of the template directory gives.
pub struct Output {
    pub source: String,
    pub present: Text,
    /// `None` for a file that does not exist yet.
    pub bytes: Option<Vec<u8>>,
}

/// In the order in which each first appears, newest first.
pub type Categories<'a> = Vec<(String, Vec<Item<'a>>)>;

pub struct Item<'a> {
    pub commit: &'a Commit,
    pub entry: Entry,
}

/// One release.
pub struct Volume<'a> {
    pub version: Version,
    pub text: String,
    pub tag: String,
    pub tag_format: String,
    pub tagger: Signature,
    pub categories: Categories<'a>,
}

pub struct Chronicle<'a> {
    pub unreleased: Categories<'a>,
    /// Newest first.
    pub volumes: Vec<Volume<'a>>,
}

pub enum Page<'a> {
    Written(&'a Text, String),
    Copied(&'a str, Vec<u8>),
}

pub struct Pages<'a> {
    pub layout: &'a Layout,
    pub archive: &'a Archive,
    pub chronicle: Chronicle<'a>,
    pub changelog: &'a Text,
    /// The package's.
    pub directory: &'a str,
    pub license: &'a str,
}

impl Volume<'_> {
    fn title(&self) -> String {
        format!("v{} ({})", self.text, self.date())
    }

    fn date(&self) -> String {
        text::moment(&self.tagger).strftime("%Y-%m-%d").to_string()
    }
}

impl<'a> Pages<'a> {
    /// The changelog, or all that the template directory gives.
    pub fn files(&self, warnings: &mut Vec<String>) -> Result<Vec<Page<'a>>> {
        let Some(templates) = self.archive.templates.as_ref().filter(|it| !it.outputs.is_empty()) else {
            let content = self.built_in_changelog(warnings);
            return Ok(Vec::from_iter(content.map(|content| Page::Written(self.changelog, content))));
        };
        let engine = jinja::Engine::for_files(self, templates)?;
        let mut pages = Vec::new();
        for Output { source, present, bytes } in &templates.outputs {
            if source.ends_with(".j2") {
                let content = format!("{}\n", engine.render(source)?.trim_end());
                let newline = &self.layout.environment.newline_sequence;
                let content = if newline == "\n" { present.adapt(&content) } else { content.replace('\n', newline) };
                pages.push(Page::Written(present, content));
            } else {
                let content = (self.archive.read)(&format!("{}/{source}", templates.path))?
                    .filter(|it| Some(it) != bytes.as_ref());
                pages.extend(content.map(|content| Page::Copied(&present.path, content)));
            }
        }
        Ok(pages)
    }

    /// Of the unreleased changes for `None`.
    pub fn notes(&self, version: Option<&Version>) -> Result<String> {
        let volumes = &self.chronicle.volumes;
        let Some(version) = version else {
            return Ok(self.changes(&self.chronicle.unreleased, None, true).trim().to_owned());
        };
        let position = volumes.iter().position(|volume| volume.version == *version).ok_or_else(|| {
            Error::usage(format!("{version} is not in this branch's history")).help("check out a branch that has it")
        })?;
        let notes = match (self.archive.templates.as_ref().filter(|it| it.has_notes), self.layout.style) {
            (Some(templates), _) => jinja::Engine::for_notes(self, templates, position)?.render(NOTES_TEMPLATE)?,
            (None, Style::Categories) => self.categories_notes(position),
            (None, Style::Messages) => self.messages_notes(&volumes[position]),
            (None, Style::Digest) => self.changes(&volumes[position].categories, Some(position), true),
        };
        Ok(notes.replace('\r', "").trim_end().to_owned())
    }

    fn is_rst(&self) -> bool {
        self.layout.style == Style::Categories && self.layout.is_rst(&self.changelog.path)
    }

    fn changes(&self, categories: &Categories, position: Option<usize>, is_notes: bool) -> String {
        match self.layout.style {
            Style::Categories => self.sorted_changes(categories, is_notes),
            Style::Messages => self.whole_messages(categories, if is_notes { "##" } else { "###" }),
            Style::Digest => self.digest(categories, position),
        }
    }

    /// A release's heading and changes, or those of the unreleased changes.
    fn section(&self, position: Option<usize>) -> String {
        let volume = position.map(|position| &self.chronicle.volumes[position]);
        let title = volume.map_or("Unreleased".to_owned(), Volume::title);
        let heading = match volume.map_or("unreleased".to_owned(), |volume| format!("v{}", volume.text)) {
            label if self.is_rst() => format!(".. _changelog-{label}:\n\n{}", text::underlined(&title, '=')),
            _ => format!("## {title}\n"),
        };
        let changes = match volume {
            _ if position.is_some_and(|it| self.is_masked(it)) => {
                format!("\n{} Initial Release", if self.is_rst() { '*' } else { '-' })
            }
            Some(volume) => self.changes(&volume.categories, position, false),
            None => self.changes(&self.chronicle.unreleased, None, false),
        };
        format!("{heading}{}{changes}", if self.layout.style == Style::Digest { "\n" } else { "" })
    }

    fn is_masked(&self, position: usize) -> bool {
        self.layout.style == Style::Categories
            && self.layout.mask_first_release
            && position + 1 == self.chronicle.volumes.len()
    }

    /// `None` when the file stays as it is.
    fn built_in_changelog(&self, warnings: &mut Vec<String>) -> Option<String> {
        let (file, marker) = (self.changelog, self.layout.marker(&self.changelog.path));
        let is_digest = self.layout.style == Style::Digest;
        if self.layout.mode == Mode::Init || (file.content.trim().is_empty() && !is_digest) {
            return Some(file.adapt(&self.whole_changelog(marker)));
        }
        let content = if is_digest { digest::with_marker(file, marker) } else { file.content.clone() };
        let Some((above, below)) = content.split_once(&file.adapt(marker)) else {
            warnings.push(format!(
                "`{}` stays as it is: it lacks the line `{}`, below which new releases go; \
                 add that, or have the file written anew with the mode `init`",
                file.path,
                marker.replace('\n', " ")
            ));
            return None;
        };
        let lacks = |volume: &Volume| {
            !below.contains(&if self.is_rst() { format!("v{} (", volume.text) } else { format!("# v{} ", volume.text) })
        };
        let newest = self.chronicle.volumes.first().filter(|volume| lacks(volume)).map(|_| self.section(Some(0)));
        if is_digest {
            return newest.map(|section| format!("{above}{}{below}", file.adapt(&format!("{marker}\n\n{section}"))));
        }
        let unreleased = (!self.chronicle.unreleased.is_empty()).then(|| self.section(None));
        let unreleased = unreleased.filter(|section| !below.contains(&file.adapt(section.trim())));
        let new: String = unreleased.into_iter().chain(newest).map(|section| format!("\n{section}\n")).collect();
        let gap = if above.trim().is_empty() { "" } else { "\n\n" };
        let middle = file.adapt(&format!("{gap}{}\n{new}\n", marker.trim()));
        let whole = format!("{}{middle}{}", above.trim(), below.trim());
        (!new.is_empty()).then(|| whole.trim_end().to_owned() + &file.adapt("\n"))
    }

    fn whole_changelog(&self, marker: &str) -> String {
        let title = if self.is_rst() { ".. _changelog:\n\n=========\nCHANGELOG\n=========" } else { "# CHANGELOG" };
        let marker = if self.layout.mode == Mode::Update { format!("{marker}\n") } else { String::new() };
        let positions = (!self.chronicle.unreleased.is_empty()).then_some(None).into_iter();
        let positions = positions.chain((0..self.chronicle.volumes.len()).map(Some));
        let sections: String = positions.map(|position| format!("\n{}\n", self.section(position))).collect();
        format!("{}\n", format!("{title}\n\n{marker}{sections}").trim_end())
    }
}

/// By name, whatever its letter case.
fn sorted<'a, 'b>(categories: &'a Categories<'b>) -> Vec<&'a (String, Vec<Item<'b>>)> {
    let mut sorted: Vec<_> = categories.iter().collect();
    sorted.sort_by_cached_key(|(name, _)| name.to_lowercase());
    sorted
}
