//! The plan, and what became of it, as a job summary in Markdown.

use super::console::plain;
use super::{Preview, Report, by_strength, capped, diagnostic, move_description, steps_after};
use crate::error::Error;
use crate::history::CommitId;
use crate::notes::{self, Links, code_span};
use crate::plan::{Bump, COMMENT_BYTES, Edit, Release, State, Step};

/// Rows of a table, and lines of a diff.
const LIMIT: usize = 200;
/// The runner drops a summary of more than 1 MiB.
const MAX_BYTES: usize = 900_000;
const NOTES_BYTES: usize = 100_000;

pub fn report(report: &Report) -> String {
    let plan = &report.plan;
    let mut blocks = report.preview.as_ref().map(|preview| preview.sentences.clone()).unwrap_or_default();
    if let Some(skip) = &plan.skipped {
        blocks.extend([format!("## {}: nothing to release", text(&plan.package.name)), text(&skip.reason)]);
    }
    blocks.extend(plan.move_to.map(move_description));
    blocks.extend(plan.chores(true).map(ToString::to_string));
    for (position, release) in plan.releases.iter().enumerate() {
        let done = report.done.as_ref().and_then(|done| done.get(position));
        let name = text(&format!("{} {}", release.package.name, release.label.version));
        blocks.push(match done {
            Some(_) if release.state == State::Proposed => {
                let place = report.pull_request().map(|(number, link)| format!(" in [#{number}](<{link}>)"));
                format!("## Proposed {name}{}", place.unwrap_or_default())
            }
            Some(done) if !done.is_complete => format!("## {name} stays a draft"),
            Some(done) => {
                format!("## Released {}", done.link.as_ref().map_or(name.clone(), |link| format!("[{name}](<{link}>)")))
            }
            None => format!("## Plan for {name}"),
        });
        blocks.extend(release_blocks(
            release,
            steps_after(plan, position),
            super::notes(release, done),
            plan.links.as_ref(),
        ));
    }
    blocks.extend(plan.chores(false).map(|chore| format!("Then: {chore}")));
    let idle = super::idle(plan)
        .map(|it| [&it.package.name, it.current.as_deref().unwrap_or_default(), &it.skip.reason].map(cell));
    blocks.extend(table("No release", ["Package", "Version", "Why"], idle.collect()));
    let ignored =
        plan.ignored.iter().map(|it| [commit(it.commit, plan.links.as_ref()), cell(&it.subject), cell(&it.reason)]);
    blocks.extend(table("Ignored", ["Commit", "Subject", "Why"], ignored.collect()));
    let warnings = plan.warnings.iter().cloned().chain(plan.obstacles.iter().map(diagnostic::sentence));
    blocks.extend(warnings.map(|warning| format!("> [!WARNING]\n> {}", text(&warning))));
    notes::shortened(&blocks.join("\n\n"), MAX_BYTES, "The summary is cut short here.") + "\n"
}

/// For a comment.
pub fn preview(Preview { sentences, notes }: &Preview) -> String {
    let sections = notes.iter().map(|(name, notes)| format!("## {}\n\n{notes}", text(name)));
    let blocks: Vec<String> = sentences.iter().cloned().chain(sections).collect();
    notes::shortened(&blocks.join("\n\n"), COMMENT_BYTES, "The list goes on in the job's summary.")
}

pub fn bump(bump: &Bump) -> String {
    format!("## {} → {}\n\n{}", code_span(&bump.previous), code_span(&bump.version), edits(&bump.stamps.edits))
}

pub fn setup(all: &[Edit]) -> String {
    format!("## Packaging\n\n{}", if all.is_empty() { "It is up to date.\n".to_owned() } else { edits(all) })
}

fn edits(edits: &[Edit]) -> String {
    edits.iter().map(|edit| format!("{}\n\n{}\n\n", code_span(&edit.path), diff(edit))).collect()
}

pub fn failure(title: &str, error: &Error) -> String {
    format!("## {title}\n\n{}\n\n", error_block(error))
}

pub(super) fn error_block(error: &Error) -> String {
    fenced("text", &error.each().map(diagnostic::sentence).collect::<Vec<_>>().join("\n\n"))
}

fn release_blocks(release: &Release, steps: Vec<(String, &Step)>, notes: &str, links: Option<&Links>) -> Vec<String> {
    let from = release.previous.as_ref().map_or("First release".to_owned(), |previous| {
        format!("{} → {} ({})", code_span(previous), code_span(&release.label.version), release.bump)
    });
    let mut blocks = vec![format!("{from}, tag {}: {}.", code_span(&release.label.tag), text(&release.cause))];
    let reasons = by_strength(release)
        .into_iter()
        .map(|it| [it.level.name().to_owned(), commit(it.commit, links), cell(&it.line)]);
    blocks.extend(table("Changes", ["Bump", "Commit", "Change"], reasons.collect()));
    blocks.extend((!steps.is_empty()).then(|| "### Steps".to_owned()));
    for (number, (line, step)) in (1..).zip(steps) {
        blocks.push(format!("{number}. {}", plain(&line)));
        if let Step::Write(edit) = step {
            blocks.push(diff(edit).lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"));
        }
    }
    let notes = notes::shortened(notes, NOTES_BYTES, "The notes are cut short here.");
    blocks.push(format!("<details><summary>Release notes</summary>\n\n{notes}\n\n</details>"));
    blocks
}

fn diff(edit: &Edit) -> String {
    let lines: Vec<&str> = edit.diff.lines().collect();
    let (shown, more) = capped(&lines, LIMIT);
    let rest = if more > 0 { format!("\n… and {more} more lines") } else { String::new() };
    fenced("diff", &(shown.join("\n") + &rest))
}

fn table(title: &str, header: [&str; 3], rows: Vec<[String; 3]>) -> Option<String> {
    let (shown, more) = capped(&rows, LIMIT);
    let body: String = shown.iter().map(|row| format!("\n| {} |", row.join(" | "))).collect();
    let rest = if more > 0 { format!("\n\n… and {more} more") } else { String::new() };
    (!rows.is_empty()).then(|| format!("### {title}\n\n| {} |\n|---|---|---|{body}{rest}", header.join(" | ")))
}

fn commit(id: CommitId, links: Option<&Links>) -> String {
    links.map_or_else(|| code_span(&id.short()), |links| format!("[`{}`]({})", id.short(), links.commit(id)))
}

pub(super) fn text(text: &str) -> String {
    notes::markdown(&plain(text), None)
}

/// In a table, a bar ends the cell even inside a code span.
fn cell(content: &str) -> String {
    text(content).replace("\\|", "|").replace('|', "\\|")
}

fn fenced(language: &str, content: &str) -> String {
    notes::fenced(language, &plain(content))
}
