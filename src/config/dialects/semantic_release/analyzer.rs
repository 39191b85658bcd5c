//! The options of commit-analyzer as an `analysis`.

use serde_json::{Value, json};

use super::plugins::Plugin;
use super::{AS_DATA, Translator};
use crate::config::dialects::{Document, Node};
use crate::error::Result;

/// To JavaScript, only ASCII makes a word.
const WORD: &str = "([A-Za-z0-9_]*)";
const PRESETS: &str =
    "`angular`, `conventionalcommits`, `atom`, `codemirror`, `ember`, `eslint`, `express`, `jquery` or `jshint`";

/// A field, its values, and what those earn where no rule of the user's applies.
const BUILT_IN: [(&str, &str, &str); 7] = [
    ("type", "{feat,FEAT}", "minor"),
    ("type", "{fix,FIX,perf}", "patch"),
    ("emoji", ":{racehorse,bug,penguin,apple,checkered_flag}:", "patch"),
    ("tag", "Breaking", "major"),
    ("tag", "{FEATURE,Update,New}", "minor"),
    ("tag", "{BUGFIX,SECURITY,Fix}", "patch"),
    ("component", "{perf,deps}", "patch"),
];

fn preset(name: &str) -> Option<Value> {
    let of = |header: String, fields: &[&str]| {
        json!({
            "header": header,
            "fields": fields,
            "breaking-words": ["BREAKING CHANGE", "BREAKING-CHANGE"],
            "revert": r#"^Revert\s"([\s\S]*)"\s*This reverts commit (\w*)"#,
        })
    };
    let typed = |mark: &str| format!(r"^{WORD}(?:\((.*)\))?{mark}: (.*)$");
    let revert = |hash: &str| format!(r#"(?i)^(?:Revert|revert:)\s"?([\s\S]+?)"?\s*This reverts commit {hash}"#);
    let (mut analysis, extra) = match name {
        "angular" => (
            of(typed(""), &["type", "scope", "subject"]),
            json!({"breaking-words": ["BREAKING CHANGE"], "revert": revert(r"(\w{7,40})\b")}),
        ),
        "conventionalcommits" => (
            of(typed(""), &["type", "scope", "subject"]),
            json!({"breaking-header": typed("!"), "revert": revert(r"(\w*)\.")}),
        ),
        "atom" => (of("^(:.*?:) (.*)$".to_owned(), &["emoji", "shortDesc"]), json!({})),
        "codemirror" => (of(r"^\[(.*?)(?: (.*))?\] (.*)$".to_owned(), &["language", "type", "message"]), json!({})),
        "ember" => (
            of(r"^\[(.*) (.*)\] (.*)$".to_owned(), &["tag", "taggedAs", "message"]),
            json!({"merge": "^Merge pull request #(.*) from .*$"}),
        ),
        "eslint" => (of(format!(r"^{WORD}:\s*(.*)$"), &["tag", "message"]), json!({})),
        "express" | "jquery" => (of(format!("^{WORD}: (.*)$"), &["component", "shortDesc"]), json!({})),
        "jshint" => (
            of(r"^\[\[(.*)\]\] (.*)$".to_owned(), &["type", "shortDesc"]),
            json!({"breaking-words": ["BREAKING CHANGE"]}),
        ),
        _ => return None,
    };
    analysis.as_object_mut()?.extend(extra.as_object()?.clone());
    Some(analysis)
}

impl Translator<'_> {
    pub(super) fn analyzer(&mut self, plugin: &Plugin) -> Result<()> {
        let named = plugin.option("preset").or(plugin.option("config"));
        let name = named.as_ref().map_or(Ok("angular"), Node::text)?.to_lowercase();
        let mut analysis = preset(name.trim_start_matches("conventional-changelog-")).ok_or_else(|| {
            let error = named
                .as_ref()
                .unwrap_or(&plugin.entry)
                .error(format!("the preset `{name}` is a JavaScript module, and tagwright runs none"));
            error.help(format!("use {PRESETS}, with `parserOpts` for what differs"))
        })?;
        for (key, node) in plugin.option("parserOpts").map_or(Vec::new(), |options| options.entries_if_table()) {
            let texts = || node.one_or_more().iter().map(|it| it.text().map(Value::from)).collect::<Result<Value>>();
            match key {
                _ if node.value.is_null() => {}
                "headerPattern" => analysis["header"] = node.text()?.into(),
                "breakingHeaderPattern" => analysis["breaking-header"] = node.text()?.into(),
                "mergePattern" => analysis["merge"] = node.text()?.into(),
                "revertPattern" => analysis["revert"] = node.text()?.into(),
                "headerCorrespondence" => analysis["fields"] = texts()?,
                "noteKeywords" => analysis["breaking-words"] = texts()?,
                "issuePrefixes" | "referenceActions" | "mergeCorrespondence" | "revertCorrespondence" => {}
                _ => self.out.warnings.push(format!("{}: the parser's option `{key}` has no effect", node.place())),
            }
        }
        let has_field =
            |field: &str| analysis["fields"].as_array().is_some_and(|fields| fields.iter().any(|it| it == field));
        let by_field = BUILT_IN
            .iter()
            .filter(|(field, ..)| has_field(field))
            .map(|(field, glob, bump)| json!({"when": {*field: glob}, "bump": bump}));
        let always = [json!({"breaking": true, "bump": "major"}), json!({"revert": true, "bump": "patch"})];
        analysis["fallback-rules"] = always.into_iter().chain(by_field).collect();
        analysis["skip"] = r"(?i)\[skip\s+release\]|\[release\s+skip\]".into();
        if let Some(rules) = plugin.option("releaseRules") {
            let file = rules.value.as_str().map(|path| self.rules_file(path, &rules)).transpose()?;
            let list = file.as_ref().map_or(rules.clone(), Document::root);
            analysis["rules"] = list.items()?.iter().map(rule).collect::<Result<_>>()?;
        }
        self.out.set("analysis", analysis, &plugin.entry);
        Ok(())
    }

    fn rules_file(&self, path: &str, node: &Node) -> Result<Document> {
        let file = path.ends_with(".json").then(|| self.files.read(path)).transpose()?.flatten();
        Document::parse(
            file.ok_or_else(|| node.error(format!("`{path}` is no JSON file of the repository")).help(AS_DATA))?,
        )
    }
}

fn rule(node: &Node) -> Result<Value> {
    let bump = match node.value.get("release") {
        Some(Value::Bool(false) | Value::Null) => "none",
        Some(Value::String(level)) if ["major", "minor", "patch"].contains(&level.as_str()) => level,
        _ => {
            return Err(node
                .error("this rule names no release")
                .help("set `release` to `major`, `minor`, `patch` or `false`"));
        }
    };
    let (mut rule, mut without) = (json!({"bump": bump, "when": {}}), Vec::new());
    for (key, condition) in node.entries()? {
        match (key, condition.value) {
            ("release", _) => {}
            ("breaking" | "revert", value) => rule[key] = (!matches!(value, Value::Bool(false) | Value::Null)).into(),
            (_, Value::Null) => without.push(key),
            (_, Value::String(glob)) => rule["when"][key] = glob.as_str().into(),
            ("author", Value::Object(author)) if author.len() == 1 && author.contains_key("name") => {
                rule["when"]["author.name"] = author["name"].clone();
            }
            // No field of a message has such a value, so the rule is about none.
            (_, Value::Bool(_) | Value::Number(_) | Value::Array(_)) if key != "notes" => without.push("header"),
            _ => {
                return Err(condition
                    .error(format!("a rule cannot go by `{key}` here"))
                    .help("go by the message, or by `author.name`"));
            }
        }
    }
    rule["without"] = without.into();
    Ok(rule)
}
