//! Finds a key's scalar in YAML, in every document of the file.

use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use super::{Fault, Span};

/// Where the parser stands inside one collection.
enum Step {
    Key,
    Value(Option<String>),
    Item(usize),
}

impl Step {
    fn is(&self, part: &str) -> bool {
        match self {
            Self::Key => false,
            Self::Value(key) => key.as_deref() == Some(part),
            Self::Item(position) => part.parse() == Ok(*position),
        }
    }
}

/// Where the node at `key` starts, whatever its kind.
pub fn node_offset(text: &str, key: &[String]) -> Option<usize> {
    locate(text, key).map_or_else(|fault| Some(fault.span.start), |spans| Some(spans.first()?.start))
}

pub fn locate(text: &str, key: &[String]) -> Result<Vec<Span>, Fault> {
    let mut spans = Vec::new();
    walk(text, |path, event, start| {
        if path.len() == key.len() && path.iter().zip(key).all(|(step, part)| step.is(part)) {
            spans.push(value_span(text, event, offset(text, start))?);
        }
        Ok(())
    })?;
    Ok(spans)
}

/// The values on one line at any depth below the top-level key `top`, each with the keys that lead to it.
pub fn scalars_below(text: &str, top: &str) -> Result<Vec<(Vec<String>, Span)>, Fault> {
    let mut found = Vec::new();
    let mut characters = text.char_indices().enumerate();
    walk(text, |path, event, start| {
        if path.first().is_some_and(|step| step.is(top)) && matches!(event, Event::Scalar(..)) {
            let name = |step: &Step| if let Step::Value(key) = step { key.clone() } else { None };
            let start = characters.find(|(count, _)| *count >= start.index()).map_or(text.len(), |(_, (at, _))| at);
            found.extend(path.iter().map(name).collect::<Option<_>>().zip(value_span(text, event, start).ok()));
        }
        Ok(())
    })?;
    Ok(found)
}

/// `visit` gets the start of each node, and of the stream and its documents.
fn walk(text: &str, mut visit: impl FnMut(&[Step], &Event, Marker) -> Result<(), Fault>) -> Result<(), Fault> {
    let mut path: Vec<Step> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, marks) = event.map_err(|error| {
            let at = offset(text, *error.marker());
            Fault::new(error.info(), at..at)
        })?;
        if !matches!(event, Event::MappingEnd | Event::SequenceEnd) {
            visit(&path, &event, marks.start)?;
        }
        let finished = match event {
            Event::MappingStart(..) | Event::SequenceStart(..) => {
                path.push(if matches!(event, Event::MappingStart(..)) { Step::Key } else { Step::Item(0) });
                continue;
            }
            Event::MappingEnd | Event::SequenceEnd => {
                path.pop();
                None
            }
            Event::Scalar(value, ..) => Some(value.into_owned()),
            Event::Alias(_) => None,
            _ => continue,
        };
        if let Some(step) = path.last_mut() {
            *step = match step {
                Step::Key => Step::Value(finished),
                Step::Value(_) => Step::Key,
                Step::Item(position) => Step::Item(*position + 1),
            };
        }
    }
    Ok(())
}

fn value_span(text: &str, event: &Event, start: usize) -> Result<Span, Fault> {
    let span = match event {
        Event::Scalar(value, ScalarStyle::Plain, ..) if !value.is_empty() => Some((start, value)),
        Event::Scalar(value, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted, ..) => Some((start + 1, value)),
        _ => None,
    };
    span.filter(|(start, value)| text.get(*start..start + value.len()) == Some(value))
        .map(|(start, value)| start..start + value.len())
        .ok_or_else(|| Fault::new("the version is not a plain or quoted value on one line", start..start))
}

/// The parser counts characters; spans count bytes.
fn offset(text: &str, marker: Marker) -> usize {
    text.char_indices().nth(marker.index()).map_or(text.len(), |(offset, _)| offset)
}
