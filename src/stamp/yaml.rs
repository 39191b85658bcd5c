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
    let mut path: Vec<Step> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, marks) = event.map_err(|error| {
            let at = offset(text, *error.marker());
            Fault::new(error.info(), at..at)
        })?;
        let is_wanted = path.len() == key.len() && path.iter().zip(key).all(|(step, part)| step.is(part));
        if is_wanted && !matches!(event, Event::MappingEnd | Event::SequenceEnd) {
            spans.push(value_span(text, &event, offset(text, marks.start))?);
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
    Ok(spans)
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
