//! Makes commit text stay text in Markdown and reStructuredText.

use std::fmt::Write;

use super::Links;
use crate::commits::Quoting;

/// Code spans and addresses stay as they are, `#12` becomes a link, and `@name` pings nobody.
pub fn markdown(text: &str, links: Option<&Links>) -> String {
    let mut safe = String::with_capacity(text.len());
    let marker = block_marker(text);
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        let after = &rest[c.len_utf8()..];
        let starts_word = !before.ends_with(char::is_alphanumeric);
        let mut taken = c.len_utf8();
        if let Some(span) = leading_code_span(rest) {
            // Side by side, two spans' backticks would run together and end neither.
            safe.extend(safe.ends_with('`').then_some(' '));
            safe.push_str(span);
            taken = span.len();
        } else if let Some(address) = leading_address(before, rest) {
            safe.push_str(address);
            taken = address.len();
        } else if c == '@' && starts_word && after.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            taken += run(after, |c| c.is_ascii_alphanumeric() || "-_/".contains(c));
            safe.extend(safe.ends_with('`').then_some(' '));
            let _ = write!(safe, "`{}`", &rest[..taken]);
        } else if let Some((links, number)) = links.zip(issue_number(rest)).filter(|_| starts_word) {
            let _ = write!(safe, "[#{number}]({})", links.issue(number));
            taken += number.len();
        } else {
            match c {
                '<' => safe.push_str("&lt;"),
                '>' => safe.push_str("&gt;"),
                '&' if !after.starts_with(' ') => safe.push_str("&amp;"),
                '`' => {
                    taken = run(rest, |c| c == '`');
                    safe.push_str(&"\\`".repeat(taken));
                }
                '_' if !starts_word && after.starts_with(char::is_alphanumeric) => safe.push(c),
                '!' if after.starts_with('#') => safe.push_str("\\!"),
                '\\' | '*' | '_' | '[' | ']' | '~' | '|' | '$' => safe.extend(['\\', c]),
                _ if marker == Some(at) => safe.extend(['\\', c]),
                '\n' => safe.push(' '),
                _ => safe.push(c),
            }
        }
        at += taken;
    }
    safe
}

pub fn rst(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    let marker = block_marker(text).or(text.starts_with(['.', ':', '>']).then_some(0));
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = leading_code_span(rest);
        let code =
            span.map(|span| span.trim_matches('`').trim()).filter(|code| !code.is_empty() && !code.contains('`'));
        if let (Some(span), Some(code)) = (span, code) {
            at += span.len();
            // Inline markup must not touch a word; an escaped space parts them and prints as nothing.
            let gap = |touches: bool| if touches { "\\ " } else { "" };
            let (left, right) = (safe.ends_with(char::is_alphanumeric), text[at..].starts_with(char::is_alphanumeric));
            let _ = write!(safe, "{}``{code}``{}", gap(left), gap(right));
            continue;
        }
        let ends_word = c == '_' && !rest[1..].starts_with(char::is_alphanumeric);
        safe.extend((ends_word || marker == Some(at) || "\\*`|".contains(c)).then_some('\\'));
        safe.push(c);
        at += c.len_utf8();
    }
    safe
}

/// Text of several lines, which keeps its paragraphs, bullets and fenced code, and nothing else.
pub fn paragraphs(text: &str, is_rst: bool, inline: impl Fn(&str) -> String) -> String {
    let mut blocks: Vec<String> = Vec::new();
    let mut quoting = Quoting::default();
    let (mut code, mut continues) = (Vec::new(), false);
    // The last line ends a fence that the author left open.
    for line in text.lines().map(Some).chain([None]) {
        let was_in_fence = quoting.is_in_fence();
        line.into_iter().for_each(|line| _ = quoting.hides(line));
        let words = line.unwrap_or_default().trim();
        let item = ["- ", "* "].iter().find_map(|bullet| words.strip_prefix(bullet));
        match (was_in_fence, quoting.is_in_fence() && line.is_some(), blocks.last_mut().filter(|_| continues)) {
            (true, true, _) => code.extend(line),
            (true, false, _) if is_rst => blocks.push(format!("::\n\n  {}", std::mem::take(&mut code).join("\n  "))),
            (true, false, _) => blocks.push(fenced("", &std::mem::take(&mut code).join("\n"))),
            (false, true, _) => {}
            _ if words.is_empty() => {}
            (.., Some(last)) if item.is_none() => _ = write!(last, " {}", inline(words)),
            (.., Some(last)) if last.starts_with("- ") => _ = write!(last, "\n- {}", inline(item.unwrap_or(words))),
            _ => blocks.push(item.map_or_else(|| inline(words), |item| format!("- {}", inline(item)))),
        }
        continues = !words.is_empty() && !was_in_fence && !quoting.is_in_fence();
    }
    blocks.join("\n\n")
}

/// `text` as a Markdown code block, whatever backticks it holds.
pub fn fenced(language: &str, text: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(text).max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

/// `text` as a Markdown code span, whatever backticks it holds.
pub fn code_span(text: &str) -> String {
    let longest = longest_backtick_run(text);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", text.replace('\n', " "))
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// Where the character stands that would make the text a heading, a list or a rule.
fn block_marker(text: &str) -> Option<usize> {
    let digits = run(text, |c| c.is_ascii_digit());
    let is_numbered = digits > 0 && [". ", ") "].iter().any(|mark| text[digits..].starts_with(mark));
    let marks = run(text, |c| "#+-=".contains(c));
    let is_marked = marks > 0 && (marks == text.len() || text[marks..].starts_with([' ', '\t']));
    if is_numbered { Some(digits) } else { is_marked.then_some(0) }
}

fn leading_code_span(text: &str) -> Option<&str> {
    let width = run(text, |c| c == '`');
    let mut end = Some(width).filter(|&width| width > 0)?;
    loop {
        end += text[end..].find('`')?;
        let closing = run(&text[end..], |c| c == '`');
        end += closing;
        if closing == width {
            return Some(&text[..end]);
        }
    }
}

/// A bare address, which GitHub links as it stands: a backslash in it would break the link.
fn leading_address<'a>(before: &str, text: &'a str) -> Option<&'a str> {
    let stands_alone = before.is_empty() || before.ends_with([' ', '(']);
    let is_address = stands_alone && (text.starts_with("https://") || text.starts_with("http://"));
    is_address.then(|| &text[..run(text, |c| c.is_ascii_alphanumeric() || "-._~:/?#@&+,=%".contains(c))])
}

fn issue_number(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('#')?;
    let (number, after) = rest.split_at(run(rest, |c| c.is_ascii_digit()));
    (!number.is_empty() && !after.starts_with(char::is_alphanumeric)).then_some(number)
}
