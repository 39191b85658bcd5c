//! The commit parsers and their options, as a `convention`.

use serde_json::{Value, json};

use super::keys::Keys;
use super::{Node, Translator};
use crate::commits::convention::{EMOJI, SCIPY_CATEGORIES, TYPED_HEADER};
use crate::error::{Error, Result};

const OPTIONS: &str = "commit_parser_options";
/// Each with its class.
const PARSERS: [(&str, &str); 6] = [
    ("angular", "AngularCommitParser"),
    ("conventional", "ConventionalCommitParser"),
    ("conventional-monorepo", "ConventionalCommitMonorepoParser"),
    ("emoji", "EmojiCommitParser"),
    ("scipy", "ScipyCommitParser"),
    ("tag", "TagCommitParser"),
];
const OLD_FOOTER: &str = r"BREAKING[ -]CHANGE:\s?(.*)";
const OLD_SCIPY_HEADER: &str = r"(?P<type>{types})?(?:\((?P<scope>[^\n]+?)\))?:? (?P<subject>[^\n]+)";
const TYPED: [&str; 10] = ["feat", "fix", "perf", "build", "chore", "ci", "docs", "style", "refactor", "test"];
const SCIPY_TYPES: [&str; 14] =
    ["API", "DEP", "ENH", "FEAT", "BLD", "BUG", "MAINT", "DEV", "BENCH", "DOC", "STY", "TST", "REL", "TEST"];
/// The variation selectors are part of them.
const V7_PATCH_EMOJI: &str =
    "⚡️,🐛,🚑️,💄,🔒️,⬇️,⬆️,📌,📈,➕,➖,🔧,🌐,✏️,⏪️,📦️,👽️,🍱,♿️,💬,🗃️,🚸,📱,🥚,⚗️,🔍️,🏷️,🚩,🥅,💫,🗑️,🛂,🩹,👔";
pub const V7_PATCH_CODES: &str = ":zap:,:bug:,:ambulance:,:lipstick:,:lock:,:arrow_down:,:arrow_up:,:pushpin:,\
    :chart_with_upwards_trend:,:heavy_plus_sign:,:heavy_minus_sign:,:wrench:,:globe_with_meridians:,:pencil2:,:rewind:,\
    :package:,:alien:,:bento:,:wheelchair:,:speech_balloon:,:card_file_box:,:children_crossing:,:iphone:,:egg:,\
    :alembic:,:mag:,:label:,:triangular_flag_on_post:,:goal_net:,:dizzy:,:wastebasket:,:passport_control:,\
    :adhesive_bandage:,:necktie:";

/// Single characters as patch tags make any subject a patch, which works only where tags are sought as text.
pub fn has_catch_all(keys: &Keys) -> bool {
    let tags = keys.peek(&format!("{OPTIONS}.patch_tags")).and_then(|node| node.value.as_array());
    tags.into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .any(|tag| tag.len() == 1 && !tag.starts_with(char::is_alphabetic))
}

fn merge(table: &mut Value, more: &Value) {
    more.as_object().into_iter().flatten().for_each(|(key, value)| table[key] = value.clone());
}

/// As generations 7 and 8 read a parser's messages.
fn early(name: &str) -> Value {
    let mut table = json!({"name": name, "split-trailers": false, "keep-footers": true, "linked-issues": false});
    let scipy = SCIPY_CATEGORIES.iter().filter(|(category, _)| *category != "none");
    let scipy =
        scipy.flat_map(|(category, types)| types.iter().map(move |kind| (*kind, category.replace("other", "Other"))));
    let own = match name {
        "emoji" => json!({"find": "in-subject", "other": [], "split-squashes": false, "ignore-merges": false}),
        "scipy" => json!({
            "regex": OLD_SCIPY_HEADER, "breaking": "(?s)BREAKING CHANGE.*", "breaking-in-subject": true,
            "categories": scipy.chain([("*", "None".to_owned())]).collect::<Value>(),
        }),
        "tag" => json!({}),
        _ => json!({"breaking": OLD_FOOTER, "breaking-in-subject": false}),
    };
    merge(&mut table, &own);
    table
}

fn old_scipy_levels() -> Value {
    json!({"major": ["API"], "minor": ["DEP", "DEV", "ENH", "REV", "FEAT"], "split-squashes": false, "ignore-merges": false})
}

fn old_categories() -> Value {
    json!({"categories": {"feat": "feature", "docs": "documentation", "perf": "performance"}})
}

fn custom_parser(node: &Node) -> Error {
    if let Some(word) = node.value.as_str().filter(|name| !name.contains([':', '.'])) {
        let help = format!("use one of `{}`", PARSERS.map(|(name, _)| name).join("`, `"));
        return node.error(format!("unknown commit parser `{word}`")).help(help);
    }
    node.error(format!("the commit parser {} is Python code, which tagwright cannot load", node.value)).help(
        "name a built-in parser, or say how to read a message in `[tool.tagwright]`, beside this configuration:\n  \
         convention = { regex = '(?P<type>\\w+): (?P<subject>.+)', minor = [\"feat\"], patch = [\"fix\"] }\n  \
         convention = { command = \"python scripts/read_commits.py\" }\n\
         docs/conventions.md describes both",
    )
}

impl Translator<'_> {
    pub(super) fn v7_convention(&mut self) -> Result<()> {
        let keys = self.keys;
        let path = keys.text("commit_parser")?.unwrap_or("semantic_release.history.angular_parser");
        let last = path.trim_end_matches(".parse_commit_message").strip_prefix("semantic_release.history.");
        let name = last.map_or("", |last| last.trim_start_matches("parser_").trim_end_matches("_parser"));
        let list = |key: &str, default: &str| {
            Ok::<_, Error>(json!(keys.separated(key)?.unwrap_or(default.split(',').collect())))
        };
        let level = keys
            .text("parser_angular_default_level_bump")?
            .unwrap_or("none")
            .to_lowercase()
            .replace("no-release", "none");
        let mut angular = json!({
            "regex": TYPED_HEADER.replace(r":\s+", ": "),
            "allowed": list("parser_angular_allowed_types", &TYPED.join(","))?,
            "minor": list("parser_angular_minor_types", "feat")?,
            "patch": list("parser_angular_patch_types", "fix,perf")?,
            "default-bump": level,
        });
        merge(&mut angular, &old_categories());
        let mut emoji = json!({
            "major": list("major_emoji", "💥,:boom:")?,
            "minor": list("minor_emoji", "✨,:sparkles:")?,
            "patch": list("patch_emoji", &format!("{V7_PATCH_EMOJI},{V7_PATCH_CODES}"))?,
        });
        if keys.switch("use_textual_changelog_sections", false)? {
            emoji["bump-categories"] = json!({"major": "breaking", "minor": "feature", "patch": "fix"});
        }
        let tag = json!({"minor": [keys.text("minor_tag")?.unwrap_or(":sparkles:")], "patch": [keys.text("fix_tag")?.unwrap_or(":wrench:")]});
        let is_by_path =
            keys.switch("use_only_cwd_commits", false)? && keys.text("version_source")?.is_none_or(|it| it == "commit");
        let own = match name {
            _ if self.has_convention => return Ok(()),
            "angular" => angular,
            "emoji" => emoji,
            "scipy" => old_scipy_levels(),
            "tag" => tag,
            _ => return Err(custom_parser(&keys.nearest("commit_parser"))),
        };
        let mut table = early(name);
        merge(&mut table, &own);
        if is_by_path {
            table["paths"] = json!(["."]);
        }
        self.set("convention", table, "commit_parser");
        Ok(())
    }

    pub(super) fn v8_convention(&mut self) -> Result<()> {
        let default = if self.generation.major == 8 { "angular" } else { "conventional" };
        let written = self.keys.text("commit_parser")?.unwrap_or(default);
        if self.has_convention {
            self.keys.get(OPTIONS);
            return Ok(());
        }
        let name = built_in(written).ok_or_else(|| custom_parser(&self.keys.nearest("commit_parser")))?;
        let mut table = self.defaults_of(name);
        if name == "tag" {
            for (key, native) in [("minor_tag", "minor"), ("patch_tag", "patch")] {
                self.keys.text(&format!("{OPTIONS}.{key}"))?.into_iter().for_each(|tag| table[native] = json!([tag]));
            }
        } else {
            self.add_types(name, &mut table)?;
            self.add_switches(name, &mut table)?;
        }
        self.set("convention", table, if self.keys.peek(OPTIONS).is_some() { OPTIONS } else { "commit_parser" });
        Ok(())
    }

    fn defaults_of(&self, name: &str) -> Value {
        let generation = self.generation;
        let is_typed = ["angular", "conventional"].contains(&name);
        let name = if is_typed && generation.major < 10 { "angular" } else { name };
        let mut table = if generation.major == 8 { early(name) } else { json!({"name": name}) };
        let is_anywhere = !generation.is_from(9, 17) || has_catch_all(self.keys);
        let differences = [
            (is_typed && !generation.is_from(9, 10), old_categories()),
            (is_typed && !generation.is_from(9, 13), json!({"bump-categories": {"major": "breaking"}})),
            (name == "scipy" && generation.major < 10, old_scipy_levels()),
            (
                name == "scipy" && generation.major == 9,
                json!({"regex": TYPED_HEADER, "breaking": r"BREAKING[ -]CHANGE:\s?(.+)", "breaking-in-subject": true, "keep-footers": true}),
            ),
            (
                name == "emoji" && generation.major == 9,
                json!({"other": EMOJI[..23], "keep-footers": true, "split-squashes": false, "ignore-merges": false}),
            ),
            (name == "emoji" && is_anywhere, json!({"find": "in-subject", "other": [], "split-squashes": false})),
        ];
        differences.iter().filter(|(applies, _)| *applies).for_each(|(_, more)| merge(&mut table, more));
        table
    }

    fn add_types(&self, name: &str, table: &mut Value) -> Result<()> {
        let list = |key: &str| self.keys.list(&format!("{OPTIONS}.{key}_tags"));
        let has_major = ["emoji", "scipy"].contains(&name);
        let mut is_custom = false;
        for level in ["major", "minor", "patch"].into_iter().skip(usize::from(!has_major)) {
            if let Some(tags) = list(level)? {
                (table[level], is_custom) = (json!(tags), true);
            }
        }
        let (allowed, other) = (list("allowed")?, list("other_allowed")?);
        let usual = match name {
            // A marker with a level needs no place in `allowed_tags`.
            "emoji" if allowed.is_none() && other.is_none() => return Ok(()),
            "emoji" => {
                table["other"] = json!([allowed.unwrap_or(EMOJI.to_vec()), other.unwrap_or_default()].concat());
                return Ok(());
            }
            "scipy" if self.generation.major < 10 => [&SCIPY_TYPES[..], &["REV"]].concat(),
            "scipy" => SCIPY_TYPES.to_vec(),
            _ => TYPED.to_vec(),
        };
        if is_custom || allowed.is_some() || other.is_some() {
            let mut all = allowed.unwrap_or(usual);
            all.extend(other.into_iter().flatten().filter(|tag| !all.contains(tag)).collect::<Vec<_>>());
            table["allowed"] = json!(all);
        }
        Ok(())
    }

    fn add_switches(&mut self, name: &str, table: &mut Value) -> Result<()> {
        let key = |name: &str| format!("{OPTIONS}.{name}");
        let emoji_only = (name == "emoji").then_some(("parse_linked_issues", "linked-issues"));
        for (option, native) in [("parse_squash_commits", "split-squashes"), ("ignore_merge_commits", "ignore-merges")]
            .into_iter()
            .chain(emoji_only)
        {
            self.keys.given_switch(&key(option))?.into_iter().for_each(|is_on| table[native] = is_on.into());
        }
        if name == "scipy" && self.keys.get(&key("default_bump_level")).is_some_and(|node| node.value != 0) {
            self.warn(
                &key("default_bump_level"),
                "the scipy parser calls this key `default_level_bump`, so it has no effect",
            );
        }
        if let Some(node) =
            self.keys.get(&key(if name == "scipy" { "default_level_bump" } else { "default_bump_level" }))
        {
            let number = node.value.as_u64().or_else(|| node.value.as_str()?.parse().ok());
            let level =
                number.and_then(|number| ["none", "prerelease", "patch", "minor", "major"].get(number as usize));
            let kind = "a number: 0 for none, 1 for a prerelease's revision, 2 for patch, 3 for minor or 4 for major";
            table["default-bump"] = (*level.ok_or_else(|| node.must_be(kind))?).into();
        }
        if name == "conventional-monorepo" {
            let alone = self.keys.get(&key("path_filters")).and_then(|node| node.value.as_str());
            let paths = alone.map_or_else(|| self.keys.list(&key("path_filters")), |path| Ok(Some(vec![path])))?;
            paths.into_iter().for_each(|paths| table["paths"] = json!(paths));
            let prefix = self.keys.text(&key("scope_prefix"))?;
            prefix.into_iter().for_each(|it| table["scope-prefix"] = if it == "*" { ".*" } else { it }.into());
        }
        Ok(())
    }
}

/// A built-in parser may also be named by its class.
fn built_in(written: &str) -> Option<&'static str> {
    let class =
        written.split_once(':').filter(|(module, _)| module.starts_with("semantic_release")).map(|(_, class)| class);
    PARSERS.into_iter().find(|(name, own)| *name == written || class == Some(own)).map(|(name, _)| name)
}
