//! The options of commit-analyzer as an `analysis`.

use serde_json::{Value, json};

use super::plugins::Plugin;
use super::{Translator, as_data, pattern};
use crate::config::dialects::{Document, Node};
use crate::error::Result;

/// To JavaScript, only ASCII makes a word.
const WORD: &str = "([A-Za-z0-9_]*)";
const PRESETS: &str =
    "`angular`, `conventionalcommits`, `atom`, `codemirror`, `ember`, `eslint`, `express`, `jquery` or `jshint`";

/// A rule may name these, but that tool stops when one of them decides.
const UNFINISHED: [&str; 4] = ["premajor", "preminor", "prepatch", "prerelease"];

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
            of(typed("!?"), &["type", "scope", "subject"]),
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
    pub(super) fn analyzers(&mut self, first: &Plugin, others: &[&Plugin]) -> Result<()> {
        let mut analysis = self.analysis(first)?;
        analysis["also"] = others.iter().map(|plugin| self.analysis(plugin)).collect::<Result<_>>()?;
        self.out.set("analysis", analysis, &first.entry);
        Ok(())
    }

    fn analysis(&mut self, plugin: &Plugin) -> Result<Value> {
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
            // `null` switches off what the preset has.
            let regex = || (!node.value.is_null()).then(|| node.text().map(pattern::translate)).transpose();
            match key {
                "headerPattern" => analysis["header"] = regex()?.unwrap_or(pattern::NOTHING.to_owned()).into(),
                "breakingHeaderPattern" => analysis["breaking-header"] = regex()?.into(),
                "mergePattern" => analysis["merge"] = regex()?.into(),
                "revertPattern" => analysis["revert"] = regex()?.into(),
                "headerCorrespondence" => analysis["fields"] = texts(&node)?.into(),
                "mergeCorrespondence" => analysis["merge-fields"] = texts(&node)?.into(),
                "noteKeywords" => analysis["breaking-words"] = texts(&node)?.into(),
                "issuePrefixes" | "referenceActions" => {}
                "revertCorrespondence" if *node.value == json!(["header", "hash"]) => {}
                _ => self.out.warnings.push(format!("{}: the parser's option `{key}` has no effect", node.place())),
            }
        }
        let has_field = |field: &str| {
            ["fields", "merge-fields"].iter().filter_map(|key| analysis[key].as_array()).flatten().any(|it| it == field)
        };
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
            // First in the list, their `none` replaces no other rule's bump.
            let (unfinished, usual): (Vec<Node>, Vec<Node>) =
                list.items()?.into_iter().partition(|rule| UNFINISHED.iter().any(|it| rule.value["release"] == *it));
            for rule in &unfinished {
                let advice = "this rule gives no release: set `release` to `major`, `minor`, `patch` or `false`";
                self.out.warnings.push(format!("{}: {advice}", rule.place()));
            }
            let rules = unfinished.iter().chain(&usual).filter_map(|node| rule(node).transpose());
            analysis["rules"] = rules.collect::<Result<_>>()?;
            if usual.iter().any(|rule| rule.value.get("body").or(rule.value.get("footer")).is_some()) {
                analysis["footer"] = reference(plugin)?.into();
            }
        }
        Ok(analysis)
    }

    fn rules_file(&self, path: &str, node: &Node) -> Result<Document> {
        let file = path.ends_with(".json").then(|| self.files.read(path)).transpose()?.flatten();
        Document::of_json_or_yaml(
            file.ok_or_else(|| node.error(format!("`{path}` is no JSON file of the repository")).help(as_data(path)))?,
        )
    }
}

fn texts<'a>(node: &Node<'a>) -> Result<Vec<&'a str>> {
    node.one_or_more().iter().filter(|it| !it.value.is_null()).map(Node::text).collect()
}

/// A regex for a line that refers to an issue. After a word such as `closes`, only what follows counts.
fn reference(plugin: &Plugin) -> Result<String> {
    let any_of = |key: &str, usual: &str| -> Result<String> {
        let given = plugin.option("parserOpts").and_then(|options| options.get(key));
        let Some(given) = given.or_else(|| plugin.option("presetConfig")?.get(key)) else {
            return Ok(usual.to_owned());
        };
        Ok(texts(&given)?.iter().map(|text| regex::escape(text.trim())).collect::<Vec<_>>().join("|"))
    };
    let action = any_of("referenceActions", "(?:close|resolve)[sd]?|fix(?:e[sd])?")?;
    let issue = format!(r"(?:{})[A-Za-z0-9_-]+(?:[\s,;)\]]|$)", any_of("issuePrefixes", "#")?);
    Ok(format!(r"(?i)^(?:.*?(?:{action})\s|(?!.*(?:{action})\s))(?!.*https?://).*{issue}"))
}

/// `None` for a rule that is about no message.
fn rule(node: &Node) -> Result<Option<Value>> {
    let bump = match node.value.get("release") {
        Some(Value::Bool(false) | Value::Null) => "none",
        Some(Value::String(level)) if UNFINISHED.contains(&level.as_str()) => "none",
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
            // No field of a message has such a value.
            (_, Value::Bool(_) | Value::Number(_) | Value::Array(_)) if key != "notes" => return Ok(None),
            _ => {
                return Err(condition
                    .error(format!("a rule cannot go by `{key}` here"))
                    .help("go by the message, or by `author.name`"));
            }
        }
    }
    rule["without"] = without.into();
    Ok(Some(rule))
}
