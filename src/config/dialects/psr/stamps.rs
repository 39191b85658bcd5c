//! The places of the version, as `version-files`.

use serde_json::{Value, json};

use super::{Node, Translator, python};
use crate::error::Result;

/// A type annotation stays on its line and does not start as a value does.
const ANNOTATION: &str = r#"(?:[ \t]*:[ \t]*[A-Za-z_&][^=:\r\n]{0,100}?)??"#;

fn place(path: &str, mut rule: Value) -> Value {
    let mut whole = json!({"path": path.trim(), "spelling": "semver", "optional": true});
    rule.as_object_mut().into_iter().flatten().for_each(|(key, value)| whole[key] = value.take());
    whole
}

fn parts<'a>(text: &'a str, node: &Node, form: &str) -> Result<(&'a str, &'a str)> {
    text.split_once(':')
        .ok_or_else(|| node.error(format!("`{text}` names no place in a file")).help(format!("write it as `{form}`")))
}

impl Translator<'_> {
    pub(super) fn v7_version_files(&self) -> Result<Vec<Value>> {
        let mut files = Vec::new();
        for key in ["version_variable", "version_pattern", "version_toml"] {
            let node = self.keys.nearest(key);
            let texts = match self.keys.get(key).and_then(|node| node.value.as_str()) {
                Some(text) => csv_fields(text),
                None => self.keys.list(key)?.into_iter().flatten().map(str::to_owned).collect(),
            };
            for text in texts {
                let (path, name) = parts(&text, &node, "FILE:NAME")?;
                let pattern = || {
                    python::regex(&format!(
                        "(?m){}",
                        name.replace("{version}", "{semver}").replace("{{", "{").replace("}}", "}")
                    ))
                };
                files.push(place(
                    path,
                    match key {
                        "version_variable" => json!({"regex": format!(r#"{} *[:=] *["']{{semver}}["']"#, name.trim())}),
                        "version_pattern" => json!({"regex": pattern().trim_start_matches("(?m)")}),
                        _ => json!({"key": name.trim(), "format": "toml", "value": "{version}"}),
                    },
                ));
            }
        }
        Ok(files)
    }

    pub(super) fn v8_version_files(&self) -> Result<Vec<Value>> {
        let tag_format = self.tag_format()?;
        let mut files = Vec::new();
        for key in ["version_toml", "version_variables"] {
            for (text, node) in self.keys.items(key)? {
                let (path, rest) = parts(text, &node, "FILE:NAME` or `FILE:NAME:tf")?;
                let (name, value) = match rest.split_once(':') {
                    None => (rest, "{version}"),
                    Some((name, "nf")) => (name, "{version}"),
                    Some((name, "tf")) => (name, tag_format.as_str()),
                    Some((_, form)) => {
                        return Err(node.error(format!("`{form}` is no format")).help("use `nf` or `tf`"));
                    }
                };
                files.push(place(
                    path,
                    match name {
                        _ if key == "version_toml" => json!({"key": name, "format": "toml", "value": value}),
                        "*" => json!({"value": value}),
                        _ => json!({"regex": self.assignment(name, value)}),
                    },
                ));
            }
        }
        Ok(files)
    }

    fn assignment(&self, name: &str, value: &str) -> String {
        let value = value.split("{version}").map(regex::escape).collect::<Vec<_>>().join("{semver}");
        let between = match self.generation.major {
            10.. => format!(r"{ANNOTATION}\s{{0,8}}(?::=|==|[:=@ ])\s{{0,8}}"),
            _ => r"\s*(?::=|[:=@])\s*".to_owned(),
        };
        format!(r#"(?<![\w.-]){}["']?{between}["']?{value}"#, regex::escape(name))
    }
}

/// Split at commas and line ends, but not within a field that is in double quotes.
fn csv_fields(text: &str) -> Vec<String> {
    let (mut fields, mut rest) = (Vec::new(), text);
    while let Some(start) = rest.find(|c: char| c != ',' && !c.is_whitespace()) {
        rest = &rest[start..];
        let quoted = rest
            .strip_prefix('"')
            .map(|inside| inside.split_once("\",").unwrap_or((inside.strip_suffix('"').unwrap_or(inside), "")));
        let (field, after) = quoted.unwrap_or_else(|| rest.split_once([',', '\n']).unwrap_or((rest, "")));
        fields.push(if quoted.is_some() { field.replace("\"\"", "\"") } else { field.to_owned() });
        rest = after;
    }
    fields
}
