//! The published JSON. Keys may be added; none may go or change its meaning within a schema.

use serde_json::{Value, json};

use super::{Report, move_description};
use crate::plan::{Chore, Edit, Package, Release, Skip, State, Step};

pub(super) const SCHEMA: u32 = 1;

pub fn report(report: &Report) -> Value {
    let plan = &report.plan;
    let release = |(position, release): (usize, &Release)| {
        let done =
            report.done.as_ref().and_then(|done| done.get(position)).filter(|_| release.state != State::Proposed);
        let reason =
            |it: &crate::plan::Reason| json!({"commit": it.commit.to_string(), "bump": it.level, "subject": it.line});
        json!({
            "package": release.package.name,
            "path": release.package.path(),
            "previous": release.previous,
            "version": release.label.version,
            "tag": release.label.tag,
            "bump": release.bump,
            "is_prerelease": release.label.is_prerelease,
            "state": release.state,
            "cause": release.cause,
            "reasons": release.reasons.iter().map(reason).collect::<Value>(),
            "notes": super::notes(release, done),
            "commit_sha": done.map(|done| done.commit.to_string()),
            "link": done.and_then(|done| done.link.as_ref()),
        })
    };
    let skipped = |package: &Package, current: Option<&String>, skip: &Skip| json!({"package": package.name, "path": package.path(), "version": current, "code": skip.code, "reason": skip.reason});
    let skipped: Value = match &plan.idle {
        Some(idle) => idle.iter().map(|it| skipped(&it.package, it.current.as_ref(), &it.skip)).collect(),
        None => plan
            .skipped
            .iter()
            .map(|it| skipped(&plan.package, plan.current.as_ref().map(|it| &it.version), it))
            .collect(),
    };
    let ignored = plan
        .ignored
        .iter()
        .map(|it| json!({"commit": it.commit.to_string(), "subject": it.subject, "reason": it.reason}));
    let resume = plan
        .move_to
        .map(|commit| json!({"kind": "resume", "description": move_description(commit), "commit": commit.to_string()}));
    let steps = plan.schedule().into_iter().map(|(position, it)| step(&plan.releases[position].label.tag, it));
    let steps = plan.chores(true).map(chore).chain(steps).chain(plan.chores(false).map(chore));
    json!({
        "schema": SCHEMA,
        "released": report.is_released(),
        "releases": plan.releases.iter().enumerate().map(release).collect::<Value>(),
        "pull_request": report.pull_request().map(|(number, link)| json!({"number": number, "link": link})),
        "skipped": skipped,
        "ignored": ignored.collect::<Value>(),
        "steps": resume.into_iter().chain(steps).collect::<Value>(),
        "obstacles": plan.obstacles.iter().map(|it| json!({"message": it.message, "help": it.help})).collect::<Value>(),
        "warnings": plan.warnings,
    })
}

fn step(tag: &str, step: &Step) -> Value {
    let mut value = json!({"kind": step.kind(), "tag": tag, "description": step.to_string()});
    if let Step::Write(edit) = step {
        value["path"] = edit.path.as_str().into();
        value["diff"] = edit.diff.as_str().into();
    }
    value
}

fn chore(chore: &Chore) -> Value {
    let mut value = json!({"kind": chore.kind(), "description": chore.to_string()});
    if let Chore::Promote(tag) = chore {
        value["tag"] = tag.as_str().into();
    }
    value
}

pub fn edits(edits: &[Edit]) -> Value {
    edits.iter().map(|edit| json!({"path": edit.path, "diff": edit.diff})).collect()
}

/// Pretty JSON in which the runner finds no `##[command]`, though it parses to the same strings.
pub fn text(value: &Value) -> String {
    format!("{value:#}\n").replace("##[", "##\\u005b")
}
