//! The order of versions, against Python's `packaging`.

use crate::index::shell;
use crate::support::{World, pyproject};

#[test]
fn releases_are_ordered_as_packaging_orders_them() {
    let parts: [&[&str]; 5] = [
        &["", "1!"],
        &["1.0.0", "1.0.0.1", "1.2.9", "1.2.10"],
        &["", "a0", "a2", "a10", "b1", "rc1"],
        &["", ".post0", ".post2"],
        &["", ".dev0", ".dev11"],
    ];
    let versions = parts.iter().fold(vec![String::new()], |starts, choices| {
        starts.iter().flat_map(|start| choices.iter().map(move |choice| format!("{start}{choice}"))).collect()
    });
    let world = World::new(
        &[("pyproject.toml", &pyproject("1.0.0", "changelog-template = 'a.j2'")), ("a.j2", "## {{ version }}")],
        &[],
    );
    let checkout = world.clone_with("-q");
    let all = versions.join(" ");
    shell(&checkout.path, &format!("for version in {all}; do git tag v$version; done"));

    let changelog = checkout.run("changelog --stdout").ok().stdout;
    let ours: Vec<&str> = changelog.lines().filter_map(|line| line.strip_prefix("## ")).collect();
    let sort = "import sys, packaging.version as v; print(*sorted(sys.argv[1:], key=v.Version, reverse=True))";
    let theirs = shell(&checkout.path, &format!("python -c '{sort}' {all}"));
    assert_eq!(ours.len(), 432);
    assert_eq!(ours, theirs.split_whitespace().collect::<Vec<_>>());
}
