//! One package's facts, as they are gathered. The history and the remote's listing are shared with the others.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::package::{discover, discover_working, package_name, uncommitted};
use super::paths::ChangedPaths;
use super::tags::{self, TagBook};
use super::walker::Walker;
use super::{
    Purpose, Shared, archive, branches, evidence, forge, means, nearest, outer, own_work, packaging, position,
    release_branch, standing,
};
use crate::config::numbering::Base;
use crate::config::{Config, Mode, Strategy};
use crate::error::{Error, Result};
use crate::git::{Listing, Tags};
use crate::history::{Commit, CommitId, History};
use crate::plan::{Channel, Facts, Known, Past, Position, RemoteBranch, TagState};
use crate::session::Session;
use crate::workspace::Project;

pub struct Probe<'a> {
    pub session: &'a Session,
    purpose: Purpose,
    package: String,
    pub project: Project,
    pub tags: TagBook,
    pub position: Position,
    /// `None` where nothing is released, or the purpose is no release.
    pub channel: Option<Channel>,
    /// The run means to release it, and has the means.
    pub may_release: bool,
    /// Where the latest release stands among the tags.
    latest: Option<usize>,
    earlier_config: Option<Config>,
    branches: BTreeMap<String, CommitId>,
    outside: FxHashSet<CommitId>,
    obstacles: Vec<Error>,
    warnings: Vec<String>,
}

impl<'a> Probe<'a> {
    pub fn new(session: &'a Session, purpose: Purpose, checkout: CommitId, local: &Rc<Tags>) -> Result<Self> {
        session.settings.unusable.clone().map_or(Ok(()), Err)?;
        let project = discover(session, checkout)?;
        let package = package_name(session, &project)?;
        let position = position::of(session, purpose);
        let obstacles = means::missing_means(session);
        let may_release = purpose == Purpose::Release && position.branch().is_some() && session.is_selected();
        // By tags alone, a run that has nothing to release needs no means.
        if may_release && session.config().strategy != Strategy::Tags {
            Error::if_any(obstacles.clone())?;
        }
        Ok(Self {
            tags: TagBook::new(session, &package, &project, local, None),
            may_release: may_release && obstacles.is_empty(),
            obstacles: [obstacles, session.settings.obstacles.clone()].concat(),
            warnings: Vec::from_iter(means::missing_forge(session).filter(|_| purpose.plans_writes())),
            channel: None,
            latest: None,
            earlier_config: None,
            branches: BTreeMap::new(),
            outside: FxHashSet::default(),
            session,
            purpose,
            package,
            project,
            position,
        })
    }

    pub fn add_remote_tags(&mut self, local: &Rc<Tags>, remote: &Rc<Tags>) {
        self.tags = TagBook::new(self.session, &self.package, &self.project, local, Some(remote));
    }

    pub fn find_channel(&mut self, default_branch: Option<&str>) {
        let (config, purpose) = (self.session.config(), self.purpose);
        let channel = |position: &Position| Channel::of(config, &self.package, position, default_branch).ok();
        let is_asked_anywhere = purpose == Purpose::Version && config.numbering.any_branch;
        if purpose == Purpose::Current && config.strategy == Strategy::Tags {
            // No next version is worked out for a tag, so no rule can refuse one.
            self.position = Position::Tag;
        } else if is_asked_anywhere && self.position.branch().is_some() && channel(&self.position).is_none() {
            self.position = Position::Detached;
        }
        self.channel = channel(&self.position).filter(|_| !matches!(purpose, Purpose::Changelog | Purpose::BuildId));
    }

    fn is_whole(&self) -> bool {
        let has_pages = self.session.config().layout.is_some() && self.purpose.plans_writes() && self.channel.is_some();
        self.purpose == Purpose::Changelog || has_pages
    }

    /// Reads back to the releases that `head` builds on.
    pub fn read_history(&mut self, walker: &mut Walker, head: CommitId, listing: Option<&Listing>) -> Result<()> {
        let (session, config) = (self.session, self.session.config());
        if config.numbering.base == Base::Nearest {
            nearest::start_from_nearest(session, walker, &mut self.tags, head)?;
        }
        self.channel
            .iter()
            .try_for_each(|it| branches::read_channel_notes(session, it, &mut self.tags.releases, listing))?;
        self.rank_releases(head);
        if self.is_whole() || session.is_selected() || !self.tags.releases.is_empty() {
            walker.read_back(head, if self.is_whole() { &[] } else { &self.tags.releases })?;
        }
        if config.strategy == Strategy::Tags {
            walker.read_past_prerelease(head, &self.tags.releases)?;
        }
        if self.channel.is_some() && config.numbering.ordered_branches {
            self.branches = branches::read_others(session, &self.package, walker, head, &self.tags.releases, listing)?;
        }
        Ok(())
    }

    fn rank_releases(&mut self, head: CommitId) {
        if let Some(channel) = &self.channel {
            let (config, releases) = (self.session.config(), &mut self.tags.releases);
            standing::set_aside(
                config,
                &self.project,
                channel.series(config, &self.session.request).as_ref(),
                releases,
            );
            standing::put_first(config, head, releases);
        }
    }

    /// Adds what earlier runs left, and tells whose the latest release is.
    pub fn find_own_work(&mut self, history: &History, shared: &Shared) -> Result<()> {
        let (session, head) = (self.session, shared.head);
        let tip = if let RemoteBranch::MovedOn(tip) = shared.remote_branch { tip } else { head };
        match session.config().proposes() {
            true => release_branch::add_merged(
                session,
                &mut self.tags,
                history,
                [head, tip],
                shared.pull_requests.as_ref(),
            )?,
            false => own_work::add_untagged(session, &mut self.tags, history, head, head != shared.checkout)?,
        }
        standing::add_release_commits(session.config(), &self.project, &mut self.tags, history, head);
        self.rank_releases(head);
        let latest = Past::of(history, head, self.tags.releases.iter()).latest.filter(|_| self.channel.is_some());
        self.latest = latest.and_then(|latest| self.tags.releases.iter().position(|known| known.tag == latest.tag));
        if let Some(rank) = self.latest {
            let mut known =
                own_work::recognised(session, &self.tags, history, &self.tags.releases[rank], shared.checkout, head);
            known.due =
                shared.listing.map_or(Vec::new(), |listing| tags::due_numbers(listing, &known.tag, known.commit));
            self.tags.releases[rank] = known;
        }
        Ok(())
    }

    /// The latest release, if only the forge can tell whether it is complete.
    pub fn doubtful_release(&mut self) -> Option<&mut Known> {
        let (session, known) = (self.session, self.tags.releases.get_mut(self.latest?)?);
        let can_ask = session.config().hosts_release() && session.can_use_forge() && session.is_selected();
        (can_ask && known.is_ours && !known.omits_release && known.tag_state == TagState::Present).then_some(known)
    }

    /// Reads what the notes and the bump need: the commits of an unfinished release, and the files that commits change.
    pub fn read_changes(&mut self, walker: &mut Walker, shared: &Shared, paths: &mut ChangedPaths) -> Result<()> {
        let (session, head, releases) = (self.session, shared.head, &self.tags.releases);
        if self.purpose == Purpose::BuildId || !session.is_selected() {
            return Ok(());
        }
        let mut spans = vec![(head, if self.is_whole() { &[] } else { &releases[..] })];
        if let Some((rank, known)) = self.latest.map(|rank| (rank, &releases[rank])) {
            let is_settled = known.is_published
                && known.due.is_empty()
                && known.tag_state == TagState::Present
                && !known.is_from_this_run;
            if known.is_ours && (!is_settled || matches!(shared.remote_branch, RemoteBranch::Behind(_))) {
                // Its notes are needed again, and they reach back to the release before it.
                walker.read_back(known.commit, &releases[..rank])?;
                spans.push((known.commit, &releases[..rank]));
                self.earlier_config = (known.commit != head).then(|| session.config_at(known.commit).ok()).flatten();
            }
        }
        let has_paths = session.config().convention.as_ref().is_some_and(|it| !it.options().paths.is_empty());
        for (tip, releases) in spans.into_iter().filter(|_| has_paths || session.is_scoped()) {
            let commits = walker.unreleased_with_parents(tip, releases)?;
            self.outside.extend(paths.outside(session, &commits, &self.tags)?);
        }
        Ok(())
    }

    pub fn into_facts(mut self, history: &Rc<History>, shared: &Shared) -> Result<Facts> {
        let (session, config, purpose) = (self.session, self.session.config(), self.purpose);
        let &Shared { checkout, needs_checkout, head, remote_branch, .. } = shared;
        let may_edit = purpose.plans_writes() && session.is_selected();
        // A member may release on top of another's release commit.
        let edits_here = may_edit && (head == checkout || session.membership.is_some());
        let is_drafted = purpose == Purpose::Changelog && config.layout.is_some()
            || may_edit && head == checkout && config.commit_staged && !needs_checkout;
        let sets_up = edits_here && self.channel.is_some() && config.setup.on_release && config.mode != Mode::TagOnly;
        let snapshot = || if is_drafted { session.repo.working_snapshot() } else { session.repo.snapshot(head) };
        let packaging =
            sets_up.then(|| packaging(session, &snapshot()?, shared.default_branch.as_deref(), &mut self.warnings));
        let packaging = packaging.transpose()?;
        let uncommitted = if edits_here && !is_drafted {
            uncommitted(session, &self.project, packaging.as_ref())
        } else {
            Ok(Vec::new())
        };

        let reads_commits = purpose != Purpose::BuildId && (config.convention.is_some() || config.layout.is_some());
        let commits: Vec<&Commit> = if reads_commits { history.range(head, []) } else { Vec::new() };
        let layout = config.layout.as_ref().filter(|_| self.is_whole());
        let archive =
            layout.map(|it| archive::archive(session, it, &self.project, &self.tags, &commits, &mut self.warnings));
        let asks_checks =
            edits_here && config.require_checks && self.channel.is_some() && session.request.trial_merge.is_none();
        let open_checks = if asks_checks { shared.open_checks(session) } else { Ok(Vec::new()) };
        let may_promote = may_edit && shared.listing.is_some() && self.branches.len() > 1;
        let latest = self.latest.map(|rank| &self.tags.releases[rank]);
        self.obstacles.extend(latest.filter(|_| may_edit).and_then(|known| outer::owner_of_tags(session, known)));
        let latest = latest.filter(|_| may_promote);
        Ok(Facts {
            is_latest_held_back: latest.is_some_and(|known| forge::is_held_back(session, known, &mut self.warnings)),
            spelling: config.spelling.or(self.project.spelling).unwrap_or_else(|| self.tags.spelling()),
            history: Rc::clone(history),
            destination: means::destination(session),
            links: session.address.as_ref().map(|address| address.links()),
            templates: session.templates()?,
            uncommitted: uncommitted.map_err(|error| self.obstacles.push(error)).unwrap_or_default(),
            open_checks: open_checks.map_err(|error| self.obstacles.push(error)).unwrap_or_default(),
            signs_tag: session.signing().signs_tags,
            draft: is_drafted.then(|| discover_working(session)).transpose()?,
            evidence: evidence::evidence(session, &commits)?,
            archive: archive.transpose()?,
            now: shared.now,
            is_job: session.environment.job.is_running(),
            is_member: session.membership.is_some(),
            is_selected: session.is_selected(),
            refused_tag: None,
            release_branch: shared.release_branch.clone(),
            dependencies: Vec::new(),
            default_branch: shared.default_branch.clone(),
            warnings: [self.warnings, shared.warnings.clone()].concat(),
            tag_format: self.tags.format,
            releases: self.tags.releases,
            earlier_config: self.earlier_config,
            package: self.package,
            project: self.project,
            position: self.position,
            branches: self.branches,
            outside: self.outside,
            obstacles: self.obstacles,
            packaging,
            checkout,
            needs_checkout,
            head,
            remote_branch,
        })
    }
}
