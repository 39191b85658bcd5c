//! Runs a plan's steps. Each step first asks whether it is already done.

mod assets;
mod backup;
mod bump;
mod commands;
mod commit;
mod distributions;
mod hosting;
mod ownership;
mod plain_refs;
mod proposal;
mod published;
mod refs;
mod setup;
mod verified;

use std::path::PathBuf;

use backup::Backup;

use crate::error::{Error, Kind, Result};
use crate::forge::HostedRelease;
use crate::git::{Identity, Staging};
use crate::history::CommitId;
use crate::interrupt;
use crate::limits;
use crate::plan::{Chore, Plan, Release, State, Step};
use crate::report::console;
use crate::session::Session;
use crate::workspace;

pub use backup::{write_files, write_text};
pub use bump::push_bump;
pub use distributions::{Delivery, checked_distributions};
pub use ownership::Ownership;
pub use proposal::courtesy;
pub use published::{Attachments, post_notes};
pub use setup::commit_setup;

/// How a run tells of its steps.
pub struct Narrator {
    pub announce: fn(&Release, &Step),
    pub streams: Streams,
}

/// Where the user's commands print.
#[derive(Clone, Copy)]
pub enum Streams {
    Stderr,
    Stdout,
    AsTheyAre,
}

pub enum Outcome {
    /// For each of the plan's releases, what became of it.
    Applied(Vec<Done>),
    /// Somebody pushed first. The files are as they were, and a new plan will say what is left to do.
    BranchMoved,
    /// The remote will not have an optional release's name, so a new plan must do without it.
    Refused { tag: String, cause: String },
}

pub struct Done {
    pub commit: CommitId,
    pub link: Option<String>,
    /// The forge's number for the release, if this run has seen it.
    pub hosted_id: Option<u64>,
    /// Set where GitHub wrote them.
    pub notes: Option<String>,
    /// False for an earlier release that stays a draft for want of its assets.
    pub is_complete: bool,
    /// The number and the address of the release pull request, for the first proposed release.
    pub pull_request: Option<(u64, String)>,
}

/// `packages` are the sessions of the plan's packages.
pub fn apply(packages: &[Session], plan: &Plan, narrator: &Narrator) -> Result<Outcome> {
    Error::if_any(plan.obstacles.iter().cloned())?;
    let Some(first) = packages.first() else { return Ok(Outcome::Applied(Vec::new())) };
    if let Some(commit) = plan.move_to {
        move_checkout(packages, commit)?;
    }
    for chore in &plan.chores {
        if let Chore::Promote(tag) = chore {
            first.github()?.promote(tag)?;
            console::note(&format!("`{tag}` is no prerelease any more"));
        }
    }
    let session_of =
        |release: &Release| packages.iter().find(|it| it.directory == release.package.directory).unwrap_or(first);
    let mut runs: Vec<Run> =
        plan.releases.iter().map(|it| Run::new(session_of(it), it, narrator)).collect::<Result<_>>()?;
    for (position, step) in plan.schedule() {
        let (session, release) = (runs[position].session, runs[position].release);
        match runs[position].take(step) {
            Ok(Progress::Made) => {}
            Ok(Progress::BranchMoved) => {
                return runs.iter_mut().try_for_each(Run::restore).map(|()| Outcome::BranchMoved);
            }
            Err(error) if release.is_optional && error.kind == Kind::Blocked => {
                return Ok(Outcome::Refused { tag: release.label.tag.clone(), cause: error.message });
            }
            Err(error) => {
                runs.iter_mut().filter_map(|run| run.restore().err()).for_each(|second| console::warn(&second.message));
                return Err(session.blame(error));
            }
        }
        if release.state == State::New && matches!(step, Step::Commit { .. } | Step::Push { .. }) {
            let commit = runs[position].commit;
            runs.iter_mut().filter(|run| run.release.state == State::New).for_each(|run| run.commit = commit);
        }
    }
    let done: Vec<Done> = runs.into_iter().map(Run::done).collect();
    proposal::do_chores(first, plan, &done)?;
    // A new release is not held up by an earlier one that only its own job can finish.
    let has_new = plan.releases.iter().any(|release| release.state.is_fresh());
    match plan.releases.iter().zip(&done).find(|(_, done)| !has_new && !done.is_complete).map(|(release, _)| release) {
        Some(release) => Err(Error::remote(format!("`{}` is still {}", release.label.tag, release.unfinished_state()))
            .help("run its own job again, or upload its files and publish it by hand")),
        None => Ok(Outcome::Applied(done)),
    }
}

/// In a job, an earlier step may have generated the `commit-files` again; the released ones win.
fn move_checkout(packages: &[Session], commit: CommitId) -> Result<()> {
    let is_extra = |session: &Session, path: &str| {
        session.config().commit_staged
            || workspace::matches_any(&session.directory, &session.config().commit_files, path)
    };
    let is_expendable = |path: &str| packages.iter().any(|it| it.environment.job.is_running() && is_extra(it, path));
    packages.first().map_or(Ok(()), |session| session.repo.advance(commit, is_expendable))
}

#[derive(PartialEq)]
enum Progress {
    Made,
    BranchMoved,
}

/// One release on its way.
struct Run<'a> {
    session: &'a Session,
    release: &'a Release,
    narrator: &'a Narrator,
    identity: Identity,
    commit: CommitId,
    is_tagged: bool,
    generated_notes: Option<String>,
    backup: Backup,
    /// The index before the release, where commands may stage files.
    staging: Option<Staging>,
    /// Set while an earlier commit is built apart from the checkout.
    copy: Option<tempfile::TempDir>,
    assets: assets::Files,
    delivery: Option<Delivery<'a>>,
    lacks_assets: bool,
    hosted: Option<HostedRelease>,
    pull_request: Option<(u64, String)>,
}

impl<'a> Run<'a> {
    fn new(session: &'a Session, release: &'a Release, narrator: &'a Narrator) -> Result<Self> {
        let stages =
            release.steps.iter().any(|step| matches!(step, Step::Commit { .. } | Step::Stage { .. } | Step::Write(_)));
        let is_alone = session.membership.is_none();
        let mut run = Self {
            identity: session.committer()?,
            commit: release.commit,
            backup: Backup::new(&session.repo.root),
            is_tagged: !release.state.is_fresh(),
            generated_notes: None,
            narrator,
            copy: None,
            assets: assets::Files::default(),
            staging: (session.config().commit_staged && (stages || is_alone))
                .then(|| session.repo.staging())
                .transpose()?,
            delivery: None,
            lacks_assets: false,
            hosted: None,
            pull_request: None,
            session,
            release,
        };
        for step in &release.steps {
            if let Step::Commit { extra, .. } = step {
                run.extra_files(extra)?.iter().try_for_each(|path| run.backup.keep(path))?;
            }
        }
        Ok(run)
    }

    fn take(&mut self, step: &Step) -> Result<Progress> {
        // After a push, the checkout follows before anything may stop the run.
        if !matches!(step, Step::Advance) {
            interrupt::check()?;
            limits::check_searches()?;
        }
        let mut progress = Progress::Made;
        if !self.lacks_assets || step.works_without_assets() {
            (self.narrator.announce)(self.release, step);
            progress = self.step(step)?;
        }
        if self.release.steps.last().is_some_and(|last| std::ptr::eq(last, step)) && progress == Progress::Made {
            // What a later release does wrong undoes nothing of this one.
            (self.copy, self.staging) = (None, None);
            if !self.release.state.is_fresh() {
                self.backup.forget();
            }
        }
        Ok(progress)
    }

    fn step(&mut self, step: &Step) -> Result<Progress> {
        let repo = &self.session.repo;
        match step {
            Step::Write(edit) => {
                self.backup.keep(&edit.path)?;
                repo.write_file(&edit.path, &edit.content)?;
            }
            Step::CheckOutCopy => {
                let copy = self.copy.insert(tempfile::tempdir()?);
                repo.check_out_copy(self.commit, Some(&self.release.label.tag), copy.path())?;
            }
            Step::Build { command } => match self.build(command) {
                // An earlier commit cannot be mended, so it must not hold up every later release.
                Err(error) if error.kind == Kind::Refused && self.copy.is_some() => self.leave_as_draft(&error.message),
                built => built?,
            },
            Step::Run { command, setting } => {
                self.run_command(command, setting)?;
                if self.release.follows_head && !self.is_tagged {
                    self.commit = repo.head()?;
                }
            }
            Step::Clean { directory } => self.clean(directory)?,
            Step::FindAssets { patterns, optional } => self.find_assets(patterns, optional)?,
            Step::CheckDistributions { patterns, stage } => self.check_distributions(patterns, *stage)?,
            Step::UploadToIndex { .. } => self.upload_to_index()?,
            Step::Commit { message, paths, extra } => self.commit(message, paths, extra)?,
            Step::Stage { paths, extra } => repo.stage(&self.files_to_commit(paths, extra)?)?,
            Step::Push { branch, from } => return self.push(branch, *from),
            Step::ConfirmBranch { branch } => return self.confirm(branch),
            Step::Propose(proposal) => return self.propose(proposal),
            Step::Advance => self.advance()?,
            Step::Detach => {
                self.copy = None;
                repo.detach()?;
                move_checkout(std::slice::from_ref(self.session), self.commit)?;
            }
            Step::TagLocally | Step::TagByPush | Step::TagByApi => {
                self.is_tagged = true;
                return self.tag(step);
            }
            Step::SetTag { name, remote, may_move, rank } => {
                self.set_tag(name, remote.as_deref(), *may_move, rank.as_deref())?
            }
            Step::RecordDue { numbers } => self.record_due(numbers)?,
            Step::RecordDone { number } => self.record_done(*number)?,
            Step::GenerateNotes => self.generate_notes()?,
            Step::CreateRelease { as_draft } => self.create_release(*as_draft)?,
            Step::Upload => {
                self.hosted.iter().try_for_each(|draft| assets::upload(self.session, draft, &self.assets))?
            }
            Step::Publish => self.publish()?,
            Step::Restore => self.restore()?,
        }
        Ok(Progress::Made)
    }

    /// The top of the tree that is being built.
    fn root(&self) -> Result<PathBuf> {
        Ok(fs_err::canonicalize(self.copy.as_ref().map_or(self.session.repo.root.as_path(), |copy| copy.path()))?)
    }

    fn restore(&mut self) -> Result<()> {
        let unstaged = self.staging.take().map_or(Ok(()), |before| self.session.repo.unstage_since(&before));
        self.backup.restore().and(unstaged)
    }

    fn done(self) -> Done {
        Done {
            commit: self.commit,
            pull_request: self.pull_request,
            notes: self.generated_notes,
            is_complete: !self.lacks_assets && self.hosted.as_ref().is_none_or(|hosted| !hosted.draft),
            hosted_id: self.hosted.as_ref().map(|hosted| hosted.id),
            link: self.hosted.map(|hosted| hosted.html_url).or_else(|| self.release.link.clone()),
        }
    }
}
