//! What merging a pull request would release, in words.

use super::summary::text;
use crate::config::MergeMethod;
use crate::error::Result;
use crate::notes::code_span;
use crate::plan::{Plan, State};

pub struct Preview {
    /// One sentence for each way to merge that gives something else, the likeliest first. Literals are code spans.
    pub sentences: Vec<String>,
    /// For the first way: each release's name and notes.
    pub notes: Vec<(String, String)>,
}

impl Preview {
    pub fn new(base: &str, outcomes: &[(MergeMethod, Result<Plan>)]) -> Self {
        let result = |outcome: &Result<Plan>| match outcome {
            Err(error) => format!("would stop the release: {}", text(&error.message)),
            Ok(plan) if plan.releases.is_empty() => "would release nothing".to_owned(),
            Ok(plan) => {
                let tags: Vec<String> = plan.releases.iter().map(|release| code_span(&release.label.tag)).collect();
                let is_proposed = plan.releases.iter().any(|release| release.state == State::Proposed);
                format!("would {} {}", if is_proposed { "propose" } else { "release" }, tags.join(", "))
            }
        };
        let results: Vec<String> = outcomes.iter().map(|(_, outcome)| result(outcome)).collect();
        let sentence = |((method, _), result): (&(MergeMethod, _), &String)| match method {
            MergeMethod::Squash => format!("Squashing this into {} {result}.", code_span(base)),
            MergeMethod::Merge => format!("Merging or rebasing this into {} {result}.", code_span(base)),
        };
        let sentences = match &results[..] {
            [first, second] if first == second => vec![format!("Merging this into {} {first}.", code_span(base))],
            _ => outcomes.iter().zip(&results).map(sentence).collect(),
        };
        let first = outcomes.first().and_then(|(_, outcome)| outcome.as_ref().ok());
        let notes = first
            .into_iter()
            .flat_map(|plan| &plan.releases)
            .map(|it| (format!("{} {}", it.package.name, it.label.version), it.notes.clone()));
        Self { sentences, notes: notes.collect() }
    }
}
