//! Globs as micromatch has them: with braces, with `?(…)`, `*(…)`, `+(…)`, `@(…)` and `!(…)`, and with `+` after a bracket.

use serde::{Deserialize, Serialize};

use super::Matcher;
use crate::limits;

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
    pub fn regex(glob: &str) -> Result<String, String> {
        if glob.matches(['(', '{', '!']).count() > limits::NESTING {
            return Err(format!("a glob can have at most {} of `(`, `{{` and `!`; split it up", limits::NESTING));
        }
        Ok(Self::translated(glob))
    }

    fn translated(glob: &str) -> String {
        match glob.strip_prefix('!').filter(|rest| !rest.starts_with('(')) {
            Some(rest) => format!(r"(?!{})[\s\S]*$", Self::translated(rest)),
            None => {
                let body = sequence(&mut glob.strip_prefix("./").unwrap_or(glob).chars().peekable(), "", true);
                format!("{body}{}$", if glob.ends_with(['*', ']']) { "/?" } else { "" })
            }
        }
    }
}

/// What `**` matches: one line, with no name that starts with a dot.
const NAMES: &str = r"(?!\.)(?:(?!/\.).)*";

type Characters<'a> = std::iter::Peekable<std::str::Chars<'a>>;

/// Reads up to one of `ends`. As in a shell, no wildcard matches the dot that starts a name.
fn sequence(rest: &mut Characters, ends: &str, mut starts_name: bool) -> String {
    let (mut regex, mut previous) = (String::new(), None);
    while let Some(c) = rest.next_if(|&c| !ends.contains(c)) {
        let no_dot = if starts_name { r"(?!\.)" } else { "" };
        let closes = |rest: &Characters, end: char| rest.clone().any(|it| it == end);
        let opens_group = "?*+@!".contains(c) && rest.peek() == Some(&'(') && closes(rest, ')');
        let is_end = |next: Option<char>| next.is_none_or(|it| ends.contains(it));
        let ahead: Vec<char> = rest.clone().take(5).collect();
        let mut last = c;
        regex += &match c {
            _ if opens_group => {
                rest.next();
                let group = choices(rest, "|)");
                last = if c == '@' { ')' } else { c };
                match c {
                    '!' => format!("(?!{group}{})[^/]*", if rest.peek().is_none() { "$" } else { "" }),
                    '@' => group,
                    _ => format!("{group}{c}"),
                }
            }
            '+' if matches!(previous, Some(')' | '[' | '{')) => c.to_string(),
            '?' if previous == Some(')') => c.to_string(),
            '(' if closes(rest, ')') => {
                last = ')';
                choices(rest, "|)")
            }
            '{' if let [from, '.', '.', to, '}'] = ahead[..] => {
                rest.nth(4);
                let [from, to] = [from.min(to), from.max(to)].map(|it| regex::escape(&it.to_string()));
                format!("[{from}-{to}]")
            }
            '{' if rest.clone().take_while(|&it| it != '}').any(|it| it == ',') && closes(rest, '}') => {
                choices(rest, ",}")
            }
            '[' if closes(rest, ']') => class(rest),
            // `a/**` is `a` too.
            '/' if ahead.starts_with(&['*', '*']) && is_end(ahead.get(2).copied()) && previous != Some('*') => {
                rest.nth(1);
                format!("(?:/{NAMES})?")
            }
            '*' if rest.next_if_eq(&'*').is_some() && (starts_name || previous.is_none()) => {
                match rest.next_if_eq(&'/') {
                    Some(slash) => {
                        last = slash;
                        format!("(?:{NAMES}/)?")
                    }
                    None if is_end(rest.peek().copied()) => NAMES.to_owned(),
                    None => format!("{no_dot}[^/]*"),
                }
            }
            '*' if starts_name => format!("{no_dot}(?=.)[^/]*"),
            '*' => "[^/]*".to_owned(),
            '?' => format!("{no_dot}[^/]"),
            '\\' => regex::escape(&rest.next().unwrap_or(c).to_string()),
            _ => regex::escape(&c.to_string()),
        };
        (starts_name, previous) = (last == '/', Some(last));
    }
    regex
}

/// What follows `[`. Only `^` turns it round.
fn class(rest: &mut Characters) -> String {
    let mut class = String::new();
    while let Some(c) = rest.next().filter(|&c| c != ']' || (class.ends_with(':') && class.contains("[:"))) {
        class += if c == '[' && rest.peek() != Some(&':') { "\\" } else { "" };
        class.push(c);
    }
    match class.strip_prefix('^') {
        Some(others) => format!("[^{others}/]"),
        // `[skip]` is that word too, unless it holds a range.
        None if !class.contains(['-', '[']) => format!(r"(?:\[{0}\]|[{0}])", regex::escape(&class)),
        None => format!("[{class}]"),
    }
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
        let is_glob = written.contains(['*', '?', '!', '(', '{', '[', '\\']) || written.starts_with("./");
        let regex = is_glob.then(|| Self::regex(&written)).transpose()?.map(|regex| format!("^{regex}"));
        let regex = regex.map(Matcher::try_from).transpose().map_err(|_| format!("`{written}` is not a glob"))?;
        Ok(Self { written, regex })
    }
}

impl From<Wildcard> for String {
    fn from(wildcard: Wildcard) -> Self {
        wildcard.written
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glob_matches_what_it_does_in_micromatch() {
        let rows: [(&str, &[&str], &[&str]); 12] = [
            ("**", &["a", "a/b"], &["a\nb", ".a", "a/.b"]),
            ("{*,**}", &["a\nb", "a/b"], &["a\nb/c"]),
            ("ui/**", &["ui", "ui/a/b"], &["uix"]),
            ("a/**/b", &["a/b", "a/x/y/b"], &["a/xb"]),
            ("a/*", &["a/b", "a/b/"], &["a/", "a/b/c"]),
            ("rc[0-9]+", &["rc1", "rc12"], &["rc", "rc1+"]),
            ("(a|b)+c(d)?", &["abc", "acd"], &["c"]),
            ("a+*", &["a+"], &["aa"]),
            ("rc{1..3}", &["rc2"], &["rc4"]),
            ("rc[[:digit:]]", &["rc1"], &["rcd"]),
            ("[!a]", &["a", "!"], &["b"]),
            ("./a", &["a"], &["b"]),
        ];
        for (glob, matching, others) in rows {
            let wildcard = Wildcard::try_from(glob.to_owned()).unwrap();
            matching.iter().for_each(|text| assert!(wildcard.matches(text), "{glob} {text}"));
            others.iter().for_each(|text| assert!(!wildcard.matches(text), "{glob} {text}"));
        }
    }
}
