//! Finds a key's string in JSON.

use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;

use super::{Fault, Span, unquoted};

pub fn locate(text: &str, key: &[String]) -> Result<Vec<Span>, Fault> {
    let options = jsonc_parser::ParseOptions { allow_missing_commas: false, ..Default::default() };
    let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &options)
        .map_err(|error| Fault::new(error.kind(), error.range().start..error.range().end))?;
    let root = parsed.value.as_ref().ok_or_else(|| Fault::new("it holds no JSON", 0..0))?;
    let value = key.iter().try_fold(root, |value, part| match value {
        // Of repeated keys, JSON readers take the last.
        Value::Object(object) => object.properties.iter().rfind(|it| it.name.as_str() == part).map(|it| &it.value),
        Value::Array(array) => array.elements.get(part.parse::<usize>().ok()?),
        _ => None,
    });
    let inside = |value: &Value| match value {
        Value::StringLit(_) => Ok(unquoted(text, value.start()..value.end())),
        _ => Err(Fault::new("the version is not a string", value.start()..value.end())),
    };
    value.map(inside).into_iter().collect()
}
