//! What the container runs: inputs in; outputs, annotations and the job summary out.

mod inputs;
mod outputs;
mod own_checkout;

use std::io::Write;
use std::path::PathBuf;

use crate::commands::{self, Command, Format};
use crate::environment::variable;
use crate::error::Result;
use crate::report::{Slot, console, summary};

pub fn run(start: Option<PathBuf>) -> Result<()> {
    console::annotate();
    if variable("RUNNER_DEBUG").is_some() {
        console::set_verbosity(1);
    }
    let mut values = outputs::blank();
    let mut page = String::new();
    let mut title = Some("The step failed");
    let outcome = inputs::read(start).and_then(|asked| {
        let Some((command, mut options)) = asked else { return Ok(()) };
        let _checkout = command.only_judges().then(|| own_checkout::provide(&mut options)).transpose()?;
        if command == Command::Release {
            title = Some("The release stopped");
        }
        commands::run(&command, Format::Text, options, |session, slot| {
            match slot {
                Slot::Empty => {}
                Slot::Plan(report) => {
                    page = summary::report(report);
                    values = outputs::of(session, report, command != Command::Release)?;
                }
                Slot::Brief(brief) => {
                    page.clone_from(&brief.summary);
                    title.take_if(|_| brief.tells_of_failure);
                    values.extend(brief.outputs.iter().cloned());
                }
            }
            Ok(())
        })
    });
    let failure =
        outcome.as_ref().err().zip(title).map(|(error, title)| summary::failure(title, error)).unwrap_or_default();
    if let Err(error) = append("GITHUB_STEP_SUMMARY", &(failure + &page)) {
        console::warn(&format!("there is no job summary: {}", error.message));
    }
    outcome.and(append("GITHUB_OUTPUT", &outputs::file_text(&values)))
}

fn append(file_variable: &str, text: &str) -> Result<()> {
    let Some(path) = variable(file_variable) else { return Ok(()) };
    let mut file = fs_err::OpenOptions::new().create(true).append(true).open(path)?;
    Ok(file.write_all(console::masked(text).as_bytes())?)
}
