//! The changes of commits that a `Convention` reads. Reverts cancel nothing here, and nothing is folded.

use super::convention::{Convention, Entry, Evidence};
use super::{Change, Ignored, Reading, Rules};
use crate::history::Commit;
use crate::version::Level;

pub fn read<'a>(commits: &[&'a Commit], convention: &Convention, evidence: &Evidence, rules: &Rules) -> Reading<'a> {
    let mut reading = Reading::default();
    for &commit in commits {
        let entries = convention.entries(commit, evidence);
        let is_passed_over =
            evidence.elsewhere.contains(&commit.id) || (commit.is_merge() && convention.options().ignore_merges);
        let counted = entries.iter().filter(|entry| entry.parsed.is_ok() || !is_passed_over);
        let changes: Vec<Change> = counted.map(|entry| change(commit, entry, rules)).collect();
        if changes.iter().all(|change| change.level == Level::None) {
            let reason = match &entries[0].parsed {
                Ok(parsed) => format!("`{}` earns no release", parsed.kind),
                Err(reason) => (*reason).to_owned(),
            };
            reading.ignored.push(Ignored { commit, reason });
        }
        reading.changes.extend(changes);
    }
    reading
}

fn change<'a>(commit: &'a Commit, entry: &Entry, rules: &Rules) -> Change<'a> {
    let line = entry.message.lines().next().unwrap_or_default().trim();
    let parsed = entry.parsed.clone().unwrap_or_default();
    let level = rules.adjusted(&parsed.kind, parsed.level);
    Change {
        commit,
        line: line.to_owned(),
        scope: Some(parsed.scope).filter(|scope| !scope.is_empty()),
        description: Convention::without_request(parsed.descriptions.first().map_or(line, String::as_str)).to_owned(),
        breaking: (level == Level::Major).then(|| parsed.breaking.join("\n\n")),
        pull_request: parsed.request.trim_start_matches(['#', '!']).parse().ok(),
        kind: parsed.kind,
        level,
        is_retold: false,
    }
}
