//! `Config` and `Facts` in, a `Plan` out: the releases, their reasons and their steps, as data.

mod channel;
mod choose;
mod edits;
mod facts;
mod guards;
mod model;
mod steps;
mod whole_changelog;

use choose::{Cause, Choice};

use crate::commits::{self, Reading};
use crate::config::{Config, Request};
use crate::error::Result;
use crate::history::{Commit, CommitId};
use crate::notes::changelog::Changelog;
use crate::notes::{self, Writer};
use crate::version::{Level, Version};

pub use channel::Channel;
pub use facts::{Destination, Facts, Known, Past, Position, RemoteBranch, TagState};
pub use model::{Edit, Ignored, Label, Plan, Reason, Release, Skip, State, Step};
pub use whole_changelog::whole_changelog;

/// Below GitHub's 125,000 characters however they are counted.
const HOSTED_NOTES_BYTES: usize = 120_000;

pub fn plan(config: &Config, request: &Request, facts: &Facts) -> Result<Plan> {
    let writer = Writer::new(&facts.templates, &config.commits, facts.links.as_ref())?;
    Planner { config, request, facts, writer }.plan()
}

struct Planner<'a> {
    config: &'a Config,
    request: &'a Request,
    facts: &'a Facts,
    writer: Writer<'a>,
}

impl<'a> Planner<'a> {
    fn plan(&self) -> Result<Plan> {
        let facts = self.facts;
        let past = self.past();
        let mut plan = self.empty_plan(past);
        let channel = match Channel::of(self.config, &facts.position, facts.default_branch.as_deref()) {
            Ok(channel) => channel,
            Err(reason) => return Ok(Plan { skipped: Some(Skip { code: "branch", reason }), ..plan }),
        };
        let mut begun = past.latest.filter(|known| self.is_unfinished(known));
        let is_at_head = |known: &Known| known.commit == facts.head;
        let mut due = if past.latest.is_some_and(|known| self.is_repeat_of(known)) {
            Ok(None)
        } else {
            self.choose(&channel, past)
        };

        let overtaken_by = self.overtaken_by();
        if let Some(tip) = overtaken_by {
            let has_head = facts.remote_branch == RemoteBranch::MovedOn(tip);
            begun = begun.filter(|known| has_head && is_at_head(known) && !self.forces_another(known));
            plan.next = due.ok().flatten().map(|choice| self.label(&choice.version));
            due = Ok(None);
        }
        let due = due?;
        let mut base = past;
        if let Some(known) = begun.filter(|_| due.as_ref().is_some_and(|choice| choice.cause.is_exact())) {
            // The way past a version that the remote will never accept.
            plan.warnings.push(format!("`{}` stays unfinished, as another version was asked for", known.tag));
            base = self.past_of(facts.head, |other| other.tag_state != TagState::Absent);
            begun = None;
        }
        let made_earlier = past.latest.filter(|known| known.is_from_this_run && due.is_none());
        if let Some(known) = begun.or(made_earlier) {
            plan.releases.push(self.resumed(known, due.is_none())?);
            if self.request.force.is_some() && due.is_none() && facts.head == facts.checkout && begun.is_some() {
                plan.warnings
                    .push(format!("this run only finishes `{}`; to force another version, start a new run", known.tag));
            }
        }
        if let Some(choice) = &due {
            let pushed = begun.map(|known| known.commit).filter(|&commit| self.is_unpushed(commit));
            plan.releases.push(self.fresh(choice, base, pushed)?);
            plan.warnings.extend(self.cautions(choice));
        }
        let start = due.as_ref().map_or(base.latest, |choice| base.start_of(&choice.version));
        plan.ignored = self.read(facts.head, base, start).ignored.iter().map(Ignored::from).collect();
        let moved_to = past.latest.filter(|_| facts.head != facts.checkout).map(|known| self.label_of(known));
        plan.next = plan.releases.last().map(|release| release.label.clone()).or(plan.next).or(moved_to);
        if plan.releases.is_empty() {
            plan.skipped = Some(self.why_not(past, overtaken_by, plan.next.as_ref()));
        }
        plan.obstacles = self.obstacles(&plan.releases);
        Ok(plan)
    }

    /// An untagged release commit counts only while it is the latest; below that it was given up.
    fn past(&self) -> Past<'a> {
        let latest = self.past_of(self.facts.head, |_| true).latest;
        self.past_of(self.facts.head, |known| self.counts(known) || latest.is_some_and(|it| it.tag == known.tag))
    }

    fn counts(&self, known: &Known) -> bool {
        known.tag_state != TagState::Absent || !self.config.tag
    }

    fn past_of(&self, head: CommitId, keep: impl Fn(&Known) -> bool) -> Past<'a> {
        Past::of(&self.facts.history, head, self.facts.releases.iter().filter(|known| keep(known)))
    }

    fn empty_plan(&self, past: Past) -> Plan {
        let facts = self.facts;
        let declared =
            || facts.project.declared().map(|(version, _)| Label { tag: String::new(), ..self.label(&version) });
        let current = past.latest.map(|known| self.label_of(known)).or_else(declared);
        let last = past.latest.map_or_else(Version::default, |known| known.version.clone());
        let distance =
            facts.history.range(facts.head, past.latest.into_iter().chain(past.latest_final).map(|it| it.commit)).len();
        Plan {
            package: facts.package.clone(),
            path: if facts.project.directory.is_empty() { ".".to_owned() } else { facts.project.directory.clone() },
            build_id: facts.spell(&if distance == 0 { last } else { last.after_commits(distance as u64) }),
            current,
            links: facts.links.clone(),
            move_to: (facts.head != facts.checkout).then_some(facts.head),
            warnings: [facts.project.warnings.clone(), facts.warnings.clone()].concat(),
            next: None,
            releases: Vec::new(),
            skipped: None,
            ignored: Vec::new(),
            obstacles: Vec::new(),
        }
    }

    /// Whether this run is another go at `known`, so that it must not force a second version.
    fn is_repeat_of(&self, known: &Known) -> bool {
        let was_forced_and_broke = self.request.force.is_some() && self.is_unfinished(known);
        let is_resumed = self.facts.head != self.facts.checkout || known.is_from_this_run;
        known.commit == self.facts.head && !self.forces_another(known) && (is_resumed || was_forced_and_broke)
    }

    fn overtaken_by(&self) -> Option<CommitId> {
        match self.facts.remote_branch {
            RemoteBranch::MovedOn(tip) | RemoteBranch::Diverged(tip)
                if self.facts.destination != Destination::Local =>
            {
                Some(tip)
            }
            _ => None,
        }
    }

    fn why_not(&self, past: Past, overtaken_by: Option<CommitId>, next: Option<&Label>) -> Skip {
        let facts = self.facts;
        let (code, reason) = match (past.latest, overtaken_by) {
            (Some(known), _) if facts.head != facts.checkout && next.is_none_or(|next| next.tag == known.tag) => {
                ("released", format!("this commit was already released as `{}`", known.tag))
            }
            (_, Some(tip)) => {
                let branch = facts.position.branch().unwrap_or_default();
                let lost =
                    next.map(|next| format!(", which leaves {} to a run there", next.version)).unwrap_or_default();
                ("superseded", format!("superseded: `{branch}` has moved on to {} on the remote{lost}", tip.short()))
            }
            (Some(known), _) if known.commit == facts.head => ("released", format!("this commit is `{}`", known.tag)),
            _ if self.config.strategy == crate::config::Strategy::Declared => {
                ("no-changes", "the files declare no new version for this branch".to_owned())
            }
            (Some(known), _) => ("no-changes", format!("no commit since `{}` earns a release", known.tag)),
            (None, _) => ("no-changes", "no commit earns a release".to_owned()),
        };
        Skip { code, reason }
    }

    /// The commits of `head` after `start`, less release commits.
    fn read(&self, head: CommitId, past: Past, start: Option<&Known>) -> Reading<'a> {
        let range =
            self.facts.history.range(head, start.into_iter().chain(past.latest_final).map(|known| known.commit));
        read_without_releases(self.config, self.facts, range)
    }

    fn label(&self, version: &Version) -> Label {
        let spelled = self.facts.spell(version);
        Label { tag: self.facts.tag_format.tag(&spelled), version: spelled, is_prerelease: version.is_prerelease() }
    }

    fn label_of(&self, known: &Known) -> Label {
        Label { tag: known.tag.clone(), ..self.label(&known.version) }
    }

    fn fresh(&self, choice: &Choice, past: Past<'a>, pushed: Option<CommitId>) -> Result<Release> {
        let Choice { version, cause } = choice;
        let is_declared = matches!(cause, Cause::Declared(_));
        let label = self.label(version);
        let start = past.start_of(version);
        let reading = self.read(self.facts.head, past, start);
        let edition = self.facts.edition(Some((version, &label.tag, self.facts.now)), start);
        let mut edits = Vec::new();
        if !is_declared {
            edits = self.stamps(version);
            edits.extend(self.changelog_edit(version, &edition, &reading.changes)?);
        }
        let has_changelog =
            self.config.commits() && edits.iter().any(|edit| edit.path == self.facts.project.changelog.path);
        let notes = self.notes(version, is_declared, &edition, &reading)?;
        let mut release = self.release(version, label, past, &reading, notes, has_changelog);
        release.cause = cause.to_string();
        release.steps = self.fresh_steps(&release.label, edits, pushed);
        Ok(release)
    }

    /// A release that an earlier run began. `is_last` when no new one follows.
    fn resumed(&self, known: &Known, is_last: bool) -> Result<Release> {
        let past = self.past_of(known.commit, |other| other.version < known.version && self.counts(other));
        let start = past.start_of(&known.version);
        let reading = self.read(known.commit, past, start);
        let edition = self.facts.edition(Some((&known.version, &known.tag, self.facts.time_of(known))), start);
        let notes = self.notes(&known.version, self.was_declared(known), &edition, &reading)?;
        let has_changelog = known.is_release_commit && self.facts.project.has_changelog;
        let (state, cause) = match self.is_unfinished(known) {
            true => (State::Unfinished, "an earlier run began this release"),
            false => (State::Complete, "an earlier attempt of this run made this release"),
        };
        Ok(Release {
            state,
            cause: cause.to_owned(),
            commit: known.commit,
            steps: self.resumed_steps(known, is_last),
            ..self.release(&known.version, self.label_of(known), past, &reading, notes, has_changelog)
        })
    }

    fn was_declared(&self, known: &Known) -> bool {
        let is_in_files = self.facts.project.declared().is_some_and(|(version, _)| version == known.version);
        known.is_ours && !known.is_release_commit && is_in_files
    }

    fn notes(
        &self,
        version: &Version,
        is_declared: bool,
        edition: &notes::Edition,
        reading: &Reading,
    ) -> Result<String> {
        let written = is_declared.then(|| Changelog::new(&self.facts.project.changelog).section(version)).flatten();
        match written.filter(|section| !section.is_empty()) {
            Some(section) => Ok(section.replace("\r\n", "\n")),
            None => self.writer.notes(edition, &reading.changes),
        }
    }

    fn release(
        &self,
        version: &Version,
        label: Label,
        past: Past,
        reading: &Reading,
        notes: String,
        has_changelog: bool,
    ) -> Release {
        let facts = self.facts;
        let stays_in_series =
            past.latest.is_some_and(|it| version.is_prerelease() && it.version.finalized() == version.finalized());
        let level = version.level_above(&past.latest_final.map(|known| known.version.clone()).unwrap_or_default());
        let is_higher_final = |known: &Known| !known.version.is_prerelease() && known.version > *version;
        let ending = match &facts.links {
            Some(links) if has_changelog => {
                format!(
                    "The list goes on in the [changelog]({}).",
                    links.file(&label.tag, &facts.project.changelog.path)
                )
            }
            Some(links) => format!("The list goes on in the [commits]({}).", links.history(&label.tag)),
            None => "The list goes on in the commits.".to_owned(),
        };
        Release {
            state: State::New,
            previous: past.latest.map(|known| facts.spell(&known.version)),
            bump: if stays_in_series { "prerelease" } else { level.name() },
            cause: String::new(),
            is_latest: !version.is_prerelease() && !facts.releases.iter().any(is_higher_final),
            commit: facts.head,
            reasons: reading.changes.iter().filter(|change| change.level > Level::None).map(Reason::from).collect(),
            hosted_notes: notes::shortened(&notes, HOSTED_NOTES_BYTES, &ending),
            link: facts.links.as_ref().filter(|_| self.hosts()).map(|links| links.release(&label.tag)),
            steps: Vec::new(),
            label,
            notes,
        }
    }
}

fn read_without_releases<'a>(config: &Config, facts: &'a Facts, mut range: Vec<&'a Commit>) -> Reading<'a> {
    range.retain(|commit| {
        let tag = commits::trailer(&commit.message, commits::RELEASE_TRAILER);
        !tag.is_some_and(|tag| facts.releases.iter().any(|known| known.commit == commit.id && known.tag == tag))
    });
    commits::read(&facts.history, &range, &config.commits)
}
