//! A TOML, YAML, JSON or INI file as plain values, each of which knows its line.

use serde_json::Value;

use crate::config::yaml;
use crate::error::{Error, Place, Result};
use crate::stamp::{self, Text};

pub struct Document {
    file: Text,
    syntax: Syntax,
    root: Value,
}

#[derive(Clone, Copy)]
enum Syntax {
    Toml,
    Yaml,
    Json,
    /// The keys of this section.
    Ini(&'static str),
}

#[derive(Clone)]
pub struct Node<'a> {
    document: &'a Document,
    key: Vec<String>,
    pub value: &'a Value,
}

impl Document {
    pub fn parse(file: Text) -> Result<Self> {
        let text = &file.content;
        let syntax = match () {
            () if yaml::is_yaml(&file.path) => Syntax::Yaml,
            () if text.trim_start().starts_with('{') => Syntax::Json,
            () => Syntax::Toml,
        };
        Self::of_syntax(file, syntax)
    }

    /// For a file whose name need not tell. What only looks like JSON may still be YAML.
    pub fn of_json_or_yaml(file: Text) -> Result<Self> {
        let is_json = (file.path.ends_with(".json") && !file.content.trim().is_empty())
            || serde_json::from_str::<Value>(&file.content).is_ok();
        Self::of_syntax(file, if is_json { Syntax::Json } else { Syntax::Yaml })
    }

    fn of_syntax(file: Text, syntax: Syntax) -> Result<Self> {
        let text = &file.content;
        let root = match syntax {
            Syntax::Yaml => yaml::parse(text).and_then(yaml::merged),
            Syntax::Json => serde_json::from_str(text).map_err(|error| {
                let start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
                (error.to_string(), start..start + error.column())
            }),
            _ => toml_edit::de::from_str(text).map_err(|it| (it.message().to_owned(), it.span().unwrap_or_default())),
        };
        let root = root.map_err(|(message, span)| stamp::Fault::new(message, span).in_file(&file))?;
        Ok(Self { file, syntax, root })
    }

    /// One section as a table of texts; `None` if the file lacks it.
    pub fn of_ini(file: Text, section: &'static str) -> Option<Self> {
        let entries = stamp::ini::section(&file.content, section)?.into_iter();
        let root = entries.map(|entry| (entry.key.clone(), entry.value(&file.content))).collect();
        Some(Self { file, syntax: Syntax::Ini(section), root })
    }

    /// A table that no file holds; `origin` and `line` are what messages show of it.
    pub fn of_values(origin: &str, line: &str, root: Value) -> Self {
        let mut file = Text::empty(origin);
        line.clone_into(&mut file.content);
        Self { file, syntax: Syntax::Ini(""), root }
    }

    pub fn path(&self) -> &str {
        &self.file.path
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, key: Vec::new(), value: &self.root }
    }
}

impl<'a> Node<'a> {
    /// A key with no value counts as absent.
    pub fn get(&self, key: &str) -> Option<Self> {
        self.value.get(key).filter(|value| !value.is_null()).map(|value| self.child(key, value))
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        Self { document: self.document, key: [&self.key[..], &[key.to_owned()]].concat(), value }
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        if self.value.is_object() { Ok(self.entries_if_table()) } else { Err(self.must_be("a table")) }
    }

    /// Builds no error, as finding an error's line parses the file again.
    pub fn entries_if_table(&self) -> Vec<(&'a str, Self)> {
        let table = self.value.as_object().into_iter().flatten();
        table.map(|(key, value)| (key.as_str(), self.child(key, value))).collect()
    }

    pub fn items(&self) -> Result<Vec<Self>> {
        let list = self.value.as_array().ok_or_else(|| self.must_be("a list"))?;
        Ok(list.iter().enumerate().map(|(position, value)| self.child(&position.to_string(), value)).collect())
    }

    /// A list's items, or else the value itself.
    pub fn one_or_more(&self) -> Vec<Self> {
        if self.value.is_array() { self.items().unwrap_or_default() } else { vec![self.clone()] }
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.must_be("text, in quotes"))
    }

    pub fn switch(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.must_be("`true` or `false`"))
    }

    pub fn text_at(&self, key: &str) -> Result<Option<&'a str>> {
        self.get(key).map(|node| node.text()).transpose()
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::usage(message).at(self.place())
    }

    pub fn must_be(&self, kind: &str) -> Error {
        let name = if self.key.is_empty() { &self.document.file.path } else { &self.key.join(".") };
        self.error(format!("`{name}` has the wrong type")).help(format!("write it as {kind}"))
    }

    pub fn place(&self) -> Place {
        let Text { path, content: text, .. } = &self.document.file;
        let start = |key: &[String]| match self.document.syntax {
            Syntax::Yaml | Syntax::Json => stamp::yaml_offset(text, key),
            Syntax::Toml => stamp::toml_offset(text, key),
            Syntax::Ini(section) => Some(stamp::ini_value(text, section, key.first()?)?.start),
        };
        // A table that only its children's headers make has no place of its own.
        let start = (0..=self.key.len()).rev().find_map(|length| start(&self.key[..length])).unwrap_or(0);
        Place::new(path, text, start..start + text[start..].find(['\r', '\n']).unwrap_or(0))
    }
}
