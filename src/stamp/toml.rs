//! Finds a key's string in TOML.

use toml_edit::{Document, Item};

use super::{Fault, Span, unquoted};

impl super::Text {
    pub fn toml(&self) -> crate::error::Result<Document<&str>> {
        parse(&self.content).map_err(|fault| fault.in_file(self))
    }
}

pub fn parse(text: &str) -> Result<Document<&str>, Fault> {
    Document::parse(text).map_err(|error| Fault::new(error.message(), error.span().unwrap_or_default()))
}

fn item<'a>(document: &'a Document<&str>, key: &[String]) -> Option<&'a Item> {
    key.iter()
        .try_fold(document.as_item(), |item, part| item.get(part).or_else(|| item.get(part.parse::<usize>().ok()?)))
}

/// Where the value at `key` starts, whatever its kind.
pub fn node_offset(text: &str, key: &[String]) -> Option<usize> {
    Some(item(&parse(text).ok()?, key)?.span()?.start)
}

pub fn locate(text: &str, key: &[String]) -> Result<Vec<Span>, Fault> {
    let document = parse(text)?;
    let item = item(&document, key);
    // A table is a pointer to the version, such as Cargo's `version.workspace = true`.
    item.filter(|item| !item.is_table_like()).map(|item| string_span(text, item)).into_iter().collect()
}

pub fn string_span(text: &str, item: &Item) -> Result<Span, Fault> {
    let span = item.span().unwrap_or_default();
    if item.is_str() { Ok(unquoted(text, span)) } else { Err(Fault::new("the version is not in quotes", span)) }
}

/// `None` for a value that is no string.
pub fn value_span(text: &str, value: &toml_edit::Value) -> Option<Span> {
    Some(unquoted(text, value.span().filter(|_| value.is_str())?))
}

pub fn at<'a>(root: &'a Item, dotted: &str) -> Option<&'a Item> {
    dotted.split('.').try_fold(root, |item, part| item.get(part))
}

pub fn children(table: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    table.and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter())
}
