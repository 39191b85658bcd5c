//! Tells which generation a configuration was written for.

use serde::{Deserialize, Serialize};

use super::keys::Keys;
use super::pins::Pins;
use super::{Clues, parsers};

pub const V8_KEYS: [&str; 14] = [
    "version_variables",
    "branches",
    "remote",
    "changelog",
    "publish",
    "commit_parser_options",
    "assets",
    "allow_zero_version",
    "build_command_env",
    "add_partial_tags",
    "signoff_commit",
    "no_git_verify",
    "logging_use_named_masks",
    "repo_dir",
];
const V7_KEYS: [&str; 17] = [
    "branch",
    "version_variable",
    "version_pattern",
    "version_source",
    "commit_version_number",
    "tag_commit",
    "prerelease_tag",
    "patch_without_tag",
    "check_build_status",
    "commit_subject",
    "pre_commit_command",
    "include_additional_files",
    "minor_tag",
    "fix_tag",
    "ignore_token_for_push",
    "remove_dist",
    "repository",
];
const V7_STARTS: [&str; 7] = ["parser_angular_", "changelog_", "use_", "dist_", "upload_to_", "hvcs", "repository_"];
const V7_ENDS: [&str; 2] = ["_emoji", "_var"];

/// Keys with the release that brought them.
const NEWER_KEYS: [(&str, (u8, u8)); 8] = [
    ("allow_zero_version", (9, 2)),
    ("build_command_env", (9, 7)),
    ("changelog.mode", (9, 10)),
    ("changelog.default_templates", (9, 11)),
    ("changelog.default_templates.mask_initial_release", (9, 14)),
    ("commit_parser_options.parse_squash_commits", (9, 17)),
    ("add_partial_tags", (10, 5)),
    ("signoff_commit", (10, 6)),
];

/// The setting `compat`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Compat {
    Psr7 = 7,
    Psr8,
    Psr9,
    Psr10,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Generation {
    pub major: u8,
    pub minor: u8,
}

impl Generation {
    pub fn latest(major: u8) -> Self {
        Self { major, minor: u8::MAX }
    }

    pub fn is_from(self, major: u8, minor: u8) -> bool {
        self >= Self { major, minor }
    }
}

impl std::fmt::Display for Generation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", super::NAME, self.major)?;
        if self.minor < 99 { write!(f, ".{}", self.minor) } else { Ok(()) }
    }
}

pub fn is_v7_key(key: &str) -> bool {
    V7_KEYS.contains(&key)
        || V7_STARTS.iter().any(|it| key.starts_with(it))
        || V7_ENDS.iter().any(|it| key.ends_with(it))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Sure(Generation),
    /// By keys that may as well be left over.
    Likely7,
    NineOrTen,
}

/// A clue or a pin is passed over if the configuration could not have worked with it,
/// as workflows and requirements are often out of date.
pub(super) fn decide(clues: &Clues, pins: &Pins, keys: &Keys, is_ini: bool) -> Verdict {
    if let Some(compat) = clues.compat {
        return Verdict::Sure(Generation::latest(compat as u8));
    }
    let has = |key: &&str| keys.peek(key).is_some();
    let text = |key: &str| keys.peek(key).and_then(|node| node.value.as_str()).unwrap_or_default();
    let parser = text("commit_parser");
    let is_dotted = parser.contains('.') && !parser.contains(':');
    let needs_7 = is_ini || is_dotted || !text("version_toml").is_empty();
    let has_old_location =
        ["version_variable", "version_pattern"].iter().any(has) || text("version_source").starts_with("tag");
    let has_location = has_old_location || has(&"version_toml");
    let has_v8_keys = V8_KEYS.iter().any(has) || !(parser.is_empty() || is_dotted);
    let floor = floor(keys, parser);
    let is_old_emoji = parser == "emoji" && parsers::has_catch_all(keys);
    let can_work = |major: &u8| match major {
        7 => needs_7 || !has_v8_keys || (has_location && !has(&"version_variables") && parser.is_empty()),
        _ if needs_7 => has_v8_keys && !is_dotted,
        10 => !is_old_emoji,
        _ => parser != "conventional-monorepo",
    };
    let mut majors: Vec<u8> = clues.majors.clone().unwrap_or(7..=10).filter(can_work).collect();
    if majors.is_empty() {
        majors = (7..=10).filter(can_work).collect();
    }
    if pins.is_past_7 && majors.len() > 1 {
        majors.retain(|&major| major > 7);
    }
    if let Some(&pin) = pins.named.iter().find(|pin| majors.contains(&pin.major)) {
        return Verdict::Sure(if pin.major == floor.major { pin.max(floor) } else { pin });
    }
    let looks_old = keys.names().any(is_v7_key) && has_location && !has_v8_keys;
    match majors[..] {
        [7, ..] if needs_7 || (looks_old && has_old_location) => Verdict::Sure(Generation::latest(7)),
        [7, _, ..] if looks_old => Verdict::Likely7,
        [.., 9] if is_old_emoji => Verdict::Sure(Generation { major: 9, minor: 8 }.max(floor)),
        [.., 9, 10] if floor.major < 10 => Verdict::NineOrTen,
        _ => majors.last().map_or(Verdict::NineOrTen, |&major| Verdict::Sure(Generation::latest(major))),
    }
}

/// The first release that has all that the configuration uses.
fn floor(keys: &Keys, parser: &str) -> Generation {
    let places = ["version_variables", "version_toml"].map(|key| keys.list(key).ok().flatten().unwrap_or_default());
    let has_place = |mark: &str| places.iter().flatten().any(|place| place.contains(mark));
    let features = [
        (parser == "conventional", (9, 19)),
        (has_place(":tf"), (9, 20)),
        (parser == "conventional-monorepo", (10, 4)),
        (has_place(":*"), (10, 6)),
    ];
    let used = NEWER_KEYS.map(|(key, since)| (keys.peek(key).is_some(), since)).into_iter().chain(features);
    let (major, minor) = used.filter_map(|(is_used, since)| is_used.then_some(since)).max().unwrap_or((7, 0));
    Generation { major, minor }
}
