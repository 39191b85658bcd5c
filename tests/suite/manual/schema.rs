//! The configuration's JSON Schema, taken apart into its tables. `tests/python` gives it to a real validator.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{keep, outside_any_repository};
use crate::support::World;

/// In a path, these stand for an item of a list, and for a key that the user chooses.
pub const ANY: [&str; 2] = ["[]", "*"];

pub struct Schema(pub Value);

pub struct Table<'a> {
    /// Where it is first used.
    pub path: Vec<&'a str>,
    /// More than one if it has several forms.
    pub forms: Vec<&'a Value>,
}

impl Schema {
    pub fn of_binary(world: &World) -> Self {
        Self(outside_any_repository(world).run("config --schema").ok().json())
    }

    /// What a value may be, other than null.
    pub fn forms<'a>(&'a self, value: &'a Value) -> Vec<&'a Value> {
        if let Some(reference) = value["$ref"].as_str() {
            return self.forms(self.0.pointer(&reference[1..]).unwrap());
        }
        match &value["type"] {
            Value::Null => {
                let lists = ["allOf", "anyOf", "oneOf"].into_iter().filter_map(|key| value[key].as_array());
                lists.flatten().flat_map(|form| self.forms(form)).collect()
            }
            kind if kind == "null" => Vec::new(),
            _ => vec![value],
        }
    }

    /// The words that a value may be.
    pub fn words<'a>(&'a self, value: &'a Value) -> Vec<&'a str> {
        let of_form = |form: &'a Value| form["enum"].as_array().into_iter().flatten().chain([&form["const"]]);
        self.forms(value).into_iter().flat_map(of_form).filter_map(Value::as_str).collect()
    }

    /// The root first.
    pub fn tables(&self) -> Vec<Table<'_>> {
        let mut tables = Vec::new();
        self.collect(&self.0, Vec::new(), &mut tables);
        tables
    }

    fn collect<'a>(&'a self, value: &'a Value, path: Vec<&'a str>, tables: &mut Vec<Table<'a>>) {
        let below = |part: &'a str| [&path[..], &[part]].concat();
        let is_new = |form: &&Value| !tables.iter().flat_map(|it| &it.forms).any(|it| std::ptr::eq(*it, *form));
        // `version-from` only borrows an entry of `version-files`.
        let is_own = |form: &&Value| path != ["version-from"] || form["properties"]["path"].is_null();
        let (records, others): (Vec<_>, Vec<_>) = self.forms(value).into_iter().partition(|form| is_record(form));
        let forms: Vec<_> = records.iter().copied().filter(is_new).filter(is_own).collect();
        // A list of these very tables leads in a circle.
        for form in others.into_iter().filter(|_| records.is_empty()) {
            self.collect_in(form, &path, tables);
        }
        if !forms.is_empty() {
            tables.push(Table { path: path.clone(), forms: forms.clone() });
            forms.into_iter().flat_map(keys).for_each(|(key, value)| self.collect(value, below(key), tables));
        }
    }

    fn collect_in<'a>(&'a self, form: &'a Value, path: &[&'a str], tables: &mut Vec<Table<'a>>) {
        for (part, inner) in ANY.into_iter().zip([&form["items"], &form["additionalProperties"]]) {
            if inner.is_object() {
                self.collect(inner, [path, &[part]].concat(), tables);
            }
        }
    }
}

pub fn keys(form: &Value) -> impl Iterator<Item = (&str, &Value)> {
    form["properties"].as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

/// A table with keys of its own, unlike one with a key for each level.
pub fn is_record(form: &Value) -> bool {
    keys(form).next().is_some() && form["properties"]["none"].is_null()
}

#[test]
fn the_committed_schema_is_the_binarys() {
    let world = World::empty(None);
    keep("docs/tagwright.schema.json", &outside_any_repository(&world).run("config --schema").ok().stdout);
}

/// The parser lists what it knows when it meets something else, and that list has the aliases too.
#[test]
fn the_schema_has_the_very_keys_and_words_that_the_parser_knows() {
    const UNKNOWN: &str = "0000";
    let world = World::new(&[], &[]);
    let (schema, checkout) = (Schema::of_binary(&world), world.clone_with("-q"));
    let mut compared = 0;
    let mut compare = |path: &[&str], fault: Value, listed: Vec<&str>| {
        let nest = |inner, part: &&str| match *part {
            "[]" => json!([inner]),
            "convention" if inner != UNKNOWN => json!({"convention": with_name(inner)}),
            key => json!({key: inner}),
        };
        let settings = path.iter().rev().fold(fault, nest).to_string();
        let error = checkout.write(".tagwright.yml", &settings).run("config").exits(2).stderr;
        let known = error.split_once("help: use one of ").unwrap_or_else(|| panic!("{error}")).1;
        assert_eq!(
            known.split('`').skip(1).step_by(2).collect::<BTreeSet<_>>(),
            BTreeSet::from_iter(listed),
            "{path:?}"
        );
        compared += 1;
    };
    // These are read by trial, so their errors have no list.
    let is_listed = |table: &Table| !table.path.iter().any(|it| ["version-from", "before-tag", "token"].contains(it));
    for Table { path, forms } in schema.tables().into_iter().filter(is_listed) {
        let own = keys(forms[0]).filter(|(key, _)| path != ["convention"] || *key != "name");
        compare(&path, json!({UNKNOWN: 1}), own.map(|(key, _)| key).collect());
        // A rule's error names the page that lists them.
        for (key, value) in keys(forms[0]).filter(|(key, _)| !["enable", "disable"].contains(key)) {
            let (value, fault) = value.get("items").map_or((value, json!(UNKNOWN)), |item| (item, json!([UNKNOWN])));
            if !schema.words(value).is_empty() {
                compare(&[&path[..], &[key]].concat(), fault, schema.words(value));
            }
        }
    }
    assert!(compared >= 45, "{compared}");
}

fn with_name(mut convention: Value) -> Value {
    convention.as_object_mut().unwrap().entry("name").or_insert("emoji".into());
    convention
}
