//! Refs that point straight at the release's commit: lightweight tags, and the record of what is due.

use super::Run;
use super::refs::{refusal, with_tag_remedy};
use crate::error::{Error, Result};
use crate::git::{Pushed, Remote};
use crate::history::CommitId;
use crate::plan::due_ref;
use crate::report::console;

impl Run<'_> {
    /// The local tag comes last, so that a refused push leaves nothing to hide the next try.
    pub(super) fn set_tag(&self, name: &str, remote: Option<&str>, may_move: bool) -> Result<()> {
        let local = self.session.repo.tags()?.remove(name).filter(|tag| tag.commit == self.commit);
        let object = local.map_or(self.commit, |tag| tag.object);
        if let Some(remote) = remote {
            self.session.with_remote(remote, |remote| {
                let found = remote.list()?.tags().remove(name);
                match found {
                    Some(found) if found.commit == self.commit => Ok(()),
                    Some(found) if !may_move => Err(Error::refused(format!(
                        "`{name}` is already on {} on `{}`",
                        found.commit.short(),
                        remote.name
                    ))
                    .help("a release's tag is never moved: raise the version")),
                    _ => set(remote, &format!("refs/tags/{name}"), Some(object), found.map(|tag| tag.object))
                        .map_err(|error| if may_move { error.help(FLOATING_RULE) } else { with_tag_remedy(error) }),
                }
            })?;
        }
        self.session.repo.set_tag(name, object)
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

const FLOATING_RULE: &str = "let the token move this tag in the repository's rules, and run the job again";

fn set(remote: &Remote, name: &str, object: Option<CommitId>, expected: Option<CommitId>) -> Result<()> {
    match remote.replace(name, object, expected)? {
        Pushed::Accepted => Ok(()),
        Pushed::Refused(reason) => Err(refusal(name.trim_start_matches("refs/tags/"), &reason)),
    }
}
