//! Hands what root wrote in another user's checkout back to that user.

use std::path::PathBuf;

use crate::git::Repo;

/// Does its work when dropped, and so on every way out of a command.
#[cfg_attr(not(unix), expect(dead_code))]
pub struct Ownership {
    directories: Vec<PathBuf>,
    since: i64,
}

impl Ownership {
    pub fn guard(repo: &Repo) -> Self {
        let mut directories = vec![repo.root.clone()];
        directories.extend(Some(repo.common_directory().to_owned()).filter(|git| !git.starts_with(&repo.root)));
        // File systems keep a coarser clock than ours.
        Self { directories, since: jiff::Timestamp::now().as_second() - 2 }
    }
}

#[cfg(unix)]
impl Drop for Ownership {
    fn drop(&mut self) {
        use std::os::unix::fs::{MetadataExt, lchown};

        let is_root = rustix::process::geteuid().is_root();
        let Some(owner) = self.directories[0].metadata().ok().filter(|owner| is_root && owner.uid() != 0) else {
            return;
        };
        let entries = self.directories.iter().flat_map(walkdir::WalkDir::new).flatten();
        for entry in entries.filter(|entry| entry.metadata().is_ok_and(|it| it.uid() == 0 && it.ctime() >= self.since))
        {
            if let Err(error) = lchown(entry.path(), Some(owner.uid()), Some(owner.gid())) {
                crate::report::console::warn(&format!("`{}` stays root's: {error}", entry.path().display()));
            }
        }
    }
}
