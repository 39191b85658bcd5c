//! semantic-release's configuration in JSON or YAML, with that of its monorepo package and its atam fork.

mod analyzer;
mod branches;
mod pattern;
mod plugins;
mod template;

use serde_json::{Map, Value, json};

use super::{Document, Entry, Node, Translation};
use crate::config::Files;
use crate::environment::variable;
use crate::error::{Error, Place, Result};
use crate::stamp::Text;
use crate::workspace::join;

pub const NAME: &str = "semantic-release";
/// In the order in which that tool looks, after `package.json`.
pub const FILE_NAMES: [&str; 20] = [
    ".releaserc",
    ".releaserc.json",
    ".releaserc.yaml",
    ".releaserc.yml",
    ".releaserc.js",
    ".releaserc.ts",
    ".releaserc.cjs",
    ".releaserc.mjs",
    ".config/releaserc",
    ".config/releaserc.json",
    ".config/releaserc.yaml",
    ".config/releaserc.yml",
    ".config/releaserc.js",
    ".config/releaserc.ts",
    ".config/releaserc.cjs",
    ".config/releaserc.mjs",
    "release.config.js",
    "release.config.ts",
    "release.config.cjs",
    "release.config.mjs",
];
const MONOREPO: &str = "semantic-release-monorepo";
const OWN_KEYS: [&str; 14] = [
    "$schema",
    "branches",
    "branch",
    "tagFormat",
    "repositoryUrl",
    "plugins",
    "extends",
    "dryRun",
    "ci",
    "noCi",
    "debug",
    "monorepo",
    "gitLogOptions",
    "branchRangePrefix",
];

/// The package's own configuration, else one above it that is made for each package.
pub fn find(files: &Files) -> Result<Option<Text>> {
    if let Some(own) = in_directory(files, files.directory)? {
        return Ok(Some(own));
    }
    if files.directory.is_empty() || files.read("package.json")?.is_none() {
        return Ok(None);
    }
    for directory in std::path::Path::new(files.directory).ancestors().skip(1) {
        if let Some(found) = in_directory(files, &directory.to_string_lossy())? {
            let extends = Document::of_json_or_yaml(found.clone())
                .ok()
                .and_then(|it| Some(table(&it)?.get("extends")?.value.to_string()));
            let is_shared = extends.unwrap_or_else(|| found.content.clone()).contains(MONOREPO)
                && !found.path.ends_with("package.json");
            return Ok(is_shared.then_some(found));
        }
    }
    Ok(None)
}

fn in_directory(files: &Files, directory: &str) -> Result<Option<Text>> {
    let manifest = (files.text)(&join(directory, "package.json")?)?.filter(|file| file.content.contains("\"release\""));
    let has_table =
        |file: &Text| serde_json::from_str(&file.content).is_ok_and(|values: Value| values["release"].is_object());
    if let Some(manifest) = manifest.filter(has_table) {
        return Ok(Some(manifest));
    }
    // An empty file hides no other, but still tells which tool the project uses.
    let mut empty = None;
    for name in FILE_NAMES {
        let Some(file) = (files.text)(&join(directory, name)?)? else { continue };
        if !Document::of_json_or_yaml(file.clone()).is_ok_and(|it| it.root().value.is_null()) {
            return Ok(Some(file));
        }
        empty.get_or_insert(file);
    }
    Ok(empty)
}

pub fn is_its_file(path: &str) -> bool {
    FILE_NAMES.iter().chain(&["package.json"]).any(|name| path == *name || path.ends_with(&format!("/{name}")))
}

fn is_program(path: &str) -> bool {
    [".js", ".ts", ".cjs", ".mjs"].iter().any(|extension| path.ends_with(extension))
}

fn as_data(module: &str) -> String {
    format!(
        "write its settings as JSON or YAML in `.releaserc`, \
         which `node -p \"JSON.stringify(require('{module}'), null, 2)\"` does for plain values"
    )
}

fn table(document: &Document) -> Option<Node<'_>> {
    if document.path().ends_with("package.json") { document.root().get("release") } else { Some(document.root()) }
}

/// `inputs` are the options that a step gives, which win over `file`.
pub fn translate(files: &Files, file: Option<Text>, inputs: &Map<String, Value>) -> Result<Translation> {
    let given = Document::of_values("the step's inputs", &json!(inputs).to_string(), json!(inputs));
    let mut out = Translation::default();
    if let Some(program) = file.as_ref().filter(|file| is_program(&file.path)) {
        let error = Error::usage(format!("`{}` is a program, and tagwright runs no JavaScript", program.path));
        let place = Place::new(&program.path, &program.content, 0..0);
        out.unusable = Some(error.at(place.clone()).help(as_data(&format!("./{}", program.path))));
        out.entries.push(Entry { key: "strategy", value: json!("tags"), place });
        return Ok(out);
    }
    let document = file.map(Document::of_json_or_yaml).transpose()?;
    let own = Options { layers: document.iter().filter_map(table).chain([given.root()]).collect() };
    own.layers.iter().filter(|layer| !layer.value.is_null()).try_for_each(|layer| layer.entries().map(drop))?;
    let (mut bases, mut is_monorepo) = (Vec::new(), false);
    for name in own.get("extends").map_or(Vec::new(), |node| node.one_or_more()) {
        is_monorepo |= name.text()? == MONOREPO;
        match extended(files, &name, document.as_ref()) {
            Ok(base) => bases.push(base),
            Err(error) => out.unusable = out.unusable.or(Some(error)),
        }
    }
    let options = Options { layers: bases.iter().map(Document::root).chain(own.layers).collect() };
    let mut job =
        Translator { files, options: &options, out: Translation { unusable: out.unusable, ..Translation::default() } };
    job.general(is_monorepo)?;
    job.branches()?;
    job.plugins()?;
    Ok(job.out)
}

fn extended(files: &Files, name: &Node, from: Option<&Document>) -> Result<Document> {
    let written = name.text()?;
    if written == MONOREPO {
        return Ok(Document::of_values(MONOREPO, "", json!({"tagFormat": "{name}-v${version}"})));
    }
    let home = from.and_then(|it| it.path().rsplit_once('/')).map_or("", |(directory, _)| directory);
    let paths = [files.directory, home].into_iter().filter(|_| written.starts_with('.'));
    let paths = paths.flat_map(|it| ["", ".js", ".json"].map(|extension| join(it, &format!("{written}{extension}"))));
    match paths.into_iter().find_map(|path| path.and_then(|path| (files.text)(&path)).transpose()).transpose()? {
        Some(file) if !is_program(&file.path) => Document::of_json_or_yaml(file),
        None if written.starts_with('.') => {
            Err(name.error(format!("`{written}` does not exist")).help("correct the path"))
        }
        _ => Err(name
            .error(format!("`{written}` is a JavaScript module, and tagwright runs none"))
            .help(as_data(written))),
    }
}

/// The top-level keys of all files. A later one replaces an earlier one whole.
struct Options<'a> {
    layers: Vec<Node<'a>>,
}

impl<'a> Options<'a> {
    fn get(&self, key: &str) -> Option<Node<'a>> {
        last_in(&self.layers, key)
    }

    /// What a message shows for a setting that no line gives.
    fn home(&self) -> &Node<'a> {
        &self.layers[self.layers.len().saturating_sub(2)]
    }
}

/// A later `null` brings the default back.
fn last_in<'a: 'b, 'b>(layers: impl IntoIterator<Item = &'b Node<'a>>, key: &str) -> Option<Node<'a>> {
    layers.into_iter().filter(|layer| layer.value.get(key).is_some()).last()?.get(key)
}

/// A translation under way.
struct Translator<'a> {
    files: &'a Files<'a>,
    options: &'a Options<'a>,
    out: Translation,
}

impl Translator<'_> {
    /// `source` is the foreign key whose line an error should show.
    fn set(&mut self, key: &'static str, value: impl Into<Value>, source: &str) {
        self.out.set(key, value, self.options.get(source).as_ref().unwrap_or(self.options.home()));
    }

    fn manifest(&self) -> Result<Option<Value>> {
        self.files.read("package.json")?.map(|file| Ok(Document::parse(file)?.root().value.clone())).transpose()
    }

    fn general(&mut self, is_monorepo: bool) -> Result<()> {
        let known = [&OWN_KEYS[..], &plugins::STEPS, &plugins::SHARED_OPTIONS].concat();
        self.options.layers.iter().for_each(|layer| self.out.warn_of_unknown_keys(layer, &known));
        let numbering =
            json!({"first": "one", "above-prereleases": true, "refuse-taken": true, "ordered-branches": true});
        let fixed = [
            ("strategy", json!("tags")),
            ("numbering", numbering),
            ("major-on-zero", json!(true)),
            ("spelling", json!("semver")),
            ("detect-version-files", json!(false)),
            ("follow-dependencies", json!(false)),
            ("channel-notes", json!("refs/notes/semantic-release")),
            ("token-env", json!(["GH_TOKEN", "GITHUB_TOKEN"])),
        ];
        fixed.into_iter().for_each(|(key, value)| self.set(key, value, ""));
        self.tag_format()?;
        if let Some(name) = self.manifest()?.as_ref().and_then(|manifest| manifest["name"].as_str()) {
            self.set("name", name, "");
        }
        let person = |role: &str| variable(&format!("GIT_{role}_NAME")).zip(variable(&format!("GIT_{role}_EMAIL")));
        if let Some((name, email)) = person("COMMITTER") {
            self.set("git-committer-name", name, "");
            self.set("git-committer-email", email, "");
        }
        person("AUTHOR").into_iter().for_each(|(name, email)| self.set("git-author", format!("{name} <{email}>"), ""));
        self.out.is_dry = self.options.get("dryRun").map_or(Ok(false), |node| node.switch())?;
        self.out.is_per_package = is_monorepo;

        if let Some(path) = self.options.get("gitLogOptions").and_then(|options| options.get("path")) {
            let pathspec =
                |node: &Node| node.text().map(|it| if it.starts_with(':') { it.to_owned() } else { format!("::{it}") });
            let mut paths: Vec<String> = path.one_or_more().iter().map(pathspec).collect::<Result<_>>()?;
            let excludes = |it: &String| it.clone().try_into().is_ok_and(|it: crate::config::PathFilter| it.excludes());
            paths.splice(0..0, paths.iter().all(excludes).then(|| "/".to_owned()));
            self.out.set("paths", paths, &path);
            self.set("count-merges", "by-all-parents", "gitLogOptions");
        } else if is_monorepo {
            self.set("paths", json!(["."]), "extends");
            self.set("count-merges", "never", "extends");
        }
        Ok(())
    }

    fn tag_format(&mut self) -> Result<()> {
        let node = self.options.get("tagFormat");
        let written = node.as_ref().map_or(Ok("v${version}"), Node::text)?;
        let format = template::fill(
            written,
            |text| text.to_owned(),
            |field| (field == "version").then(|| "{version}".to_owned()),
        );
        let format = format.ok().filter(|format| format.matches("{version}").count() == 1).ok_or_else(|| {
            let error = node
                .as_ref()
                .unwrap_or(self.options.home())
                .error("`tagFormat` must hold `${version}` once, and nothing else to fill in");
            error.help("write it like `v${version}`")
        })?;
        // That tool reads a version with a `v` before it too.
        if !format.contains("v{version}") {
            self.set("former-tag-formats", json!([format.replace("{version}", "v{version}")]), "tagFormat");
        }
        self.set("tag-format", format, "tagFormat");
        Ok(())
    }
}
