//! The only user of `serde_yaml`, which is no longer maintained.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser};
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

use crate::limits;
use crate::stamp::{self, Span};

pub fn is_yaml(path: &str) -> bool {
    [".yml", ".yaml"].iter().any(|extension| path.to_lowercase().ends_with(extension))
}

pub fn parse<T: DeserializeOwned + Default>(text: &str) -> Result<T, (String, Span)> {
    check_size(text)?;
    let parsed = serde_path_to_error::deserialize::<_, Option<T>>(serde_yaml::Deserializer::from_str(text));
    parsed.map(Option::unwrap_or_default).map_err(|error| {
        let key = error.path().iter().map(|segment| match segment {
            Segment::Seq { index } => index.to_string(),
            other => other.to_string(),
        });
        // serde_yaml blames the enclosing mapping for a value that our own checks refuse.
        let of_value = stamp::yaml_offset(text, &key.collect::<Vec<_>>());
        let reported = error.inner().location().map_or(0, |location| location.index());
        let message = error.inner().to_string();
        let start = if message.contains("unknown field") { reported } else { reported.max(of_value.unwrap_or(0)) };
        let length = text.get(start..).and_then(|rest| rest.find([':', '\r', '\n'])).unwrap_or(0);
        (message.split(" at line ").next().unwrap_or_default().to_owned(), start..start + length)
    })
}

/// serde_yaml copies what each alias names, and takes quadratic time over deep nesting.
fn check_size(text: &str) -> Result<(), (String, Span)> {
    let (mut weight, mut open, mut anchors) = (0, Vec::new(), HashMap::new());
    // serde_yaml reports bad syntax.
    for (event, marks) in Parser::new_from_str(text).map_while(Result::ok) {
        match event {
            Event::MappingStart(anchor, ..) | Event::SequenceStart(anchor, ..) => {
                open.push((anchor, weight));
                weight += 1;
            }
            Event::MappingEnd | Event::SequenceEnd => {
                anchors.extend(open.pop().map(|(anchor, before)| (anchor, weight - before)))
            }
            Event::Scalar(value, _, anchor, ..) => {
                anchors.insert(anchor, value.len() + 1);
                weight += value.len() + 1;
            }
            // An alias inside what it names has no end.
            Event::Alias(anchor) => weight += anchors.get(&anchor).unwrap_or(&limits::YAML_WEIGHT),
            _ => {}
        }
        let message = if open.len() > limits::NESTING {
            format!("it is nested more than {} deep", limits::NESTING)
        } else if weight > limits::YAML_WEIGHT {
            format!("with its aliases written out, it is larger than {} MiB", limits::YAML_WEIGHT >> 20)
        } else {
            continue;
        };
        let at = text.char_indices().nth(marks.start.index()).map_or(text.len(), |(at, _)| at);
        return Err((message, at..at));
    }
    Ok(())
}

/// With the entries that each `<<` key brings in.
pub fn merged(values: serde_json::Value) -> Result<serde_json::Value, (String, Span)> {
    let fault = |error: serde_yaml::Error| (error.to_string(), 0..0);
    let (mut values, mut before) = (serde_yaml::to_value(values).map_err(fault)?, None);
    // One pass leaves the `<<` of a mapping that is itself merged.
    while before.as_ref() != Some(&values) {
        before = Some(values.clone());
        values.apply_merge().map_err(fault)?;
    }
    serde_yaml::from_value(values).map_err(fault)
}

/// The top-level keys of a block mapping.
pub fn keys(text: &str) -> Vec<(String, Span)> {
    let mut start = 0;
    let mut keys = Vec::new();
    for line in text.split_inclusive('\n') {
        if let Some((key, _)) = line.split_once(':').filter(|_| !line.starts_with([' ', '#'])) {
            keys.push((key.trim_matches(['"', '\'', ' ']).to_owned(), start..start + key.len()));
        }
        start += line.len();
    }
    keys
}
