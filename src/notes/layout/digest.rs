//! The style `digest`: the listed sections, as lists or as a table.

use super::{Categories, Item, Pages, text};
use crate::commits::convention::Convention;
use crate::config::layout::Component;
use crate::stamp::Text;
use crate::version::Level;

const TITLE: &str = "# Changelog";

/// The file's text, with the marker put below its title if it has none.
pub fn with_marker(file: &Text, marker: &str) -> String {
    let titled = file.adapt(&format!("{TITLE}\n\n{marker}\n"));
    match &file.content {
        content if content.trim().is_empty() => titled,
        content if content.contains(marker) => content.clone(),
        content => content.replacen(TITLE, &titled, 1),
    }
}

impl Pages<'_> {
    /// `position` is that of the release which `categories` belong to.
    pub(super) fn digest(&self, categories: &Categories, position: Option<usize>) -> String {
        let mut items: Vec<&Item> = categories.iter().flat_map(|(_, items)| items).collect();
        items.sort_by_key(|item| std::cmp::Reverse(item.commit.time));
        let entries = |name: &String| items.iter().flat_map(|item| self.digest_entries(item, name)).collect::<Vec<_>>();
        let sections = self.layout.sections.iter().map(|name| (name, entries(name)));
        let sections: Vec<_> = sections.filter(|(_, entries)| !entries.is_empty()).collect();
        let list = |(name, entries): &(&String, Vec<String>)| {
            format!("### {}\n\n* {}", text::capitalized(name), entries.join("\n* "))
        };
        let row = |(name, entries): &(&String, Vec<String>)| {
            format!("\n| {} | {} |", text::titled(name), entries.join("<br>"))
        };
        let component = |component: &Component| match component {
            Component::Headers => Some(sections.iter().map(list).collect::<Vec<_>>().join("\n\n")),
            Component::Table => {
                Some(format!("| Type | Change |\n| --- | --- |{}", sections.iter().map(row).collect::<String>()))
            }
            Component::CompareLink => {
                let [new, old] = self.chronicle.volumes.get(position?..)?.first_chunk()?;
                Some(format!(
                    "**[See all commits in this version]({})**",
                    self.archive.site.compare(&old.tag, &new.tag)
                ))
            }
        };
        self.layout.components.iter().filter_map(component).collect::<Vec<_>>().join("\n\n")
    }

    fn digest_entries(&self, item: &Item, section: &str) -> Vec<String> {
        let Ok(parsed) = &item.entry.parsed else { return Vec::new() };
        let subject = parsed.descriptions.first().cloned().unwrap_or_default();
        let mut texts = Vec::new();
        if parsed.category == section {
            let scope = if self.layout.scopes && !parsed.scope.is_empty() {
                format!("**{}:** ", parsed.scope)
            } else {
                String::new()
            };
            texts.push(scope + &if self.layout.capitalize { text::first_upper(&subject) } else { subject.clone() });
        }
        if section == "breaking" && parsed.level == Level::Major {
            texts.extend(if parsed.breaking.is_empty() { vec![subject] } else { parsed.breaking.clone() });
        }
        let (site, id) = (&self.archive.site, item.commit.id);
        let linked = |words: String| {
            let bare = Convention::without_request(&words);
            let number = words[words.rfind('(').unwrap_or(0)..].trim_matches(['(', ')']);
            let words = if bare != words && number.starts_with('#') {
                format!("{bare} ([{number}]({}))", site.issue(number))
            } else {
                words.clone()
            };
            format!("{words} ([`{}`]({}))", id.short(), site.commit(&id.to_string()))
        };
        texts.into_iter().map(linked).collect()
    }
}
