//! Jinja's own filters and functions, where minijinja lacks them or is stricter.

use minijinja::value::{Kwargs, Rest, ValueOrKwargs};
use minijinja::{Environment, State, Value, filters};
use minijinja_contrib::filters as contributed;

use super::super::text;
use super::collections::{Dict, List};
use super::record::number;
use super::{Rendered, fault, strings};

type Arguments = Rest<ValueOrKwargs>;

/// The arguments, all by their names; `names` is their order when they have none.
fn by_name(names: &[&str], arguments: Arguments) -> Kwargs {
    let (named, plain): (Vec<Value>, Vec<Value>) = arguments.into_values().into_iter().partition(Value::is_kwargs);
    let named = named.iter().filter_map(|table| table.as_object()?.try_iter_pairs()).flatten();
    names
        .iter()
        .map(|name| (*name).to_owned())
        .zip(plain)
        .chain(named.map(|(name, value)| (name.to_string(), value)))
        .collect()
}

pub fn add(environment: &mut Environment) {
    minijinja_contrib::add_to_environment(environment);
    add_for_collections(environment);
    add_for_text(environment);
    environment.add_filter("float", |value: Value, given: Arguments| -> Rendered {
        Ok(number(&value).map(Value::from).or(by_name(&["default"], given).get("default")?).unwrap_or(0.0.into()))
    });
    environment.add_filter("int", |value: Value, given: Arguments| -> Rendered {
        let options = by_name(&["default", "base"], given);
        let radix = options.get::<Option<u32>>("base")?.filter(|radix| (2..=36).contains(radix)).unwrap_or(10);
        let exact = i64::from_str_radix(value.to_string().trim(), radix).ok().or_else(|| Some(number(&value)? as i64));
        Ok(exact.map(Value::from).or(options.get("default")?).unwrap_or(0.into()))
    });
}

fn add_for_collections(environment: &mut Environment) {
    environment.add_filter("list", |state: &State, value: Value| -> Rendered {
        Ok(List::of(filters::list(state, value)?.try_iter()?))
    });
    environment.add_filter("sort", |state: &State, value: Value, given: Arguments| {
        filters::sort(state, value, by_name(&["reverse", "case_sensitive", "attribute"], given))
    });
    environment.add_filter("dictsort", |value: &Value, given: Arguments| {
        filters::dictsort(value, by_name(&["case_sensitive", "by", "reverse"], given))
    });
    environment.add_function("dict", |tables: Arguments| {
        Dict::of(tables.into_values().iter().filter_map(|table| table.as_object()?.try_iter_pairs()).flatten())
    });
    for name in ["length", "count"] {
        environment.add_filter(name, |value: Value| -> Rendered<usize> {
            let length = value.len().or_else(|| Some(value.try_iter().ok()?.count()));
            length.ok_or_else(|| fault(format!("a {} has no length", value.kind())))
        });
    }
}

fn add_for_text(environment: &mut Environment) {
    for name in ["e", "escape", "forceescape"] {
        environment.add_filter(name, move |value: Value| match value.is_safe() && name != "forceescape" {
            true => value,
            false => Value::from_safe_string(text::html_escaped(&value.to_string())),
        });
    }
    environment.add_filter("center", |words: String, width: Option<i64>| {
        strings::padded(&words, "center", width.unwrap_or(80), ' ')
    });
    environment.add_filter("wordcount", |words: String| {
        words.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).count()
    });
    environment.add_filter("truncate", |state: &mut State, words: &Value, given: Arguments| {
        contributed::truncate(state, words, by_name(&["length", "killwords", "end", "leeway"], given))
    });
    environment.add_filter("wordwrap", |words: &Value, given: Arguments| {
        contributed::wordwrap(words, by_name(&["width", "break_long_words", "wrapstring", "break_on_hyphens"], given))
    });
    environment.add_filter("indent", |words: String, given: Arguments| -> Rendered<String> {
        let options = by_name(&["width", "first", "blank"], given);
        let width: Value = options.get::<Option<Value>>("width")?.unwrap_or(4.into());
        let margin = width.as_i64().map_or(width.to_string(), |width| strings::padded("", "ljust", width, ' '));
        let (first, blank) =
            (options.get::<Option<bool>>("first")? == Some(true), options.get::<Option<bool>>("blank")? == Some(true));
        let line = |(number, line): (usize, &str)| match if number == 0 { first } else { blank || !line.is_empty() } {
            true => format!("{margin}{line}"),
            false => line.to_owned(),
        };
        Ok(words.split('\n').enumerate().map(line).collect::<Vec<_>>().join("\n"))
    });
}
