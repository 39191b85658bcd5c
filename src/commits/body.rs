//! Tells the author's own lines in a message from the text that it quotes.

/// The lines after the subject, with quoted, fenced, `<details>` and commented ones blanked.
pub fn own_lines(message: &str) -> Vec<&str> {
    let mut quoting = Quoting::default();
    message.lines().skip(1).map(|line| if quoting.hides(line) { "" } else { line.trim_end() }).collect()
}

/// Follows Markdown's quoting constructs from line to line.
#[derive(Default)]
pub struct Quoting<'a> {
    fence: Option<&'a str>,
    open_tags: usize,
    in_comment: bool,
}

impl<'a> Quoting<'a> {
    pub fn is_in_fence(&self) -> bool {
        self.fence.is_some()
    }

    /// Takes the next line, and says whether it is quoted.
    pub fn hides(&mut self, line: &'a str) -> bool {
        let text = line.trim();
        if let Some(opening) = self.fence {
            if text.starts_with(opening) && fence_of(text) == Some(text) {
                self.fence = None;
            }
        } else if self.in_comment || text.starts_with("<!--") {
            self.in_comment = !text.contains("-->");
        } else if self.open_tags > 0 || text.starts_with('<') {
            // Only a line that starts with markup opens a block: prose may mention `<details>`.
            let lower = text.to_lowercase();
            let count = |tags: [&str; 3]| tags.iter().map(|tag| lower.matches(tag).count()).sum::<usize>();
            let opened = self.open_tags + count(["<details", "<blockquote", "<pre>"]);
            self.open_tags = opened.saturating_sub(count(["</details", "</blockquote", "</pre>"]));
        } else {
            self.fence = fence_of(text);
            return self.fence.is_some() || text.starts_with('>');
        }
        true
    }
}

fn fence_of(text: &str) -> Option<&str> {
    let mark = text.chars().next().filter(|c| matches!(c, '`' | '~'))?;
    let rest = text.trim_start_matches(mark);
    let fence = &text[..text.len() - rest.len()];
    // Backticks that close on the same line are a code span.
    (fence.len() >= 3 && !rest.contains('`')).then_some(fence)
}
