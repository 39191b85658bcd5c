//! `docs/plan.svg`: a real plan, in the colours that a terminal gets.

use anstream::adapter::WinconBytes;
use anstyle::{AnsiColor, Color, Effects, Style};
use regex::Regex;

use super::keep;
use crate::support::{World, git};

const COLUMNS: usize = 84;
/// In pixels.
const CELL: (usize, usize) = (8, 17);
const MARGIN: usize = 16;

/// With fixed commits, and with the day and the stand-in's address replaced, so that it is always the same.
fn plan() -> String {
    let world = World::empty(None);
    world.author.write("pyproject.toml", "[project]\nname = \"demo\"\nversion = \"1.4.2\"\n").git("add -A");
    for subject in ["chore: start", "feat(cli): add --json", "fix: keep CRLF line ends", "docs: explain the flags"] {
        let dates = ["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|name| (name, "2026-03-01T12:00:00Z"));
        let mut commit = git::command(&world.author.0, &["commit", "-q", "--allow-empty", "-m", subject]);
        assert!(commit.envs(dates).status().unwrap().success());
    }
    world.author.play(&["!tag v1.4.2 HEAD~3"]);
    let run = world.checkout().job("plan").env("CLICOLOR_FORCE", "1").run().ok();
    let text = run.stdout.replace(world.github.url(), "https://github.com");
    Regex::new(r"\d{4}-\d\d-\d\d").unwrap().replace_all(&text, "2026-03-01").into_owned()
}

fn attributes(style: Style) -> String {
    let colour = match style.get_fg_color() {
        None if style.get_effects().contains(Effects::DIMMED) => "#9198a1",
        None => "#e6edf3",
        Some(Color::Ansi(AnsiColor::Green)) => "#56d364",
        Some(Color::Ansi(AnsiColor::Red)) => "#ff7b72",
        Some(Color::Ansi(AnsiColor::Yellow)) => "#e3b341",
        Some(Color::Ansi(AnsiColor::Cyan)) => "#56d4dd",
        Some(other) => panic!("no colour for {other:?}"),
    };
    let weight = if style.get_effects().contains(Effects::BOLD) { r#" font-weight="bold""# } else { "" };
    format!(r#"fill="{colour}"{weight}"#)
}

/// Each run of one style gets its place and its width, as the reader's font is not known.
fn line(number: usize, styled: &str) -> String {
    let (mut svg, mut column) = (String::new(), 0);
    for (style, text) in WinconBytes::new().extract_next(styled.as_bytes()) {
        let (start, length) = (column + text.len() - text.trim_start().len(), text.trim().chars().count());
        column += text.chars().count();
        let room = COLUMNS.saturating_sub(start);
        let shown: String = text.trim().chars().take(room).chain((length > room).then_some('…')).collect();
        if length > 0 && room > 0 {
            let (x, y, width) =
                (MARGIN + start * CELL.0, MARGIN + (number + 1) * CELL.1 - 4, shown.chars().count() * CELL.0);
            let (shown, style) = (shown.replace('&', "&amp;").replace('<', "&lt;"), attributes(style));
            svg += &format!("<text x=\"{x}\" y=\"{y}\" textLength=\"{width}\" {style}>{shown}</text>\n");
        }
    }
    svg
}

#[test]
fn the_picture_shows_a_real_plan() {
    let screen = format!("$ tagwright plan\n{}", plan());
    assert!(screen.contains("\x1b[") && screen.contains("1.5.0"), "{screen}");
    let (width, height) = ((COLUMNS + 1) * CELL.0 + 2 * MARGIN, screen.lines().count() * CELL.1 + 2 * MARGIN);
    let lines: String = screen.lines().enumerate().map(|(number, text)| line(number, text)).collect();
    let svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" xml:space="preserve" font-family="monospace" font-size="13.3">
<rect width="{width}" height="{height}" rx="8" fill="#161b22"/>
{lines}</svg>
"##
    );
    keep("docs/plan.svg", &svg);
}
