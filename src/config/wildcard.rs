//! Globs as bash has them with `extglob`: with braces, and with `?(…)`, `*(…)`, `+(…)`, `@(…)` and `!(…)`.

use serde::{Deserialize, Serialize};

use super::Matcher;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Wildcard {
    written: String,
    /// `None` for plain text.
    regex: Option<Matcher>,
}

impl Wildcard {
    pub fn matches(&self, text: &str) -> bool {
        text == self.written || self.regex.as_ref().is_some_and(|regex| !text.is_empty() && regex.is_match(text))
    }

    /// A regex for all of a text. A leading `!` turns the glob round.
    pub fn regex(glob: &str) -> String {
        match glob.strip_prefix('!').filter(|rest| !rest.starts_with('(')) {
            Some(rest) => format!(r"(?!{})[\s\S]*$", Self::regex(rest)),
            None => format!("{}$", sequence(&mut glob.chars().peekable(), "", true)),
        }
    }
}

type Characters<'a> = std::iter::Peekable<std::str::Chars<'a>>;

/// Reads up to one of `ends`. As in a shell, no wildcard matches the dot that starts a name.
fn sequence(rest: &mut Characters, ends: &str, mut starts_name: bool) -> String {
    let mut regex = String::new();
    while let Some(c) = rest.next_if(|&c| !ends.contains(c)) {
        let no_dot = if starts_name { r"(?!\.)" } else { "" };
        let closes = |rest: &Characters, end: char| rest.clone().any(|it| it == end);
        let opens_group = "?*+@!".contains(c) && rest.peek() == Some(&'(') && closes(rest, ')');
        regex += &match c {
            _ if opens_group => {
                rest.next();
                let group = choices(rest, "|)");
                match c {
                    '!' => format!("(?!{group}{})[^/]*", if rest.peek().is_none() { "$" } else { "" }),
                    '@' => group,
                    _ => format!("{group}{c}"),
                }
            }
            '(' if closes(rest, ')') => choices(rest, "|)"),
            '{' if rest.clone().take_while(|&it| it != '}').any(|it| it == ',') && closes(rest, '}') => {
                choices(rest, ",}")
            }
            '[' if closes(rest, ']') => {
                let class: String = rest.by_ref().take_while(|&it| it != ']').collect();
                match class.strip_prefix(['!', '^']) {
                    Some(others) => format!("[^{}/]", others.replace('[', r"\[")),
                    // `[skip]` is that word too, unless it holds a range.
                    None if !class.contains('-') => format!(r"(?:\[{0}\]|[{0}])", regex::escape(&class)),
                    None => format!("[{}]", class.replace('[', r"\[")),
                }
            }
            '*' if rest.next_if_eq(&'*').is_some() && starts_name && rest.peek().is_none_or(|&it| it == '/') => {
                if rest.next().is_some() { "(?:[^/]*/)*" } else { r"[\s\S]*" }.to_owned()
            }
            '*' => format!("{no_dot}[^/]*"),
            '?' => format!("{no_dot}[^/]"),
            '\\' => regex::escape(&rest.next().unwrap_or(c).to_string()),
            _ => regex::escape(&c.to_string()),
        };
        starts_name = c == '/';
    }
    regex
}

/// `ends` are the separator and the closing bracket.
fn choices(rest: &mut Characters, ends: &str) -> String {
    let mut all = vec![sequence(rest, ends, false)];
    while rest.next().is_some_and(|c| ends.starts_with(c)) {
        all.push(sequence(rest, ends, false));
    }
    format!("(?:{})", all.join("|"))
}

impl TryFrom<String> for Wildcard {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let regex =
            written.contains(['*', '?', '!', '(', '{', '[', '\\']).then(|| format!("^{}", Self::regex(&written)));
        let regex = regex.map(Matcher::try_from).transpose().map_err(|_| format!("`{written}` is not a glob"))?;
        Ok(Self { written, regex })
    }
}

impl From<Wildcard> for String {
    fn from(wildcard: Wildcard) -> Self {
        wildcard.written
    }
}
