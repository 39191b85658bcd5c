//! Refs that point straight at the release's commit: lightweight tags, and the record of what is due.

use super::Run;
use super::refs::{refusal, with_tag_remedy};
use crate::error::{Error, Result};
use crate::git::{Pushed, Remote, tagged_commits};
use crate::history::CommitId;
use crate::plan::{Rank, due_ref};
use crate::report::console;

impl Run<'_> {
    /// The local tag comes last, so that a refused push leaves nothing to hide the next try.
    pub(super) fn set_tag(
        &mut self,
        name: &str,
        remote: Option<&str>,
        may_move: bool,
        rank: Option<&Rank>,
    ) -> Result<()> {
        let local = self.session.repo.tags()?.remove(name).filter(|tag| tag.commit == self.commit);
        let object = local.map_or(self.commit, |tag| tag.object);
        let push = |remote: &Remote| self.push_plain_tag(remote, name, object, may_move, rank);
        if !remote.map_or(Ok(true), |remote| self.session.with_remote(remote, push))? {
            console::note(&format!("  `{name}` stays on a higher release"));
            return Ok(());
        }
        let config = self.session.config();
        let is_own = name == self.release.label.tag;
        // On another remote it is only a copy, and the gates may yet stop the release.
        if is_own && config.tag && remote.is_some_and(|remote| remote != config.remote) {
            return Ok(());
        }
        self.is_tagged |= is_own;
        self.session.repo.set_tag(name, object)
    }

    /// Says whether the tag is then on the release.
    fn push_plain_tag(
        &self,
        remote: &Remote,
        name: &str,
        object: CommitId,
        may_move: bool,
        rank: Option<&Rank>,
    ) -> Result<bool> {
        let tags = remote.list()?.tags();
        let found = tags.get(name);
        match found.map(|tag| tag.commit) {
            Some(commit) if commit == self.commit => return Ok(true),
            Some(commit) if !may_move => {
                return Err(Error::refused(format!("`{name}` is already on {} on `{}`", commit.short(), remote.name))
                    .help("a release's tag is never moved: raise the version"));
            }
            Some(commit) if rank.is_some_and(|it| it.format.has_higher(tagged_commits(&tags), commit, &it.version)) => {
                return Ok(false);
            }
            _ => {}
        }
        match remote.replace(&format!("refs/tags/{name}"), Some(object), found.map(|tag| tag.object))? {
            Pushed::Accepted => Ok(true),
            Pushed::Refused(reason) if may_move => {
                Err(refusal(name, &reason).help("let the token move this tag, and run the job again"))
            }
            Pushed::Refused(reason) => Err(with_tag_remedy(refusal(name, &reason))),
        }
    }

    /// A server may take no refs of this kind, and the release can do without them.
    pub(super) fn record_due(&self, numbers: &[usize]) -> Result<()> {
        let remote = self.session.remote()?;
        let listing = remote.list()?;
        for name in numbers.iter().map(|&number| due_ref(&self.release.label.tag, number)) {
            if let Pushed::Refused(reason) = remote.replace(&name, Some(self.commit), listing.get(&name))? {
                let cause = refusal(&name, &reason).message;
                console::warn(&format!("a re-run will not repeat what fails after the tag, as {cause}"));
                break;
            }
        }
        Ok(())
    }

    pub(super) fn record_done(&self, number: usize) -> Result<()> {
        let name = due_ref(&self.release.label.tag, number);
        let remote = self.session.remote()?;
        if let Pushed::Refused(reason) = remote.replace(&name, None, Some(self.commit))? {
            let cause = refusal(&name, &reason).message;
            console::warn(&format!("a re-run would repeat the last step until that ref is deleted, as {cause}"));
        }
        Ok(())
    }
}
