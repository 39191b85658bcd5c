//! Holds the manual to the product. `UPDATE_DOCS=1 cargo test --test suite manual::` rewrites the files that are generated.

mod action;
mod commands;
mod examples;
mod links;
mod picture;
mod schema;
mod settings;

use std::path::Path;

use regex::{Captures, Regex};

use crate::support::manual::{ROOT, read};
use crate::support::{Checkout, World};

/// Fails unless the file has this text.
#[track_caller]
fn keep(path: &str, text: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(Path::new(ROOT).join(path), text).unwrap();
    }
    let old = read(path);
    let diff = similar::TextDiff::from_lines(old.as_str(), text).unified_diff().context_radius(0).to_string();
    assert!(old == text, "{path} is stale; run `UPDATE_DOCS=1 cargo test --test suite manual::`\n{diff}");
}

/// As `keep`, for a page whose text names others as `docs/PAGE.md#ANCHOR`. Those become links.
#[track_caller]
fn keep_page(name: &str, source: &str, text: &str) {
    let mention = Regex::new(links::MENTION).unwrap();
    let text = mention.replace_all(text, |found: &Captures| {
        let anchor = found.get(2).map(|it| it.as_str());
        let headings = links::headings(&read(&found[1]));
        let title = headings.iter().find(|it| anchor.is_none_or(|anchor| links::anchor(it) == anchor));
        format!("[{}]({})", title.expect(&found[0]), &found[0]["docs/".len()..])
    });
    let notice = format!("<!-- Generated from {source} by tests/suite/manual. Edit the source, not this page. -->");
    keep(&format!("docs/{name}.md"), &format!("{notice}\n\n{text}"));
}

fn row(cells: &[&str]) -> String {
    let cell = |text: &&str| if text.is_empty() { " |".to_owned() } else { format!(" {} |", text.replace('|', "\\|")) };
    format!("|{}\n", cells.iter().map(cell).collect::<String>())
}

fn header(titles: &[&str]) -> String {
    format!("\n{}|{}\n", row(titles), "---|".repeat(titles.len()))
}

fn outside_any_repository(world: &World) -> Checkout<'_> {
    Checkout { world, path: world.new_directory() }
}
