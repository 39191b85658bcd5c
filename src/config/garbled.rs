//! Keeps bytes that are not UTF-8 out of the settings. Elsewhere in a file they do no harm.

use std::cell::RefCell;

use serde_json::{Value, json};

use super::Settings;
use crate::error::{Error, Place, Result};
use crate::stamp::Text;

/// The files read for one configuration that are not UTF-8.
#[derive(Default)]
pub struct Suspects(RefCell<Vec<Text>>);

impl Suspects {
    pub fn admit(&self, file: Text) -> Text {
        let Some(marked) = file.with_strays_marked() else { return file };
        self.0.borrow_mut().push(marked.clone());
        marked
    }

    pub fn check(self, settings: Settings) -> Result<Settings> {
        let files = self.0.into_inner();
        if files.is_empty() {
            return Ok(settings);
        }
        let values = json!([settings.config, settings.written]);
        let place = |word: &str| files.iter().find_map(|file| place_of(word, file));
        let Some(place) = texts(&values).into_iter().flat_map(garbled_words).find_map(place) else {
            return Ok(settings);
        };
        let message = format!("a setting in `{}` has bytes that are not UTF-8", place.path);
        Err(Error::usage(message).at(place).help("save the file as UTF-8"))
    }
}

/// A code page can break the syntax too: cp932's second bytes include the backslash.
pub fn name_strays(error: Error) -> Error {
    if !error.place.as_ref().is_some_and(|place| place.text.contains(char::REPLACEMENT_CHARACTER)) {
        return error;
    }
    let message = format!("{}; this line has bytes that are not UTF-8", error.message);
    Error { message, ..error }.help("save the file as UTF-8")
}

fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        Value::Object(table) => table.iter().flat_map(|(key, it)| [vec![key.as_str()], texts(it)].concat()).collect(),
        other => other.as_str().into_iter().collect(),
    }
}

/// Escapes and translation change a value's punctuation, so only its words are sure to be in the file.
fn garbled_words(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
    let garbled = words.filter(|word| word.contains(char::REPLACEMENT_CHARACTER));
    garbled.clone().chain(garbled.flat_map(|word| word.matches(char::REPLACEMENT_CHARACTER))).collect()
}

/// Outside a comment, if it stands there too.
fn place_of(word: &str, file: &Text) -> Option<Place> {
    let places =
        file.content.match_indices(word).map(|(at, _)| Place::new(&file.path, &file.content, at..at + word.len()));
    places.min_by_key(|place| place.text[..place.columns.start].contains(['#', ';']))
}
