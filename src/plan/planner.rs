//! Plans for one package: what earlier runs began, what is due, and why nothing is.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::choose::Choice;
use super::demand::{Demand, Table};
use super::joint::Others;
use super::sequence::Share;
use super::{
    Channel, Chore, Facts, Ignored, Known, Label, Member, Past, Plan, Release, RemoteBranch, Skip, Standing, TagState,
    follow_ups,
};
use crate::commits::{self, Reading};
use crate::config::numbering::Base;
use crate::config::{Config, Request, Strategy};
use crate::error::{Error, Result};
use crate::history::{Commit, CommitId};
use crate::notes::{Dependency, Writer};
use crate::version::{Force, Version};

/// Only the version that the commits and the request lead to from `facts.head`.
pub fn next_version(config: &Config, request: &Request, facts: &Facts) -> Result<Option<Version>> {
    let planner = Planner::new(&Member { config, request, facts })?;
    let Ok(channel) = &planner.channel else { return Ok(None) };
    Ok(planner.choose(channel, planner.past())?.map(|choice| choice.version))
}

/// Plans for one package.
pub(super) struct Planner<'a> {
    pub config: &'a Config,
    pub request: &'a Request,
    pub facts: &'a Facts,
    pub writer: Writer<'a>,
    /// The error says why nothing is released from here.
    pub channel: Result<Channel, String>,
    pub demand: Option<Demand>,
    /// Some package's release of this very commit is unfinished.
    pub is_head_unfinished: bool,
    past: OnceCell<Past<'a>>,
    /// The version, the notes and the report mostly ask for the same one.
    last_reading: Cell<Option<(Bounds, Rc<Reading<'a>>)>>,
}

/// A range's head, and the commits that it leaves out.
type Bounds = (CommitId, [Option<CommitId>; 2]);

/// A package's new version, if it has one.
#[derive(Default)]
pub(super) struct Decision {
    pub due: Option<Choice>,
    /// One that the run at the branch's tip will release.
    pub left: Option<Choice>,
    /// One was due, but the commit's checks have not passed.
    pub is_held: bool,
}

impl Decision {
    pub(super) fn version(&self) -> Option<&Version> {
        self.due.as_ref().or(self.left.as_ref()).map(|choice| &choice.version)
    }
}

impl<'a> Planner<'a> {
    pub(super) fn new(&Member { config, request, facts }: &Member<'a>) -> Result<Self> {
        let writer = Writer::new(&facts.templates, &config.commits, facts.links.as_ref())?;
        let channel = Channel::of(config, &facts.package, &facts.position, facts.default_branch.as_deref());
        Ok(Self {
            config,
            request,
            facts,
            writer,
            channel,
            demand: None,
            is_head_unfinished: false,
            past: OnceCell::new(),
            last_reading: Cell::default(),
        })
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        if self.facts.is_member { error.of_package(&self.facts.package) } else { error }
    }

    pub(super) fn decide(&self) -> Result<Decision> {
        let (Ok(channel), true) = (&self.channel, self.facts.is_selected) else { return Ok(Decision::default()) };
        let past = self.past();
        let is_repeat = past.latest.is_some_and(|known| self.is_repeat_of(known));
        let choice = if is_repeat || self.request.only_finishes { Ok(None) } else { self.choose(channel, past) };
        // Behind the remote, a version rule may well say no, but that is for the run at the tip to hear.
        let (due, left) = match choice {
            Ok(Some(choice)) if self.stands_behind_the_tip(&choice) => (Some(choice), None),
            choice if self.overtaken_by().is_some() => (None, choice.ok().flatten()),
            choice => (choice?, None),
        };
        let is_held = due.is_some() && !self.facts.open_checks.is_empty();
        Ok(Decision { due: due.filter(|_| !is_held), left, is_held })
    }

    /// A new release still lacks the steps that all packages share, and comes with its part in them.
    pub(super) fn plan(&self, package: usize, table: &Table, others: Others) -> Result<(Plan, Option<Share>)> {
        let (facts, past, decision) = (self.facts, self.past(), &table.decisions[package]);
        let mut plan = self.empty_plan();
        let channel = match &self.channel {
            Ok(_) if !facts.is_selected => return Ok((plan, None)),
            Ok(channel) => channel,
            Err(reason) => {
                return Ok((Plan { skipped: Some(Skip { code: "branch", reason: reason.clone() }), ..plan }, None));
            }
        };
        let updates = |version: &Version, known: Option<&Known>| table.updates(package, version, known);
        let share = self.add_releases(&mut plan, decision.due.as_ref(), others, &updates)?;
        let moved_to = past.latest.filter(|known| self.is_sequel(known)).map(|known| self.label_of(known));
        let planned = plan.releases.last().map(|release| release.label.clone());
        plan.next = planned.or(decision.left.as_ref().map(|choice| self.label(&choice.version))).or(moved_to);
        plan.skipped = plan.releases.is_empty().then(|| self.why_not(past, plan.next.as_ref()));
        let is_promoted = facts.is_latest_held_back && self.is_on_main_of_several() && self.overtaken_by().is_none();
        plan.chores.extend(past.latest.filter(|_| is_promoted).map(|known| Chore::Promote(known.tag.clone())));
        if self.config.strategy == Strategy::Tags {
            self.explain_by_tags(&mut plan, channel);
        }
        if decision.is_held {
            let reason = format!("the commit's checks have not passed: {}", facts.open_checks.join(", "));
            plan.warnings.push(reason.clone());
            plan.skipped = plan.skipped.map(|_| Skip { code: "checks", reason });
        }
        Ok((plan, share))
    }

    /// Whether an earlier attempt made `known` of the checkout.
    fn is_sequel(&self, known: &Known) -> bool {
        self.facts.head != self.facts.checkout && known.commit == self.facts.head
    }

    /// The release that an earlier run left unfinished, or an earlier attempt made.
    pub(super) fn begun(&self) -> Option<&'a Known> {
        self.past()
            .latest
            .filter(|known| self.facts.is_selected && (self.is_unfinished(known) || known.is_from_this_run))
    }

    pub(super) fn is_prerelease_run(&self) -> bool {
        self.request.prerelease
            || self.request.force == Some(Force::Prerelease)
            || self.channel.as_ref().is_ok_and(|channel| channel.prerelease.is_some())
    }

    /// A release with no edits belongs to its own commit, however far the branch has moved on,
    /// unless a later date already covers it.
    fn stands_behind_the_tip(&self, choice: &Choice) -> bool {
        let facts = self.facts;
        let RemoteBranch::MovedOn(tip) = facts.remote_branch else { return false };
        let is_covered = || {
            let later = facts.history.range(tip, [facts.head]);
            facts.releases.iter().any(|known| later.iter().any(|commit| commit.id == known.commit))
        };
        // It may be a merged release pull request's version that the tip has taken back.
        let may_be_merged = self.config.proposes() && self.config.strategy == Strategy::Auto;
        choice.cause.makes_no_edits() && !may_be_merged && !(self.config.strategy == Strategy::Date && is_covered())
    }

    /// First the release that an earlier run began, then the one that is `due`.
    fn add_releases(
        &self,
        plan: &mut Plan,
        due: Option<&Choice>,
        others: Others,
        updates: &dyn Fn(&Version, Option<&Known>) -> Vec<Dependency>,
    ) -> Result<Option<Share>> {
        let (facts, mut past) = (self.facts, self.past());
        let mut begun =
            past.latest.filter(|known| self.is_unfinished(known) && (due.is_some() || self.may_finish(known)));
        let is_followed = due.is_some_and(|choice| !self.proposes(choice));
        let is_last =
            |known: &Known| !is_followed && !others.commit && (known.commit == facts.head || !others.use_checkout);
        // Naming a version is the way past one that the remote will never accept.
        let is_optional = due.is_some_and(|choice| choice.cause.is_exact());
        if let Some(known) = begun.take_if(|known| is_optional && facts.refused_tag.as_ref() == Some(&known.tag)) {
            plan.warnings.push(format!("`{}` stays unfinished, as another version was asked for", known.tag));
            past = self.past_of(facts.head, |other| other.tag_state != TagState::Absent);
        }
        if let Some(known) = begun.or(past.latest.filter(|known| known.is_from_this_run && !is_followed)) {
            plan.releases.push(Release {
                is_optional,
                ..self.resumed(known, is_last(known), updates(&known.version, Some(known)), &mut plan.warnings)?
            });
        }
        if let Some(known) = begun.filter(|_| due.is_none() && self.request.force.is_some() && plan.move_to.is_none()) {
            plan.warnings
                .push(format!("this run only finishes `{}`; to force another version, start a new run", known.tag));
        }
        let is_left = |known: &&Known| {
            let is_due = follow_ups::is_due(self.config, &known.due)
                || begun.is_some_and(|it| it.tag_state != TagState::Present);
            (known.commit != facts.head || !is_last(known)) && !self.config.after_tag.is_empty() && is_due
        };
        plan.warnings.extend(past.latest.filter(is_left).map(|known| follow_ups::left_undone(&known.tag)));
        let start = due.map_or(past.latest, |choice| past.start_of(&choice.version));
        plan.ignored = self.read(facts.head, past, start).ignored.iter().map(Ignored::from).collect();
        let Some(choice) = due else { return Ok(None) };
        let (release, share) = self.fresh(choice, past, updates(&choice.version, None), &mut plan.warnings)?;
        plan.releases.push(release);
        plan.warnings.extend(self.cautions(choice));
        Ok(Some(share))
    }

    /// A release with no edits needs no pull request.
    pub(super) fn proposes(&self, choice: &Choice) -> bool {
        self.config.proposes() && !choice.cause.makes_no_edits()
    }

    /// A run that was overtaken finishes only what it began itself.
    fn may_finish(&self, known: &Known) -> bool {
        let is_own = known.commit == self.facts.head && !self.forces_another(known);
        self.overtaken_by().is_none_or(|tip| is_own && self.facts.remote_branch == RemoteBranch::MovedOn(tip))
    }

    /// An untagged release commit counts only while it is the latest; below that it was given up.
    pub(super) fn past(&self) -> Past<'a> {
        *self.past.get_or_init(|| {
            let latest = self.past_of(self.facts.head, |_| true).latest;
            self.past_of(self.facts.head, |known| {
                known.counts(self.config) || latest.is_some_and(|it| it.tag == known.tag)
            })
        })
    }

    /// Every release that the head descends from, highest first.
    pub(super) fn reachable(&self) -> Vec<&'a Known> {
        let (ancestry, latest) = (self.facts.history.ancestry([self.facts.head]), self.past().latest);
        let counts = |known: &&Known| known.counts(self.config) || latest.is_some_and(|it| it.tag == known.tag);
        let is_passed =
            |known: &Known| known.standing == Standing::Apart && self.config.numbering.base == Base::Nearest;
        self.facts
            .releases
            .iter()
            .rev()
            .filter(|known| ancestry.contains(known.commit) && !is_passed(known))
            .filter(counts)
            .collect()
    }

    pub(super) fn past_of(&self, head: CommitId, keep: impl Fn(&Known) -> bool) -> Past<'a> {
        Past::of(&self.facts.history, head, self.facts.releases.iter().filter(|known| keep(known)))
    }

    fn empty_plan(&self) -> Plan {
        let facts = self.facts;
        let declared =
            || facts.project.declared().map(|(version, _)| Label { tag: String::new(), ..self.label(&version) });
        let current = self.reachable().first().map(|known| self.label_of(known)).or_else(declared);
        Plan {
            current,
            move_to: (facts.head != facts.checkout).then_some(facts.head),
            warnings: [facts.editable().warnings.clone(), facts.warnings.clone()].concat(),
            ..Plan::new(&facts.package, &facts.project, facts.links.clone())
        }
    }

    /// Whether this run is another go at `known`, so that it must not force a second version.
    fn is_repeat_of(&self, known: &Known) -> bool {
        let was_forced_and_broke = self.request.force.is_some() && self.is_head_unfinished && known.is_ours;
        let is_resumed = self.facts.head != self.facts.checkout || known.is_from_this_run;
        known.commit == self.facts.head && !self.forces_another(known) && (is_resumed || was_forced_and_broke)
    }

    fn overtaken_by(&self) -> Option<CommitId> {
        match self.facts.remote_branch {
            RemoteBranch::MovedOn(tip) | RemoteBranch::Diverged(tip) if self.pushes() => Some(tip),
            _ => None,
        }
    }

    fn why_not(&self, past: Past, next: Option<&Label>) -> Skip {
        let facts = self.facts;
        let (code, reason) = match (past.latest, self.overtaken_by()) {
            (Some(known), _) if self.is_sequel(known) && next.is_none_or(|next| next.tag == known.tag) => {
                ("released", format!("this commit was already released as `{}`", known.tag))
            }
            (_, Some(tip)) => {
                let branch = facts.position.branch().unwrap_or_default();
                let lost = match facts.is_job {
                    true => next.map(|next| format!(", which leaves {} to a run there", next.version)),
                    false => Some("; pull it, and run again".to_owned()),
                };
                let lost = lost.unwrap_or_default();
                ("superseded", format!("superseded: `{branch}` has moved on to {} on the remote{lost}", tip.short()))
            }
            (Some(known), _) if known.commit == facts.head => ("released", format!("this commit is `{}`", known.tag)),
            _ if self.request.only_finishes => ("no-changes", "no release is left to finish".to_owned()),
            _ if self.config.strategy == Strategy::Declared => {
                ("no-changes", "the files declare no new version for this branch".to_owned())
            }
            (Some(known), _) => ("no-changes", format!("no commit since `{}` earns a release", known.tag)),
            (None, _) => ("no-changes", "no commit earns a release".to_owned()),
        };
        Skip { code, reason }
    }

    /// The commits of `head` after `start`, less release commits.
    pub(super) fn read(&self, head: CommitId, past: Past, start: Option<&Known>) -> Rc<Reading<'a>> {
        let starts = [start, past.latest_final].map(|known| known.map(|known| known.commit));
        let reading = match self.last_reading.take() {
            Some((bounds, reading)) if bounds == (head, starts) => reading,
            _ => {
                let range = self.facts.history.range(head, starts.into_iter().flatten());
                Rc::new(read_without_releases(self.config, self.facts, range))
            }
        };
        self.last_reading.set(Some(((head, starts), Rc::clone(&reading))));
        reading
    }

    pub(super) fn label(&self, version: &Version) -> Label {
        let spelled = self.facts.spell(version);
        Label { tag: self.facts.tag_format.tag(&spelled), version: spelled, is_prerelease: version.is_prerelease() }
    }

    pub(super) fn label_of(&self, known: &Known) -> Label {
        Label { tag: known.tag.clone(), ..self.label(&known.version) }
    }
}

pub(super) fn read_without_releases<'a>(config: &Config, facts: &'a Facts, mut range: Vec<&'a Commit>) -> Reading<'a> {
    let is_a_release = |commit: &Commit| {
        let mut tags = commits::trailers(&commit.message, commits::RELEASE_TRAILER);
        tags.any(|tag| facts.releases.iter().any(|known| known.commit == commit.id && known.tag == tag))
    };
    // In a workspace, what lies outside is another package's and needs no reason.
    range.retain(|commit| !(facts.is_member && facts.outside.contains(&commit.id) || is_a_release(commit)));
    let (outside, range): (Vec<_>, Vec<_>) = range.into_iter().partition(|commit| facts.outside.contains(&commit.id));
    let mut reading = match (&config.convention, &config.analysis) {
        (Some(convention), _) => commits::read_by_convention(&range, convention, &facts.evidence, &config.commits),
        (_, Some(analysis)) => analysis.read(&range),
        _ if config.lint.gates_commits => commits::read_linted(&range, &config.lint, &config.commits),
        _ => commits::read(&facts.history, &range, &config.commits),
    };
    let ignored = |commit| commits::Ignored { commit, reason: "changes none of `paths`".to_owned() };
    reading.ignored.extend(outside.into_iter().map(ignored));
    reading
}
