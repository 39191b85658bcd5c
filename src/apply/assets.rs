//! Finds a release's assets before the point of no return, and uploads them after it.

use std::path::{Path, PathBuf};

use super::Run;
use crate::config::Glob;
use crate::error::{Error, Result};
use crate::forge::{HostedRelease, stored_name};
use crate::python::distribution::{Planned, is_distribution_of};
use crate::report::console;
use crate::session::Session;
use crate::workspace;

const MAX_ASSETS: usize = 1000;
const MAX_ASSET_BYTES: u64 = 2 << 30;
const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";
const MAX_POINTER_BYTES: u64 = 1024;

/// Files that GitHub would take, each with a name of its own.
#[derive(Default)]
pub(super) struct Files(pub Vec<PathBuf>);

fn bad(message: String, help: &str) -> Error {
    Error::usage(message).help(help).setting("assets")
}

impl Files {
    fn add(&mut self, session: &Session, root: &Path, path: &str, planned: &Planned) -> Result<()> {
        let file = root.join(path);
        planned.check_asset(path)?;
        let size = fs_err::metadata(&file)?.len();
        if !(1..MAX_ASSET_BYTES).contains(&size) {
            return Err(bad(
                format!(
                    "GitHub would refuse the asset `{path}`, which is {}",
                    if size == 0 { "empty" } else { "too big" }
                ),
                "an asset must be neither empty nor 2 GiB or more",
            ));
        }
        if size < MAX_POINTER_BYTES && fs_err::read(&file)?.starts_with(LFS_POINTER) {
            return Err(bad(
                format!("the asset `{path}` is only git LFS's pointer to the file"),
                "check out with `lfs: true`",
            ));
        }
        let stored = |file: &Path| if session.is_on_github() { stored_name(&name(file)) } else { name(file) };
        let own = stored(&file);
        match self.0.iter().find(|other| stored(other) == own) {
            Some(other) if *other == file => {}
            Some(other) if other.file_name() != file.file_name() => {
                return Err(bad(
                    format!("GitHub would give the assets `{}` and `{}` one name", name(other), name(&file)),
                    "let their names differ in an ASCII letter or a digit",
                ));
            }
            Some(_) => {
                return Err(bad(
                    format!("two assets are named `{}`", name(&file)),
                    "rename one, or narrow the patterns",
                ));
            }
            None if self.0.len() == MAX_ASSETS => {
                return Err(bad("GitHub would refuse so many assets".to_owned(), "a release holds at most 1,000"));
            }
            None => self.0.push(file),
        }
        Ok(())
    }

    /// The patterns need not match, and a file that cannot be attached only warns.
    pub fn add_optional(&mut self, session: &Session, root: &Path, patterns: &[Glob], planned: &Planned) -> Result<()> {
        for pattern in patterns {
            for path in built(session, root, pattern, planned).map_err(|error| error.setting("dist-files"))? {
                self.add(session, root, &path, planned)
                    .unwrap_or_else(|error| console::warn(&format!("`{path}` is left out: {}", error.message)));
            }
        }
        Ok(())
    }
}

impl Run<'_> {
    pub(super) fn find_assets(&mut self, patterns: &[Glob], optional: &[Glob]) -> Result<()> {
        let (root, planned) = (self.root()?, self.planned());
        for pattern in patterns {
            let paths = built(self.session, &root, pattern, &planned).map_err(|error| error.setting("assets"))?;
            let pattern = pattern.as_str();
            if paths.is_empty() && self.copy.is_some() {
                self.leave_as_draft(&format!("no file matches `{pattern}`"));
                return Ok(());
            } else if paths.is_empty() {
                return Err(bad(
                    format!("no file matches the asset pattern `{pattern}`"),
                    "build the files first, or correct the pattern",
                ));
            }
            match paths.iter().try_for_each(|path| self.assets.add(self.session, &root, path, &planned)) {
                Err(error) if self.copy.is_some() => {
                    self.leave_as_draft(&error.message);
                    return Ok(());
                }
                added => added?,
            }
        }
        let count = self.assets.0.len();
        self.assets.add_optional(self.session, &root, optional, &planned)?;
        // Where a step before ours builds such files, the earlier job had its own.
        let is_built_here = |pattern: &&Glob| {
            built(self.session, &self.session.repo.root, pattern, &planned).is_ok_and(|it| !it.is_empty())
        };
        let is_empty_copy = self.copy.is_some() && self.assets.0.len() == count;
        if let Some(pattern) = optional.iter().filter(|_| is_empty_copy).find(is_built_here) {
            self.leave_as_draft(&format!("no file matches `{}`", pattern.as_str()));
        }
        Ok(())
    }

    /// For an earlier release: the checkout's files belong to another commit, and publishing is for good.
    pub(super) fn leave_as_draft(&mut self, cause: &str) {
        let (tag, state) = (&self.release.label.tag, self.release.unfinished_state());
        console::warn(&format!(
            "`{tag}` stays {state}: in a copy of its commit, {cause}; run its own job again to finish it"
        ));
        self.lacks_assets = true;
    }

    /// So that what an earlier build left is not attached. What git tracks stays, and so do other repositories.
    pub(super) fn clean(&self, directory: &str) -> Result<()> {
        let (root, path) = (
            self.root()?,
            workspace::join(&self.session.directory, directory).map_err(|error| error.setting("clean"))?,
        );
        let named = workspace::inside(&root, &path)?;
        if !named.is_dir() || named.is_symlink() {
            return Ok(());
        }
        // Git knows its files by their real paths, not by those through a link.
        let real = fs_err::canonicalize(named)?;
        if root.join(&self.session.directory).starts_with(&real) {
            let error = Error::usage(format!(
                "`{directory}` holds the package itself, so it cannot be cleared before the build"
            ));
            return Err(error.help("build into a directory of its own").setting("clean"));
        }
        let is_repository = |directory: &Path| directory.join(".git").exists();
        if real.ancestors().take_while(|directory| *directory != root).any(is_repository) {
            return Ok(());
        }
        for entry in walkdir::WalkDir::new(real)
            .into_iter()
            .filter_entry(|entry| !is_repository(entry.path()))
            .flatten()
            .filter(|entry| !entry.file_type().is_dir())
        {
            if !self.session.repo.is_tracked(&workspace::relative(&root, entry.path()))? {
                fs_err::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

/// The package's files that `pattern` matches in the tree at `root`.
/// uv builds all members of a workspace into the root's `dist`, where their names tell them apart.
pub(super) fn built(session: &Session, root: &Path, pattern: &Glob, planned: &Planned) -> Result<Vec<String>> {
    let mut paths = workspace::expand(root, &session.directory, pattern)?;
    let Some(membership) = &session.membership else { return Ok(paths) };
    paths.retain(|path| !membership.nested_names.iter().any(|name| is_distribution_of(path, name)));
    if let Some(name) = planned.name.as_ref().filter(|_| paths.is_empty()) {
        paths = workspace::expand(root, &membership.root, pattern).unwrap_or_default();
        paths.retain(|path| is_distribution_of(path, name));
    }
    Ok(paths)
}

pub(super) fn upload(session: &Session, release: &HostedRelease, files: &Files) -> Result<()> {
    files.0.iter().try_for_each(|file| {
        let (name, content) = (name(file), bytes::Bytes::from(fs_err::read(file)?));
        let bar = console::progress(&name, content.len() as u64);
        let is_new = session.forge()?.attach(release, &name, &content, &|sent| bar.set_position(sent));
        bar.finish_and_clear();
        let size = indicatif::HumanBytes(content.len() as u64);
        console::note(&format!("  {name} ({size}){}", if is_new? { "" } else { " is already there" }));
        Ok(())
    })
}

pub(super) fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
