//! Takes a squashed message apart into the messages that it was made of.

use fancy_regex::Regex;

use crate::limits;

const GIT_LABELS: [&str; 2] = ["Author: ", "Date: "];
const GIT_HEADING: &str = "Squashed commit of the following:";

/// `bullet` matches what stands before a type in a list. `opens` says whether a paragraph starts a message.
pub fn split(message: &str, bullet: &Regex, opens: impl Fn(&str) -> bool) -> Vec<String> {
    let lines: Vec<&str> = message.trim().split('\n').collect();
    let mut messages = Vec::new();
    for part in lines.split(|line| names_a_commit(line)) {
        let first = messages.len();
        for paragraph in part.join("\n").trim().split("\n\n") {
            let tidy = tidied(paragraph, bullet);
            if tidy.trim().is_empty() {
                continue;
            }
            let has_started = messages.len() > first;
            match (opens(&tidy), messages.last_mut().filter(|_| has_started)) {
                (true, _) => messages.push(tidy),
                (false, Some(current)) => *current += &format!("\n\n{}", dedented(&tidy)),
                (false, None) => messages.push(dedented(&tidy)),
            }
        }
    }
    messages
}

fn names_a_commit(line: &str) -> bool {
    let id = line.trim_start_matches([' ', '\t']).strip_prefix("commit ").unwrap_or_default();
    !id.is_empty() && id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// Without git's own lines, doubled spaces, and the bullets of the lines that start with a type.
fn tidied(paragraph: &str, bullet: &Regex) -> String {
    let is_gits = |line: &&str| {
        let text = line.trim_start_matches([' ', '\t']).trim_end_matches('\n');
        let has_label = |label: &&str| text.strip_prefix(label).is_some_and(|value| !value.is_empty());
        text.starts_with(GIT_HEADING) || GIT_LABELS.iter().any(has_label)
    };
    let tidy = |line: &str| {
        let line = single_spaced(line);
        let start = limits::search(bullet, |it| it.find(&line)).flatten().map_or(0, |found| found.end());
        line[start..].to_owned()
    };
    paragraph.split_inclusive('\n').filter(|line| !is_gits(line)).map(tidy).collect()
}

fn single_spaced(line: &str) -> String {
    let (start, text) = (line.len() - line.trim_start().len(), line.trim());
    let words: Vec<&str> = text.split(' ').filter(|word| !word.is_empty()).collect();
    format!("{}{}{}", &line[..start], words.join(" "), &line[start + text.len()..])
}

fn dedented(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let least = text.lines().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    text.split('\n').map(|line| &line[least.min(indent(line))..]).collect::<Vec<_>>().join("\n")
}
