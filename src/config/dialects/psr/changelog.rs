//! The changelog's keys, as a `layout`.

use serde_json::{Map, Value, json};

use super::parsers::V7_PATCH_CODES;
use super::{Translator, keys, regex};
use crate::config::layout::Environment;
use crate::error::Result;

const COMPONENTS: [(&str, &str); 3] =
    [("changelog_headers", "headers"), ("changelog_table", "table"), ("compare_url", "compare-link")];
const BUILT_IN_EXTENSIONS: [&str; 2] = ["jinja2.ext.do", "jinja2.ext.loopcontrols"];

impl Translator<'_> {
    pub(super) fn v7_layout(&mut self) -> Result<()> {
        let keys = self.keys;
        self.set("changelog-file", keys.text("changelog_file")?.unwrap_or("CHANGELOG.md"), "changelog_file");
        self.set("layout.style", "digest", "");
        self.set("layout.marker", keys.text("changelog_placeholder")?, "changelog_placeholder");
        self.set("layout.scopes", keys.switch("changelog_scope", true)?, "changelog_scope");
        self.set("layout.capitalize", keys.switch("changelog_capitalize", true)?, "changelog_capitalize");
        let is_emoji = keys.text("commit_parser")?.is_some_and(|parser| parser.contains("emoji"));
        let codes = if is_emoji { format!(":boom:,:sparkles:,{V7_PATCH_CODES},") } else { String::new() };
        let usual = format!("feature,fix,breaking,documentation,performance,{codes}Other");
        let sections = keys.separated("changelog_sections")?.unwrap_or(usual.split(',').collect());
        self.set("layout.sections", sections, "changelog_sections");
        let component = |path: &str| {
            let known =
                COMPONENTS.iter().find(|(name, _)| path.starts_with("semantic_release.") && path.ends_with(name));
            known.map(|(_, native)| *native).ok_or_else(|| {
                let error = keys
                    .nearest("changelog_components")
                    .error(format!("the component `{path}` is Python code, which tagwright cannot load"));
                error.help("use `semantic_release.changelog.changelog_headers`, `….changelog_table` or `….compare_url`")
            })
        };
        if let Some(paths) = keys.separated("changelog_components")? {
            self.set(
                "layout.components",
                paths.into_iter().map(component).collect::<Result<Vec<_>>>()?,
                "changelog_components",
            );
        }
        Ok(())
    }

    pub(super) fn v8_layout(&mut self) -> Result<()> {
        let (keys, generation) = (self.keys, self.generation);
        let text = |key: &str| {
            Ok::<_, crate::error::Error>(keys.text(&format!("changelog.{key}"))?.filter(|it| !it.is_empty()))
        };
        let (older, newer) = (text("changelog_file")?, text("default_templates.changelog_file")?);
        self.set("changelog-file", older.or(newer).unwrap_or("CHANGELOG.md"), "changelog");
        let format = text("default_templates.output_format")?
            .filter(|&format| format != "md" || older.is_none() || older == newer);
        self.set("layout.format", format, "changelog.default_templates.output_format");
        self.set("layout.style", if generation.is_from(9, 10) { "categories" } else { "messages" }, "");
        self.set("layout.bodies", generation.major < 10, "");
        self.set(
            "layout.mode",
            text("mode")?.unwrap_or(if generation.major < 10 { "init" } else { "update" }),
            "changelog.mode",
        );
        self.set("layout.marker", text("insertion_flag")?, "changelog.insertion_flag");
        let masks = keys.switch("changelog.default_templates.mask_initial_release", generation.major >= 10)?;
        self.set("layout.mask-first-release", masks, "");
        self.set("layout.template-dir", text("template_dir")?.unwrap_or("templates"), "changelog.template_dir");
        let patterns =
            keys.items("changelog.exclude_commit_patterns")?.into_iter().map(|(source, node)| regex(&node, source));
        self.set("layout.exclude", patterns.collect::<Result<Vec<_>>>()?, "changelog.exclude_commit_patterns");
        self.environment()
    }

    fn environment(&mut self) -> Result<()> {
        let mut table = Map::new();
        if !self.generation.is_from(9, 10) {
            table.insert("autoescape".to_owned(), true.into());
        }
        for (native, default) in json!(Environment::default()).as_object().into_iter().flatten() {
            let key = format!("changelog.environment.{}", native.replace('-', "_"));
            let Some(node) = self.keys.get(&key) else { continue };
            let value: Value = match keys::switch(&node) {
                _ if !default.is_boolean() => node.text()?.into(),
                Err(_) if native == "autoescape" => {
                    self.warn(&key, "a Python function cannot decide on `autoescape`, so nothing is escaped");
                    false.into()
                }
                is_on => is_on?.into(),
            };
            table.insert(native.clone(), value);
        }
        for (name, node) in self.keys.items("changelog.environment.extensions")? {
            if !BUILT_IN_EXTENSIONS.contains(&name) {
                self.out
                    .warnings
                    .push(format!("{}: the extension `{name}` cannot be loaded, and has no effect", node.place()));
            }
        }
        self.set("layout.environment", table, "changelog.environment");
        Ok(())
    }
}
