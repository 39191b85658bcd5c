//! The plan for a terminal or a log. It reads as well without its colours.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};

use super::console::{self, DIM, plain};
use super::{by_strength, capped, move_description, steps_after};
use crate::plan::{Bump, Edit, Plan, Release, Step};
use crate::version::Level;

const BOLD: Style = Style::new().bold();
const GREEN: Style = AnsiColor::Green.on_default();
const RED: Style = AnsiColor::Red.on_default();
const CYAN: Style = AnsiColor::Cyan.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();

pub fn plan(plan: &Plan) -> String {
    let mut page = Page::new();
    let package = plain(&plan.package.name);
    if let Some(commit) = plan.move_to {
        page.line(format!("{}\n", move_description(commit)));
    }
    plan.chores(true).for_each(|chore| page.line(format!("{}\n", plain(&chore.to_string()))));
    if let Some(skip) = &plan.skipped {
        let current = plan.current.as_ref().map(|current| format!(" {}", current.version)).unwrap_or_default();
        page.line(format!("{BOLD}{package}{current}{BOLD:#}: nothing to release\n  {}", plain(&skip.reason)));
        page.ignored(plan);
    }
    for (position, release) in plan.releases.iter().enumerate() {
        if position > 0 {
            page.line("");
        }
        page.heading(&plain(&release.package.name), release);
        page.reasons(release);
        if position + 1 == plan.releases.len() {
            page.ignored(plan);
        }
        page.steps(steps_after(plan, position));
    }
    page.section("Then", plan.chores(false).map(|chore| plain(&chore.to_string())).collect());
    page.text
}

pub fn bump(bump: &Bump) -> String {
    let mut page = Page::new();
    page.line(format!("{} → {GREEN}{}{GREEN:#}", plain(&bump.previous), bump.version));
    with_edits(page, &bump.stamps.edits)
}

pub fn setup(edits: &[Edit]) -> String {
    let mut page = Page::new();
    page.line(
        if edits.is_empty() { "The packaging is up to date." } else { "The packaging needs these edits." }.to_owned(),
    );
    with_edits(page, edits)
}

fn with_edits(mut page: Page, edits: &[Edit]) -> String {
    for edit in edits {
        let diff = if edit.diff.is_empty() { "+ (an empty file)" } else { &edit.diff };
        page.section(&plain(&edit.path), plain(diff).lines().map(diff_line).collect());
    }
    page.text
}

struct Page {
    text: String,
    limit: usize,
}

impl Page {
    fn new() -> Self {
        Self { text: String::new(), limit: if console::is_verbose() { usize::MAX } else { 25 } }
    }

    fn line(&mut self, line: impl std::fmt::Display) {
        _ = writeln!(self.text, "{line}");
    }

    fn list(&mut self, indent: &str, lines: Vec<String>) {
        let (shown, more) = capped(&lines, self.limit);
        shown.iter().for_each(|line| self.line(format!("{indent}{line}")));
        if more > 0 {
            self.line(format!("{indent}{DIM}… and {more} more; `-v` shows all{DIM:#}"));
        }
    }

    fn section(&mut self, title: &str, lines: Vec<String>) {
        if !lines.is_empty() {
            self.line(format!("\n{BOLD}{title}{BOLD:#}"));
            self.list("  ", lines);
        }
    }

    fn heading(&mut self, package: &str, release: &Release) {
        let (version, tag, new) = (&release.label.version, &release.label.tag, GREEN.bold());
        let (from, kind) = match &release.previous {
            Some(previous) => (format!("{previous} → "), release.bump),
            None => (String::new(), "first release"),
        };
        self.line(format!("{BOLD}{package}{BOLD:#} {from}{new}{version}{new:#} ({kind}, tag {tag})"));
        self.line(format!("  {}", plain(&release.cause)));
    }

    fn reasons(&mut self, release: &Release) {
        let lines = by_strength(release).into_iter().map(|reason| {
            let style = match reason.level {
                Level::Major => RED,
                Level::Minor => YELLOW,
                _ => CYAN,
            };
            format!("{style}{}{style:#}  {DIM}{}{DIM:#}  {}", reason.level.name(), reason.commit.short(), reason.line)
        });
        self.section("Changes", lines.collect());
    }

    fn ignored(&mut self, plan: &Plan) {
        let idle = super::idle(plan).map(|it| {
            plain(&format!("{} {}", it.package.name, it.current.as_deref().unwrap_or_default()))
                + &format!("  {DIM}({}){DIM:#}", plain(&it.skip.reason))
        });
        self.section("No release", idle.collect());
        let lines = plan
            .ignored
            .iter()
            .map(|it| format!("{DIM}{}{DIM:#}  {}  {DIM}({}){DIM:#}", it.commit.short(), it.subject, it.reason));
        self.section("Ignored", lines.collect());
    }

    fn steps(&mut self, steps: Vec<(String, &Step)>) {
        if !steps.is_empty() {
            self.line(format!("\n{BOLD}Steps{BOLD:#}"));
        }
        for (number, (line, step)) in (1..).zip(steps) {
            self.line(format!("  {DIM}{number:>2}.{DIM:#} {}", plain(&line)));
            if let Step::Write(edit) = step {
                self.list("      ", plain(&edit.diff).lines().map(diff_line).collect());
            }
        }
    }
}

fn diff_line(line: &str) -> String {
    let style = match line.chars().next() {
        Some('+') => GREEN,
        Some('-') => RED,
        _ => DIM,
    };
    format!("{style}{}{style:#}", line.trim_end())
}
