//! `branches` as branch groups.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use super::{Translator, pattern, template};
use crate::config::dialects::{Document, Node};
use crate::config::{BranchGroup, Wildcard};
use crate::error::{Error, Result};

const RANGE: &str = r"\d+(?:\.(?:\d+|[xX]))?\.[xX]$";

/// A call of the one method that the tool's manual puts there.
static REPLACE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let (regex, text) = (r"/((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\\[])+)/([gi]*)", r#"["'`]([^"'`\\]*)["'`]"#);
    Regex::new(&format!(r"^\s*\.replace(All)?\(\s*(?:{regex}|{text})\s*,\s*{text}\s*\)")).ok()
});

fn defaults() -> Value {
    json!([
        "+([0-9])?(.{+([0-9]),x}).x", "master", "main", "next", "next-major",
        {"name": "beta", "prerelease": true}, {"name": "alpha", "prerelease": true},
    ])
}

impl Translator<'_> {
    pub(super) fn branches(&mut self) -> Result<()> {
        let usual = Document::of_values("the defaults", "", defaults());
        let list = self.options.get("branches").unwrap_or(usual.root());
        if let Some(old) = self.options.get("branch") {
            self.out.warnings.push(format!("{}: the key `branch` has no effect; `branches` replaced it", old.place()));
        }
        let prefix = self.options.get("branchRangePrefix").map(|node| node.text().map(regex::escape)).transpose()?;
        let mut groups = Vec::new();
        for entry in list.one_or_more() {
            self.out.warn_of_unknown_keys(&entry, &["name", "range", "prerelease", "channel"]);
            let name = if entry.value.is_object() { entry.get("name") } else { Some(entry.clone()) };
            let name = name.ok_or_else(|| entry.error("this branch has no `name`").help("add it"))?;
            let pattern = Wildcard::regex(name.text()?).map_err(|message| name.error(message))?;
            let mut group = json!({"match": pattern});
            let given = |key| entry.get(key).filter(|node| node.value != false);
            if let Some(channel) = entry.get("channel") {
                if channel.value.is_boolean() {
                    group["channel"] = "".into();
                } else if given("range").or(given("prerelease")).is_some() {
                    self.name_or_refuse(&mut group, "channel", &channel);
                } else {
                    // A release branch bounds the others, so it cannot be left out.
                    group["channel"] = naming(&channel)?;
                }
            }
            if let Some(range) = given("range") {
                self.name_or_refuse(&mut group, "range", &range);
            } else if let Some(token) = given("prerelease") {
                group["prerelease"] = true.into();
                match token.value == true {
                    true => group["token"] = "{name}".into(),
                    false => self.name_or_refuse(&mut group, "token", &token),
                }
            } else {
                // Of the branches that one glob names, some may be for maintenance.
                let plain = ("", json!("{name}"));
                let prefixed =
                    prefix.as_deref().map(|prefix| (prefix, json!({"replace": format!("^{prefix}"), "with": ""})));
                for (prefix, range) in prefixed.into_iter().chain([plain]).filter(|_| may_be_a_range(&name)) {
                    let mut own = group.clone();
                    (own["match"], own["range"]) = (format!("(?={prefix}{RANGE}){pattern}").into(), range);
                    groups.push(own);
                }
            }
            groups.push(group);
        }
        self.set("branch-groups", groups, "branches");
        Ok(())
    }

    /// A value that is of no use stops only the branches that it is for, which need not exist.
    fn name_or_refuse(&mut self, group: &mut Value, key: &str, node: &Node) {
        let checked = |value: Value| match serde_json::from_value::<BranchGroup>(json!({"match": "", key: value})) {
            Ok(alone) => alone.fault().map_or(Ok(value), Err),
            Err(_) => Err(format!("{} holds a regex that cannot be read", node.value)),
        };
        let described =
            |error: Error| [Some(error.message), error.help].into_iter().flatten().collect::<Vec<_>>().join("; ");
        match naming(node).map_err(described).and_then(checked) {
            Ok(value) => group[key] = value,
            Err(fault) => {
                self.out.warnings.push(format!("{}: this branch cannot release: {fault}", node.place()));
                group["refuse"] = fault.into();
            }
        }
    }
}

fn may_be_a_range(name: &Node) -> bool {
    name.text().is_ok_and(|name| name.contains(['*', '?', '(', '{', '[', '!']) || name.to_lowercase().ends_with(".x"))
}

fn naming(node: &Node) -> Result<Value> {
    let mut chain = None;
    let filled = template::fill(node.text()?, str::to_owned, |expression| {
        let own = replacements(expression.strip_prefix("name")?)?;
        (*chain.get_or_insert(own.clone()) == own).then(|| "{name}".to_owned())
    });
    let filled = filled.map_err(|expression| {
        node.error(format!("`{expression}` is JavaScript, and tagwright runs none"))
            .help("use `${name}` or `${name.replace(/…/g, '…')}`, or list each branch with its value")
    })?;
    let mut steps = chain.unwrap_or_default();
    steps.extend((steps.is_empty() || filled != "{name}").then(|| filled.into()));
    Ok(if let [only] = &steps[..] { only.clone() } else { steps.into() })
}

/// `None` unless `calls` are all of `replace` or `replaceAll`.
fn replacements(mut calls: &str) -> Option<Vec<Value>> {
    let mut steps = Vec::new();
    while !calls.is_empty() {
        let found = REPLACE.as_ref()?.captures(calls)?;
        let text = |group: usize| found.get(group).map_or("", |it| it.as_str());
        let sought = if text(2).is_empty() { regex::escape(text(4)) } else { pattern::translate(text(2)) };
        steps.push(json!({
            "replace": if text(3).contains('i') { format!("(?i){sought}") } else { sought },
            "with": pattern::replacement(text(5)),
            "once": text(1).is_empty() && !text(3).contains('g'),
        }));
        calls = &calls[text(0).len()..];
    }
    Some(steps)
}
