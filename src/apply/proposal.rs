//! Keeps the release pull request, and does the chores around a release.

use super::refs::refusal;
use super::{Done, Progress, Run};
use crate::error::{Error, Kind, Result};
use crate::forge::NewPull;
use crate::git::Pushed;
use crate::history::CommitId;
use crate::notes::code_span;
use crate::plan::{Chore, Plan, Proposal, ReleaseBranch};
use crate::report::console;
use crate::session::Session;

const PERMISSION: &str = "give the job `pull-requests: write`";
const BRANCH_TOPIC: &str = "release branch";

impl Run<'_> {
    pub(super) fn propose(&mut self, Proposal { branch, base, title, description }: &Proposal) -> Result<Progress> {
        let (session, github) = (self.session, self.session.github()?);
        if !self.carry_over(branch)? {
            return self.leave(branch, base).map(|()| Progress::Made);
        }
        if !self.is_up_to_date(branch)? {
            let pushed = match session.config().verified_commits {
                true => self.push_verified(&branch.name, branch.tip, true)?,
                false => {
                    session.remote()?.replace(&format!("refs/heads/{}", branch.name), Some(self.commit), branch.tip)?
                }
            };
            let explained = |reason: &str| refusal(&branch.name, reason).help(branch_remedy(reason));
            if self.progress_of(pushed, &branch.name, branch.tip, explained)? == Progress::BranchMoved {
                return Ok(Progress::BranchMoved);
            }
            self.tell_of_rewrite(branch);
        }
        let pull =
            github.propose(&NewPull { branch: &branch.name, base, title, body: description }).map_err(with_remedy)?;
        courtesy(github.add_missing_labels(&pull, &session.config().pull_request.labels))?;
        self.pull_request = Some((pull.number, pull.html_url));
        Ok(Progress::Made)
    }

    /// Puts what people added on top of the new commit. Says whether that could be done.
    fn carry_over(&mut self, branch: &ReleaseBranch) -> Result<bool> {
        // A copy would lose its signature.
        if !branch.added.is_empty() && (!branch.can_replay || self.session.config().verified_commits) {
            return Ok(false);
        }
        let mut tip = self.commit;
        for &commit in &branch.added {
            let Some(copy) = self.session.repo.replay(commit, tip, &self.identity, &self.session.signing())? else {
                return Ok(false);
            };
            tip = copy;
        }
        self.commit = tip;
        Ok(true)
    }

    /// Whether the branch has the same files on top of the same commit, as after an earlier attempt.
    fn is_up_to_date(&self, branch: &ReleaseBranch) -> Result<bool> {
        let repo = &self.session.repo;
        let Some(tip) = branch.tip.filter(|&tip| repo.has_object(tip) && branch.updates.is_empty()) else {
            return Ok(false);
        };
        let message = |tip| Some(repo.commit(repo.first_parents(tip).nth(branch.added.len())?).ok()??.message);
        let is_on_head = repo.first_parents(tip).nth(branch.added.len() + 1) == Some(self.release.commit);
        Ok(is_on_head && repo.tree_of(tip)? == repo.tree_of(self.commit)? && message(tip) == message(self.commit))
    }

    fn tell_of_rewrite(&self, ReleaseBranch { name, tip, added, updates, .. }: &ReleaseBranch) {
        let carried = (!added.is_empty()).then(|| format!("has a copy of {} on top", listed(added)));
        let dropped = (!updates.is_empty()).then(|| format!("does without the merge {}", listed(updates)));
        let changes: Vec<String> = carried.into_iter().chain(dropped).collect();
        if let Some(tip) = tip.filter(|_| !changes.is_empty()) {
            console::warn(&format!("`{name}` was made anew, and {}; it was at {tip}", changes.join(", and ")));
        }
    }

    /// For a branch whose commits would be lost.
    fn leave(&mut self, branch: &ReleaseBranch, base: &str) -> Result<()> {
        let Some(tip) = branch.tip else { return Ok(()) };
        let (name, added) = (code_span(&branch.name), listed(&branch.added));
        let fault = format!("{name} stays as it is, as {added} cannot be carried over to a new release commit");
        let Some(number) = branch.open else {
            return Err(Error::refused(fault).help("take what you need from that branch, delete it, and run again"));
        };
        self.pull_request =
            Some((number, self.session.address.as_ref().map(|it| it.links().pull_request(number)).unwrap_or_default()));
        // A person's edit alone does not put it out of date.
        if self.session.repo.first_parents(tip).take(branch.added.len() + 2).any(|commit| commit == self.release.commit)
        {
            return Ok(());
        }
        let text = format!(
            "{fault}. Its version and notes leave out the latest commits of {}, although merging it releases those too. \
             Bring it up to date by hand, or delete the branch and run the workflow again.",
            code_span(base)
        );
        console::warn(&format!("#{number}: {text}"));
        courtesy(self.session.github()?.comment(number, BRANCH_TOPIC, &text))
    }
}

fn listed(commits: &[CommitId]) -> String {
    commits.iter().map(|commit| commit.short()).collect::<Vec<_>>().join(", ")
}

fn branch_remedy(reason: &str) -> &'static str {
    match crate::plan::remedy(reason) {
        remedy if remedy.contains("mode: pull-request") => {
            "let the token create and force-push this branch, or set a `pull-request.branch-prefix` that no rule covers"
        }
        remedy => remedy,
    }
}

fn with_remedy(error: Error) -> Error {
    match () {
        () if error.message.contains("not permitted to create") => error.help(
            "in the repository's settings, under Actions, General, allow GitHub Actions to create and approve pull requests; \
             then run the job again",
        ),
        () if error.rejection == Some(403) => error.help(format!("{PERMISSION}, and run it again")),
        () => error,
    }
}

/// For a write that the run can do without.
pub fn courtesy(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind != Kind::Interrupted => {
            let advice = if error.rejection == Some(403) { format!("; {PERMISSION}") } else { String::new() };
            console::warn(&format!("{}{advice}", error.message));
            Ok(())
        }
        outcome => outcome,
    }
}

/// Those that come after the releases.
pub(super) fn do_chores(session: &Session, plan: &Plan, done: &[Done]) -> Result<()> {
    for chore in plan.chores(false) {
        console::step("then", &chore.to_string());
        match chore {
            Chore::Promote(_) => {}
            Chore::Close { number } => session.github()?.close(*number).map_err(with_remedy)?,
            Chore::DeleteBranch { name, tip } => {
                let deleted = session.remote()?.replace(&format!("refs/heads/{name}"), None, Some(*tip));
                courtesy(deleted.and_then(|it| {
                    if let Pushed::Refused(reason) = it { Err(refusal(name, &reason)) } else { Ok(()) }
                }))?;
            }
            Chore::Comment { number, releases } => {
                let link = |&position: &usize| {
                    let tag = code_span(&plan.releases[position].label.tag);
                    done[position].link.as_ref().map_or(tag.clone(), |link| format!("[{tag}](<{link}>)"))
                };
                let links: Vec<String> =
                    releases.iter().filter(|&&position| done[position].is_complete).map(link).collect();
                let topic =
                    format!("released {}", releases.first().map_or("", |&first| &plan.releases[first].label.tag));
                let posted = (!links.is_empty()).then(|| {
                    session.github()?.comment(*number, &topic, &format!("This is released in {}.", links.join(", ")))
                });
                // What stops one comment stops the others too, unless it is about that number.
                let is_general = posted.as_ref().is_some_and(|it| {
                    it.as_ref().is_err_and(|error| error.rejection != Some(404) && !error.message.contains("locked"))
                });
                courtesy(posted.unwrap_or(Ok(())))?;
                if is_general {
                    break;
                }
            }
        }
    }
    Ok(())
}
