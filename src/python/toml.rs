//! Edits to a TOML document that leave alone what is already so, with its comments and its order.

use serde_json::Value as Plain;
use similar::{Change, ChangeTag, TextDiff};
use toml_edit::{Array, DocumentMut, Item, Table, TableLike, Value};

use crate::error::{Error, Place, Result};
use crate::stamp::{self, Text};

/// A longer list gets a line for each item.
const WIDEST: usize = 70;

pub struct Editor<'a> {
    file: &'a Text,
    document: DocumentMut,
    /// The values as they were.
    before: Plain,
    is_changed: bool,
}

impl<'a> Editor<'a> {
    pub fn new(file: &'a Text) -> Result<Self> {
        let document = file.toml()?.into_mut();
        let before = toml_edit::de::from_str(&file.content).unwrap_or_default();
        Ok(Self { file, document, before, is_changed: false })
    }

    /// Null for a key that the file lacks.
    pub fn get(&self, key: &[&str]) -> &Plain {
        key.iter().fold(&self.before, |table, part| &table[part])
    }

    pub fn texts(&self, key: &[&str]) -> Vec<String> {
        self.get(key).as_array().into_iter().flatten().filter_map(Plain::as_str).map(str::to_owned).collect()
    }

    pub fn error(&self, key: &[&str], message: impl std::fmt::Display) -> Error {
        let key: Vec<String> = key.iter().map(ToString::to_string).collect();
        let start = stamp::toml_offset(&self.file.content, &key).unwrap_or(0);
        Error::usage(message).at(Place::new(&self.file.path, &self.file.content, start..start))
    }

    pub fn set(&mut self, key: &[&str], wanted: impl Into<Plain>) -> Result<()> {
        let wanted = wanted.into();
        let Some((name, path)) = key.split_last().filter(|_| *self.get(key) != wanted) else { return Ok(()) };
        if !self.file.can_hold(&wanted.to_string()) {
            let fault = format!("`{}` is not UTF-8, so `{}` would be garbled in it", self.file.path, key.join("."));
            return Err(self.error(key, fault).help("save the file as UTF-8"));
        }
        let mut value =
            serde::Serialize::serialize(&wanted, toml_edit::ser::ValueSerializer::new()).map_err(Error::usage)?;
        self.is_changed = true;
        let Some(table) = table_at(self.document.as_item_mut(), path) else {
            return Err(self.error(path, format!("`{}` is no table", path.join("."))).help("correct it, or delete it"));
        };
        match (table.get_mut(name), &mut value) {
            (Some(Item::Value(Value::Array(own))), Value::Array(new)) if !own.is_empty() => rewrite(own, new),
            (Some(Item::Value(own)), _) => {
                *value.decor_mut() = own.decor().clone();
                *own = spread(value);
            }
            (Some(Item::ArrayOfTables(own)), Value::Array(new)) => {
                own.retain({
                    let mut is_first = true;
                    move |_| std::mem::take(&mut is_first)
                });
                for (table, fields) in own.iter_mut().zip(new.iter().filter_map(Value::as_inline_table)) {
                    table.retain(|name, _| fields.contains_key(name));
                    fields.iter().for_each(|(name, field)| table[name] = Item::Value(field.clone().decorated(" ", "")));
                }
            }
            _ => {
                table.insert(name, Item::Value(spread(value)));
                // The space before an inline table's closing brace belongs to what was its last value.
                let is_blank = |value: &&mut Value| value.decor().suffix().and_then(|it| it.as_str()) == Some(" ");
                table.iter_mut().filter_map(|(_, item)| item.as_value_mut()).filter(is_blank).for_each(|it| {
                    let prefix = it.decor().prefix().cloned().unwrap_or(" ".into());
                    it.decor_mut().clear();
                    it.decor_mut().set_prefix(prefix);
                });
            }
        }
        Ok(())
    }

    /// The lines that stay keep their own line ends, which toml_edit would not.
    pub fn finish(self) -> String {
        if !self.is_changed {
            return self.file.content.clone();
        }
        let (old, new) = (&self.file.content, self.document.to_string().replace("\r\n", "\n"));
        let (ended, plain): (Vec<&str>, _) = (old.split_inclusive('\n').collect(), old.replace("\r\n", "\n"));
        let new = if old.is_empty() { new.trim_start_matches('\n') } else { &new };
        let diff = TextDiff::from_lines(plain.as_str(), new);
        let line = |change: Change<&str>| match (change.tag(), change.old_index().and_then(|at| ended.get(at))) {
            (ChangeTag::Equal, Some(own)) => (*own).to_owned(),
            (ChangeTag::Delete, _) => String::new(),
            _ => self.file.with_own_line_ends(change.value()),
        };
        diff.iter_all_changes().map(line).collect()
    }
}

/// Makes the tables that are missing, in the notation of their parent.
fn table_at<'a>(item: &'a mut Item, path: &[&str]) -> Option<&'a mut dyn TableLike> {
    let Some((name, rest)) = path.split_first() else { return item.as_table_like_mut() };
    let mut table = Table::new();
    table.set_implicit(true);
    table.set_dotted(item.as_table().is_some_and(Table::is_dotted));
    let new = if item.is_inline_table() { Item::Value(table.into_inline_table().into()) } else { Item::Table(table) };
    table_at(item.as_table_like_mut()?.entry(name).or_insert(new), rest)
}

fn spread(mut value: Value) -> Value {
    let is_wide = value.to_string().len() > WIDEST;
    let has_long_items = |list: &&mut Array| list.iter().any(|item| item.to_string().len() > 12);
    if let Some(list) = value.as_array_mut().filter(|list| is_wide && has_long_items(list)) {
        list.iter_mut().for_each(|item| item.decor_mut().set_prefix("\n    "));
        list.set_trailing_comma(true);
        list.set_trailing("\n");
    }
    value
}

/// An item of a list, with the comments that belong to it.
struct Line {
    item: Value,
    /// From the end of the line before, up to the item.
    above: String,
    beside: String,
}

/// What stands beside the opening bracket, the items, and what stands above the closing bracket.
fn lines(list: &Array) -> (String, Vec<Line>, String) {
    let text = |raw: Option<&toml_edit::RawString>| raw.and_then(|raw| raw.as_str()).unwrap_or_default().to_owned();
    let (mut opening, mut lines, mut gap) = (String::new(), Vec::<Line>::new(), String::new());
    let mut split = |gap: &str, lines: &mut Vec<Line>| {
        let (beside, above) = gap.split_at(gap.find('\n').unwrap_or(0));
        beside.clone_into(lines.last_mut().map_or(&mut opening, |line| &mut line.beside));
        above.to_owned()
    };
    for item in list {
        let above = split(&(gap + &text(item.decor().prefix())), &mut lines);
        lines.push(Line { item: item.clone(), above, beside: String::new() });
        gap = text(item.decor().suffix());
    }
    let closing = split(&(gap + &text(Some(list.trailing()))), &mut lines);
    (opening, lines, closing)
}

/// Gives `own` the items of `new`. One that stays keeps its quotes and comments; the others' comments go to the end.
fn rewrite(own: &mut Array, new: &Array) {
    let (mut beside, mut old, closing) = lines(own);
    let indent = old.iter().find_map(|line| Some(format!("\n{}", line.above.rsplit_once('\n')?.1)));
    own.clear();
    for (position, item) in new.iter().enumerate() {
        let usual = indent.as_deref().unwrap_or(if position == 0 { "" } else { " " });
        let kept =
            old.iter().position(|line| item.is_str() && line.item.as_str() == item.as_str()).map(|at| old.remove(at));
        let above = kept.as_ref().map(|line| line.above.as_str()).filter(|above| above.contains('\n')).unwrap_or(usual);
        own.push_formatted(kept.as_ref().map_or(item, |line| &line.item).clone().decorated(ended(&beside, above), ""));
        beside = kept.map(|line| line.beside).unwrap_or_default();
    }
    let orphans =
        old.iter().flat_map(|line| line.above.lines().chain([line.beside.as_str()])).filter(|it| it.contains('#'));
    let orphans: String =
        orphans.map(|comment| format!("{}{}", indent.as_deref().unwrap_or("\n"), comment.trim())).collect();
    own.set_trailing(ended(&(beside + &orphans), &closing));
}

/// A comment takes the rest of its line.
fn ended(comment: &str, next: &str) -> String {
    format!("{comment}{}{next}", if comment.contains('#') && !next.starts_with('\n') { "\n" } else { "" })
}
