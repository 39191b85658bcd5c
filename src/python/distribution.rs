//! Whose wheel or sdist a file is, by its name and by its metadata.

use crate::error::{Error, Result};
use crate::stamp::normalized_name;

/// A project's name and version as a distribution states them.
pub struct Identity<'a> {
    pub name: &'a str,
    pub version: &'a str,
}

/// What the files of a release must be. The name is `None` where no manifest tells it.
#[derive(Clone)]
pub struct Planned {
    pub name: Option<String>,
    pub version: String,
}

pub fn is_distribution(file_name: &str) -> bool {
    file_name.ends_with(".whl") || file_name.ends_with(".tar.gz")
}

pub fn is_distribution_of(path: &str, name: &str) -> bool {
    Identity::of_file_name(super::file_name(path))
        .is_some_and(|found| normalized_name(found.name) == normalized_name(name))
}

impl<'a> Identity<'a> {
    pub fn of_file_name(file_name: &'a str) -> Option<Self> {
        let (name, version) = match file_name.strip_suffix(".whl") {
            Some(stem) => stem.split_once('-').and_then(|(name, rest)| Some((name, rest.split_once('-')?.0)))?,
            None => {
                // Older tools leave hyphens in both parts.
                let stem = file_name.strip_suffix(".tar.gz")?;
                let mut cuts = stem.match_indices('-').map(|(at, _)| (&stem[..at], &stem[at + 1..]));
                cuts.find(|(_, version)| parsed(version).is_some())?
            }
        };
        Some(Self { name, version })
    }

    pub fn of_metadata(text: &'a str) -> Option<Self> {
        let field = |wanted: &str| {
            let mut headers = text.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.split_once(':'));
            headers.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
        };
        Some(Self { name: field("Name")?, version: field("Version")? })
    }
}

fn parsed(version: &str) -> Option<pep440_rs::Version> {
    version.parse().ok()
}

impl Planned {
    fn is_of(&self, found: &Identity) -> bool {
        self.name.as_ref().is_none_or(|name| normalized_name(name) == normalized_name(found.name))
    }

    /// An asset may be anything but this project's wheel or sdist of another version.
    pub fn check_asset(&self, path: &str) -> Result<()> {
        let found = Identity::of_file_name(super::file_name(path));
        let is_comparable = |found: &Identity| parsed(found.version).and(parsed(&self.version)).is_some();
        let own = found.filter(|found| self.name.is_some() && self.is_of(found) && is_comparable(found));
        own.map_or(Ok(()), |found| self.check(path, &found))
    }

    pub fn check(&self, path: &str, found: &Identity) -> Result<()> {
        let Some(version) = parsed(&self.version) else {
            return Err(Error::refused(format!("a package index takes no version like {}", self.version))
                .help("use one of PEP 440's prerelease tokens: `alpha`, `beta`, `rc` or `dev`"));
        };
        if self.is_of(found) && parsed(found.version) == Some(version) {
            Ok(())
        } else {
            Err(self.mismatch(path, found))
        }
    }

    fn mismatch(&self, path: &str, found: &Identity) -> Error {
        let planned = format!("{} {}", self.name.as_deref().unwrap_or(found.name), self.version);
        Error::refused(format!("`{path}` is {} {}, but {planned} is planned", found.name, found.version)).help(
            "build after the version is written, as `build-command` does, and clear earlier builds with `clean = \"dist\"`",
        )
    }
}
