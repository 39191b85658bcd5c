//! The workspaces' entries in the lock file of Yarn 2 and later. Yarn 1 locks none.

use super::npm::requirement;
use super::{Mention, Role};

/// The descriptors in the first line of a workspace's entry, such as `core@npm:^1.0.0`.
fn descriptors(line: &str) -> Option<&str> {
    line.trim_end().strip_prefix('"')?.strip_suffix("\":").filter(|list| list.contains("@workspace:"))
}

pub fn in_lock(text: &str) -> Vec<Mention> {
    let span_of = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        start..start + part.len()
    };
    let (mut found, mut is_in_workspace) = (Vec::new(), false);
    for line in text.lines() {
        let pairs: Vec<(&str, &str)> = if line.starts_with("    ") {
            Vec::from_iter(line.trim().split_once(": ").filter(|_| is_in_workspace))
        } else if line.starts_with(' ') {
            continue;
        } else {
            let list = descriptors(line);
            is_in_workspace = list.is_some();
            list.into_iter().flat_map(|list| list.split(", ")).filter_map(|it| it.rsplit_once('@')).collect()
        };
        for (name, range) in pairs {
            found.push(requirement(text, name.trim_matches('"'), span_of(range.trim_matches('"')), Role::Incidental));
        }
    }
    found
}

/// Yarn lists an entry's descriptors in order and once each, and takes any other way for a change.
pub fn tidy(text: &str) -> String {
    let line = |line: &str| {
        let Some(list) = descriptors(line) else { return line.to_owned() };
        let sorted: std::collections::BTreeSet<&str> = list.split(", ").collect();
        line.replacen(list, &Vec::from_iter(sorted).join(", "), 1)
    };
    text.split_inclusive('\n').map(line).collect()
}
