//! Many packages in one repository.

mod commands;
mod members;
mod releases;
mod resume;
mod versions;

use crate::support::{Finished, World};

pub const TAGGED: [&str; 3] = ["@core-v1.0.0", "@api-v1.0.0", "@cli-v1.0.0"];

pub fn python(name: &str, version: &str, needs: &str) -> String {
    format!("[project]\nname = \"{name}\"\nversion = \"{version}\"\ndependencies = [{needs}]\n")
}

pub fn root(settings: &str) -> String {
    format!(
        "[tool.uv.workspace]\nmembers = [\"packages/*\"]\n\n[tool.tagwright]\nnetwork.retry-delay-ms = 1\n{settings}\n"
    )
}

/// A uv workspace at 1.0.0 in which `cli` needs `api`, and that `core`; then `steps`.
#[track_caller]
pub fn chain(settings: &str, steps: &[&str]) -> World {
    chain_with(&[], settings, &[&TAGGED, steps].concat())
}

/// As `chain`, with no tags, and with `files` added or replaced.
#[track_caller]
pub fn chain_with(files: &[(&str, &str)], settings: &str, steps: &[&str]) -> World {
    let entry = |name| {
        format!("[[package]]\nname = \"{name}\"\nversion = \"1.0.0\"\nsource = {{ editable = \"packages/{name}\" }}\n")
    };
    let own = [
        ("pyproject.toml", root(settings)),
        ("packages/core/pyproject.toml", python("core", "1.0.0", "")),
        ("packages/api/pyproject.toml", python("api", "1.0.0", "\"core==1.0.0\"")),
        ("packages/cli/pyproject.toml", python("cli", "1.0.0", "\"api>=1,<2\"")),
        ("uv.lock", ["api", "cli", "core"].map(entry).join("\n")),
        (".gitignore", "dist/\n".to_owned()),
    ];
    let own: Vec<(&str, &str)> = own.iter().map(|(path, text)| (*path, text.as_str())).collect();
    World::new(&[&own, files].concat(), steps)
}

/// The tags in a plan, in their order.
#[track_caller]
pub fn tags(run: Finished) -> String {
    let plan = run.ok().json();
    let tags: Vec<&str> = plan["releases"].as_array().unwrap().iter().map(|it| it["tag"].as_str().unwrap()).collect();
    tags.join(" ")
}

/// A shallow checkout and a full clone must agree.
#[track_caller]
pub fn planned(world: &World, flags: &str) -> String {
    let line = format!("plan --json {flags}");
    let shallow = tags(world.checkout().run(&line));
    assert_eq!(shallow, tags(world.clone_with("-q").run(&line)), "{flags}");
    shallow
}
