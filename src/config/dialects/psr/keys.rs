//! Reads keys by their dotted names, and remembers which, so that the rest can be reported.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::generation::{self, Generation};
use super::{NAME, Node};
use crate::error::Result;

pub struct Keys<'a> {
    /// Stands for every key that is not written.
    table: Node<'a>,
    /// The later ones win.
    layers: Vec<Node<'a>>,
    read: RefCell<BTreeSet<String>>,
}

impl<'a> Keys<'a> {
    pub fn new(table: Node<'a>, layers: Vec<Node<'a>>) -> Self {
        Self { table, layers, read: RefCell::default() }
    }

    /// Without counting it as read.
    pub fn peek(&self, key: &str) -> Option<Node<'a>> {
        self.layers.iter().rev().find_map(|layer| key.split('.').try_fold(layer.clone(), |node, part| node.get(part)))
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.read.borrow_mut().insert(key.to_owned());
        self.peek(key)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.layers.iter().flat_map(|layer| layer.entries_if_table()).map(|(name, _)| name)
    }

    pub fn nearest(&self, key: &str) -> Node<'a> {
        self.peek(key).unwrap_or_else(|| self.table.clone())
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.get(key).map(|node| node.text()).transpose()
    }

    pub fn given_switch(&self, key: &str) -> Result<Option<bool>> {
        self.get(key).map(|node| switch(&node)).transpose()
    }

    pub fn switch(&self, key: &str, default: bool) -> Result<bool> {
        Ok(self.given_switch(key)?.unwrap_or(default))
    }

    /// Each item with its place.
    pub fn items(&self, key: &str) -> Result<Vec<(&'a str, Node<'a>)>> {
        let items = self.get(key).map(|node| node.items()).transpose()?.unwrap_or_default();
        items.into_iter().map(|node| Ok((node.text()?, node))).collect()
    }

    pub fn list(&self, key: &str) -> Result<Option<Vec<&'a str>>> {
        let items = self.items(key)?;
        Ok(self.peek(key).map(|_| items.into_iter().map(|(text, _)| text).collect()))
    }

    /// A list, or a text with commas in it.
    pub fn separated(&self, key: &str) -> Result<Option<Vec<&'a str>>> {
        match self.get(key).and_then(|node| node.value.as_str()) {
            Some(text) => Ok(Some(text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect())),
            None => self.list(key),
        }
    }

    /// A warning for each key that was never asked for.
    pub fn leftovers(&self, generation: Generation) -> Vec<String> {
        let mut unread = Vec::new();
        self.layers.iter().for_each(|layer| self.collect_unread("", layer, &mut unread));
        let warning = |(key, node): (String, Node)| {
            let what = match generation.major {
                7 if generation::V8_KEYS.contains(&key.as_str()) => format!("belongs to {NAME} 8 and later"),
                8.. if generation::is_v7_key(&key) => format!("is left over from {NAME} 7"),
                _ => "is unknown".to_owned(),
            };
            format!("{}: the key `{key}` {what}, and has no effect", node.place())
        };
        unread.into_iter().map(warning).collect()
    }

    fn collect_unread(&self, path: &str, table: &Node<'a>, unread: &mut Vec<(String, Node<'a>)>) {
        for (name, node) in table.entries_if_table() {
            let (key, read) = (format!("{path}{name}"), self.read.borrow());
            let below = format!("{key}.");
            if node.value.is_object() && read.iter().any(|it| it.starts_with(&below)) {
                self.collect_unread(&below, &node, unread);
            } else if !read.contains(&key) {
                unread.push((key, node));
            }
        }
    }
}

/// Every generation takes the words of an INI file too.
pub fn switch(node: &Node) -> Result<bool> {
    match node.value.as_str().map_or(node.value.to_string(), str::to_lowercase).trim() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => node.switch(),
    }
}
