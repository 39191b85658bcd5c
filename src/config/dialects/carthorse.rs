//! carthorse's `[tool.carthorse]` and `.carthorse.yml`.

use serde_json::{Value, json};

use super::{Document, Node, Translation, python};
use crate::error::{Error, Result};

pub const MARK: &str = "carthorse";
pub const FILE_NAMES: [&str; 3] = ["pyproject.toml", ".carthorse.yml", ".carthorse.yaml"];

/// Each item's name with its options, the first of which may be given bare.
type Kinds = &'static [(&'static str, &'static [&'static str])];

const SOURCES: Kinds = &[
    ("pyproject", &[]),
    ("poetry", &[]),
    ("setup.py", &["python"]),
    ("flit", &["module"]),
    ("file", &["path", "pattern"]),
    ("env", &["variable"]),
    ("none", &[]),
];
const CHECKS: Kinds = &[("version-not-tagged", &["remote"]), ("always", &[]), ("never", &[])];
const ACTIONS: Kinds =
    &[("run", &["command"]), ("create-tag", &["remote", "update"]), ("update-major-tag", &["remote", "pattern"])];

pub fn table(document: &Document) -> Option<Node<'_>> {
    let root = document.root();
    root.get("tool").and_then(|tool| tool.get(MARK)).or_else(|| root.get(MARK))
}

/// `exists` says whether the package has a file.
pub fn translate(table: &Node, exists: &dyn Fn(&str) -> bool) -> Result<Translation> {
    let mut translation = Translation::default();
    table.entries()?;
    translation.warn_of_unknown_keys(table, &["version-from", "tag-format", "when", "actions"]);
    let required = |key: &str, example: &str| {
        table
            .get(key)
            .ok_or_else(|| table.error(format!("`{key}` is missing")).help(format!("add it, such as {example}")))
    };
    translation.set("strategy", "verbatim", table);
    translation.set("vcs-release", false, table);
    translation.set("shell", json!(["sh", "-c"]), table);
    translation.set("build-env", json!(["*"]), table);

    let source = Item::read(required("version-from", "`pyproject`")?, SOURCES)?;
    let mut format = python::tag_format(table.text_at("tag-format")?.unwrap_or("v{version}"));
    match version_source(&source, exists)? {
        Some(value) => translation.set("version-from", value, &source.node),
        None => format = format.replace("{version}", ""),
    }
    translation.set("detect-version-files", !["file", "env", "none"].contains(&source.name), &source.node);
    translation.set("tag-format", format, table.get("tag-format").as_ref().unwrap_or(table));

    let (when, actions) = (required("when", "`[\"version-not-tagged\"]`")?, required("actions", "`[\"create-tag\"]`")?);
    let checks = Item::list(&when, CHECKS)?;
    let find = |name: &str| checks.iter().find(|check| check.name == name);
    let untagged = find("version-not-tagged");
    for check in checks.iter().filter(|check| check.name == "version-not-tagged") {
        if Some(check.remote()?) != untagged.map(Item::remote).transpose()? {
            return Err(check
                .node
                .error("only one remote's tags can be checked")
                .help("keep the check of the remote that gets the tag"));
        }
    }
    let condition = if find("never").is_some() { "never" } else { untagged.map_or("always", |_| "untagged") };
    translation.set("when", condition, &when);
    add_actions(&mut translation, &actions, untagged)?;
    Ok(translation)
}

fn version_source(item: &Item, exists: &dyn Fn(&str) -> bool) -> Result<Option<Value>> {
    Ok(Some(match item.name {
        "pyproject" => json!({"path": "pyproject.toml", "key": "project.version"}),
        "poetry" => json!({"path": "pyproject.toml", "key": "tool.poetry.version"}),
        "setup.py" => {
            let python =
                item.text("python")?.map_or("python".to_owned(), |it| format!("'{}'", it.replace('\'', r"'\''")));
            json!({"command": format!("{python} setup.py --version")})
        }
        "flit" => {
            let module = item.required("module")?.trim_end_matches('/');
            let path = Some(format!("{module}/__init__.py")).filter(|it| exists(it)).unwrap_or(format!("{module}.py"));
            json!({"path": path, "regex": r#"__version__\s*=\s*["']([^"']+)"#})
        }
        "file" => {
            let pattern = item.text("pattern")?.unwrap_or("^(?P<version>.*)");
            json!({"path": item.required("path")?, "regex": python::regex(pattern)})
        }
        "env" => json!({"env": item.text("variable")?.unwrap_or("VERSION")}),
        _ => return Ok(None),
    }))
}

/// The tag on the remote that is checked is the release's own. What comes before it must pass first.
fn add_actions(translation: &mut Translation, list: &Node, check: Option<&Item>) -> Result<()> {
    let actions = Item::list(list, ACTIONS)?;
    let decider = check.or(actions.iter().find(|action| action.name == "create-tag"));
    let own_remote = decider.map_or(Ok("origin"), Item::remote)?;
    let (mut before, mut after, mut has_tag) = (Vec::new(), Vec::new(), false);
    for action in &actions {
        let updates = action.option("update").map_or(Ok(false), Node::switch)?;
        let value = match action.name {
            "run" => action.required("command")?.into(),
            // A tag that was checked to be absent has nothing to update.
            "create-tag" if updates && (check.is_none() || has_tag || action.remote()? != own_remote) => {
                json!({"move-tag": ".*", "remote": action.remote()?})
            }
            "create-tag" if action.remote()? == own_remote && !has_tag => {
                has_tag = true;
                continue;
            }
            "create-tag" => json!({"push-tag": action.remote()?}),
            _ => {
                json!({"move-tag": python::regex(action.text("pattern")?.unwrap_or("v[0-9]+")), "remote": action.remote()?})
            }
        };
        if has_tag { after.push(value) } else { before.push(value) }
    }
    translation.set("remote", own_remote, decider.map_or(list, |item| &item.node));
    translation.set("tag", has_tag, list);
    translation.set("before-tag", before, list);
    translation.set("after-tag", after, list);
    Ok(())
}

/// `"name"`, `{name = "x", option = …}`, `{x = value}` or `{x = {option = …}}`.
struct Item<'a> {
    node: Node<'a>,
    name: &'static str,
    options: Vec<(&'a str, Node<'a>)>,
}

impl<'a> Item<'a> {
    fn list(list: &Node<'a>, kinds: Kinds) -> Result<Vec<Self>> {
        list.items()?.into_iter().map(|node| Self::read(node, kinds)).collect()
    }

    fn read(node: Node<'a>, kinds: Kinds) -> Result<Self> {
        let entries = node.entries_if_table();
        let (written, argument) = match (node.value.as_str(), node.text_at("name")?, &entries[..]) {
            (Some(name), ..) => (name, None),
            (_, Some(name), _) => (name, Some(&node)),
            (_, _, [(name, argument)]) => (*name, Some(argument).filter(|it| !it.value.is_null())),
            _ => return Err(node.must_be("a name, a table with a `name`, or a table of one name and its options")),
        };
        // Its manual has these spellings too.
        let spelled = written.replace('_', "-").replace("pyproject.toml", "pyproject");
        let &(name, known) =
            kinds.iter().find(|(name, _)| *name == spelled).ok_or_else(|| unknown(&node, written, kinds))?;
        let options = match argument {
            Some(table) if table.value.is_object() => {
                table.entries()?.into_iter().filter(|it| it.0 != "name").collect()
            }
            Some(bare) => vec![(known.first().copied().unwrap_or("value"), bare.clone())],
            None => Vec::new(),
        };
        if let Some((option, place)) = options.iter().find(|(option, _)| !known.contains(option)) {
            let help =
                if known.is_empty() { "leave it out".to_owned() } else { format!("use `{}`", known.join("` or `")) };
            return Err(place.error(format!("`{name}` has no option `{option}`")).help(help));
        }
        Ok(Self { node, name, options })
    }

    fn option(&self, name: &str) -> Option<&Node<'a>> {
        self.options.iter().find(|(option, _)| *option == name).map(|(_, node)| node)
    }

    fn text(&self, name: &str) -> Result<Option<&'a str>> {
        self.option(name).map(Node::text).transpose()
    }

    fn required(&self, name: &str) -> Result<&'a str> {
        self.text(name)?.ok_or_else(|| self.node.error(format!("`{}` lacks its `{name}`", self.name)).help("add it"))
    }

    fn remote(&self) -> Result<&'a str> {
        Ok(self.text("remote")?.unwrap_or("origin"))
    }
}

fn unknown(node: &Node, written: &str, kinds: Kinds) -> Error {
    let names: Vec<&str> = kinds.iter().map(|(name, _)| *name).collect();
    node.error(format!("`{written}` is not one of `{}`", names.join("`, `"))).help(
        "correct the name; Python plugins cannot be loaded, but a command can do their work: \
         as a `run` action, or in tagwright's own `version-from` and `before-tag`",
    )
}
