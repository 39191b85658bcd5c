//! Reads commits and tag objects into text that is safe to show.

use std::sync::{Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use git2::ErrorCode;

use super::{Repo, TagTarget, oid, parse_id};
use crate::error::Result;
use crate::history::{Commit, CommitId, Details, Signature};
use crate::limits;
use crate::report::console;

impl Repo {
    pub fn tag_message(&self, object: CommitId) -> Option<String> {
        Some(clean(&String::from_utf8_lossy(self.inner.find_tag(oid(object)).ok()?.message_bytes()?)))
    }

    /// `None` when the commit has not been fetched.
    pub fn commit(&self, wanted: CommitId) -> Result<Option<Commit>> {
        let commit = match self.inner.find_commit(oid(wanted)) {
            Err(error) if error.code() == ErrorCode::NotFound => return Ok(None),
            commit => commit?,
        };
        let declared = commit.message_encoding().ok().flatten().and_then(|label| Encoding::for_label(label.as_bytes()));
        let raw = commit.message_raw_bytes();
        // libgit2 hides the parents at a shallow boundary, which would make a cut look like a root.
        let header = commit.raw_header_bytes().split(|&byte| byte == b'\n');
        let parents = header.filter_map(|line| parse_id(str::from_utf8(line.strip_prefix(b"parent ")?).ok()?));
        Ok(Some(Commit {
            id: wanted,
            parents: parents.collect(),
            message: message(wanted, commit.message_bytes(), declared),
            padding: [
                &raw[..raw.len() - raw.trim_ascii_start().len()],
                &raw.trim_ascii_start()[raw.trim_ascii().len()..],
            ]
            .map(|space| String::from_utf8_lossy(space).replace(['\r', '\x0c'], "")),
            author: decoded(commit.author().name_bytes(), declared),
            time: commit.time().seconds(),
        }))
    }

    /// From `start` itself, as far as the checkout has them.
    pub fn first_parents(&self, start: CommitId) -> impl Iterator<Item = CommitId> {
        std::iter::successors(Some(start), |&commit| self.commit(commit).ok()??.parents.first().copied())
    }

    pub fn details(&self, commit: CommitId) -> Result<Details> {
        let commit = self.inner.find_commit(oid(commit))?;
        Ok(Details {
            author: signature(&commit.author()),
            committer: signature(&commit.committer()),
            paths: Vec::new(),
        })
    }

    /// For a lightweight tag: the commit's author, at the time of its commit.
    pub fn tagger(&self, target: TagTarget) -> Option<Signature> {
        let annotated = self.inner.find_tag(oid(target.object)).ok().and_then(|tag| Some(signature(&tag.tagger()?)));
        annotated
            .or_else(|| self.details(target.commit).ok().map(|it| Signature { time: it.committer.time, ..it.author }))
    }
}

fn signature(own: &git2::Signature) -> Signature {
    let [name, email] = [own.name_bytes(), own.email_bytes()].map(|bytes| clean(&String::from_utf8_lossy(bytes)));
    Signature { name, email, time: own.when().seconds(), offset_minutes: own.when().offset_minutes() }
}

/// Text that can steer no terminal or log: LF line ends, and no control or direction characters.
fn clean(text: &str) -> String {
    let steers = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return text.trim().to_owned();
    }
    text.replace("\r\n", "\n").replace(steers, " ").trim().to_owned()
}

/// Nobody can edit a message out of history, so a bad one must not stop releases.
fn message(commit: CommitId, bytes: &[u8], declared: Option<&'static Encoding>) -> String {
    if declared.is_none() && str::from_utf8(bytes).is_err() {
        warn_once(commit, "is not UTF-8 and names no encoding; it is read as Windows-1252");
    }
    let message = decoded(bytes, declared);
    let Some(abridged) = limits::abridged(&message) else { return message };
    warn_once(commit, &format!("is over {} MiB; only its start and its end are read", limits::MESSAGE_BYTES >> 20));
    abridged
}

fn decoded(bytes: &[u8], declared: Option<&'static Encoding>) -> String {
    let guessed = || if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    clean(&declared.unwrap_or_else(guessed).decode(bytes).0)
}

/// Once for each fault, as an old history may have it in every commit.
fn warn_once(commit: CommitId, fault: &str) {
    static WARNED: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let mut warned = WARNED.lock().unwrap_or_else(PoisonError::into_inner);
    if !warned.iter().any(|it| it == fault) {
        warned.push(fault.to_owned());
        console::warn(&format!("the message of {} {fault}", commit.short()));
    }
}
