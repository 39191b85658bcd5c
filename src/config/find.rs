//! Decides which files configure a package.

use super::dialects::{Document, Translation, carthorse, commisery, poetry_bumpversion, psr, semantic_release, wipac};
use super::garbled::{Suspects, name_strays};
use super::{Clues, Generation, Settings, native};
use crate::error::{Error, Result};
use crate::stamp::Text;

/// In order of precedence.
const NATIVE_NAMES: [&str; 4] = ["pyproject.toml", "tagwright.toml", ".tagwright.yml", ".tagwright.yaml"];
/// A configuration of these alone says nothing on how to release, so another tool's goes on beside it.
const SIDE_KEYS: [&str; 5] = ["check", "lint", "setup", "version-files", "replacements"];
/// These go on top of python-semantic-release's too. With `compat`, any key does.
const OVERLAY_KEYS: [&str; 6] = ["compat", "convention", "commits", "index", "index-site", "network"];
const NEAR_MISSES: [&str; 3] = [".tagwright.toml", "tagwright.yml", "tagwright.yaml"];

/// The names of the files that make a directory a package.
pub fn file_names() -> impl Iterator<Item = &'static str> {
    NATIVE_NAMES.into_iter().chain(carthorse::FILE_NAMES).chain(semantic_release::FILE_NAMES)
}

/// Whose configuration to read. A foreign command line or input insists on its own tool's.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dialect {
    #[default]
    Any,
    Carthorse,
    Commisery,
    /// As `Commisery`, and for a release: no other tool's configuration is read.
    CommiseryBump,
    SemanticRelease,
    /// Only tagwright's own.
    Native,
    Wipac,
    None,
}

/// The files of the working tree or of a commit, by their paths from the repository's root.
pub struct Files<'a> {
    /// The package's.
    pub directory: &'a str,
    pub text: &'a dyn Fn(&str) -> Result<Option<Text>>,
    /// The names of the files in a directory.
    pub names: &'a dyn Fn(&str) -> Vec<String>,
}

impl Files<'_> {
    fn has(&self, name: &str) -> bool {
        !matches!(self.read(name), Ok(None))
    }

    /// A file of the package's directory.
    pub(super) fn read(&self, name: &str) -> Result<Option<Text>> {
        (self.text)(&crate::workspace::join(self.directory, name)?)
    }
}

/// The settings of the file `chosen`, else of the first configuration among `files`.
pub fn load(files: &Files, chosen: Option<Text>, dialect: Dialect, clues: &Clues) -> Result<Settings> {
    let suspects = Suspects::default();
    // `migrate >tagwright.toml` starts with that file empty, and it must not hide what is to be migrated.
    let counts = |file: &Text| !(clues.is_migrating && file.content.is_empty() && file.path.contains("tagwright."));
    let text = |path: &str| Ok((files.text)(path)?.filter(counts).map(|file| suspects.admit(file)));
    let chosen = chosen.map(|file| suspects.admit(file));
    let settings = of_dialect(&Files { text: &text, ..*files }, chosen, dialect, clues).map_err(name_strays)?;
    suspects.check(settings)
}

fn of_dialect(files: &Files, chosen: Option<Text>, dialect: Dialect, clues: &Clues) -> Result<Settings> {
    let is_commiserys_step = matches!(dialect, Dialect::Commisery | Dialect::CommiseryBump);
    let is_commisery = |file: &Text| is_commiserys_step || file.path.ends_with(&commisery::FILE_NAME[1..]);
    let (linting, chosen) = if chosen.as_ref().is_some_and(is_commisery) { (chosen, None) } else { (None, chosen) };
    let mut settings = match (chosen, dialect) {
        (_, Dialect::None) => return Ok(Settings::default()),
        (_, Dialect::Native) => return own_settings(files),
        (chosen, Dialect::Carthorse) => return only_carthorse(files, chosen),
        (None, Dialect::CommiseryBump) => own_settings(files)?,
        (Some(file), _) if semantic_release::is_its_file(&file.path) || dialect == Dialect::SemanticRelease => {
            with_semantic_release(Settings::default(), files, Some(file), clues)?
        }
        (None, Dialect::SemanticRelease) => {
            with_semantic_release(own_settings(files)?, files, semantic_release::find(files)?, clues)?
        }
        (Some(file), _) => of_file(files, &file, clues)?,
        (None, _) => first_found(files, clues)?,
    };
    if dialect == Dialect::Wipac {
        let has_own_rules = settings.generation.is_none()
            && settings.file.is_some()
            && !settings.writes_only(&[&SIDE_KEYS[..], &["index-site", "network"]].concat());
        settings.adopt(wipac::translate(has_own_rules))?;
    }
    let is_linting_asked = linting.is_some() || is_commiserys_step;
    let linting = linting.map_or_else(|| files.read(commisery::FILE_NAME), |file| Ok(Some(file)))?;
    if let Some(file) = linting.or(is_linting_asked.then(|| Text::empty(commisery::FILE_NAME))) {
        // Beside another configuration it must not change what a release is.
        let is_alone = !settings.is_foreign && settings.file.is_none();
        let document = Document::parse(file)?;
        let mut translation = commisery::translate(&document)?;
        translation.entries.retain(|entry| entry.key != "commits" || is_linting_asked || is_alone);
        if is_alone || dialect == Dialect::CommiseryBump {
            commisery::add_release_settings(&document, &mut translation)?;
        }
        settings.adopt(translation)?;
    }
    if let Some(file) = files.read("pyproject.toml")?.filter(|file| file.content.contains(poetry_bumpversion::MARK)) {
        settings.adopt(poetry_bumpversion::translate(&Document::parse(file)?))?;
    }
    Ok(settings)
}

fn of_file(files: &Files, file: &Text, clues: &Clues) -> Result<Settings> {
    let sources = psr::Sources::find(files, Some(file))?;
    let is_other_syntax = sources.path.is_some() && !file.path.ends_with(".toml");
    let has_own_table = !is_other_syntax && native::has_own_table(file)?;
    let foreign = if has_own_table || sources.path.is_some() { None } else { of_carthorse(files, file)? };
    if let Some(found) = foreign {
        return found.onto(Settings::default());
    }
    let own = if has_own_table || sources.path.is_none() { native::parse(file)? } else { None };
    if own.is_none() && sources.path.is_none() && clues.majors.is_none() {
        let missing = Error::usage(format!("`{}` has no `[tool.tagwright]` table", file.path));
        return Err(missing.help("add one, or name another file"));
    }
    // A file of ours that is named on its own may still go on top of the package's.
    let sources = if own.is_some() && sources.path.is_none() { psr::Sources::find(files, None)? } else { sources };
    with_psr(own.unwrap_or_default(), &sources, files, clues)
}

fn own_settings(files: &Files) -> Result<Settings> {
    let mut names = NATIVE_NAMES.into_iter().filter(|name| files.has(name));
    let own = names
        .by_ref()
        .find_map(|name| files.read(name).and_then(|it| it.map_or(Ok(None), |it| native::parse(&it))).transpose());
    let mut settings = own.transpose()?.unwrap_or_default();
    let winner = settings.file.clone().unwrap_or_default();
    settings.warnings.extend(names.map(|name| format!("`{name}` is not read, as `{winner}` comes first")));
    settings.warnings.extend(files.read(NATIVE_NAMES[0])?.as_ref().and_then(native::misnamed_table));
    Ok(settings)
}

fn with_semantic_release(mut settings: Settings, files: &Files, file: Option<Text>, clues: &Clues) -> Result<Settings> {
    settings.file = settings.file.or(file.as_ref().map(|file| file.path.clone()));
    settings.adopt(semantic_release::translate(files, file, &clues.release_options)?).map(|()| settings)
}

fn first_found(files: &Files, clues: &Clues) -> Result<Settings> {
    let mut settings = own_settings(files)?;
    let is_open = settings.file.is_none() || settings.writes_only(&[&SIDE_KEYS[..], &["network", "commits"]].concat());
    let javascript = semantic_release::find(files)?;
    let unread = javascript
        .as_ref()
        .map(|file| file.path.clone())
        .filter(|path| crate::workspace::is_within(path, files.directory));
    let sources = psr::Sources::find(files, None)?;
    let has_carthorse = !matches!(first_carthorse(files), Ok(None));
    if has_carthorse && sources.path.is_none() && (settings.file.is_none() || settings.writes_only(&SIDE_KEYS)) {
        settings = first_carthorse(files)?.into_iter().try_fold(settings, |settings, found| found.onto(settings))?;
    } else if javascript.is_some()
        && is_open
        && sources.path.is_none()
        && clues.compat.is_none()
        && clues.majors.is_none()
    {
        settings = with_semantic_release(settings, files, javascript, clues)?;
    } else {
        settings = with_psr(settings, &sources, files, clues)?;
        let winner = settings.file.as_ref().map_or(psr::NAME.to_owned(), |file| format!("`{file}`"));
        let warning =
            format!("carthorse's configuration is not read, and its actions do not run, as {winner} comes first");
        settings.warnings.extend(has_carthorse.then_some(warning));
        let name = semantic_release::NAME;
        settings.warnings.extend(
            unread.map(|path| format!("{name}'s configuration in `{path}` is not read, as {winner} comes first")),
        );
    }
    let is_near = |name: &String| NEAR_MISSES.iter().chain(&NATIVE_NAMES[1..]).any(|it| it.eq_ignore_ascii_case(name));
    let names = (files.names)(files.directory).into_iter();
    let misnamed = names.filter(|name| is_near(name) && !NATIVE_NAMES.contains(&name.as_str()));
    settings
        .warnings
        .extend(misnamed.map(|name| format!("`{name}` is not read: name it `tagwright.toml` or `.tagwright.yml`")));
    Ok(settings)
}

/// Puts python-semantic-release's configuration under `settings`, unless those replace it.
fn with_psr(mut settings: Settings, sources: &psr::Sources, files: &Files, clues: &Clues) -> Result<Settings> {
    let clues = Clues { compat: clues.compat.or(settings.config.compat), ..clues.clone() };
    // As `migrate` writes it: what such a table leaves out is tagwright's default, and not that tool's.
    if sources.path.is_none() && settings.writes("strategy") {
        settings.generation = clues.compat.map(|compat| Generation::latest(compat as u8));
        return Ok(settings);
    }
    let is_overlay = sources.path.is_some() && settings.writes_only(&[&SIDE_KEYS[..], &OVERLAY_KEYS].concat());
    if let Some(own) = settings.file.as_ref().filter(|_| !is_overlay && clues.compat.is_none()) {
        let warning = format!(
            "{}'s configuration is not read, as `{own}` has tagwright's own; `compat` joins the two",
            psr::NAME
        );
        settings.warnings.extend(sources.path.is_some().then_some(warning));
        return Ok(settings);
    }
    let Some(reading) = sources.read(files, &clues, settings.config.convention.is_some())? else { return Ok(settings) };
    if let Some(translation) = reading.alternative {
        let mut other = settings.clone();
        settings.alternative = other.adopt(translation).ok().map(|()| Box::new(other));
    }
    settings.file = settings.file.or(sources.path.clone());
    settings.generation = Some(reading.generation);
    settings.adopt(reading.translation).map(|()| settings)
}

fn only_carthorse(files: &Files, chosen: Option<Text>) -> Result<Settings> {
    let found = chosen.as_ref().map_or_else(|| first_carthorse(files), |file| of_carthorse(files, file))?;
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

fn first_carthorse(files: &Files) -> Result<Option<Foreign>> {
    let of_name = |name| files.read(name)?.map_or(Ok(None), |file| of_carthorse(files, &file));
    carthorse::FILE_NAMES.into_iter().find_map(|name| of_name(name).transpose()).transpose()
}

fn of_carthorse(files: &Files, file: &Text) -> Result<Option<Foreign>> {
    let is_its_own = file.path.rsplit('/').next().is_some_and(|name| name.starts_with(".carthorse."));
    if !is_its_own && !file.content.contains(carthorse::MARK) {
        return Ok(None);
    }
    let document = Document::parse(file.clone())?;
    let translation = match carthorse::table(&document) {
        Some(table) => carthorse::translate(&table, &|path| files.has(path))?,
        None if is_its_own => {
            return Err(document.root().error("the key `carthorse` is missing").help("put the settings below it"));
        }
        None => return Ok(None),
    };
    Ok(Some(Foreign { path: file.path.clone(), translation }))
}
