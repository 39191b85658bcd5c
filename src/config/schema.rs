//! The JSON Schema of `Config`. Most of it is derived; here are the types that a derive cannot describe.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Serialize;
use serde_json::{Value, json};

use super::{
    CommitMessage, Compat, Config, Glob, Matcher, PathFilter, Person, Python, VersionFileRule, VersionSource, Wildcard,
};
use crate::commits::Code;
use crate::commits::convention::{Convention, Options};
use crate::stamp::Pattern;
use crate::version::{DateFormat, Level, Spelling, TagTemplate, Token};

pub fn schema() -> Value {
    // Draft 7 is the latest that every editor reads.
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(tidy));
    let mut schema = settings.into_generator().into_root_schema_for::<Config>();
    schema.insert("title".into(), "tagwright".into());
    // An empty YAML file is null.
    schema.insert("type".into(), json!(["object", "null"]));
    schema.into()
}

/// Takes out what only Rust needs: the line breaks of comments, the names of number types, and `None` as a default.
fn tidy(schema: &mut Schema) {
    if let Some(Value::String(text)) = schema.get_mut("description") {
        *text = text.replace('\n', " ");
    }
    schema.remove("format");
    schema.remove("writeOnly");
    if schema.get("default").is_some_and(Value::is_null) {
        schema.remove("default");
    }
}

/// Adds the word of a variant's `serde(alias)`, which schemars passes over.
pub(super) struct Alias(pub &'static str);

impl Transform for Alias {
    fn transform(&mut self, schema: &mut Schema) {
        if let Some(Value::Array(words)) = schema.get_mut("enum") {
            words.push(self.0.into());
        } else if let Some(Value::Array(choices)) = schema.get_mut("oneOf") {
            choices.push(json!({"type": "string", "const": self.0}));
        }
    }
}

macro_rules! describe {
    ($($($name:ident),+ => $schema:expr;)+) => {$($(
        impl JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                let schema: fn(&mut SchemaGenerator) -> Schema = $schema;
                schema(generator)
            }
        }
    )+)+};
}

describe! {
    CommitMessage, DateFormat, Glob, Matcher, PathFilter, Pattern, Person, TagTemplate, Token, Wildcard
        => String::json_schema;
    Code => |_| words(Code::all());
    Compat => |_| words([Compat::Psr7, Compat::Psr8, Compat::Psr9, Compat::Psr10]);
    Level => |_| words([Level::None, Level::Prerelease, Level::Patch, Level::Minor, Level::Major]);
    Spelling => |_| words([Spelling::Semver, Spelling::Pep440]);
    Python => |_| json_schema!({
        "type": ["string", "number"],
        "pattern": r"^\s*3\.([3-9]|[1-9][0-9])\s*$",
        // As numbers, these two are what is left of 3.10 and 3.20.
        "not": {"enum": [3.1, 3.2]},
    });
    Convention => convention;
    VersionSource => version_source;
}

fn words(all: impl IntoIterator<Item = impl Serialize>) -> Schema {
    json_schema!({"type": "string", "enum": all.into_iter().collect::<Vec<_>>()})
}

fn convention(generator: &mut SchemaGenerator) -> Schema {
    let names = words(["angular", "conventional", "conventional-monorepo", "emoji", "scipy", "tag"]);
    let mut table = Options::json_schema(generator);
    if let Some(Value::Object(options)) = table.get_mut("properties") {
        // Each name has defaults of its own.
        options.values_mut().filter_map(Value::as_object_mut).for_each(|option| _ = option.shift_remove("default"));
        let mut name = names.clone();
        name.insert("description".into(), "The convention whose options these go on top of.".into());
        options.shift_insert(0, "name".into(), name.into());
    }
    table.insert("anyOf".into(), json!(["name", "regex", "find", "command"].map(|key| json!({"required": [key]}))));
    json_schema!({"anyOf": [names, table]})
}

fn version_source(generator: &mut SchemaGenerator) -> Schema {
    let only = |key: &str, meaning: &str| {
        let properties = json!({key: {"type": "string", "description": meaning}});
        json!({"type": "object", "properties": properties, "required": [key], "additionalProperties": false})
    };
    json_schema!({"anyOf": [
        only("command", "A command whose last line is the version. `plan` and `next` run it too."),
        only("env", "A variable that holds the version."),
        generator.subschema_for::<VersionFileRule>(),
    ]})
}
