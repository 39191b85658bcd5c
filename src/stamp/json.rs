//! Finds a key's string in JSON.

use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;

use super::{Fault, Span, unquoted};

pub fn parse(text: &str) -> Result<Value<'_>, Fault> {
    let options = jsonc_parser::ParseOptions { allow_missing_commas: false, ..Default::default() };
    let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &options)
        .map_err(|error| Fault::new(error.kind(), error.range().start..error.range().end))?;
    parsed.value.ok_or_else(|| Fault::new("it holds no JSON", 0..0))
}

pub fn members<'a>(value: Option<&'a Value<'a>>) -> impl DoubleEndedIterator<Item = (&'a str, &'a Value<'a>)> {
    let properties = value.and_then(Value::as_object).into_iter().flat_map(|object| &object.properties);
    properties.map(|property| (property.name.as_str(), &property.value))
}

/// Of repeated keys, JSON readers take the last.
pub fn member<'a>(value: &'a Value<'a>, key: &str) -> Option<&'a Value<'a>> {
    members(Some(value)).rfind(|(name, _)| *name == key).map(|(_, value)| value)
}

pub fn string_span(text: &str, value: &Value) -> Option<Span> {
    value.as_string_lit().map(|_| unquoted(text, value.start()..value.end()))
}

pub fn locate(text: &str, key: &[String]) -> Result<Vec<Span>, Fault> {
    let root = parse(text)?;
    let value = key.iter().try_fold(&root, |value, part| match value {
        Value::Array(array) => array.elements.get(part.parse::<usize>().ok()?),
        _ => member(value, part),
    });
    let inside = |value: &Value| {
        string_span(text, value).ok_or_else(|| Fault::new("the version is not a string", value.start()..value.end()))
    };
    value.map(inside).into_iter().collect()
}
