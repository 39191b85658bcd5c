//! A body's paragraphs, and the pull request and issues that a message links.

use std::sync::LazyLock;

use regex::Regex;

static TRAILER: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"^ {0,2}[\w-]*: .").ok());
static CLOSING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(
        r"(?im)^(?:clos(?:e|es|ed|ing)|fix(?:es|ed|ing)?|resolv(?:e|es|ed|ing)|implement(?:s|ed|ing)?):[\t ]+(.+)$",
    )
    .ok()
});
static NUMBER: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"(\S*?)(\d[\d,]*)\b").ok());
static HEX_NUMBER: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"(?i)(\S*?)(?:0x)?([0-9a-f]+)\b").ok());

/// Split at empty lines alone, each on one line.
pub fn plain(body: &str) -> Vec<String> {
    body.split("\n\n").filter(|paragraph| !paragraph.is_empty()).map(|it| it.replace('\n', " ")).collect()
}

/// A trailer is a paragraph of its own, and wrapped lines are joined while list items are not.
pub fn with_trailers(body: &str) -> Vec<String> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut lines: Vec<String> = Vec::new();
    for line in body.lines().map(str::trim_end) {
        let is_hyphenated = |last: &&mut String| last.strip_suffix('-').is_some_and(|it| it.ends_with(is_word));
        match lines.last_mut().filter(is_hyphenated).filter(|_| line.starts_with(is_word)) {
            Some(last) => last.push_str(line),
            None => lines.push(line.to_owned()),
        }
    }
    let mut paragraphs = vec![String::new()];
    let mut previous = "";
    for line in &lines {
        let is_trailer = |line: &str| TRAILER.as_ref().is_some_and(|regex| regex.is_match(line));
        let has_label = line.find(':').is_some_and(|colon| colon > 0);
        if line.is_empty() || (is_trailer(previous) && has_label) {
            paragraphs.push(String::new());
        }
        if let Some(paragraph) = paragraphs.last_mut() {
            let keeps_break =
                paragraph.ends_with('-') || line.starts_with(|c: char| c.is_whitespace() || "*-".contains(c));
            paragraph.extend([if keeps_break { "\n" } else { " " }, line]);
        }
        previous = line;
    }
    paragraphs.iter().map(|it| it.trim().to_owned()).filter(|it| !it.is_empty()).collect()
}

/// Splits off a closing `(#12)`, `(!12)` or `(pull request #12)`.
pub fn split_request(subject: &str) -> (&str, &str) {
    let split = || {
        let (rest, inside) = subject.trim_end().strip_suffix(')')?.rsplit_once('(')?;
        let request = inside.strip_prefix("pull request ").unwrap_or(inside);
        let is_number = request.strip_prefix(['#', '!']).is_some_and(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
        (is_number && request.len() > 1 && rest.ends_with([' ', '\t'])).then(|| (rest.trim(), request))
    };
    split().unwrap_or((subject, ""))
}

/// What a line such as `Closes: #1, #2 and ABC-3` names.
pub fn issues(paragraph: &str) -> Vec<String> {
    let list = CLOSING.as_ref().and_then(|regex| regex.captures(paragraph)?.get(1)).map_or("", |list| list.as_str());
    let items = list.split([',', ';', '/', '&', ' ']);
    items.filter(|item| item.contains(|c: char| c.is_ascii_digit())).map(str::to_owned).collect()
}

/// Whether it starts with a line such as `fix: #482`, which only looks like a header.
pub fn closes_one_issue(paragraph: &str) -> bool {
    let line = paragraph.lines().next().unwrap_or_default();
    let is_reference = |word: &str| !word.contains(char::is_lowercase) || word.contains(['#', '!', '/']);
    matches!(line.split(' ').collect::<Vec<_>>()[..], [_, word] if is_reference(word)) && !issues(line).is_empty()
}

/// By what stands before the first number, then by that number.
pub fn sort_numerically(items: &mut [String], is_reversed: bool, allows_hex: bool) {
    let key = |item: &String| {
        let read = |regex: &Option<Regex>, radix| {
            let found = regex.as_ref()?.captures(item)?;
            Some((found[1].to_owned(), i128::from_str_radix(&found[2].replace(',', ""), radix).unwrap_or(i128::MAX)))
        };
        let found = allows_hex.then(|| read(&HEX_NUMBER, 16)).flatten().or_else(|| read(&NUMBER, 10));
        let (prefix, number) = found.unwrap_or_else(|| (item.clone(), 0));
        (prefix, if is_reversed { -number } else { number }, item.clone())
    };
    items.sort_by_cached_key(key);
}
