//! The style `messages`: every message in full.

use super::{Categories, Item, Pages, Volume, sorted, text};

impl Pages<'_> {
    pub(super) fn whole_messages(&self, categories: &Categories, heading: &str) -> String {
        let safe =
            |words: &str| if self.layout.environment.autoescape { text::html_escaped(words) } else { words.to_owned() };
        let entry = |Item { commit, entry }: &Item| {
            let url = self.archive.site.commit(&commit.id.to_string());
            format!("\n* {} ([`{}`]({url}))\n", safe(entry.message.trim_end()), commit.id.short())
        };
        let list = |(name, items): &(String, Vec<Item>)| {
            format!("\n{heading} {}\n{}", safe(&text::capitalized(name)), items.iter().map(entry).collect::<String>())
        };
        sorted(categories).into_iter().map(list).collect()
    }

    pub(super) fn messages_notes(&self, volume: &Volume) -> String {
        format!("# {} ({})\n{}", volume.tag, volume.date(), self.whole_messages(&volume.categories, "##"))
    }
}
