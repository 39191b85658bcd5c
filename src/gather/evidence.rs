//! What a convention needs beyond the messages: each commit's files, and the answers of its command.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::json;

use super::source::refuse_foreign_code;
use crate::commits::convention::{Evidence, Parsed};
use crate::error::{Error, Result};
use crate::git::parse_id;
use crate::history::Commit;
use crate::interrupt;
use crate::session::Session;
use crate::shell::Script;
use crate::version::Level;

/// One line of the command's output.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    sha: String,
    bump: Level,
    #[serde(default)]
    r#type: String,
    #[serde(default)]
    scope: String,
    description: Option<String>,
    breaking: Option<String>,
}

pub fn evidence(session: &Session, commits: &[&Commit]) -> Result<Evidence> {
    let mut evidence = Evidence::default();
    let Some(options) = session.config().convention.as_ref().map(|convention| convention.options()) else {
        return Ok(evidence);
    };
    for commit in commits.iter().filter(|_| !options.paths.is_empty()) {
        interrupt::check()?;
        // Past a shallow checkout's end everything is released.
        let paths = session.repo.paths_changed_by(commit)?.unwrap_or_default();
        evidence
            .elsewhere
            .extend((!paths.iter().any(|path| options.covers(&session.directory, path))).then_some(commit.id));
    }
    if let Some(command) = options.command.as_ref().filter(|_| !commits.is_empty()) {
        ask(session, command, commits, &mut evidence).map_err(|error| error.setting("convention"))?;
    }
    Ok(evidence)
}

/// What the convention's command, if there is one, makes of each message that it knows.
pub fn levels(session: &Session, commits: &[Commit], drafts: Vec<String>) -> Result<HashMap<String, Level>> {
    let made_up = |(number, message): (u32, String)| {
        Some(Commit { id: parse_id(&format!("{number:040}"))?, message, ..Commit::default() })
    };
    let drafts: Vec<Commit> = (1..).zip(drafts).filter_map(made_up).collect();
    let (all, mut evidence) = (commits.iter().chain(&drafts).collect::<Vec<_>>(), Evidence::default());
    let command = session.config().convention.as_ref().and_then(|convention| convention.options().command.as_ref());
    if let Some(command) = command.filter(|_| !all.is_empty()) {
        ask(session, command, &all, &mut evidence).map_err(|error| error.setting("convention"))?;
    }
    let level = |commit: &Commit| evidence.answers.get(&commit.id)?.iter().map(|parsed| parsed.level).max();
    Ok(all.into_iter().filter_map(|commit| Some((commit.message.clone(), level(commit)?))).collect())
}

fn ask(session: &Session, command: &str, commits: &[&Commit], evidence: &mut Evidence) -> Result<()> {
    refuse_foreign_code(session, "reading the commits")?;
    let question = |commit: &&Commit| {
        let line = json!({"sha": commit.id.to_string(), "message": commit.message, "author": commit.author, "is_merge": commit.is_merge()});
        format!("{line}\n")
    };
    let script =
        Script::new(session.config(), command, "the convention's command", &session.repo.root.join(&session.directory));
    let output = script.with_input(&commits.iter().map(question).collect::<String>())?.output()?;
    let subjects: HashMap<_, _> = commits.iter().map(|commit| (commit.id, commit.subject())).collect();
    for (number, line) in (1..).zip(output.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let bad = |cause: &dyn std::fmt::Display| {
            Error::usage(format!("line {number} of the convention command's output is no answer: {cause}")).help(
                r#"print one line for each change, such as {"sha": "…", "bump": "patch"}, and all else on stderr"#,
            )
        };
        let answer: Answer = serde_json::from_str(line).map_err(|error| bad(&error))?;
        let asked = parse_id(&answer.sha).and_then(|id| Some((id, *subjects.get(&id)?)));
        let (id, subject) = asked.ok_or_else(|| bad(&"its `sha` is not one that was asked about"))?;
        let clean = |text: String| crate::report::console::plain(&text);
        let kind = Some(clean(answer.r#type)).filter(|kind| !kind.is_empty()).unwrap_or("changes".to_owned());
        evidence.answers.entry(id).or_default().push(Parsed {
            level: answer.bump,
            category: kind.clone(),
            scope: clean(answer.scope),
            descriptions: vec![answer.description.map_or(subject.to_owned(), clean)],
            breaking: Vec::from_iter(answer.breaking.map(clean)),
            kind,
            ..Parsed::default()
        });
    }
    Ok(())
}
