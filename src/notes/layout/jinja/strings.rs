//! The methods of Python's strings that minijinja lacks, or has without their keyword arguments.

use minijinja::value::{Kwargs, from_args};
use minijinja::{State, Value};

use super::collections::List;
use super::{Rendered, fault};

/// No line of a changelog is padded further.
const WIDEST: usize = 10_000;

pub fn call(state: &mut State, text: &str, method: &str, arguments: &[Value]) -> Rendered {
    let only = || from_args::<(&str,)>(arguments).map(|(only,)| only);
    Ok(match method {
        "split" | "rsplit" => {
            let (separator, most, options): (Option<&str>, Option<i64>, Kwargs) = from_args(arguments)?;
            let (separator, most) = (separator.or(options.get("sep")?), most.or(options.get("maxsplit")?));
            options.assert_all_used()?;
            let parts =
                most.and_then(|most| usize::try_from(most).ok()).map_or(usize::MAX, |most| most.saturating_add(1));
            List::of(split(text, separator, parts, method == "rsplit")?)
        }
        "partition" => text
            .split_once(only()?)
            .map_or((text, "", ""), |(a, b)| (a, &text[a.len()..text.len() - b.len()], b))
            .into(),
        "rpartition" => text
            .rsplit_once(only()?)
            .map_or(("", "", text), |(a, b)| (a, &text[a.len()..text.len() - b.len()], b))
            .into(),
        "removeprefix" => text.strip_prefix(only()?).unwrap_or(text).into(),
        "removesuffix" => text.strip_suffix(only()?).unwrap_or(text).into(),
        "format" if text.contains("!s}") => call(state, &text.replace("!s}", "}"), method, arguments)?,
        "casefold" => text.to_lowercase().into(),
        "index" => text[..text.find(only()?).ok_or_else(|| fault("the text has no such part"))?].chars().count().into(),
        "ljust" | "rjust" | "center" | "zfill" => {
            let (width, fill): (i64, Option<char>) = from_args(arguments)?;
            padded(text, method, width, fill.unwrap_or(if method == "zfill" { '0' } else { ' ' })).into()
        }
        _ => minijinja_contrib::pycompat::unknown_method_callback(state, &text.into(), method, arguments)?,
    })
}

pub fn padded(text: &str, method: &str, width: i64, fill: char) -> String {
    let width = usize::try_from(width).unwrap_or(0).min(WIDEST);
    let gap = width.saturating_sub(text.chars().count());
    let left = match method {
        "ljust" => 0,
        "center" => gap / 2 + (gap & width & 1),
        _ => gap,
    };
    format!("{}{text}{}", fill.to_string().repeat(left), fill.to_string().repeat(gap - left))
}

fn split(text: &str, separator: Option<&str>, parts: usize, is_from_end: bool) -> Rendered<Vec<String>> {
    if is_from_end {
        let reversed = |text: &str| text.chars().rev().collect::<String>();
        let parts = split(&reversed(text), separator.map(reversed).as_deref(), parts, false)?;
        return Ok(parts.iter().rev().map(|part| reversed(part)).collect());
    }
    match separator {
        Some("") => Err(fault("the separator is empty")),
        Some(separator) => Ok(text.splitn(parts, separator).map(str::to_owned).collect()),
        None => {
            let (mut words, mut rest) = (Vec::new(), text.trim_start());
            while !rest.is_empty() {
                let end = rest.find(char::is_whitespace).filter(|_| words.len() + 1 < parts).unwrap_or(rest.len());
                words.push(rest[..end].to_owned());
                rest = rest[end..].trim_start();
            }
            Ok(words)
        }
    }
}
