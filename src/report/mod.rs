//! One result, several renderers.

pub mod console;
pub mod diagnostic;
pub mod json;
mod preview;
pub mod summary;
pub mod text;
pub mod transcript;
mod verdict;

use crate::apply::Done;
use crate::plan::{Idle, Plan, Release, State, Step};

pub use preview::Preview;
pub use verdict::{Status, Verdict};

/// What a command leaves for the Action to report, even when it then fails.
#[derive(Default)]
pub enum Slot {
    #[default]
    Empty,
    Plan(Box<Report>),
    Brief(Brief),
}

/// The result of a command that plans no release.
#[derive(Default)]
pub struct Brief {
    /// Markdown.
    pub summary: String,
    pub outputs: Vec<(&'static str, String)>,
    /// The summary already holds the error that the command ends with.
    pub tells_of_failure: bool,
}

pub struct Report {
    pub plan: Plan,
    /// One for each of the plan's releases; `None` when the plan was not applied.
    pub done: Option<Vec<Done>>,
    /// Set when the plan is for a pull request's merge.
    pub preview: Option<Preview>,
}

impl From<Report> for Slot {
    fn from(report: Report) -> Self {
        Self::Plan(Box::new(report))
    }
}

impl Report {
    pub fn new(plan: Plan) -> Self {
        Self { plan, done: None, preview: None }
    }

    /// The number and the address of the release pull request that this run has left open.
    pub fn pull_request(&self) -> Option<&(u64, String)> {
        self.done.iter().flatten().find_map(|done| done.pull_request.as_ref())
    }

    /// The releases that were made, or for a plan that was not applied, that would be.
    pub fn releases(&self) -> Vec<(&Release, Option<&Done>)> {
        let done = |position: usize| self.done.as_ref().and_then(|done| done.get(position));
        let all = self.plan.releases.iter().enumerate().map(|(position, release)| (release, done(position)));
        all.filter(|(release, done)| done.is_none_or(|done| done.is_complete && release.state != State::Proposed))
            .collect()
    }

    pub fn is_released(&self) -> bool {
        self.done.is_some() && !self.releases().is_empty()
    }
}

/// GitHub's notes where it wrote them, else the plan's.
pub fn notes<'a>(release: &'a Release, done: Option<&'a Done>) -> &'a str {
    done.and_then(|done| done.notes.as_ref()).unwrap_or(&release.notes)
}

/// At most `limit` of `items`, and how many more there are.
fn capped<T>(items: &[T], limit: usize) -> (&[T], usize) {
    let shown = items.len().min(limit);
    (&items[..shown], items.len() - shown)
}

/// The strongest first, so that a long list shows what decided the bump.
fn by_strength(release: &Release) -> Vec<&crate::plan::Reason> {
    let mut reasons: Vec<_> = release.reasons.iter().collect();
    reasons.sort_by_key(|reason| std::cmp::Reverse(reason.level));
    reasons
}

fn move_description(commit: crate::history::CommitId) -> String {
    format!("Move the checkout to {}, the release commit of an earlier attempt", commit.short())
}

/// The steps to list after the release at `position`, each with the tag that it is for if that needs saying.
/// A workspace's are interleaved, and so all follow its last release.
fn steps_after(plan: &Plan, position: usize) -> Vec<(String, &Step)> {
    match plan.idle {
        None => plan.releases[position].steps.iter().map(|step| (step.to_string(), step)).collect(),
        Some(_) if position + 1 < plan.releases.len() => Vec::new(),
        Some(_) => plan.schedule().into_iter().map(|(own, step)| (line_of(&plan.releases[own], step), step)).collect(),
    }
}

fn line_of(release: &Release, step: &Step) -> String {
    if step.is_shared() { step.to_string() } else { format!("{}: {step}", crate::notes::code_span(&release.label.tag)) }
}

/// A workspace's packages with no release, unless the plan's own reason says it for all.
fn idle(plan: &Plan) -> impl Iterator<Item = &Idle> {
    plan.idle.iter().flatten().filter(|it| plan.skipped.as_ref().is_none_or(|skip| skip.reason != it.skip.reason))
}
