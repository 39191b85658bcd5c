//! A file's bytes in, edited bytes out. Each format only says *where* the version stands; the edit
//! is then a replacement of those bytes, so nothing else can change.

pub mod ini;
mod json;
mod lock;
pub mod mentions;
mod pattern;
mod phrase;
mod text;
mod toml;
mod yaml;

use std::ops::Range;

use crate::error::{Error, Place, Result};

pub use ini::value as ini_value;
pub use pattern::{Pattern, trimmed};
pub use phrase::{CURRENT_VERSION, NEW_VERSION, find as find_phrase};
pub use text::Text;
pub use toml::{at as toml_at, node_offset as toml_offset};
pub use yaml::node_offset as yaml_offset;

pub type Span = Range<usize>;

/// Where in a file the version stands.
#[derive(Clone, Debug)]
pub enum Locator {
    Toml(Vec<String>),
    Json(Vec<String>),
    Yaml(Vec<String>),
    Ini {
        section: &'static str,
        key: &'static str,
    },
    /// The project's own `[[package]]` in `uv.lock` or `Cargo.lock`.
    LockEntry(String),
    /// Every assignment to this name, in any language.
    Variable(String),
    /// A module-level assignment to this name in Python.
    PythonVariable(String),
    Regex(Pattern),
    WholeFile,
}

/// Why a file could not be read, and where.
pub struct Fault {
    message: String,
    span: Span,
}

impl Fault {
    pub fn new(message: impl ToString, span: Span) -> Self {
        Self { message: message.to_string(), span }
    }

    pub fn in_file(self, file: &Text) -> Error {
        let place = Place::new(&file.path, &file.content, self.span);
        let is_garbled = !place.text.is_ascii() && file.with_strays_marked().is_some();
        let error = Error::usage(format!("cannot read `{}`: {}", file.path, self.message.trim())).at(place);
        error.help(if is_garbled {
            "this line is not UTF-8: save the file as UTF-8"
        } else {
            "correct the file and commit it"
        })
    }
}

impl Locator {
    /// The version's places in `file`; empty when there is none.
    pub fn locate(&self, file: &Text) -> Result<Vec<Span>> {
        Ok(self.locate_as_written(file)?.into_iter().map(|span| without_v(&file.content, span)).collect())
    }

    /// With the `v` that a version may start with.
    pub fn locate_as_written(&self, file: &Text) -> Result<Vec<Span>> {
        let text = &file.content;
        let spans = match self {
            Self::Toml(key) => toml::locate(text, key),
            Self::Json(key) => json::locate(text, key),
            Self::Yaml(key) => yaml::locate(text, key),
            Self::Ini { section, key } => Ok(ini_value(text, section, key).into_iter().collect()),
            Self::LockEntry(name) => lock::locate(text, name),
            Self::Variable(name) => pattern::variable(text, name),
            Self::PythonVariable(name) => pattern::python_variable(text, name),
            Self::Regex(regex) => regex.locate(text),
            Self::WholeFile => pattern::whole_file(text),
        };
        spans.map_err(|fault| fault.in_file(file))
    }
}

/// A file that says `v1.2.3` keeps its `v`.
pub fn without_v(text: &str, span: Span) -> Span {
    let has_v = text[span.clone()].strip_prefix('v').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    span.start + usize::from(has_v)..span.end
}

/// The inside of a quoted string, or all of an unquoted one.
fn unquoted(text: &str, span: Span) -> Span {
    let raw = &text[span.clone()];
    let encloses = |quote: &&str| raw.len() >= 2 * quote.len() && raw.starts_with(*quote) && raw.ends_with(*quote);
    let width = ["\"\"\"", "'''", "\"", "'"].into_iter().find(encloses).map_or(0, str::len);
    span.start + width..span.end - width
}

/// `text` with each span replaced; of spans that overlap, the first wins.
pub fn replace(text: &str, mut replacements: Vec<(Span, String)>) -> String {
    replacements.sort_by_key(|(span, _)| span.start);
    let mut edited = String::with_capacity(text.len());
    let mut copied = 0;
    let mut previous = None;
    for (span, new) in replacements {
        if span.start >= copied && previous.replace(span.start) != Some(span.start) {
            edited.push_str(&text[copied..span.start]);
            edited.push_str(&new);
            copied = span.end;
        }
    }
    edited + &text[copied..]
}

/// A package name as indexes compare it: `Data_Kit` is `data-kit`.
pub fn normalized_name(name: &str) -> String {
    name.to_lowercase().split(['-', '_', '.']).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-")
}
