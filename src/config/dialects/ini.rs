//! A section of an INI file, as Python's `configparser` reads it.

use serde_json::{Map, Value};

/// `None` if there is no such section. An indented line continues the value above it.
pub fn section(text: &str, name: &str) -> Option<Map<String, Value>> {
    let is_header = |line: &&str| line.starts_with('[');
    let mut lines = text.lines().skip_while(|line| !is_header(line) || line[1..].split(']').next() != Some(name));
    lines.next()?;
    let mut entries: Vec<(String, String, usize)> = Vec::new();
    for line in lines.take_while(|line| !is_header(line)).filter(|line| !line.trim_start().starts_with(['#', ';'])) {
        let indent = line.len() - line.trim_start().len();
        let above = entries.last_mut().filter(|(.., own)| indent > *own || line.trim().is_empty());
        match (above, line.split_once(['=', ':'])) {
            (Some((_, value, _)), _) => *value += &format!("\n{}", line.trim()),
            (None, Some((key, value))) => entries.push((key.trim().to_lowercase(), value.trim().to_owned(), indent)),
            // A key with no value is then reported as unknown.
            (None, None) if !line.trim().is_empty() => entries.push((line.trim().to_owned(), String::new(), indent)),
            (None, None) => {}
        }
    }
    Some(entries.into_iter().map(|(key, value, _)| (key, value.trim().replace("%%", "%").into())).collect())
}
