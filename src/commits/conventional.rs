//! Conventional Commits, as people and forges really write them.

use super::rules::{Body, Footers, Rules};
use super::{Change, body, reverts, trailers};
use crate::history::Commit;
use crate::version::Level;

pub struct Message<'a> {
    pub changes: Vec<Change<'a>>,
    pub release_as: Option<String>,
}

pub fn parse<'a>(commit: &'a Commit, rules: &Rules) -> Message<'a> {
    let subject = commit.subject();
    let stated = change(commit, subject, rules);
    let reads_body = match rules.body {
        Body::UnlessConventional => stated.is_none(),
        Body::Always => true,
        Body::Never => false,
    };
    let is_stated = stated.is_some();
    let mut changes = vec![stated.unwrap_or_else(|| plain(commit, subject, rules))];
    let mut release_as = None;
    // Footers belong to the change above them, and may be indented as far as its text is.
    let (mut owner, mut margin) = (0, 0);

    let lines = body::own_lines(&commit.message);
    let written: Vec<&str> = commit.message.lines().skip(1).collect();
    let first_footer = if rules.footers == Footers::AtEnd { trailers::ending(&commit.message).body.len() } else { 0 };
    for (number, line) in lines.iter().enumerate() {
        let text = without_bullet(line);
        let indent = line.len() - line.trim_start().len();
        // `git merge --log` lists the merged subjects, released or not, indented and without bullets.
        let is_merge_log = commit.is_merge() && indent > 0 && text.len() + indent == line.len();
        let is_footer =
            number >= first_footer && indent <= margin + 1 && (text.len() == line.trim_start().len() || margin == 0);
        if let Some(note) =
            is_footer.then(|| breaking_note(text, &lines[number + 1..], &written[number + 1..])).flatten()
        {
            changes[owner].breaking = Some(note);
            changes[owner].level = Level::Major;
        } else if let Some(version) = strip_label(text, "release-as:").filter(|_| is_footer) {
            release_as = Some(version.trim().to_owned());
        } else if let Some(mut retold) = (reads_body && !is_merge_log).then(|| change(commit, text, rules)).flatten() {
            retold.is_retold = true;
            retold.pull_request = retold.pull_request.or(changes[0].pull_request);
            margin = line.len() - text.len();
            owner = changes.len();
            changes.push(retold);
        }
    }
    let subject_is_only_a_label = changes.len() > 1 || commit.is_merge();
    if !is_stated && subject_is_only_a_label && changes[0].breaking.is_none() {
        changes.remove(0);
    }
    Message { changes, release_as }
}

/// A line outside the convention, as a change of no type.
fn plain<'a>(commit: &'a Commit, line: &str, rules: &Rules) -> Change<'a> {
    Change {
        commit,
        line: line.to_owned(),
        kind: String::new(),
        scope: None,
        description: without_pull_request(line).0.to_owned(),
        breaking: None,
        pull_request: pull_request_of(line),
        level: rules.level(""),
        is_retold: commit.is_merge(),
    }
}

fn change<'a>(commit: &'a Commit, line: &str, rules: &Rules) -> Option<Change<'a>> {
    let (stated, is_undone) = reverts::unwrap(line);
    let whole = plain(commit, line, rules);
    if is_undone {
        let description = without_pull_request(stated).0.to_owned();
        return Some(Change { kind: "revert".to_owned(), description, level: rules.level("revert"), ..whole });
    }
    let (kind, rest) = stated.split_at(stated.find(|c: char| !c.is_ascii_alphanumeric() && c != '-')?);
    let (scope, rest) = match rest.strip_prefix('(') {
        Some(inner) => inner.split_once(')').map(|(scope, rest)| (Some(scope.trim()), rest))?,
        None => (None, rest),
    };
    let is_breaking = rest.starts_with('!');
    let description = rest.strip_prefix('!').unwrap_or(rest).strip_prefix(':')?.strip_prefix([' ', '\t'])?.trim();
    let kind = kind.to_lowercase();
    // "Note: …" and "WIP: …" have the shape but not the meaning.
    if kind.is_empty() || description.is_empty() || !(is_breaking || rules.knows(&kind)) {
        return None;
    }
    Some(Change {
        scope: scope.filter(|scope| !scope.is_empty()).map(str::to_owned),
        description: without_pull_request(description).0.to_owned(),
        breaking: is_breaking.then(String::new),
        level: if is_breaking { Level::Major } else { rules.level(&kind) },
        kind,
        ..whole
    })
}

/// The text of a breaking footer that starts on `line`, up to the next footer or change.
/// `own` and `written` are the lines below, without and with the quoted ones.
fn breaking_note(line: &str, own: &[&str], written: &[&str]) -> Option<String> {
    let rest =
        line.trim_start_matches("**").strip_prefix("BREAKING")?.strip_prefix([' ', '-'])?.strip_prefix("CHANGE")?;
    let first = rest.trim_start_matches(['S', '*']).strip_prefix(':')?;
    let first = first.strip_prefix("**").unwrap_or(first).trim();
    let ends_note =
        |(own, written): (&&str, &&str)| own.starts_with("---") || is_trailer(own) || written.starts_with('<');
    let length = own.iter().zip(written).position(ends_note).unwrap_or(own.len());
    let note = format!("{first}\n{}", written[..length].join("\n")).trim().to_owned();
    // Pull request templates leave the label in place.
    let opening = note.split(['.', ',', ';', '(', '\n']).next().unwrap_or_default().trim().to_lowercase();
    (!["", "none", "no", "n/a"].contains(&opening.as_str()) || note.starts_with(['.', '('])).then_some(note)
}

fn is_trailer(line: &str) -> bool {
    let label = without_bullet(line).split_once(": ").map(|(label, _)| label);
    label.is_some_and(|label| label.contains("BREAKING") || !label.contains([' ', '`']))
}

fn strip_label<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(label.len())?;
    start.eq_ignore_ascii_case(label).then_some(rest)
}

fn without_bullet(line: &str) -> &str {
    let text = line.trim_start();
    ["* ", "- ", "+ "].iter().find_map(|bullet| text.strip_prefix(bullet)).map_or(text, str::trim_start)
}

/// Splits off the ` (#12)` that GitHub appends to a squash.
pub fn without_pull_request(text: &str) -> (&str, Option<u64>) {
    let split = || {
        let (rest, number) = text.strip_suffix(')')?.rsplit_once(" (#")?;
        Some((rest.trim_end(), Some(number.parse().ok()?)))
    };
    split().unwrap_or((text, None))
}

/// The one that the subject of a squash or a merge names.
pub fn pull_request_of(subject: &str) -> Option<u64> {
    let merged = || subject.strip_prefix("Merge pull request #")?.split(' ').next()?.parse().ok();
    without_pull_request(subject).1.or_else(merged)
}
