//! A release as a shell session: each step that has a command line, shown as that line.

use super::console::plain;
use crate::plan::{Plan, State, Step};

pub fn opening(plan: &Plan) -> String {
    match (&plan.skipped, plan.releases.first().map(|release| release.state)) {
        (Some(skip), _) if skip.code != "released" => format!("Nothing to do: {}.\n", plain(&skip.reason)),
        (None, Some(State::New))
            if plan.current.as_ref().zip(plan.next.as_ref()).is_some_and(|(a, b)| a.tag == b.tag) =>
        {
            String::new()
        }
        (None, Some(State::New)) => "No tag found.\n".to_owned(),
        (None, Some(State::Unfinished)) => "Version is already tagged, but its release is not finished.\n".to_owned(),
        _ => "Version is already tagged.\n".to_owned(),
    }
}

pub fn step(step: &Step) -> String {
    match step {
        Step::Run { command, .. } | Step::Build { command } => format!("$ {}\n", plain(command)),
        Step::SetTag { name, remote, may_move, .. } => {
            let force = if *may_move { "--force " } else { "" };
            let push = remote.as_ref().map(|remote| format!("$ git push {force}{remote} tag {name}\n"));
            plain(&format!("$ git tag {force}{name}\n{}", push.unwrap_or_default()))
        }
        _ => String::new(),
    }
}
