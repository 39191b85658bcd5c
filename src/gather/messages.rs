//! The messages that `lint` is asked about.

use std::path::PathBuf;

use super::review::Review;
use crate::error::{Error, Place, Result};
use crate::history::Commit;
use crate::plan::LintFacts;
use crate::proposal::Proposal;
use crate::session::Session;
use crate::stamp::Text;

const SCISSORS: &str = " ------------------------ >8 ------------------------";

/// Each target is a message file, `-` for stdin, a commit or a range. With none and no `title`, the event decides.
pub fn messages(session: &Session, targets: &[String], title: Option<&str>) -> Result<(LintFacts, Option<Proposal>)> {
    let (mut facts, proposal) = collect(session, targets, title)?;
    let drafts = facts.drafts.iter().map(|(text, _)| text).chain(&facts.title).cloned().collect();
    facts.answers = super::evidence::levels(session, &facts.commits, drafts)?;
    Ok((facts, proposal))
}

fn collect(session: &Session, targets: &[String], title: Option<&str>) -> Result<(LintFacts, Option<Proposal>)> {
    let mut facts = LintFacts { title: title.map(|title| title.trim().to_owned()), ..LintFacts::default() };
    let is_file = |target: &&String| *target == "-" || file(session, target).is_some();
    let (files, ranges): (Vec<_>, Vec<_>) = targets.iter().partition(is_file);
    for name in files {
        facts.drafts.push(draft(session, name)?);
    }
    let is_of_event = targets.is_empty() && title.is_none();
    if ranges.is_empty() && !is_of_event {
        return Ok((facts, None));
    }
    let review = Review::open(session, &ranges.iter().flat_map(|range| ends(range)).collect::<Vec<_>>())?;
    for range in ranges {
        facts.commits.extend(review.commits_in(range)?);
    }
    let proposal = review.proposal.clone().filter(|_| is_of_event);
    let lint = &session.config().lint;
    if is_of_event && (lint.commits || lint.title_matches_commits) {
        facts.commits = review.own_commits()?;
    }
    if let Some(proposal) = &proposal {
        facts.title = proposal.title.as_ref().filter(|_| !proposal.is_queued).map(|title| title.trim().to_owned());
        (facts.base_branch, facts.labels) = (proposal.base_branch.clone(), proposal.labels.clone());
    }
    Ok((facts, proposal))
}

/// The two ends of a range, or the one commit.
fn ends(range: &str) -> Vec<&str> {
    let ends = range.splitn(2, if range.contains("...") { "..." } else { ".." });
    ends.map(|name| if name.is_empty() { "HEAD" } else { name }).collect()
}

impl Review<'_> {
    fn commits_in(&self, range: &str) -> Result<Vec<Commit>> {
        let [start, end] = ends(range)[..] else { return self.single(range) };
        let start = self.resolve(start)?;
        Ok(self.compare(self.resolve(end)?.commit, start.commit, &start)?.0)
    }

    fn single(&self, name: &str) -> Result<Vec<Commit>> {
        let named =
            self.resolve(name).map_err(|error| Error { message: format!("{}, nor a file", error.message), ..error })?;
        self.obtain(named.commit, &named)?;
        Ok(self.session.repo.commit(named.commit)?.into_iter().collect())
    }

    /// Those that the base lacks; on the base itself, those of the push, else the last one.
    fn own_commits(&self) -> Result<Vec<Commit>> {
        let base = match self.base(None) {
            Err(_) if self.proposal.is_none() => return self.single("HEAD"),
            base => base?,
        };
        let (commits, _) = self.compare(self.own_tip(self.head(&base)?)?, self.start(&base), &base)?;
        if !commits.is_empty() || self.proposal.is_some() {
            return Ok(commits);
        }
        let payload = &self.session.environment.job.payload;
        match payload["before"].as_str().filter(|id| payload["forced"] != true && id.contains(|c| c != '0')) {
            Some(before) => self.commits_in(&format!("{before}..")),
            None => self.single("HEAD"),
        }
    }
}

/// A hook's argument starts at the repository's root, also when `-C` names a package.
fn file(session: &Session, name: &str) -> Option<PathBuf> {
    [&session.start, &session.repo.root].map(|start| start.join(name)).into_iter().find(|file| file.is_file())
}

/// The message as git would store it: without comments, and without what `commit --verbose` adds.
fn draft(session: &Session, name: &str) -> Result<(String, Place)> {
    let mut bytes = Vec::new();
    if name == "-" {
        std::io::Read::read_to_end(&mut std::io::stdin(), &mut bytes)?;
    } else {
        bytes = crate::git::read_limited(&file(session, name).unwrap_or_default())?;
    }
    let mark = session.repo.comment_mark();
    // The diff below the scissors may hold anything, in any encoding.
    let scissors = format!("\n{mark}{SCISSORS}");
    let end = bytes.windows(scissors.len()).position(|window| window == scissors.as_bytes()).unwrap_or(bytes.len());
    let text = Text::decode(name, &bytes[..end])?.content;
    let is_own = |line: &&str| !line.starts_with(&mark);
    let message = text.lines().filter(is_own).map(str::trim_end).collect::<Vec<_>>().join("\n").trim().to_owned();
    let start: usize =
        text.split_inclusive('\n').take_while(|line| !is_own(line) || line.trim().is_empty()).map(str::len).sum();
    let place = Place::new(name, &text, start..start + message.lines().next().map_or(0, str::len));
    Ok((message, place))
}
