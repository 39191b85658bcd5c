//! The version files of a Python project.

use toml_edit::Item;

use super::{Search, join, key, lookup};
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::stamp::{self, Locator, Pattern, Span, Text};
use crate::version::Spelling::Pep440;

const VERSION_MODULES: [&str; 5] = ["__init__.py", "_version.py", "__version__.py", "version.py", "__about__.py"];
const NOT_THE_PACKAGE: [&str; 8] = ["tests", "test", "testing", "docs", "examples", "scripts", "tools", "benchmarks"];
const SOURCE_ROOTS: [&str; 4] = ["src", ".", "python", "lib"];
/// Build plugins that take the version from git tags.
const TAG_READERS: [&str; 7] = [
    "setuptools-scm",
    "hatch-vcs",
    "versioningit",
    "versioneer",
    "setuptools-git-versioning",
    "poetry-dynamic-versioning",
    "uv-dynamic-versioning",
];

pub fn discover(search: &mut Search) -> Result<()> {
    if let Some(text) = search.read("pyproject.toml")? {
        let document = text.toml()?;
        let licenses = ["project.license-expression", "project.license", "project.license.text"];
        let license = licenses.iter().find_map(|key| lookup(document.as_item(), key)?.as_str());
        search.project.license = license.unwrap_or_default().to_owned();
        if takes_version_from_tags(document.as_item()) {
            search.identify(name(document.as_item()), Pep440);
            search.project.is_dynamic = true;
            // Any other manifest is then tooling, with a number of its own.
            search.detects = false;
            return Ok(());
        }
        pyproject(search, &text, document.as_item())?;
    }
    if let Some(text) = search.read("setup.cfg")? {
        setup_cfg(search, &text)?;
    }
    if let Some(text) = search.read("setup.py")? {
        setup_py(search, &text)?;
    }
    dunder_version(search)
}

/// The file for a build id: the one that setuptools reads, else the `VERSION` in the package's module or directory.
/// A new one goes into the module of a Flit project, which packages nothing else.
pub fn version_file_path(snapshot: &Snapshot, directory: &str) -> Result<String> {
    let own = join(directory, "VERSION")?;
    let Some(text) = snapshot.text(&join(directory, "pyproject.toml")?)? else { return Ok(own) };
    let document = text.toml()?;
    let root = document.as_item();
    if let Some(path) = strings(root, "tool.setuptools.dynamic.version.file").first() {
        return join(directory, path);
    }
    let names = ["tool.flit.metadata.module", "tool.flit.module.name", "project.name"];
    let Some(module) = names.iter().find_map(|name| lookup(root, name)?.as_str()) else { return Ok(own) };
    let module = module.replace('-', "_").replace('.', "/");
    let modules =
        [".", "src"].iter().filter_map(|source_root| join(directory, &format!("{source_root}/{module}")).ok());
    let inner = modules.filter(|it| !snapshot.files_in(it).is_empty()).map(|it| format!("{it}/VERSION")).next();
    let is_flit =
        lookup(root, "tool.flit").is_some() || strings(root, "build-system.build-backend").concat().starts_with("flit");
    let exists = |path: &str| !matches!(snapshot.named_text(path), Ok(None));
    Ok(inner.filter(|inner| exists(inner) || (is_flit && !exists(&own))).unwrap_or(own))
}

fn name(root: &Item) -> Option<&str> {
    ["project.name", "tool.poetry.name"].iter().find_map(|name| lookup(root, name)?.as_str())
}

fn strings<'a>(root: &'a Item, dotted: &str) -> Vec<&'a str> {
    let item = lookup(root, dotted);
    let listed = item.and_then(Item::as_array).into_iter().flatten().filter_map(|value| value.as_str());
    item.and_then(Item::as_str).into_iter().chain(listed).collect()
}

fn takes_version_from_tags(root: &Item) -> bool {
    let requires = strings(root, "build-system.requires");
    let is_required = |plugin: &&str| requires.iter().any(|it| stamp::normalized_name(it).starts_with(plugin));
    let sources = [strings(root, "tool.hatch.version.source"), strings(root, "tool.pdm.version.source")].concat();
    let names_a_source = ["tool.setuptools.dynamic.version", "tool.hatch.version.path"].map(|it| lookup(root, it));
    let is_configured = lookup(root, "tool.setuptools_scm").is_some()
        || lookup(root, "tool.poetry-dynamic-versioning.enable").and_then(Item::as_bool) == Some(true)
        || sources.iter().any(|source| ["vcs", "scm"].contains(source));
    let is_only_required = TAG_READERS.iter().any(is_required) && names_a_source.iter().all(Option::is_none);
    lookup(root, "project.version").is_none() && (is_configured || is_only_required)
}

fn pyproject(search: &mut Search, text: &Text, root: &Item) -> Result<()> {
    if lookup(root, "project").is_none() && lookup(root, "tool.poetry").is_none() {
        return Ok(());
    }
    search.identify(name(root), Pep440);
    if search.add_declared(text, &Locator::Toml(key("project.version")), Pep440)? {
        search.add_lock_entry("uv.lock", name(root), Pep440)?;
    }
    search.add_declared(text, &Locator::Toml(key("tool.poetry.version")), Pep440)?;
    search.project.is_dynamic = strings(root, "project.dynamic").contains(&"version");
    search.expects_file = search.project.is_dynamic;
    hatch(search, lookup(root, "tool.hatch.version"))?;
    if let Some(own) = search.read("hatch.toml")? {
        hatch(search, own.toml()?.get("version"))?;
    }
    for path in strings(root, "tool.pdm.version.path") {
        add_variables(search, path, &["__version__"])?;
    }
    for module in strings(root, "tool.flit.module.name") {
        add_attribute(search, &format!("{module}.__version__"))?;
    }
    for attribute in strings(root, "tool.setuptools.dynamic.version.attr") {
        add_attribute(search, attribute)?;
    }
    strings(root, "tool.setuptools.dynamic.version.file").into_iter().try_for_each(|path| add_whole_file(search, path))
}

fn hatch(search: &mut Search, source: Option<&Item>) -> Result<()> {
    let value = |key: &str| source?.get(key)?.as_str();
    let Some(path) = value("path") else { return Ok(()) };
    match (value("pattern").and_then(|pattern| Pattern::try_from(pattern.to_owned()).ok()), search.read(path)?) {
        (Some(pattern), Some(text)) => {
            let first = Locator::Regex(pattern).locate(&text)?.into_iter().take(1).collect();
            search.add_likely(&text, first, Some(Pep440));
            Ok(())
        }
        _ => add_variables(search, path, &["__version__", "VERSION"]),
    }
}

fn setup_cfg(search: &mut Search, text: &Text) -> Result<()> {
    let value = |key| stamp::ini_value(&text.content, "metadata", key).map(|span| &text.content[span]);
    if value("name").or(value("version")).is_some() {
        search.identify(value("name"), Pep440);
    }
    search.expects_file |= value("version").is_some();
    match value("version").and_then(|version| version.split_once(':')) {
        Some(("attr", attribute)) => add_attribute(search, attribute.trim()),
        Some(("file", path)) => add_whole_file(search, path.trim()),
        _ => search.add_declared(text, &Locator::Ini { section: "metadata", key: "version" }, Pep440).map(drop),
    }
}

/// `setup.py` is a program, so only a literal argument of `setup`, or a variable with one, is followed.
fn setup_py(search: &mut Search, text: &Text) -> Result<()> {
    let code = &text.content;
    let Some(call) = code.rfind("setup(") else { return Ok(()) };
    let is_direct = |span: &Span| {
        let count = |brackets| code[call..span.start].matches::<[char; 3]>(brackets).count();
        span.start > call && count(['(', '[', '{']) == count([')', ']', '}']) + 1
    };
    let argument = |name: &str, value: &str| -> Result<Option<Span>> {
        let regex = format!(r"^(?:[^#\r\n]*?[(,])?[ \t]*{name}[ \t]*=[ \t]*{value}\s*[,)]");
        Ok(Locator::Regex(Pattern::try_from(regex).map_err(Error::usage)?).locate(text)?.into_iter().find(is_direct))
    };
    let literal = r#"["']([^"'\r\n]+)["']"#;
    search.identify(argument("name", literal)?.map(|span| &code[span]), Pep440);
    search.expects_file |= argument("version", "(.+)")?.is_some() && !code.contains("versioneer");
    search.add_likely(text, argument("version", literal)?.into_iter().collect(), Some(Pep440));
    if let Some(variable) = argument("version", r"(\w+)")? {
        add_variables(search, "setup.py", &[&code[variable]])?;
    }
    let is_computed = search.expects_file && search.project.files.iter().all(|file| file.text.path != text.path);
    if is_computed { add_file_read_by(search, code) } else { Ok(()) }
}

/// A text file that `code` names like `version.txt`, perhaps after the name of its directory.
fn add_file_read_by(search: &mut Search, code: &str) -> Result<()> {
    let words: Vec<&str> = code.split(['"', '\'']).filter(|word| !word.contains(char::is_whitespace)).collect();
    let is_version_file = |word: &str| {
        ["version", "version.txt"].contains(&word.rsplit('/').next().unwrap_or_default().to_lowercase().as_str())
    };
    for (position, name) in words.iter().enumerate().filter(|(_, word)| is_version_file(word)) {
        let mut paths = words[..position]
            .iter()
            .rev()
            .take(2)
            .map(|directory| format!("{directory}/{name}"))
            .chain([(*name).to_owned()]);
        let text = paths.find_map(|path| search.read(&path).ok()?);
        if let Some(text) = text.filter(|text| search.project.files.iter().all(|file| file.text.path != text.path)) {
            search.add_likely(&text, Locator::WholeFile.locate(&text).unwrap_or_default(), Some(Pep440));
        }
    }
    Ok(())
}

/// The package's own `__version__`: in the package named like the project, else in the only one.
fn dunder_version(search: &mut Search) -> Result<()> {
    let import_name = search.project.name.as_deref().map(stamp::normalized_name);
    let is_named = |name: &str| Some(stamp::normalized_name(name)) == import_name;
    let modules_of = |root: &str, package: &str| VERSION_MODULES.map(|module| format!("{root}/{package}/{module}"));
    let (mut named, mut others) = (Vec::new(), Vec::new());
    for source_root in SOURCE_ROOTS {
        let directory = join(&search.project.directory, source_root)?;
        for package in search.snapshot.directories_in(&directory) {
            if is_named(&package) {
                named.extend(modules_of(source_root, &package));
            } else if !NOT_THE_PACKAGE.contains(&package.as_str()) {
                others.push((source_root, format!("{directory}/{package}"), package));
            }
        }
        let modules = search.snapshot.files_in(&directory).into_iter();
        named.extend(
            modules.filter(|it| it.strip_suffix(".py").is_some_and(is_named)).map(|it| format!("{source_root}/{it}")),
        );
    }
    let is_package = |directory: &str| search.snapshot.files_in(directory).iter().any(|it| it == "__init__.py");
    let is_open = named.is_empty() && search.project.spelling.is_some();
    let others: Vec<_> = others.iter().filter(|(_, directory, _)| is_open && is_package(directory)).take(2).collect();
    let paths =
        if let [(source_root, _, package)] = others[..] { modules_of(source_root, package).to_vec() } else { named };
    paths.iter().try_for_each(|path| add_variables(search, path, &["__version__"]))
}

/// Follows setuptools' `package.module.NAME`.
fn add_attribute(search: &mut Search, attribute: &str) -> Result<()> {
    let Some((module, name)) = attribute.rsplit_once('.') else { return Ok(()) };
    let module = module.replace('.', "/");
    let paths =
        SOURCE_ROOTS.iter().flat_map(|root| [format!("{root}/{module}.py"), format!("{root}/{module}/__init__.py")]);
    paths.into_iter().try_for_each(|path| add_variables(search, &path, &[name]))
}

fn add_variables(search: &mut Search, path: &str, names: &[&str]) -> Result<()> {
    let Some(text) = search.read(path)? else { return Ok(()) };
    if !search.project.files.iter().any(|file| file.text.path == text.path) {
        for &name in names.iter().filter(|name| text.content.contains(**name)) {
            search.add_likely(&text, Locator::PythonVariable(name.to_owned()).locate(&text)?, Some(Pep440));
        }
    }
    Ok(())
}

fn add_whole_file(search: &mut Search, path: &str) -> Result<()> {
    match search.read(path)? {
        Some(text) => search.add_declared(&text, &Locator::WholeFile, Pep440).map(drop),
        None => Ok(()),
    }
}
