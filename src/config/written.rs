//! Configurations as TOML text.

use serde::Serialize;
use serde_json::{Map, Value, json};
use toml_edit::{DocumentMut, Item, Table};

use super::layout::Layout;
use super::{Compat, Config, Settings, native};
use crate::error::{Error, Result};
use crate::stamp::Text;

/// A list that is longer than this gets a line for each item.
const WIDEST: usize = 80;

/// The table `[tool.tagwright]` that gives the same settings, without what is the default anyway.
pub fn native_form(settings: &Settings) -> Result<String> {
    // Only there do that tool's commands mean something else.
    let compat = settings.generation.filter(|generation| generation.major == 7).map(|_| Compat::Psr7);
    let remote_url = settings.config.remote_url.as_deref().map(without_login);
    let own = Config { compat, remote_url, ..settings.config.clone() };
    let defaults = Config { layout: own.layout.as_ref().map(|_| Layout::default()), ..Config::default() };
    let mut table = differences(&json!(own), &json!(defaults));
    if own.layout.is_some() {
        table.entry("layout").or_insert(json!({}));
    }
    toml(&json!({"tool": {"tagwright": table}}))
}

fn without_login(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://").filter(|(scheme, _)| scheme.starts_with("http")) else {
        return url.to_owned();
    };
    let login = rest.split('/').next().and_then(|host| host.rfind('@')).map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[login..])
}

pub fn parse_native(text: &str) -> Result<Config> {
    let mut file = Text::empty("the new configuration");
    text.clone_into(&mut file.content);
    Ok(native::parse(&file)?.unwrap_or_default().config)
}

fn differences(values: &Value, defaults: &Value) -> Map<String, Value> {
    let changed =
        values.as_object().into_iter().flatten().filter(|(key, value)| defaults[key] != **value && !value.is_null());
    // A given map of branches replaces the default one, and is not merged with it.
    let is_merged = |key: &str| defaults[key].is_object() && key != "prerelease-branches";
    changed
        .map(|(key, value)| {
            (key.clone(), if is_merged(key) { differences(value, &defaults[key]).into() } else { value.clone() })
        })
        .collect()
}

/// Tables get headers, down to those that hold only values.
pub fn toml(values: &Value) -> Result<String> {
    Ok(DocumentMut::from(table(values)?).to_string().trim_start().to_owned())
}

fn table(values: &Value) -> Result<Table> {
    let mut table = Table::new();
    for (key, value) in values.as_object().into_iter().flatten() {
        table[key] = match value {
            Value::Object(_) => self::table(value)?.into(),
            _ => Item::Value(plain(value)?),
        };
    }
    table.set_implicit(!table.is_empty());
    Ok(table)
}

fn plain(value: &Value) -> Result<toml_edit::Value> {
    let mut written = value.serialize(toml_edit::ser::ValueSerializer::new()).map_err(Error::usage)?;
    let is_wide = written.to_string().len() > WIDEST && value[0].as_str().is_none_or(|first| first.len() > 12);
    if let Some(list) = written.as_array_mut().filter(|_| is_wide) {
        list.iter_mut().for_each(|item| item.decor_mut().set_prefix("\n  "));
        list.set_trailing_comma(true);
        list.set_trailing("\n");
    }
    Ok(written)
}
