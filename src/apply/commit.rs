//! The release commit, and git's hooks around it.

use std::process::Command;

use super::Run;
use crate::commits;
use crate::config::Glob;
use crate::error::{Error, Result};
use crate::git::Identity;
use crate::history::CommitId;
use crate::plan::{State, Step};
use crate::report::console;
use crate::shell::Script;
use crate::workspace;

impl Run<'_> {
    /// Makes none if nothing has changed, unless a pull request needs one.
    pub(super) fn commit(&mut self, message: &str, paths: &[String], extra: &[Glob]) -> Result<()> {
        let (repo, config) = (&self.session.repo, self.session.config());
        let tree = repo.tree_with(&self.files_to_commit(paths, extra)?, config.commit_staged)?;
        let is_proposed = self.release.state == State::Proposed;
        if !is_proposed && repo.has_tree(self.commit, tree)? {
            console::note("  nothing has changed, so there is no commit");
            return Ok(());
        }
        let author = config.author();
        let author = Identity { time: self.identity.time, ..Identity::new(&author.name, &author.email)? };
        let (tree, mut message) = self.hooked(tree, message, &author)?;
        message.extend(is_proposed.then(|| format!("{}: {tree}\n", commits::TREE_TRAILER)));
        self.commit =
            repo.commit_tree(tree, repo.head()?, &message, [&author, &self.identity], &self.session.signing())?;
        Ok(())
    }

    pub(super) fn files_to_commit(&self, paths: &[String], extra: &[Glob]) -> Result<Vec<String>> {
        // The backup also names the files that the build has deleted.
        let is_edited =
            |path: &String| self.release.steps.iter().any(|it| matches!(it, Step::Write(edit) if edit.path == *path));
        let mut all = [paths.to_vec(), self.extra_files(extra)?].concat();
        all.extend(self.backup.paths().into_iter().filter(|path| !is_edited(path)));
        all.sort();
        all.dedup();
        // Where the commit is what `git add` would give, ignored files stay out.
        all.retain(|path| !self.session.config().commit_staged || !self.session.repo.is_ignored(path).unwrap_or(false));
        Ok(all)
    }

    pub(super) fn extra_files(&self, patterns: &[Glob]) -> Result<Vec<String>> {
        let root = &self.session.repo.root;
        let expand = |pattern: &Glob| {
            let below = Glob::try_from(format!("{}/**", pattern.as_str())).ok();
            let below = below.filter(|_| root.join(pattern.as_str()).is_dir());
            workspace::expand(root, "", below.as_ref().unwrap_or(pattern))
        };
        let found: Result<Vec<_>> = patterns.iter().map(expand).collect();
        Ok(found.map_err(|error| error.setting("commit-files"))?.concat())
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.session.repo.adopt(self.commit)?;
        self.backup.forget();
        self.staging = None;
        let hook = self.hook("post-commit").filter(|_| self.commit != self.release.commit);
        // As in git, it cannot undo the commit.
        hook.map_or(Ok(()), Script::run).unwrap_or_else(|error| console::warn(&error.message));
        Ok(())
    }

    pub(super) fn before_push(&self, branch: &str, from: CommitId) -> Result<()> {
        let Some(mut hook) = self.hook("pre-push") else { return Ok(()) };
        let remote = &self.session.config().remote;
        hook.command.args([remote, remote]);
        hook.with_input(&format!("refs/heads/{branch} {} refs/heads/{branch} {from}\n", self.commit))?
            .run()
            .map_err(with_remedy)
    }

    fn hook(&self, name: &str) -> Option<Script> {
        let (repo, config) = (&self.session.repo, self.session.config());
        let program = repo.hook(name).filter(|_| config.git_hooks)?;
        // Through a shell, which like git runs a script that has no `#!` line.
        let mut command = Command::new("sh");
        command.args(["-c", r#"exec "$0" "$@""#]).arg(program);
        Some(Script::of_program(config, command, &format!("the git hook `{name}`"), &repo.root))
    }

    /// The tree and the message as the hooks leave them. They work on an index of their own, as for `git commit PATH`.
    fn hooked(&self, tree: CommitId, message: &str, author: &Identity) -> Result<(CommitId, String)> {
        let hooks = ["pre-commit", "prepare-commit-msg", "commit-msg"].map(|name| self.hook(name));
        if hooks.iter().all(Option::is_none) {
            return Ok((tree, message.to_owned()));
        }
        let scratch = tempfile::tempdir()?;
        let (index, draft) = (scratch.path().join("index"), scratch.path().join("COMMIT_EDITMSG"));
        fs_err::write(&draft, message)?;
        let arguments = [vec![], vec![draft.as_os_str(), "message".as_ref()], vec![draft.as_os_str()]];
        let tree = self.session.repo.with_index_file(tree, &index, || {
            hooks.into_iter().zip(arguments).filter_map(|(hook, arguments)| Some((hook?, arguments))).try_for_each(
                |(mut hook, arguments)| {
                    hook.command
                        .args(arguments)
                        .env("GIT_INDEX_FILE", &index)
                        .env("GIT_EDITOR", ":")
                        .envs(author.variables("AUTHOR"));
                    hook.run().map_err(with_remedy)
                },
            )
        })?;
        Ok((tree, commits::with_own_trailers(&String::from_utf8_lossy(&fs_err::read(&draft)?), message)))
    }
}

fn with_remedy(error: Error) -> Error {
    error.help(
        "its output is above; mend the cause, or release without hooks: `git-hooks = false`, or `no_git_verify = true`",
    )
}
