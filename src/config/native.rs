//! Reads tagwright's own configuration, with errors that show the line.

use serde::Deserialize;

use super::dialects::Document;
use super::{Config, Settings, yaml};
use crate::error::{Error, Place, Result};
use crate::stamp::{Span, Text};

pub fn has_own_table(file: &Text) -> Result<bool> {
    if yaml::is_yaml(&file.path) {
        return Ok(false);
    }
    let document = file.toml()?;
    Ok(document.get("tool").and_then(|tool| tool.get("tagwright")).is_some())
}

/// `None` for a `pyproject.toml` without our table.
pub fn parse(file: &Text) -> Result<Option<Settings>> {
    let text = &file.content;
    let invalid = |(message, span): (String, Span)| explain(&message).at(Place::new(&file.path, text, span));
    let (config, keys) = if yaml::is_yaml(&file.path) {
        (yaml::parse(text).map_err(invalid)?, yaml::keys(text))
    } else {
        let document = file.toml()?;
        let nested = document.get("tool").and_then(|tool| tool.get("tagwright"));
        if nested.is_none() && file.path.ends_with("pyproject.toml") {
            return Ok(None);
        }
        let config = match nested {
            Some(_) => toml_edit::de::from_str::<Pyproject>(text).map(|pyproject| pyproject.tool.tagwright),
            None => toml_edit::de::from_str(text),
        };
        let table = nested.unwrap_or(document.as_item()).as_table_like();
        let keys = table.into_iter().flat_map(|table| table.iter().filter_map(move |(name, _)| table.key(name)));
        (
            config.map_err(|error| invalid((error.message().to_owned(), error.span().unwrap_or_default())))?,
            keys.map(|key| (key.get().to_owned(), key.span().unwrap_or_default())).collect(),
        )
    };
    let places = keys.into_iter().map(|(key, span)| (key, Place::new(&file.path, text, span)));
    let document = Document::parse(file.clone())?;
    let all = document.root().value;
    let written = all.pointer("/tool/tagwright").unwrap_or(all).clone();
    Ok(Some(Settings::from_file(&file.path, config, written, places)))
}

/// The warning for a header of `pyproject.toml` that is nearly ours, as other tools' tables are passed over.
pub fn misnamed_table(file: &Text) -> Option<String> {
    file.content.lines().zip(1..).find_map(|(line, number)| {
        let header = line.trim_start().strip_prefix('[')?.split_once(']')?.0.trim_start_matches('[');
        let parts: Vec<&str> = header.split('.').take(2).map(|part| part.trim().trim_matches(['"', '\''])).collect();
        // `tagwrite` is, and `playwright` is not.
        let is_near = |part: String| part.starts_with('t') && strsim::levenshtein(&part, "tagwright") <= 3;
        (parts != ["tool", "tagwright"]
            && parts.iter().any(|part| is_near(part.to_lowercase()))
            && !header.contains(','))
        .then(|| format!("{}:{number}: `[{header}]` is not read; tagwright's table is `[tool.tagwright]`", file.path))
    })
}

#[derive(Deserialize)]
struct Pyproject {
    tool: Tool,
}

#[derive(Deserialize)]
struct Tool {
    tagwright: Config,
}

/// Rewords serde's "unknown field `x`, expected one of `a`, `b`" with a suggestion.
pub(super) fn explain(message: &str) -> Error {
    let noun =
        [("unknown field `", "key"), ("unknown variant `", "value")].into_iter().find(|(it, _)| message.contains(it));
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (Some((_, noun)), Some(written)) = (noun, quoted.next()) else {
        let help = match message.contains("expected a sequence") {
            true => "write a list, also for one value: `[\"…\"]`",
            false => "tagwright's docs/configuration.md lists each key with its values",
        };
        return Error::usage(format!("bad configuration: {}", message.trim())).help(help);
    };
    let known: Vec<&str> = quoted.collect();
    let spelled = written.to_lowercase().replace('_', "-");
    let likeness = |name: &&str| (strsim::jaro_winkler(&spelled, name) * 1000.0) as u32;
    let help = match known.iter().copied().max_by_key(likeness).filter(|name| likeness(name) >= 800) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of `{}`", known.join("`, `")),
    };
    Error::usage(format!("unknown {noun} `{written}`")).help(help)
}
