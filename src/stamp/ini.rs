//! INI files, as Python's `configparser` reads them.

use super::Span;
use super::pattern::{lines, trimmed};

pub struct Entry {
    pub key: String,
    /// The value's lines, of which the first may be empty.
    lines: Vec<Span>,
}

impl Entry {
    pub fn value(&self, text: &str) -> String {
        self.lines.iter().map(|span| &text[span.clone()]).collect::<Vec<_>>().join("\n").trim().replace("%%", "%")
    }
}

/// `None` if there is no such section. A line that is indented further than the key above it continues that one's value.
pub fn section(text: &str, name: &str) -> Option<Vec<Entry>> {
    let (mut entries, mut is_found, mut is_inside) = (Vec::<Entry>::new(), false, false);
    let mut key_indent = None;
    for (start, line) in lines(text).filter(|(_, line)| !line.trim_start().starts_with(['#', ';'])) {
        let (words, indent) = (line.trim(), line.len() - line.trim_start().len());
        if words.is_empty() || key_indent.is_some_and(|own| indent > own) {
            let above = entries.last_mut().filter(|_| is_inside && key_indent.is_some());
            above.into_iter().for_each(|entry| entry.lines.push(trimmed(start, line)));
        } else if let Some(header) = words.strip_prefix('[') {
            (is_inside, key_indent) = (header.split(']').next() == Some(name), None);
            is_found |= is_inside;
        } else {
            key_indent = Some(indent);
            entries.extend(is_inside.then(|| match line.split_once(['=', ':']) {
                Some((key, value)) => {
                    Entry { key: key.trim().to_lowercase(), lines: vec![trimmed(start + key.len() + 1, value)] }
                }
                // A key with no value is then reported as unknown.
                None => Entry { key: words.to_owned(), lines: Vec::new() },
            }));
        }
    }
    is_found.then_some(entries)
}

/// The first line of a value.
pub fn value(text: &str, name: &str, key: &str) -> Option<Span> {
    let entry = section(text, name)?.into_iter().find(|entry| entry.key.eq_ignore_ascii_case(key))?;
    entry.lines.iter().find(|span| !span.is_empty()).or(entry.lines.first()).cloned()
}
