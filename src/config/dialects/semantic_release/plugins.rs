//! What the plugins do in each step. Work that tagwright would leave out stops the release before any write.

use serde_json::{Value, json};

use super::{Options, Translator, last_in, template};
use crate::config::dialects::{Document, Node};
use crate::error::{Error, Result};

pub const STEPS: [&str; 9] = [
    "verifyConditions",
    "analyzeCommits",
    "verifyRelease",
    "generateNotes",
    "prepare",
    "publish",
    "addChannel",
    "success",
    "fail",
];
/// Plugins' options that people write at the top level, from where they reach every plugin.
pub const SHARED_OPTIONS: [&str; 15] = [
    "preset",
    "presetConfig",
    "config",
    "parserOpts",
    "writerOpts",
    "releaseRules",
    "changelogFile",
    "changelogTitle",
    "assets",
    "message",
    "npmPublish",
    "successComment",
    "failComment",
    "failTitle",
    "releasedLabels",
];
const ANALYZER: &str = "commit-analyzer";
const KNOWN: [&str; 8] = [ANALYZER, "release-notes-generator", "changelog", "npm", "git", "github", "gitlab", "exec"];
const NPM_FILES: [&str; 3] = ["package.json", "package-lock.json", "npm-shrinkwrap.json"];
const LATER_STEP: &str = "do that in a later step of the job, with `if: steps.ID.outputs.released == 'true'`";

#[derive(Clone)]
pub struct Plugin<'a> {
    /// Without `@semantic-release/`.
    name: &'a str,
    pub entry: Node<'a>,
    /// Its tables of options, of which a later one wins.
    own: Vec<Node<'a>>,
    shared: &'a Options<'a>,
}

impl<'a> Plugin<'a> {
    /// `NAME`, `[NAME, OPTIONS]` or `{path: NAME, …}`; for a step, also the options alone.
    fn of(entry: Node<'a>, shared: &'a Options<'a>) -> Result<Self> {
        let (name, own) = match entry.value {
            Value::Array(_) => (entry.items()?.first().cloned(), entry.items()?.get(1).cloned()),
            Value::Object(_) => (entry.get("path"), Some(entry.clone())),
            _ => (Some(entry.clone()), None),
        };
        let name = name.map_or(Ok(""), |name| name.text())?;
        Ok(Self {
            name: name.strip_prefix("@semantic-release/").unwrap_or(name),
            entry,
            own: Vec::from_iter(own),
            shared,
        })
    }

    pub fn option(&self, key: &str) -> Option<Node<'a>> {
        last_in(self.shared.layers.iter().chain(&self.own), key)
    }

    fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.option(key).map(|node| node.text()).transpose()
    }
}

impl Translator<'_> {
    pub(super) fn plugins(&mut self) -> Result<()> {
        let usual = Document::of_values(
            "the default plugins",
            "",
            json!([ANALYZER, "release-notes-generator", "npm", "github"]),
        );
        let options = self.options;
        let listed = options.get("plugins").unwrap_or(usual.root()).one_or_more();
        let listed: Vec<Plugin> = listed.into_iter().map(|entry| Plugin::of(entry, options)).collect::<Result<_>>()?;
        let steps: Vec<Vec<Plugin>> =
            STEPS.iter().map(|step| of_step(step, &listed, options)).collect::<Result<_>>()?;
        let of = |step: &str| {
            STEPS.iter().zip(&steps).filter(move |(name, _)| **name == step).flat_map(|(_, it)| it).collect::<Vec<_>>()
        };
        let find = |step: &str, names: &[&str]| of(step).into_iter().find(|plugin| names.contains(&plugin.name));

        let mut analyzers = of("analyzeCommits");
        analyzers.retain(|plugin| [ANALYZER, ""].contains(&plugin.name));
        for plugin in steps.iter().flatten().filter(|plugin| !KNOWN.contains(&plugin.name) && !plugin.name.is_empty()) {
            let error = plugin
                .entry
                .error(format!("the plugin `{}` is JavaScript, and tagwright would skip its work", plugin.name));
            self.skip(
                error.help(format!("take it out, and use `@semantic-release/exec` or {LATER_STEP}")),
                analyzers.is_empty(),
            );
        }
        let fallback = Plugin { name: ANALYZER, entry: options.home().clone(), own: Vec::new(), shared: options };
        let (first, others) = analyzers.split_first().map_or((&fallback, &[][..]), |(first, others)| (first, others));
        if let Err(error) = self.analyzers(first, others) {
            self.skip(error, true);
        }
        self.changelog(find("prepare", &["changelog"]))?;
        let committed = self.git(find("prepare", &["git"]))?;
        self.npm(find("prepare", &["npm"]), find("publish", &["npm"]), &committed)?;
        self.forge(find("publish", &["github", "gitlab"]))?;
        self.commands(
            &STEPS.iter().flat_map(|step| of(step).into_iter().map(move |plugin| (*step, plugin))).collect::<Vec<_>>(),
        )
    }

    /// With `bears_on_version`, not even the next version can be told.
    fn skip(&mut self, error: Error, bears_on_version: bool) {
        if bears_on_version {
            self.out.unusable.get_or_insert(error);
        } else if self.out.obstacles.iter().all(|other| other.message != error.message) {
            self.out.obstacles.push(error);
        }
    }

    /// Stops a release for each of these options that is switched on.
    fn refuse(&mut self, plugin: &Plugin, keys: &[&str], way_out: &str) {
        for (key, node) in keys.iter().filter_map(|key| Some((key, plugin.option(key)?))) {
            if node.value != false && node.value != "." {
                let error = node.error(format!("tagwright would skip the work of `{key}`"));
                self.skip(error.help(format!("take it out, and {way_out}")), false);
            }
        }
    }

    fn changelog(&mut self, plugin: Option<&Plugin>) -> Result<()> {
        self.set("changelog", plugin.is_some(), "plugins");
        let Some(plugin) = plugin else { return Ok(()) };
        self.out.set("changelog-file", plugin.text("changelogFile")?.unwrap_or("CHANGELOG.md"), &plugin.entry);
        plugin
            .text("changelogTitle")?
            .into_iter()
            .for_each(|title| self.out.set("changelog-title", title, &plugin.entry));
        Ok(())
    }

    /// Gives the globs of the files that are committed.
    fn git(&mut self, plugin: Option<&Plugin>) -> Result<Vec<String>> {
        let plugin = plugin.filter(|plugin| plugin.option("assets").is_none_or(|assets| assets.value != false));
        self.set("commit", plugin.is_some(), "plugins");
        let Some(plugin) = plugin else { return Ok(Vec::new()) };
        let usual = || ["CHANGELOG.md"].iter().chain(&NPM_FILES).map(ToString::to_string).collect();
        let files = plugin.option("assets").map_or_else(|| Ok(usual()), |assets| self.globs(&assets))?;
        self.out.set("commit-files", files.clone(), &plugin.entry);
        let message = plugin
            .text("message")?
            .unwrap_or("chore(release): ${nextRelease.version} [skip ci]\n\n${nextRelease.notes}");
        match template::commit_message(message) {
            Ok(message) => self.out.set("commit-message", message, &plugin.entry),
            Err(expression) => self.skip(not_filled(plugin, "message", &expression), false),
        }
        Ok(files)
    }

    fn npm(&mut self, preparing: Option<&Plugin>, publishing: Option<&Plugin>, committed: &[String]) -> Result<()> {
        let Some(manifest) = self.manifest()? else { return Ok(()) };
        let publishes =
            |it: &&Plugin| manifest["private"] != true && it.option("npmPublish").is_none_or(|it| it.value != false);
        if let Some(plugin) = publishing.filter(publishes) {
            let error = plugin.entry.error("`@semantic-release/npm` would publish the package, and tagwright does not");
            let way_out =
                format!("list it in `plugins` with `\"npmPublish\": false`; as for `npm publish`, {LATER_STEP}");
            self.skip(error.help(way_out), false);
        }
        let Some(plugin) = preparing else { return Ok(()) };
        self.refuse(plugin, &["pkgRoot", "tarballDir"], "do that with `@semantic-release/exec`");
        let globs: Vec<crate::config::Glob> =
            committed.iter().filter_map(|glob| glob.clone().try_into().ok()).collect();
        let mut rules = Vec::new();
        for name in NPM_FILES {
            let Some(values) =
                self.files.read(name)?.and_then(|file| serde_json::from_str::<Value>(&file.content).ok())
            else {
                continue;
            };
            let commit = crate::workspace::matches_any(
                self.files.directory,
                &globs,
                &crate::workspace::join(self.files.directory, name)?,
            );
            let keys = [("version", &values), ("packages.\"\".version", &values["packages"][""])];
            let keys = keys.into_iter().filter(|(_, table)| table["version"].is_string());
            rules
                .extend(keys.map(|(key, _)| json!({"path": name, "key": key, "value": "{version}", "commit": commit})));
        }
        self.out.set("version-files", rules, &plugin.entry);
        Ok(())
    }

    fn forge(&mut self, plugin: Option<&Plugin>) -> Result<()> {
        self.set("vcs-release", plugin.is_some(), "plugins");
        let Some(plugin) = plugin else { return Ok(()) };
        self.refuse(plugin, &["draftRelease", "releaseBodyTemplate", "milestones"], LATER_STEP);
        for key in ["releaseNameTemplate", "addReleases"]
            .into_iter()
            .filter(|key| plugin.option(key).is_some_and(|it| it.value != false))
        {
            self.out.warnings.push(format!("{}: the option `{key}` has no effect", plugin.entry.place()));
        }
        if let Some(assets) = plugin.option("assets") {
            for renamed in assets.one_or_more().iter().filter_map(|asset| asset.get("name").or(asset.get("url"))) {
                let error = renamed.error("tagwright attaches a file only under its own name");
                self.skip(error.help("take this out, and give the file that name in `prepareCmd`"), false);
            }
            let globs = self.globs(&assets)?;
            self.out.set("dist-files", globs, &assets);
        }
        if let Some(category) = plugin.option("discussionCategoryName").filter(|node| node.value != false) {
            self.out.set("discussion-category", category.text()?, &category);
        }
        Ok(())
    }

    /// A glob, `{path: GLOB}`, or lists of those.
    fn globs(&mut self, node: &Node) -> Result<Vec<String>> {
        if node.value.is_array() || node.value.is_object() {
            let inner = if node.value.is_array() { node.items()? } else { Vec::from_iter(node.get("path")) };
            return inner.iter().map(|node| self.globs(node)).collect::<Result<Vec<_>>>().map(|all| all.concat());
        }
        let glob = template::fill(node.text()?, str::to_owned, |_| Some("*".to_owned())).unwrap_or_default();
        if glob.starts_with('!') || glob.contains("(") {
            let error = node.error(format!("tagwright has no globs like `{glob}` for files"));
            self.skip(error.help("list what is wanted, with `*`, `**`, `?` and `{a,b}`"), false);
            return Ok(Vec::new());
        }
        Ok(crate::workspace::without_braces(&glob))
    }

    fn commands(&mut self, all: &[(&str, &Plugin)]) -> Result<()> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for (step, plugin) in all.iter().filter(|(_, plugin)| plugin.name == "exec") {
            let key = Some(format!("{step}Cmd")).filter(|key| plugin.option(key).is_some()).unwrap_or("cmd".to_owned());
            let Some(command) = plugin.option(&key) else { continue };
            let list = match *step {
                "verifyConditions" | "verifyRelease" | "prepare" => &mut before,
                "publish" | "success" => &mut after,
                _ => {
                    let error = command.error(format!("tagwright has no step `{step}`, and would skip this command"));
                    let way_out =
                        "take it out; `releaseRules` can choose the bump, and a later step of the job can do the rest";
                    self.skip(error.help(way_out), *step == "analyzeCommits");
                    continue;
                }
            };
            let enter =
                plugin.text("execCwd")?.and_then(|it| shlex::try_quote(it).ok()).map(|it| format!("cd {it} || exit\n"));
            match template::script(command.text()?) {
                Ok(script) => list.push(enter.unwrap_or_default() + &script),
                Err(expression) => self.skip(not_filled(plugin, &key, &expression), false),
            }
            let shell = plugin.option("shell").and_then(|shell| shell.value.as_str());
            cfg!(unix).then(|| self.out.set("shell", json!([shell.unwrap_or("sh"), "-c"]), &plugin.entry));
            // There a command publishes with the job's tokens.
            self.out.set("build-env", json!(["*"]), &plugin.entry);
        }
        self.set("before-build", before, "plugins");
        self.set("after-tag", after, "plugins");
        Ok(())
    }
}

/// A step's own key replaces the list of plugins for that step; with options alone it lays them over those of that list.
fn of_step<'a>(step: &str, listed: &[Plugin<'a>], options: &'a Options<'a>) -> Result<Vec<Plugin<'a>>> {
    let Some(own) = options.get(step) else { return Ok(listed.to_vec()) };
    if own.value.is_object() && own.get("path").is_none() {
        let with_options =
            |plugin: &Plugin<'a>| Plugin { own: [plugin.own.clone(), vec![own.clone()]].concat(), ..plugin.clone() };
        return Ok(listed.iter().map(with_options).collect());
    }
    let is_pair = own.value[0].is_string() && own.value[1].is_object() && own.value[1].get("path").is_none();
    let entries = if is_pair { vec![own] } else { own.one_or_more() };
    entries.into_iter().filter(|entry| entry.value != false).map(|entry| Plugin::of(entry, options)).collect()
}

fn not_filled(plugin: &Plugin, key: &str, expression: &str) -> Error {
    let error =
        plugin.option(key).as_ref().unwrap_or(&plugin.entry).error(format!("tagwright cannot fill in `{expression}`"));
    error.help("name only plain values such as `${nextRelease.version}`, which docs/semantic-release.md lists")
}
