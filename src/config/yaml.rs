//! The only user of `serde_yaml`, which is no longer maintained.

use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

use crate::stamp::{self, Span};

pub fn is_yaml(path: &str) -> bool {
    [".yml", ".yaml"].iter().any(|extension| path.to_lowercase().ends_with(extension))
}

pub fn parse<T: DeserializeOwned + Default>(text: &str) -> Result<T, (String, Span)> {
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
