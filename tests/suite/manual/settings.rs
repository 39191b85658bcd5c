//! `docs/configuration.md`, from the schema.

use serde::Serialize;
use serde_json::Value;

use super::schema::{ANY, Schema, Table, is_record, keys};
use super::{header, keep_page, links, row};
use crate::support::World;

const START: &str = "# Settings

These are all the keys of [a configuration](config-file.md). The tables among them follow the top-level keys.
";
/// The first key of each group, in the order of `Config`.
const GROUPS: [(&str, &str); 9] = [
    ("compat", "The version"),
    ("workspace", "Workspaces"),
    ("branches", "Branches"),
    ("detect-version-files", "Version files"),
    ("changelog", "Changelog and notes"),
    ("before-build", "Commands and assets"),
    ("mode", "Commit, tag and release"),
    ("pull-request", "Pull requests"),
    ("remote", "Remote"),
];
const TITLES: [&str; 4] = ["Key", "Value", "Default", "Meaning"];
/// More words than this are for another page to list.
const MOST_WORDS: usize = 8;

struct Reference<'a> {
    schema: &'a Schema,
    tables: Vec<Table<'a>>,
}

fn title(table: &Table) -> String {
    let name: Vec<&str> = table.path.iter().copied().filter(|part| !ANY.contains(part)).collect();
    format!(
        "`{}`{}",
        name.join("."),
        if table.path.last().is_some_and(|it| ANY.contains(it)) { " entries" } else { "" }
    )
}

impl Reference<'_> {
    fn page(&self) -> String {
        let mut page = START.to_owned();
        for table in &self.tables {
            if !table.path.is_empty() {
                page += &format!("\n## {}\n{}", title(table), header(&TITLES));
            }
            for form in &table.forms {
                for (key, value) in keys(form) {
                    let group = GROUPS.iter().find(|(first, _)| table.path.is_empty() && *first == key);
                    page.extend(group.map(|(_, title)| format!("\n## {title}\n{}", header(&TITLES))));
                    let is_required = table.forms.len() == 1
                        && form["required"].as_array().is_some_and(|required| required.contains(&key.into()));
                    let default = if is_required { "required".to_owned() } else { self.default(value) };
                    page += &row(&[&format!("`{key}`"), &self.kind(value, true), &default, &self.meaning(key, value)]);
                }
            }
        }
        page
    }

    fn kind(&self, value: &Value, is_outermost: bool) -> String {
        let words = self.schema.words(value);
        let plural = if is_outermost { "" } else { "s" };
        let mut kinds: Vec<String> = match words.len() {
            ..=MOST_WORDS => words.iter().map(|word| format!("`\"{word}\"`")).collect(),
            _ => vec!["text".to_owned()],
        };
        for form in self.schema.forms(value) {
            let of = |name: &str, inner: &Value| {
                let is_circular = self.schema.forms(inner).into_iter().any(|it| std::ptr::eq(it, form));
                match is_outermost && !is_circular && inner.is_object() {
                    true => format!("{name} of {}", self.kind(inner, false)),
                    false => format!("{name}{plural}"),
                }
            };
            match form["type"].as_str().or(form["type"][0].as_str()).unwrap() {
                "string" if !words.is_empty() => {}
                "string" => kinds.push("text".to_owned()),
                "boolean" => kinds.push("boolean".to_owned()),
                "integer" => kinds.push("number".to_owned()),
                "array" => kinds.push(of("list", &form["items"])),
                "object" if is_record(form) => kinds.push(format!("[table{plural}](#{})", self.anchor(form))),
                "object" => kinds.push(of("map", &form["additionalProperties"])),
                other => panic!("no word for {other}"),
            }
        }
        kinds.dedup();
        kinds.join(", ")
    }

    fn anchor(&self, form: &Value) -> String {
        let table = self.tables.iter().find(|table| table.forms.iter().any(|it| std::ptr::eq(*it, form))).unwrap();
        if table.path.is_empty() { "settings".to_owned() } else { links::anchor(&title(table)) }
    }

    fn default(&self, value: &Value) -> String {
        let default = value.get("default").filter(|_| !self.schema.forms(value).into_iter().any(is_record));
        let toml = |value: &Value| match value {
            // On one line, even if it holds a line end.
            Value::String(_) => value.to_string(),
            _ => value.serialize(toml_edit::ser::ValueSerializer::new()).unwrap().to_string(),
        };
        default.map(|value| format!("`{}`", toml(value))).unwrap_or_default()
    }

    /// The key's own description, then those of its words, and last the page that it names.
    fn meaning(&self, key: &str, value: &Value) -> String {
        let own = value["description"].as_str().unwrap_or_else(|| panic!("`{key}` has no doc comment"));
        let (own, more) = own.split_at(own.find(" See docs/").unwrap_or(own.len()));
        let forms = self.schema.forms(value.get("items").unwrap_or(value));
        let word = |form: &Value| Some(format!(" `{}`: {}", form.get("const")?, form["description"].as_str()?));
        format!("{own}{}{more}", forms.into_iter().filter_map(word).collect::<String>())
    }
}

#[test]
fn the_settings_are_those_of_the_schema() {
    let schema = Schema::of_binary(&World::empty(None));
    let page = Reference { schema: &schema, tables: schema.tables() }.page();
    assert!(GROUPS.iter().all(|(_, title)| page.contains(&format!("## {title}\n"))));
    keep_page("configuration", "the doc comments of `Config`", &page);
}
