//! The answers of the real tools, which `docs/testing.md` says how to record again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{World, git};

/// Gives a case's outcome with the real program at this path, or with tagwright for `None`.
pub type Trial<'a> = Box<dyn Fn(Option<&Path>) -> Value + 'a>;

pub struct Case<'a> {
    pub name: String,
    pub trial: Trial<'a>,
    /// What we give instead, where the real tool has a bug.
    pub corrected: Option<Value>,
}

/// Holds tagwright to the answers in `tests/recorded/PROGRAM.json`.
pub fn compare(program: &str, cases: Vec<Case>) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/recorded/{program}.json"));
    if let Some(directory) = std::env::var_os("RECORD_FROM") {
        let real = PathBuf::from(directory).join(program);
        let line = |case: &Case| format!("  {}: {}", Value::from(case.name.as_str()), (case.trial)(Some(&real)));
        std::fs::write(&file, format!("{{\n{}\n}}\n", cases.iter().map(line).collect::<Vec<_>>().join(",\n"))).unwrap();
    }
    let recorded: BTreeMap<String, Value> = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    assert_eq!(recorded.len(), cases.len(), "each case has one answer");
    let mut faults = Vec::new();
    for Case { name, trial, corrected } in &cases {
        assert_ne!(corrected.as_ref(), Some(&recorded[name]), "`{name}` shows no bug");
        let (ours, wanted) = (trial(None), corrected.as_ref().unwrap_or(&recorded[name]));
        faults.extend((ours != *wanted).then(|| format!("{name}\n    ours: {ours}\n  wanted: {wanted}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Commits are empty unless a step names their files, and messages are kept as they are.
pub fn world_of(case: &Value) -> World {
    let world = World::empty(None);
    // The recording's clock, so that like commits differ and the hashes in reverts fit.
    let clock = std::cell::Cell::new(1_700_000_120);
    let run = |arguments: &[&str], input: &str| {
        let now = format!("{} +0000", clock.replace(clock.get() + 60));
        let dates = [("GIT_AUTHOR_DATE", &now), ("GIT_COMMITTER_DATE", &now)];
        let output = git::feed(git::command(&world.author.0, arguments).envs(dates), input.as_bytes());
        assert!(output.status.success(), "git {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    };
    let commit = |message: &str| {
        run(&["add", "-A"], "");
        run(&["commit", "-q", "--allow-empty", "--allow-empty-message", "--cleanup=verbatim", "-F", "-"], message);
    };
    case["files"]
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(path, text)| _ = world.author.write(path, text.as_str().unwrap()));
    commit("chore: start");
    for (number, step) in case["steps"].as_array().unwrap().iter().enumerate() {
        let text = |key: &str| step[key].as_str();
        step["touch"]
            .as_array()
            .into_iter()
            .flatten()
            .for_each(|path| _ = world.author.write(path.as_str().unwrap(), format!("# {number}\n")));
        match (text("commit"), text("tag"), text("branch"), text("switch")) {
            (Some(message), ..) => commit(message),
            (_, Some(name), ..) if step["annotated"] == true => run(&["tag", "-m", name, name], ""),
            (_, Some(name), ..) => run(&["tag", name], ""),
            (_, _, Some(name), _) => run(&["switch", "-c", name], ""),
            (.., Some(name)) => run(&["switch", name], ""),
            _ => run(&["merge", "--no-ff", "-X", "theirs", "-m", text("message").unwrap(), text("merge").unwrap()], ""),
        }
    }
    world.author.play(&[]);
    world
}
