//! Decides which files configure a package.

use super::dialects::{Document, Translation, carthorse, commisery, poetry_bumpversion};
use super::{Settings, native};
use crate::error::{Error, Result};
use crate::stamp::Text;

/// In order of precedence.
const NATIVE_NAMES: [&str; 4] = ["pyproject.toml", "tagwright.toml", ".tagwright.yml", ".tagwright.yaml"];
/// A configuration of these alone says nothing on how to release, so another tool's goes on beside it.
const SIDE_KEYS: [&str; 4] = ["check", "lint", "version-files", "replacements"];
const NEAR_MISSES: [&str; 3] = [".tagwright.toml", "tagwright.yml", "tagwright.yaml"];

/// The names of the files that make a directory a package.
pub fn file_names() -> impl Iterator<Item = &'static str> {
    NATIVE_NAMES.into_iter().chain(carthorse::FILE_NAMES)
}

/// Whose configuration to read. A foreign command line or input insists on its own tool's.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dialect {
    #[default]
    Any,
    Carthorse,
    Commisery,
    None,
}

/// Reads a file of the package's directory.
pub type Reader<'a> = &'a dyn Fn(&str) -> Result<Option<Text>>;

/// The settings of the file `chosen`, else of the first configuration that `read` finds.
pub fn load(read: Reader, chosen: Option<Text>, dialect: Dialect) -> Result<Settings> {
    let is_commisery = |file: &Text| dialect == Dialect::Commisery || file.path.ends_with(&commisery::FILE_NAME[1..]);
    let (linting, chosen) = if chosen.as_ref().is_some_and(is_commisery) { (chosen, None) } else { (None, chosen) };
    let mut settings = match (chosen, dialect) {
        (_, Dialect::None) => return Ok(Settings::default()),
        (chosen, Dialect::Carthorse) => return only_carthorse(read, chosen),
        (Some(file), _) => of_file(read, file)?,
        (None, _) => first_found(read)?,
    };
    let is_linting_asked = linting.is_some() || dialect == Dialect::Commisery;
    let linting = linting.map_or_else(|| read(commisery::FILE_NAME), |file| Ok(Some(file)))?;
    if let Some(file) = linting.or(is_linting_asked.then(|| Text::empty(commisery::FILE_NAME))) {
        let mut translation = commisery::translate(&Document::parse(file)?)?;
        // Beside another configuration it must not change what a release is.
        translation.entries.retain(|entry| entry.key != "commits" || is_linting_asked || settings.file.is_none());
        settings.adopt(translation)?;
    }
    if let Some(file) = read("pyproject.toml")?.filter(|file| file.content.contains(poetry_bumpversion::MARK)) {
        settings.adopt(poetry_bumpversion::translate(&Document::parse(file)?))?;
    }
    Ok(settings)
}

fn of_file(read: Reader, file: Text) -> Result<Settings> {
    let foreign = if native::has_own_table(&file)? { None } else { of_carthorse(read, &file)? };
    foreign.map_or_else(|| native::parse(&file), |found| found.onto(Settings::default()).map(Some))?.ok_or_else(|| {
        Error::usage(format!("`{}` has no `[tool.tagwright]` table", file.path)).help("add one, or name another file")
    })
}

fn first_found(read: Reader) -> Result<Settings> {
    let present = |name: &&str| !matches!(read(name), Ok(None));
    let mut names = NATIVE_NAMES.into_iter().filter(present);
    let own = names
        .by_ref()
        .find_map(|name| read(name).and_then(|it| it.map_or(Ok(None), |it| native::parse(&it))).transpose());
    let mut settings = own.transpose()?.unwrap_or_default();
    let winner = settings.file.clone().unwrap_or_default();
    let unread = |name: &str| format!("`{name}` is not read, as `{winner}` comes first");
    settings.warnings.extend(names.map(unread));
    if settings.file.is_none() || settings.writes_only(&SIDE_KEYS) {
        settings = first_carthorse(read)?.into_iter().try_fold(settings, |settings, found| found.onto(settings))?;
    } else if !matches!(first_carthorse(read), Ok(None)) {
        let warning = format!(
            "carthorse's configuration is not read, and its actions do not run, as `{winner}` has tagwright's own"
        );
        settings.warnings.push(warning);
    }
    let misnamed = NEAR_MISSES.into_iter().filter(present);
    settings
        .warnings
        .extend(misnamed.map(|name| format!("`{name}` is not read: name it `tagwright.toml` or `.tagwright.yml`")));
    Ok(settings)
}

fn only_carthorse(read: Reader, chosen: Option<Text>) -> Result<Settings> {
    let found = chosen.as_ref().map_or_else(|| first_carthorse(read), |file| of_carthorse(read, file))?;
    let found = found.ok_or_else(|| {
        let files = chosen.map_or_else(|| carthorse::FILE_NAMES.join("`, `"), |file| file.path);
        Error::usage(format!("there is no configuration for carthorse in `{files}`"))
            .help("add `[tool.carthorse]` in TOML or `carthorse:` in YAML, or name another file with `--config`")
    });
    found?.onto(Settings::default())
}

/// Another tool's whole configuration.
struct Foreign {
    path: String,
    translation: Translation,
}

impl Foreign {
    fn onto(self, mut settings: Settings) -> Result<Settings> {
        settings.file.get_or_insert(self.path);
        settings.adopt(self.translation).map(|()| settings)
    }
}

fn first_carthorse(read: Reader) -> Result<Option<Foreign>> {
    let of_name = |name| read(name)?.map_or(Ok(None), |file| of_carthorse(read, &file));
    carthorse::FILE_NAMES.into_iter().find_map(|name| of_name(name).transpose()).transpose()
}

fn of_carthorse(read: Reader, file: &Text) -> Result<Option<Foreign>> {
    let is_its_own = file.path.rsplit('/').next().is_some_and(|name| name.starts_with(".carthorse."));
    if !is_its_own && !file.content.contains(carthorse::MARK) {
        return Ok(None);
    }
    let document = Document::parse(file.clone())?;
    let translation = match carthorse::table(&document) {
        Some(table) => carthorse::translate(&table, &|path| !matches!(read(path), Ok(None)))?,
        None if is_its_own => {
            return Err(document.root().error("the key `carthorse` is missing").help("put the settings below it"));
        }
        None => return Ok(None),
    };
    Ok(Some(Foreign { path: file.path.clone(), translation }))
}
