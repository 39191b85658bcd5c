//! Checks the wheels and sdists before the point of no return, and uploads them to the index after it.

use std::path::{Path, PathBuf};

use super::{Run, assets};
use crate::config::{Glob, Stage};
use crate::error::{Error, Kind, Result};
use crate::index::{self, Uploader};
use crate::plan::State;
use crate::python::distribution::{Planned, is_distribution};
use crate::report::console;
use crate::session::Session;

/// Files that are as planned, and the means to upload them.
pub struct Delivery<'a> {
    files: Vec<PathBuf>,
    uploader: Uploader<'a>,
}

/// The wheels first, as an index takes a release's metadata from its first file.
pub fn checked_distributions(
    session: &Session,
    root: &Path,
    patterns: &[Glob],
    planned: &Planned,
) -> Result<Vec<PathBuf>> {
    let found: Result<Vec<_>> = patterns.iter().map(|pattern| assets::built(session, root, pattern, planned)).collect();
    let mut paths = found.map_err(|error| error.setting("index"))?.concat();
    paths.retain(|path| is_distribution(path));
    paths.sort_by_key(|path| (!path.ends_with(".whl"), path.clone()));
    paths.dedup();
    paths.iter().map(|path| index::check(&root.join(path), path, planned).map(|()| root.join(path))).collect()
}

impl<'a> Delivery<'a> {
    pub fn new(session: &'a Session, files: Vec<PathBuf>, stage: Stage) -> Result<Self> {
        if files.is_empty() {
            let patterns: Vec<&str> = session.config().index.files.iter().map(Glob::as_str).collect();
            return Err(Error::usage(format!("no wheel or sdist matches `{}`", patterns.join("`, `")))
                .help("build them, as with `build-command = \"uv build\"`, or correct `index.files`")
                .setting("index"));
        }
        Ok(Self { files, uploader: Uploader::new(session.config(), stage, &session.index_login, &session.start)? })
    }

    /// Gives the names of the files that were there already.
    pub fn upload(&mut self) -> Result<Vec<String>> {
        let mut present = Vec::new();
        for file in &self.files {
            let name = assets::name(file);
            let is_new = self.uploader.upload(file)?;
            console::note(&format!("  {name}{}", if is_new { "" } else { " is already on the index" }));
            present.extend((!is_new).then_some(name));
        }
        Ok(present)
    }
}

impl Run<'_> {
    pub(super) fn planned(&self) -> Planned {
        Planned { name: self.release.package.declared_name.clone(), version: self.release.label.version.clone() }
    }

    pub(super) fn check_distributions(&mut self, patterns: &[Glob], stage: Stage) -> Result<()> {
        let files = checked_distributions(self.session, &self.root()?, patterns, &self.planned());
        match files {
            Ok(files) if files.is_empty() && self.copy.is_some() => self.leave_as_draft("there is no wheel or sdist"),
            Err(error) if self.copy.is_some() => self.leave_as_draft(&error.message),
            files => self.delivery = Some(Delivery::new(self.session, files?, stage)?),
        }
        Ok(())
    }

    pub(super) fn upload_to_index(&mut self) -> Result<()> {
        let present = match self.delivery.as_mut().map_or(Ok(Vec::new()), Delivery::upload) {
            // An earlier commit cannot be mended, so it must not hold up every later release.
            Err(error) if error.kind == Kind::Blocked && self.copy.is_some() => {
                self.leave_as_draft(&error.message);
                return Ok(());
            }
            present => present?,
        };
        if let Some(name) = present.first().filter(|_| self.release.state == State::New) {
            console::warn(&format!("the index had `{name}` before this release, and keeps that file"));
        }
        Ok(())
    }
}
