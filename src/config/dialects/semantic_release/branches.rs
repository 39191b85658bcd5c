//! `branches` as branch groups.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use super::{Translator, template};
use crate::config::Wildcard;
use crate::config::dialects::{Document, Node};
use crate::error::Result;

const RANGE: &str = r"\d+(?:\.(?:\d+|[xX]))?\.[xX]$";

/// The one piece of JavaScript that the tool's manual puts there.
static REPLACE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(
        r#"^\$\{\s*name\.replace(All)?\(\s*(?:/(.+)/([gi]*)|["']([^"']+)["'])\s*,\s*["']([^"']*)["']\s*\)\s*\}$"#,
    )
    .ok()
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
        let list = self.options.get("branches").or(self.options.get("branch")).unwrap_or(usual.root());
        let prefix = self.options.get("branchRangePrefix").map(|node| node.text().map(regex::escape)).transpose()?;
        let mut groups = Vec::new();
        for entry in list.one_or_more() {
            self.out.warn_of_unknown_keys(&entry, &["name", "range", "prerelease", "channel"]);
            let name = if entry.value.is_object() { entry.get("name") } else { Some(entry.clone()) };
            let name = name.ok_or_else(|| entry.error("this branch has no `name`").help("add it"))?;
            let pattern = Wildcard::regex(name.text()?);
            let mut group = json!({"match": pattern});
            if let Some(channel) = entry.get("channel") {
                group["channel"] = if channel.value == false { "".into() } else { naming(&channel)? };
            }
            let given = |key| entry.get(key).filter(|node| node.value != false);
            if let Some(range) = given("range") {
                group["range"] = naming(&range)?;
            } else if let Some(token) = given("prerelease") {
                group["prerelease"] = true.into();
                group["token"] = if token.value == true { "{name}".into() } else { naming(&token)? };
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
}

fn may_be_a_range(name: &Node) -> bool {
    name.text().is_ok_and(|name| name.contains(['*', '?', '(', '{', '[', '!']) || name.to_lowercase().ends_with(".x"))
}

fn naming(node: &Node) -> Result<Value> {
    let text = node.text()?;
    if let Some(found) = REPLACE.as_ref().and_then(|regex| regex.captures(text)) {
        let flags = found.get(3).map_or("", |it| it.as_str());
        let sought = found.get(2).map_or_else(|| regex::escape(&found[4]), |it| it.as_str().to_owned());
        let sought = if flags.contains('i') { format!("(?i:{sought})") } else { sought };
        // Without `g` only the first is replaced, so the match takes the rest along.
        return Ok(match found.get(1).is_some() || flags.contains('g') {
            true => json!({"replace": sought, "with": found[5]}),
            false => json!({"replace": format!("(?:{sought})(?P<rest>.*)"), "with": format!("{}${{rest}}", &found[5])}),
        });
    }
    let filled = template::fill(text, str::to_owned, |expression| (expression == "name").then(|| "{name}".to_owned()));
    filled.map(Value::from).map_err(|expression| {
        node.error(format!("`{expression}` is JavaScript, and tagwright runs none"))
            .help("use `${name}` or `${name.replace(/…/g, '…')}`, or list each branch with its value")
    })
}
