//! JavaScript's regexes, without the flag `u`, in the syntax of ours.

use std::ops::RangeInclusive;

/// Code points, or the UTF-16 units that JavaScript goes by.
type Set = Vec<RangeInclusive<u32>>;

pub const NOTHING: &str = r"[^\s\S]";
const WORD: &str = "[0-9A-Za-z_]";
const HIGH: RangeInclusive<u32> = 0xD800..=0xDBFF;
const LOW: RangeInclusive<u32> = 0xDC00..=0xDFFF;

enum Piece {
    Characters(Set),
    Syntax(String),
}

pub fn translate(source: &str) -> String {
    let mut rest = source;
    let mut pieces = std::iter::from_fn(|| piece(&mut rest)).peekable();
    let mut regex = String::new();
    while let Some(piece) = pieces.next() {
        regex += &match (piece, pieces.peek()) {
            (Piece::Syntax(text), _) => text,
            (Piece::Characters(first), Some(Piece::Characters(second))) if is_pair(&first, second) => {
                let both = class(&paired(&first, &within(second, LOW)));
                pieces.next();
                both
            }
            // As in `[\ud800-\udfff]+`, a first half stands for each character that starts with it.
            (Piece::Characters(set), _) => class(&[plain(&set), paired(&set, &vec![LOW])].concat()),
        };
    }
    regex
}

/// The text that `replace` puts in, where `$1` and the like name groups.
pub fn replacement(text: &str) -> String {
    let (mut rest, mut with) = (text, String::new());
    while let Some(c) = take(&mut rest) {
        let named = rest.strip_prefix('<').and_then(|it| it.split_once('>'));
        let (group, after) = match (rest.chars().next(), named) {
            _ if c != '$' => {
                with.push(c);
                continue;
            }
            (Some('&'), _) => ("0", &rest[1..]),
            (Some('1'..='9'), _) => rest.split_at(1),
            (_, Some(named)) => named,
            _ => ("", rest.strip_prefix('$').unwrap_or(rest)),
        };
        with += &if group.is_empty() { "$$".to_owned() } else { format!("${{{group}}}") };
        rest = after;
    }
    with
}

fn take(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

fn skip(rest: &mut &str, c: char) -> bool {
    rest.strip_prefix(c).map(|after| *rest = after).is_some()
}

fn piece(rest: &mut &str) -> Option<Piece> {
    let is_number = |text: &str| text.bytes().all(|it| it.is_ascii_digit());
    let is_count = |text: &str| {
        let (least, most) = text.split_once(',').unwrap_or((text, ""));
        !least.is_empty() && is_number(least) && is_number(most)
    };
    let c = take(rest)?;
    Some(Piece::Syntax(match c {
        '\\' if skip(rest, 'b') => format!("(?:(?<={WORD})(?!{WORD})|(?<!{WORD})(?={WORD}))"),
        '\\' if skip(rest, 'B') => format!("(?:(?<={WORD})(?={WORD})|(?<!{WORD})(?!{WORD}))"),
        '\\' if rest.starts_with("k<") || rest.starts_with(|it| ('1'..='9').contains(&it)) => c.to_string(),
        '\\' => return Some(Piece::Characters(escaped(rest))),
        '[' => return Some(bracketed(rest)),
        '.' => r"[^\n\r\x{2028}\x{2029}]".to_owned(),
        '{' if let Some((count, after)) = rest.split_once('}').filter(|(count, _)| is_count(count)) => {
            *rest = after;
            format!("{{{count}}}")
        }
        '{' | '}' | ']' => format!(r"\{c}"),
        _ => c.to_string(),
    }))
}

/// What follows a backslash. One that means nothing leaves the character as it is.
fn escaped(rest: &mut &str) -> Set {
    let c = take(rest).unwrap_or('\\');
    let mut number = |length: usize| {
        let (digits, after) = rest.split_at_checked(length).filter(|(digits, _)| !digits.starts_with('+'))?;
        u32::from_str_radix(digits, 16).ok().inspect(|_| *rest = after)
    };
    let of = |ranges: &[RangeInclusive<char>]| {
        let set = ranges.iter().map(|it| u32::from(*it.start())..=u32::from(*it.end())).collect();
        if c.is_ascii_uppercase() { others(set) } else { set }
    };
    let code = match c {
        'd' | 'D' => return of(&['0'..='9']),
        'w' | 'W' => return of(&['0'..='9', 'A'..='Z', '_'..='_', 'a'..='z']),
        's' | 'S' => {
            let single = " \u{a0}\u{1680}\u{2028}\u{2029}\u{202f}\u{205f}\u{3000}\u{feff}".chars().map(|it| it..=it);
            return of(&single.chain(['\t'..='\r', '\u{2000}'..='\u{200a}']).collect::<Vec<_>>());
        }
        'x' => number(2),
        'u' => number(4),
        '0' => Some(0),
        _ => "btnvfr".chars().zip(8..).find(|(name, _)| *name == c).map(|(_, code)| code),
    };
    let code = code.unwrap_or(c.into());
    vec![code..=code]
}

/// What follows `[`. Classes do not nest, and a hyphen next to `\w` or the like is a hyphen.
fn bracketed(rest: &mut &str) -> Piece {
    let member = |rest: &mut &str| match take(rest)? {
        '\\' => Some(escaped(rest)),
        c => Some(vec![c.into()..=c.into()]),
    };
    let single = |set: &Set| set.first().filter(|it| set.len() == 1 && it.start() == it.end()).map(|it| *it.start());
    let (is_negated, mut set) = (skip(rest, '^'), Set::new());
    while !skip(rest, ']') {
        // Left open, so that it is reported as no regex.
        let Some(first) = member(rest) else { return Piece::Syntax("[".to_owned()) };
        let last = (!rest.starts_with("-]") && skip(rest, '-')).then(|| member(rest)).flatten();
        match (single(&first).zip(last.as_ref().and_then(single)), last) {
            (Some((start, end)), _) => set.push(start..=end),
            (None, Some(last)) => set.extend([first, last, vec!['-'.into()..='-'.into()]].concat()),
            (None, None) => set.extend(first),
        }
    }
    Piece::Characters(if is_negated { others(set) } else { set })
}

fn others(mut set: Set) -> Set {
    set.sort_by_key(|it| *it.start());
    let (mut gaps, mut next) = (Set::new(), 0);
    for range in within(&set, 0..=0xFFFF) {
        gaps.extend((next < *range.start()).then(|| next..=range.start() - 1));
        next = next.max(range.end() + 1);
    }
    gaps.push(next..=0xFFFF);
    gaps
}

fn within(set: &Set, bounds: RangeInclusive<u32>) -> Set {
    let cut = |it: &RangeInclusive<u32>| *it.start().max(bounds.start())..=*it.end().min(bounds.end());
    set.iter().map(cut).filter(|it| !it.is_empty()).collect()
}

/// Without the halves of characters.
fn plain(set: &Set) -> Set {
    [within(set, 0..=HIGH.start() - 1), within(set, LOW.end() + 1..=char::MAX.into())].concat()
}

fn is_pair(first: &Set, second: &Set) -> bool {
    !first.is_empty() && within(first, HIGH) == *first && !within(second, LOW).is_empty()
}

/// The characters whose first half is in `first`, and whose second is among `lows`.
fn paired(first: &Set, lows: &Set) -> Set {
    let code = |high: u32, low: u32| 0x10000 + ((high - HIGH.start()) << 10) + (low - LOW.start());
    let highs = within(first, HIGH).into_iter();
    if lows.contains(&LOW) {
        return highs.map(|it| code(*it.start(), *LOW.start())..=code(*it.end(), *LOW.end())).collect();
    }
    highs
        .flatten()
        .flat_map(|high| lows.iter().map(move |it| code(high, *it.start())..=code(high, *it.end())))
        .collect()
}

fn class(set: &Set) -> String {
    let show = |code: u32| match char::from_u32(code).filter(char::is_ascii_graphic) {
        Some(c) => regex::escape(&c.to_string()),
        None => format!(r"\x{{{code:X}}}"),
    };
    let range = |it: &RangeInclusive<u32>| match it.start() == it.end() {
        true => show(*it.start()),
        false => format!("{}-{}", show(*it.start()), show(*it.end())),
    };
    match &set[..] {
        [] => NOTHING.to_owned(),
        [only] if only.start() == only.end() => range(only),
        _ => format!("[{}]", set.iter().map(range).collect::<String>()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Matcher;

    #[test]
    fn a_pattern_matches_what_it_does_in_javascript() {
        let rows = [
            (r"[\w-.]+", "a-b.c", "a,b"),
            (r"[^[]+]", "a🐛]", "[]"),
            (r"[a&&b~~-]+", "a&~-", "c"),
            (r"\w\d\W", "a1é", "é1é"),
            (r"é\ba\B1", "éa1", "éa"),
            (r"[^]{2}[]?", "\n🐛", "a"),
            (r"a{,2}\<\/\z", "a{,2}</z", "aa</"),
            (r"[\ud83c-\ud83e][\udc00-\udfff]", "🐛", "✨"),
            (r"\ud83d\udc1b|\u2728", "🐛", "🐜"),
            (r"(?:\ud83c[\udde6-\uddff]){2}", "🇳🇴", "🇳"),
            (r"[\ud800-\udfff]+\s", "🐛🐜\u{feff}", "a "),
            (r"(?<a>.)\k<a>\x2e\t", "aa.\t", "aab\t"),
            (r"(.)\1", "aa", "\r\r"),
        ];
        for (source, matching, other) in rows {
            let regex = Matcher::try_from(format!("^(?:{})$", translate(source))).unwrap();
            assert!(regex.is_match(matching) && !regex.is_match(other), "{source}");
        }
        assert!(Matcher::try_from(translate("[a")).is_err());
    }

    #[test]
    fn a_replacement_names_the_same_groups() {
        assert_eq!(replacement("$1rc $& $<a> $$1 $a$"), "${1}rc ${0} ${a} $$1 $$a$$");
    }
}
