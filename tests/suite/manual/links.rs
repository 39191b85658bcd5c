//! All that points into the manual, and the messages that it quotes.

use std::collections::BTreeSet;
use std::path::Path;

use regex::Regex;

use crate::support::manual::{ROOT, files, pages, prose, read};

/// How the source, its messages and `action.yml` name a page.
pub const MENTION: &str = r"\b(docs/[a-z-]+\.md)(?:#([a-z0-9-]+))?";

pub fn headings(page: &str) -> Vec<String> {
    let titles = |line: &str| Some(line.strip_prefix('#')?.trim_start_matches('#').strip_prefix(' ')?.to_owned());
    prose(page).lines().filter_map(titles).collect()
}

/// As GitHub makes it.
pub fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

/// The file from the project's root, if it and the anchor exist.
fn follow(page: &str, link: &str) -> Option<String> {
    let (path, wanted) = link.split_once('#').map_or((link, None), |(path, anchor)| (path, Some(anchor)));
    let (root, page) = (Path::new(ROOT).canonicalize().unwrap(), Path::new(ROOT).join(page));
    let file = if path.is_empty() { page } else { page.with_file_name(path) }.canonicalize().ok()?;
    let file = file.strip_prefix(root).ok()?.to_str()?.to_owned();
    wanted.is_none_or(|wanted| headings(&read(&file)).iter().any(|it| anchor(it) == wanted)).then_some(file)
}

#[test]
fn every_link_leads_somewhere_and_every_page_has_one() {
    assert_eq!(follow("docs/cli.md", "releasing.md#re-runs").as_deref(), Some("docs/releasing.md"));
    assert_eq!(
        ["none.md", "releasing.md#none", "#re-runs"].map(|link| follow("docs/cli.md", link)),
        [None, None, None]
    );

    let link = Regex::new(r"\]\(([^):]+)\)").unwrap();
    let (mut count, mut broken, mut unreached) = (0, Vec::new(), BTreeSet::from_iter(files("docs", ".md")));
    for page in pages() {
        for found in link.captures_iter(&prose(&read(&page))) {
            count += 1;
            match follow(&page, &found[1]) {
                Some(file) => _ = file != page && unreached.remove(&file),
                None => broken.push(format!("{page}: {}", &found[1])),
            }
        }
    }
    assert!(count >= 200 && broken.is_empty() && unreached.is_empty(), "{count} links: {broken:#?} {unreached:#?}");
}

#[test]
fn the_pages_that_the_source_names_exist() {
    let mention = Regex::new(MENTION).unwrap();
    let mut count = 0;
    for path in files("src", ".rs").into_iter().chain(["action.yml".to_owned()]) {
        for found in mention.find_iter(&read(&path)) {
            assert!(follow("README.md", found.as_str()).is_some(), "{path} names {}", found.as_str());
            count += 1;
        }
    }
    assert!(count >= 40, "{count}");
}

#[test]
fn troubleshooting_quotes_messages_that_the_source_has() {
    let source: String = files("src", ".rs").iter().map(|path| read(path)).collect();
    let page = read("docs/troubleshooting.md");
    let cells = page.lines().filter_map(|line| line.split('|').nth(1));
    let messages: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(messages.len() >= 20);
    for part in messages.iter().flat_map(|message| message.split('…')) {
        assert!(source.contains(part), "no message has `{part}`");
    }
}
