//! `.commisery.yml`: its rules for messages, what each type earns, and how it releases.

use serde_json::{Map, Value, json};

use super::{Document, Node, Translation};
use crate::commits::{Code, Rules};
use crate::error::Result;

pub const FILE_NAME: &str = ".commisery.yml";
const TYPES: [&str; 12] =
    ["fix", "feat", "build", "chore", "ci", "docs", "perf", "refactor", "revert", "style", "test", "improvement"];
const PATCH_BRANCHES: &str = r"^release/.*\d+\.\d+\.*$";
const KEYS: [&str; 13] = [
    "max-subject-length",
    "tags",
    "enable",
    "disable",
    "release-branches",
    "initial-development",
    "allowed-branches",
    "version-prefix",
    "version-scheme",
    "release-discussion-category",
    "prereleases",
    "sdkver-create-release-branches",
    "sdkver-max-major",
];

pub fn translate(document: &Document) -> Result<Translation> {
    let root = document.root();
    let mut translation = Translation::default();
    if !root.value.is_null() {
        root.entries()?;
    }
    translation.warn_of_unknown_keys(&root, &KEYS);
    let (types, patch_types) = types(&root, &mut translation)?;
    let level = |kind: &str| {
        if kind == "feat" {
            "minor"
        } else if patch_types.contains(&kind) {
            "patch"
        } else {
            "none"
        }
    };
    let rules = Rules::built_in_types().chain(types.iter().copied());
    let rules: Map<String, Value> = rules.map(|kind| (kind.to_owned(), json!({"bump": level(kind)}))).collect();
    translation.set("commits", json!({"types": rules, "body": "never", "footers": "at-end"}), &root);
    translation.set("lint.types", types, &root);
    translation.set("lint.title-matches-commits", true, &root);

    let is_initial = root.get("initial-development").map_or(Ok(true), |node| node.switch())?;
    let labels = ["patch", "minor", "major"].map(|level| {
        let labels = is_initial.then(|| "initial development".to_owned()).into_iter().chain([format!("bump:{level}")]);
        (level.to_owned(), labels.collect::<Value>())
    });
    translation.set("lint.labels", Map::from_iter(labels), &root);
    match root.get("release-branches") {
        Some(node) => translation.set("lint.patch-branches", node.text()?, &node),
        None => translation.set("lint.patch-branches", PATCH_BRANCHES, &root),
    }
    if let Some(node) = root.get("max-subject-length") {
        let length = node.value.as_u64().ok_or_else(|| node.must_be("a whole number"))?;
        translation.set("lint.max-subject-length", length, &node);
    }
    let enabled = enabled_rules(&root, &mut translation)?;
    let disabled: Vec<Code> = Code::all().filter(|code| !enabled.contains(code)).collect();
    translation.set("lint.enable", json!(enabled), &root);
    translation.set("lint.disable", json!(disabled), &root);
    Ok(translation)
}

/// It tags the commit as it is, and never makes a first release.
pub fn add_release_settings(document: &Document, translation: &mut Translation) -> Result<()> {
    let root = document.root();
    let source = |key: &str| root.get(key).unwrap_or(root.clone());
    let is_initial = root.get("initial-development").map_or(Ok(true), |node| node.switch())?;
    let zero = if is_initial { "allow" } else { "leave" };
    let fixed = [
        ("strategy", json!("tags")),
        ("mode", json!("tag-only")),
        ("spelling", json!("semver")),
        ("numbering", json!({"first": "manual", "base": "nearest", "refuse-taken": true, "zero": zero})),
        ("lint.gates-commits", json!(true)),
    ];
    fixed.into_iter().for_each(|(key, value)| translation.set(key, value, &root));
    if let Some(prefix) = root.text_at("version-prefix")?.filter(|prefix| *prefix != "*") {
        translation.set("tag-format", format!("{prefix}{{version}}"), &source("version-prefix"));
    }
    let allowed = format!(".*?(?:{})", root.text_at("allowed-branches")?.unwrap_or(".*"));
    let patches = format!("(?={allowed}).*?(?:{})", root.text_at("release-branches")?.unwrap_or(PATCH_BRANCHES));
    let groups = json!([{"match": patches, "max-bump": "patch"}, {"match": allowed}]);
    translation.set("branch-groups", groups, &source("allowed-branches"));
    if let Some(category) = root.text_at("release-discussion-category")? {
        translation.set("discussion-category", category, &source("release-discussion-category"));
    }
    if let Some(scheme) = root.get("version-scheme").filter(|node| node.value != "semver") {
        let error = scheme.error("tagwright has no version scheme but `semver`");
        translation.unusable = Some(error.help("keep commisery for releases, or move to SemVer"));
    }
    if let Some(drafts) = root.get("prereleases") {
        translation
            .warnings
            .push(format!("{}: `prereleases` has no effect, so a run with no bump makes no draft", drafts.place()));
    }
    Ok(())
}

/// The known types, and those among them that earn a patch.
fn types<'a>(root: &Node<'a>, translation: &mut Translation) -> Result<(Vec<&'a str>, Vec<&'a str>)> {
    let Some(tags) = root.get("tags") else { return Ok((TYPES.to_vec(), vec!["fix", "revert"])) };
    let (mut types, mut patch_types) = (vec!["fix", "feat"], vec!["fix"]);
    for (kind, node) in tags.entries()? {
        translation.warn_of_unknown_keys(&node, &["description", "bump"]);
        types.extend(Some(kind).filter(|kind| !["fix", "feat"].contains(kind)));
        patch_types.extend(node.get("bump").map_or(Ok(false), |bump| bump.switch())?.then_some(kind));
    }
    Ok((types, patch_types))
}

/// Of `enable` and `disable`, the later one wins.
fn enabled_rules(root: &Node, translation: &mut Translation) -> Result<Vec<Code>> {
    let mut enabled: Vec<Code> =
        Code::all().filter(|code| code.as_str().starts_with('C') && code.as_str() != "C026").collect();
    let lists = root.entries_if_table().into_iter().filter(|(_, list)| !list.value.is_null());
    for (key, list) in lists.filter(|(key, _)| ["enable", "disable"].contains(key)) {
        for item in list.items()? {
            match Code::try_from(item.text()?.to_owned()) {
                Ok(code) if key == "enable" => enabled.push(code),
                Ok(code) => enabled.retain(|other| *other != code),
                // That tool has this rule, but it finds nothing.
                Err(_) if item.value == "C017" => {}
                Err(_) => {
                    translation.warnings.push(format!("{}: the rule `{}` is unknown", item.place(), item.text()?))
                }
            }
        }
    }
    Ok(enabled)
}
