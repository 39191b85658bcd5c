//! `docs/commands.md`, from what `--help` prints.

use super::{header, keep_page, outside_any_repository, row};
use crate::support::World;

const START: &str = "# Commands

This is what `--help` says; [the command line](cli.md) has the rest. With no command, tagwright runs `plan`.
";

/// The two columns below a title, without clap's own entries.
fn entries<'a>(help: &'a str, title: &str) -> Vec<(&'a str, &'a str)> {
    let block = help.split("\n\n").find_map(|block| block.strip_prefix(&format!("{title}:\n"))).unwrap_or_default();
    let columns = block.lines().map(|line| line.trim().split_once("  ").unwrap_or_else(|| panic!("no help: {line}")));
    columns.map(|(name, text)| (name, text.trim())).filter(|it| !["help", "-h, --help"].contains(&it.0)).collect()
}

fn table(title: &str, entries: &[(&str, &str)]) -> String {
    let rows: String = entries.iter().map(|(name, text)| row(&[&format!("`{name}`"), text])).collect();
    if rows.is_empty() { rows } else { header(&[title, "Meaning"]) + &rows }
}

#[test]
fn the_commands_are_those_of_the_help() {
    let world = World::empty(None);
    let help = |command: &str| outside_any_repository(&world).run(&format!("{command} -h")).ok().stdout;
    let main = help("");
    let (commands, shared, codes) =
        (entries(&main, "Commands"), entries(&main, "Shared options"), entries(&main, "Exit codes"));
    assert!(commands.len() >= 17 && shared.len() >= 15 && codes.len() == 5, "{main}");

    let mut page = START.to_owned() + &header(&["Command", "Does"]);
    page.extend(commands.iter().map(|(name, text)| row(&[&format!("[`{name}`](#{name})"), text])));
    page += &format!("\n## Shared options\n{}", table("Flag", &[shared, entries(&main, "Options")].concat()));
    page += &format!("\n## Exit codes\n{}", table("Code", &codes));
    for (name, _) in commands {
        let own = help(name);
        let usage = own.lines().find_map(|line| line.strip_prefix("Usage: ")).unwrap();
        let arguments = [entries(&own, "Arguments"), entries(&own, "Options")].concat();
        page += &format!("\n## {name}\n\n`{usage}`\n{}", table("Argument", &arguments));
    }
    keep_page("commands", "src/cli/arguments.rs", &page);
}
