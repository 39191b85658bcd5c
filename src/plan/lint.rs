//! Whether a change's messages and title follow the convention, and the labels that it earns.

use std::collections::HashMap;

use crate::commits::{self, Exempt};
use crate::config::Config;
use crate::error::{Error, Place};
use crate::history::Commit;
use crate::version::Level;

#[derive(Default)]
pub struct LintFacts {
    pub commits: Vec<Commit>,
    /// Messages that are not committed yet, each with its subject's place.
    pub drafts: Vec<(String, Place)>,
    pub title: Option<String>,
    pub base_branch: Option<String>,
    pub labels: Vec<String>,
    /// What a convention's command made of each message that it knows.
    pub answers: HashMap<String, Level>,
}

#[derive(Default)]
pub struct Linting {
    pub faults: Vec<Error>,
    /// Such as "3 commits" and "the title".
    pub checked: Vec<String>,
    /// The highest that the sound commits and the title ask for.
    pub level: Level,
    pub add_labels: Vec<String>,
    pub remove_labels: Vec<String>,
}

pub fn lint(config: &Config, facts: &LintFacts) -> Linting {
    let mut linting = Linting::default();
    let mut levels = Vec::new();
    let own = facts.commits.iter().filter(|commit| !commit.is_merge() && commits::exemption(&commit.message).is_none());
    for commit in own.clone() {
        let name = format!("{} `{}`", commit.id.short(), commit.subject());
        match judge(config, facts, &commit.message, &name, "reword it with `git commit --amend` or `git rebase -i`") {
            Ok((level, _)) => levels.push(level),
            Err(fault) => linting.faults.extend(config.lint.commits.then_some(fault)),
        }
    }
    let count = own.count();
    if config.lint.commits && !facts.commits.is_empty() {
        linting.checked.push(format!("{count} commit{}", if count == 1 { "" } else { "s" }));
    }
    let of_commits = levels.iter().copied().max().unwrap_or(Level::None);

    for (text, place) in &facts.drafts {
        linting.checked.push(format!("`{}`", place.path));
        let judged = commits::exemption(text).is_none().then(|| judge(config, facts, text, "the message", "reword it"));
        linting.faults.extend(judged.and_then(Result::err).map(|fault| fault.at(place.clone())));
    }

    let mut of_title = Level::None;
    if let Some(title) = facts.title.as_deref().filter(|_| config.lint.title || config.lint.title_matches_commits) {
        linting.checked.push("the title".to_owned());
        let must_match = config.lint.title_matches_commits && !facts.commits.is_empty() && levels.len() == count;
        match judge_title(config, facts, title, must_match.then_some(of_commits)) {
            Ok(level) => of_title = level,
            Err(fault) => linting.faults.push(fault),
        }
    }

    let level = if config.lint.commits { of_commits.max(of_title) } else { of_title };
    let is_patch_only = |branch: &&String| config.lint.patch_branches.as_ref().is_some_and(|it| it.is_match(branch));
    if let Some(branch) = facts.base_branch.as_ref().filter(is_patch_only).filter(|_| level > Level::Patch) {
        let message = format!("this asks for a {} release, but `{branch}` takes only patches", level.name());
        linting.faults.push(Error::refused(message).help("propose it to the default branch instead"));
    }
    linting.level = level;
    if config.lint.commits {
        let wanted = config.lint.labels.get(&of_commits).cloned().unwrap_or_default();
        let has = |labels: &[String], name: &str| labels.iter().any(|label| label.eq_ignore_ascii_case(name));
        let is_ours = |name: &&String| config.lint.labels.values().any(|labels| has(labels, name));
        linting.remove_labels =
            facts.labels.iter().filter(is_ours).filter(|name| !has(&wanted, name)).cloned().collect();
        linting.add_labels = wanted.into_iter().filter(|name| !has(&facts.labels, name)).collect();
    }
    linting
}

/// The level of a sound message, and whether it is a revert.
fn judge(config: &Config, facts: &LintFacts, text: &str, name: &str, way_out: &str) -> Result<(Level, bool), Error> {
    if text.is_empty() {
        return Err(Error::refused(format!("{name} is empty")).help(way_out));
    }
    if let Some(convention) = &config.convention {
        let entries =
            convention.entries(&Commit { message: text.to_owned(), ..Commit::default() }, &Default::default());
        let level = entries.iter().flat_map(|entry| &entry.parsed).map(|parsed| parsed.level).max();
        let level = level.or(facts.answers.get(text).copied());
        let help = format!("{way_out}; `tagwright config` shows the setting `convention`");
        return level
            .map(|level| (level, false))
            .ok_or_else(|| Error::refused(format!("{name} is outside the convention")).help(help));
    }
    let judgement = commits::judge(text, &config.lint, &config.commits);
    if judgement.broken.is_empty() {
        return Ok((judgement.level, judgement.is_revert));
    }
    let demands: String = judgement.broken.iter().map(|(code, demand)| format!("\n[{code}] {demand}")).collect();
    Err(Error::refused(format!("{name} is outside the convention:{demands}"))
        .help(format!("{way_out}; a subject looks like `fix(parser): keep blank lines`")))
}

fn judge_title(config: &Config, facts: &LintFacts, title: &str, of_commits: Option<Level>) -> Result<Level, Error> {
    let name = format!("the title `{title}`");
    let mut config = config.clone();
    // A title has no trailers to hold a ticket.
    config.lint.enable.retain(|code| code.as_str() != "C026");
    let (level, is_revert) = match commits::exemption(title) {
        Some(Exempt::Revert) => return Ok(Level::None),
        Some(_) => {
            return Err(
                Error::refused(format!("{name} is that of a merge or a fixup")).help("edit it to say what changes")
            );
        }
        None => judge(&config, facts, title, &name, "edit it")?,
    };
    match of_commits.filter(|&asked| asked != level && !is_revert) {
        Some(asked) => {
            Err(Error::refused(format!("{name} earns {}, but the commits earn {}", earning(level), earning(asked)))
                .help("give the title the type, and any `!`, of the strongest commit"))
        }
        None => Ok(level),
    }
}

fn earning(level: Level) -> String {
    if level == Level::None { "no release".to_owned() } else { format!("a {} release", level.name()) }
}
