//! What `check` and `lint` found, for people, programs and the job summary.

use serde::Serialize;
use serde_json::{Value, json};

use super::{Brief, console, json, summary};
use crate::error::{Error, Result};

/// The runner shows ten errors of a step, and drops a summary of more than 1 MiB.
const MAX_FAULTS: usize = 200;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Skipped,
    Fixed,
    Failed,
}

pub struct Verdict {
    pub status: Status,
    pub message: String,
    pub faults: Vec<Error>,
    /// As the Action's outputs are named.
    pub outputs: Vec<(&'static str, String)>,
}

impl Verdict {
    pub fn new(status: Status, message: impl ToString) -> Self {
        Self { status, message: message.to_string(), faults: Vec::new(), outputs: Vec::new() }
    }

    pub fn brief(&self, title: &str) -> Brief {
        let heading = format!("## {title}: {}\n\n", json!(self.status).as_str().unwrap_or_default());
        let faults = self.faults.iter().take(MAX_FAULTS).map(summary::error_block);
        let blocks: Vec<String> = [summary::text(&self.message)].into_iter().chain(faults).collect();
        Brief { summary: heading + &blocks.join("\n\n") + "\n", outputs: self.outputs.clone(), tells_of_failure: true }
    }

    /// Prints it, and gives the last fault as the command's error.
    pub fn conclude(mut self, as_json: bool) -> Result<()> {
        if as_json {
            console::data(&json::text(&self.json()))?;
        } else if self.status != Status::Failed {
            console::show(&format!("{}\n", console::plain(&self.message)))?;
        }
        let last = self.faults.pop();
        self.faults.iter().for_each(console::fail);
        last.map_or(Ok(()), Err)
    }

    fn json(&self) -> Value {
        let finding = |fault: &Error| {
            let (path, line) = fault.place.as_ref().map(|place| (&place.path, place.line)).unzip();
            json!({"message": fault.message, "help": fault.help, "path": path, "line": line})
        };
        let findings: Value = self.faults.iter().map(finding).collect();
        let mut all =
            json!({"schema": json::SCHEMA, "status": self.status, "message": self.message, "findings": findings});
        self.outputs.iter().for_each(|(name, value)| all[name] = value.as_str().into());
        all
    }
}
