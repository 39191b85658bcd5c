//! How much input tagwright takes. `docs/guarantees.md` states the same numbers.

use std::sync::OnceLock;

use crate::error::{Error, Result};

const MIB: usize = 1 << 20;

/// A file that is read as text.
pub const FILE_BYTES: usize = 16 * MIB;
/// What is read of one commit message.
pub const MESSAGE_BYTES: usize = MIB;
/// Levels in YAML settings, in a glob and in a template's collections. The other formats' parsers have limits of their own.
pub const NESTING: usize = 64;
/// YAML settings with their aliases written out: one for each node and each byte of a scalar.
pub const YAML_WEIGHT: usize = MIB;
/// Steps back in one search.
pub const BACKTRACKS: usize = 10_000_000;
/// In one tag of a template.
pub const TAG_TOKENS: usize = 1000;
/// Items in a template's list, and in all the collections within it.
pub const TEMPLATE_ITEMS: usize = 1_000_000;
/// A template's steps, apart from those that each commit adds. The engine also takes one for each 64 bytes that a
/// template builds, so this bounds its memory too.
const BASE_FUEL: u64 = 4_000_000;

/// For one release's notes or section.
pub fn section_fuel(changes: usize) -> u64 {
    BASE_FUEL + 2_000 * changes as u64
}

/// For one file of a layout, whose template may look at every release for each one.
pub fn layout_fuel(commits: usize) -> u64 {
    BASE_FUEL + 20_000 * commits as u64
}

pub fn check_file(path: impl std::fmt::Display, bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES as u64 {
        return Err(Error::usage(format!("cannot read `{path}`: it is larger than {} MiB", FILE_BYTES / MIB))
            .help("make it smaller, or keep it out of tagwright's settings"));
    }
    Ok(())
}

/// The start and the end of a message that is too long, which hold its subject and its footers.
pub fn abridged(message: &str) -> Option<String> {
    let half = MESSAGE_BYTES / 2;
    (message.len() > MESSAGE_BYTES).then(|| {
        let start = &message[..message.floor_char_boundary(half)];
        let end = &message[message.ceil_char_boundary(message.len() - half)..];
        // The rest of a cut line must not pass for a footer.
        format!("{start}\n{}", end.split_once('\n').map_or("", |(_, lines)| lines))
    })
}

/// Searches run deep inside code that cannot fail, so the first to give up is kept for `check_searches`.
static GAVE_UP: OnceLock<String> = OnceLock::new();

/// Runs a search with a user's regex. After `None`, `check_searches` fails.
pub fn search<'a, T>(
    regex: &'a fancy_regex::Regex,
    run: impl FnOnce(&'a fancy_regex::Regex) -> fancy_regex::Result<T>,
) -> Option<T> {
    if GAVE_UP.get().is_some() {
        return None;
    }
    run(regex).map_err(|error| GAVE_UP.set(format!("the regex `{}` gave up: {error}", regex.as_str()))).ok()
}

/// Comes before anything is done with what searches found.
pub fn check_searches() -> Result<()> {
    let help = "simplify the regex or glob in the settings: avoid a repeat inside a repeat, and look-around";
    GAVE_UP.get().map_or(Ok(()), |message| Err(Error::usage(message).help(help)))
}

pub fn regex(source: &str) -> fancy_regex::Result<fancy_regex::Regex> {
    fancy_regex::RegexBuilder::new(source).backtrack_limit(BACKTRACKS).build()
}
