//! Ways onto a protected branch, and what tells of a release beforehand and afterwards.

mod breaks;
mod preflight;
mod preview;
mod pull_request;
mod verified;

use crate::support::standin::{Protection, Pull};
use crate::support::{Finished, World};

const BRANCH: &str = "tagwright/release/main";

/// A project in the mode `pull-request`, released as `v1.0.0`, whose `main` takes no direct push; then `steps`.
#[track_caller]
fn guarded(settings: &str, steps: &[&str]) -> World {
    let world = World::released(&format!("mode = 'pull-request'\n{settings}"), steps);
    world.guard_main(Protection::Classic);
    world
}

/// The job that the last push to `main` starts.
#[track_caller]
fn on_push(world: &World) -> Finished {
    world.checkout().action(&[]).run().ok()
}

fn pulls(world: &World) -> Vec<Pull> {
    world.github.state().pulls.clone()
}
