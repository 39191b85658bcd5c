//! The answers of the real tools, which `docs/testing.md` says how to record again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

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
