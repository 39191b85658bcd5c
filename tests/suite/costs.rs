//! What a release asks of the remote, and what it reads of the history.

use crate::support::{World, pyproject};

fn fixes(count: usize) -> Vec<&'static str> {
    vec!["fix: a"; count]
}

#[test]
fn a_release_from_a_shallow_checkout_takes_few_requests_and_little_history() {
    let world =
        World::new(&[("pyproject.toml", &pyproject("1.0.0", ""))], &[fixes(60), vec!["@v1.0.0", "fix: b"]].concat());
    // After a release of tagwright's own, a run also asks whether that one is complete.
    world.checkout().run("release").ok();
    world.author.pull().play(&fixes(20));
    let checkout = world.checkout();
    world.github.take_requests();
    checkout.run("release").ok();
    assert_eq!(world.github.take_requests().len(), 11);
    world.published("v1.0.2");
    assert_eq!(checkout.git("rev-list --count HEAD"), "33");
}

#[test]
fn a_workspace_lists_the_remote_once() {
    let member = |name: &str| format!("[project]\nname = '{name}'\nversion = '1.0.0'\n");
    let root = "[tool.uv.workspace]\nmembers = ['*']\n";
    let world = World::new(
        &[("pyproject.toml", root), ("a/pyproject.toml", &member("a")), ("b/pyproject.toml", &member("b"))],
        &[],
    );
    let checkout = world.checkout();
    world.github.take_requests();
    assert_eq!(checkout.run("release").ok().stdout, "a-v1.0.0\nb-v1.0.0\n");
    let requests = world.github.take_requests();
    assert_eq!(requests.iter().filter(|it| it.query.ends_with("service=git-upload-pack")).count(), 1);
}

#[test]
fn the_next_version_needs_no_commit_far_behind_the_last_release() {
    let world = World::new(&[("VERSION", "1.0.0")], &[fixes(80), vec!["@v1.0.0", "feat: b"]].concat());
    // An unreadable commit stops a run that gets to it.
    let old = world.author.git("rev-parse HEAD~75");
    let object = world.author.0.join(".git/objects").join(&old[..2]).join(&old[2..]);
    std::fs::remove_file(&object).unwrap();
    std::fs::write(object, "damaged").unwrap();
    let checkout = crate::support::Checkout { world: &world, path: world.author.0.clone() };
    assert_eq!(checkout.run("next").ok().stdout, "1.1.0\n");
    checkout.run("changelog --stdout").exits(2);
}

/// git sorts a directory as if its name ended in a slash, so `a.b` and `a0` stand on either side of it.
#[test]
fn a_file_that_becomes_a_directory_changes_both_paths_and_no_neighbour() {
    for (filter, next) in [("a", "1.0.1\n"), ("a/c", "1.0.1\n"), ("a.b", ""), ("a0", "")] {
        let settings = pyproject("1.0.0", &format!("paths = ['{filter}']"));
        let world = World::new(&[("pyproject.toml", &settings), ("a", ""), ("a.b", ""), ("a0", "")], &["@v1.0.0"]);
        world.author.play(&["!rm -q a", "+a/c fix: a"]);
        assert_eq!(world.checkout().run("next").ok().stdout, next, "{filter}");
    }
}
