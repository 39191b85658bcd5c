//! The trailers by which tagwright knows its own commits and tags.

use super::trailers::ending;

/// What all of the trailers below start with.
pub const OWN_TRAILERS: &str = "Tagwright-";
/// Marks tagwright's own commits and tags; its value is the tag's name.
pub const RELEASE_TRAILER: &str = "Tagwright-Release";
/// In a workspace's release commit: a tag whose version was in the files already.
pub const DECLARED_TRAILER: &str = "Tagwright-Declared";
/// What was left out on purpose, and so is not for a later run to finish: `tag` in a commit, `release` in a tag.
pub const OMITS_TRAILER: &str = "Tagwright-Omits";
/// In a release pull request's commit: its own tree, which shows whether somebody has amended it.
pub const TREE_TRAILER: &str = "Tagwright-Tree";
/// In a tag: the workflow run that made it.
pub const RUN_TRAILER: &str = "Tagwright-Run";

/// The value of a trailer in the message's last paragraph.
pub fn trailer<'a>(message: &'a str, name: &'a str) -> Option<&'a str> {
    trailers(message, name).next()
}

/// As `trailer`, for one that may be there several times.
pub fn trailers<'a>(message: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    // Few messages have one, and this search is the quicker by far.
    let split = message.contains(name).then(|| message.trim_end().rsplit_once("\n\n")).flatten();
    let last_paragraph = split.map_or("", |(_, last)| last);
    last_paragraph.lines().filter_map(move |line| line.strip_prefix(name)?.strip_prefix(": ")).map(str::trim)
}

/// `edited`, ending in our trailers of `original` whatever the edit did to them. A re-run knows its commit by those.
pub fn with_own_trailers(edited: &str, original: &str) -> String {
    let is_own =
        |line: &&str| [RELEASE_TRAILER, DECLARED_TRAILER, OMITS_TRAILER].iter().any(|name| line.starts_with(name));
    let paragraphs =
        edited.split("\n\n").map(|it| it.lines().filter(|line| !is_own(line)).collect::<Vec<_>>().join("\n"));
    let rest = paragraphs.filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n\n");
    let has_trailers = rest.trim_end().contains("\n\n") && !ending(&rest).trailers.is_empty();
    let own: String = original.lines().filter(is_own).map(|line| format!("{line}\n")).collect();
    format!("{}{}{own}", rest.trim_end(), if has_trailers { "\n" } else { "\n\n" })
}
