//! What libgit2 would get wrong in some checkouts: filters, submodules, and files or objects that are left out.

use std::path::Path;

use git2::{AttrCheckFlags, ObjectType};

use super::Repo;
use super::command::{cannot_start, git};
use crate::error::{Error, Result};
use crate::history::CommitId;

const EMPTY_TREE: &str = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";
pub(super) const REFETCH: &str =
    "check out without `filter` and `sparse-checkout`, or with `persist-credentials: true`";

/// For a repository that libgit2 cannot open.
pub(super) fn unreadable(error: &git2::Error) -> Error {
    let (what, way_out) = match error.message() {
        words if words.contains("refstorage") => (
            "keeps its refs as a reftable",
            "check out with the variable `GIT_DEFAULT_REF_FORMAT: files`, or run `git refs migrate --ref-format=files`",
        ),
        words if words.contains("sha256") || words.contains("objectformat") => (
            "names its objects by SHA-256",
            "tagwright reads only SHA-1 repositories; if the remote is one, check out again with the variable `GIT_DEFAULT_HASH: sha1`",
        ),
        words => return Error::usage(format!("cannot open the git repository: {words}")).help("try a fresh checkout"),
    };
    Error::usage(format!("the git repository {what}, which tagwright cannot read")).help(way_out)
}

impl Repo {
    /// The git attribute that makes the working tree's `path` differ from the commit's in a way that libgit2 ignores.
    fn conversion(&self, path: &str) -> Option<String> {
        ["filter", "working-tree-encoding"].into_iter().find_map(|name| {
            let value = self.inner.get_attr(Path::new(path), name, AttrCheckFlags::default()).ok()??;
            matches!(git2::AttrValue::from_string(Some(value)), git2::AttrValue::String(_))
                .then(|| format!("{name} `{value}`"))
        })
    }

    pub(super) fn require_unconverted(&self, path: &str) -> Result<()> {
        let Some(conversion) = self.conversion(path) else { return Ok(()) };
        Err(Error::usage(format!("`{path}` goes through the git {conversion}, which tagwright cannot run"))
            .help("keep it out of the release commit, or take that attribute from it in `.gitattributes`"))
    }

    /// A commit of such a file would put a directory in the submodule's place.
    pub(super) fn require_outside_submodules(&self, tree: &git2::Tree, path: &str) -> Result<()> {
        let Some(submodule) = Path::new(path).ancestors().skip(1).find(|it| is_submodule(tree, it)) else {
            return Ok(());
        };
        Err(Error::usage(format!("`{path}` lies in the submodule `{}`", submodule.display()))
            .help("take it out of the settings; a submodule is released in its own repository"))
    }

    pub fn is_sparse(&self) -> bool {
        self.git_directory().join("info/sparse-checkout").exists()
    }

    fn is_filtered(&self) -> bool {
        self.inner
            .remotes()
            .is_ok_and(|all| all.iter_bytes().any(|name| self.is_partial(&String::from_utf8_lossy(name))))
    }

    /// Whether a converted file that libgit2 takes for changed is not.
    pub(super) fn is_unchanged_once_converted(&self, path: &str) -> bool {
        let status = || self.run_git(&["--literal-pathspecs", "status", "--porcelain", "--", path]);
        self.conversion(path).is_some() && status().is_ok_and(|lines| lines.is_empty())
    }

    /// Has the `git` program take the index and the files to `target`, if `paths` need that. Says whether it did.
    pub(super) fn switch_by_git(&self, target: CommitId, paths: &[String]) -> Result<bool> {
        let trees = [self.tree(self.head()?)?, self.tree(target)?];
        let is_unusual = |path: &String| {
            self.conversion(path).is_some() || trees.iter().any(|tree| is_submodule(tree, path.as_ref()))
        };
        let is_needed = self.is_sparse() || self.is_filtered() || paths.iter().any(is_unusual);
        if is_needed {
            self.run_git(&["read-tree", "--reset", "-u", "--no-recurse-submodules", "HEAD", &target.to_string()])?;
            self.fresh_index()?;
        }
        Ok(is_needed)
    }

    /// In a filtered clone, fetches all files of `commit` in one go.
    pub(super) fn fetch_files(&self, commit: CommitId) -> Result<()> {
        self.is_filtered()
            .then(|| self.run_git(&["diff", "--shortstat", EMPTY_TREE, &commit.to_string()]))
            .transpose()
            .map(drop)
    }

    fn run_git(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let output = git(&self.root).args(arguments).output().map_err(cannot_start)?;
        crate::interrupt::check()?;
        let failed = || {
            Error::usage(format!(
                "git cannot read or write the checkout's files: {}",
                String::from_utf8_lossy(&output.stderr).trim()
            ))
        };
        output.status.success().then(|| output.stdout.clone()).ok_or_else(|| failed().help(REFETCH))
    }
}

fn is_submodule(tree: &git2::Tree, path: &Path) -> bool {
    tree.get_path(path).is_ok_and(|entry| entry.kind() == Some(ObjectType::Commit))
}
