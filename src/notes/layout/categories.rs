//! The style `categories`: sorted and wrapped subjects, then the breaking changes and the notices.

use std::collections::HashSet;

use super::{Categories, Item, Pages, sorted, text};
use crate::commits::convention::Parsed;
use crate::config::ForgeChoice;

const FILE_WIDTH: usize = 100;
/// The forge wraps notes by itself.
const NOTES_WIDTH: usize = 1000;

type Paragraphs = fn(&Parsed) -> &Vec<String>;

/// A list of changes under way.
struct Lists<'a> {
    pages: &'a Pages<'a>,
    is_rst: bool,
    width: usize,
    text: String,
    /// In reStructuredText, the links' targets follow the lists.
    targets: Vec<String>,
}

impl Pages<'_> {
    pub(super) fn sorted_changes(&self, categories: &Categories, is_notes: bool) -> String {
        let width = if is_notes { NOTES_WIDTH } else { FILE_WIDTH };
        let mut lists =
            Lists { pages: self, is_rst: self.is_rst() && !is_notes, width, text: String::new(), targets: Vec::new() };
        let categories = sorted(categories);
        for (name, items) in categories.iter().filter(|(name, _)| name != "unknown") {
            let entries = in_order(items.iter(), |parsed| &parsed.descriptions).into_iter();
            let entries = entries.map(|(item, parsed)| lists.change(item, parsed)).collect();
            lists.add(&minijinja::filters::title(name.into()), entries);
        }
        let footers: [(&str, Paragraphs); 2] = [
            ("Breaking Changes", |parsed| &parsed.breaking),
            ("Additional Release Information", |parsed| &parsed.notices),
        ];
        for (title, paragraphs) in footers {
            let entries = in_order(categories.iter().flat_map(|(_, items)| items), paragraphs).into_iter();
            let entries = entries.filter(|(_, parsed)| paragraphs(parsed).first().is_some_and(|it| !it.is_empty()));
            lists.add(title, entries.map(|(_, parsed)| lists.footer(parsed, paragraphs(parsed))).collect());
        }
        let mut targets = each_once(lists.targets);
        targets.sort_by_cached_key(|target| target.to_lowercase());
        if targets.is_empty() { lists.text } else { format!("{}\n{}\n", lists.text, targets.join("\n")) }
    }

    pub(super) fn categories_notes(&self, position: usize) -> String {
        let (volumes, site) = (&self.chronicle.volumes, &self.archive.site);
        let mut notes = format!("## {}\n", volumes[position].title());
        if !self.license.is_empty() {
            notes += &format!("\n_This release is published under the {} License._\n", self.license);
        }
        if self.is_masked(position) {
            return notes + "\n- Initial Release";
        }
        notes += &self.sorted_changes(&volumes[position].categories, true);
        if let Some(previous) = volumes.get(position + 1).filter(|_| site.forge != ForgeChoice::Gitea) {
            let (from, to) = (&previous.tag, &volumes[position].tag);
            notes += &format!("\n---\n\n**Detailed Changes**: [{from}...{to}]({})", site.compare(from, to));
        }
        notes
    }
}

/// Those without a scope come first.
fn in_order<'a, 'b>(
    items: impl Iterator<Item = &'a Item<'b>>,
    paragraphs: Paragraphs,
) -> Vec<(&'a Item<'b>, &'a Parsed)> {
    let mut parsed: Vec<_> = items.filter_map(|item| Some((item, item.entry.parsed.as_ref().ok()?))).collect();
    parsed.sort_by_cached_key(|(_, it)| {
        (it.scope.to_lowercase(), paragraphs(it).first().map(|first| first.to_lowercase()))
    });
    parsed
}

fn each_once(mut texts: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    texts.retain(|text| seen.insert(text.to_lowercase()));
    texts
}

impl Lists<'_> {
    fn add(&mut self, title: &str, entries: Vec<String>) {
        if !entries.is_empty() {
            let heading = if self.is_rst { text::underlined(title, '-') } else { format!("### {title}\n") };
            self.text += &format!("\n{heading}\n{}\n", each_once(entries).join("\n\n"));
        }
    }

    fn change(&mut self, item: &Item, parsed: &Parsed) -> String {
        let (site, id) = (&self.pages.archive.site, item.commit.id);
        let request = Some(&parsed.request).filter(|it| !it.is_empty()).map(|it| (it.clone(), site.request(it)));
        let label = if self.is_rst { id.short() } else { format!("`{}`", id.short()) };
        let links = request.into_iter().chain([(label, site.commit(&id.to_string()))]).map(|(label, url)| {
            self.targets.extend(self.is_rst.then(|| format!(".. _{label}: {url}")));
            if self.is_rst { format!("`{label}`_") } else { format!("[{label}]({url})") }
        });
        let links = links.collect::<Vec<_>>().join(", ");
        let subject = parsed.descriptions.first().map_or("", String::as_str);
        let is_repeated = self.pages.layout.bodies && !parsed.request.is_empty();
        let forms = ["", "pull request "].map(|words| format!(" ({words}{})", parsed.request));
        let subject = self.opening(
            &forms.iter().filter(|_| is_repeated).fold(subject.to_owned(), |text, form| text.replace(form, "")),
        );
        let body =
            parsed.descriptions.iter().skip(1).filter(|_| self.pages.layout.bodies).map(|it| format!("\n\n{it}"));
        self.entry(parsed, &format!("{subject} ({links}){}", body.collect::<String>()))
    }

    fn footer(&self, parsed: &Parsed, paragraphs: &[String]) -> String {
        let paragraphs =
            paragraphs.iter().filter(|it| !it.trim().is_empty()).map(|it| self.opening(it).trim().to_owned());
        self.entry(parsed, &paragraphs.collect::<Vec<_>>().join(&format!("\n\n{} ", self.bullet())))
    }

    fn opening(&self, sentence: &str) -> String {
        let (word, rest) = sentence.split_at(sentence.find(' ').unwrap_or(sentence.len()));
        if self.pages.layout.bodies { text::capitalized(word) + rest } else { text::first_upper(sentence) }
    }

    fn bullet(&self) -> char {
        if self.is_rst { '*' } else { '-' }
    }

    fn entry(&self, parsed: &Parsed, words: &str) -> String {
        let scope = if parsed.scope.is_empty() { String::new() } else { format!("**{}**: ", parsed.scope) };
        let entry = format!("{} {scope}{words}", self.bullet());
        text::wrapped(&if self.is_rst { text::markdown_to_rst(&entry) } else { entry }, self.width, 2)
    }
}
