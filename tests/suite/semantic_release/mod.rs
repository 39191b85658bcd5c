//! semantic-release's configuration, and its Action's inputs and outputs.

mod action;
mod plugins;
mod versions;

use crate::support::World;

pub const MANIFEST: &str = "{\n  \"name\": \"demo\",\n  \"version\": \"1.0.0\",\n  \"private\": true\n}\n";

/// A private npm package with `config` as its `.releaserc`, released as `v1.0.0`; then `steps`.
#[track_caller]
pub fn released(config: &str, steps: &[&str]) -> World {
    released_with(&[(".releaserc", config)], steps)
}

#[track_caller]
pub fn released_with(files: &[(&str, &str)], steps: &[&str]) -> World {
    let usual =
        [("package.json", MANIFEST), ("tagwright.toml", "network.retry-delay-ms = 1"), (".gitignore", "dist/\n")];
    World::new(&[&usual, files].concat(), &[&["@v1.0.0"], steps].concat())
}
