//! What the container runs: inputs in; outputs, annotations and the job summary out.

mod commisery;
mod inputs;
mod outputs;
mod own_checkout;
mod psr;
mod semantic_release;
mod setup;

use std::io::Write;
use std::path::PathBuf;

use crate::commands::{self, Command, Format};
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::report::{Report, Slot, console, summary};
use crate::session::Session;

pub fn run(start: Option<PathBuf>) -> Result<()> {
    console::annotate();
    if variable("RUNNER_DEBUG").is_some() {
        console::set_verbosity(1);
    }
    let mut values = outputs::blank();
    let mut page = String::new();
    let mut title = Some("The step failed");
    let outcome = inputs::read(start).and_then(|asked| {
        let Some(inputs::Asked { command, mut options, flags, bad_force, needs_no_checkout }) = asked else {
            return Ok(());
        };
        let _checkout = needs_no_checkout.then(|| own_checkout::provide(&mut options)).transpose()?;
        if command == Command::Release {
            title = Some("The release stopped");
        }
        let mut session = Session::open_workspace(options, command.trust())?;
        match bad_force {
            // That Action goes on too, and workflows pass it words such as `auto`.
            Some(error) if session.settings.generation.is_some() => {
                console::warn(&format!("{}; nothing is forced", error.message))
            }
            Some(error) => return Err(error),
            None => {}
        }
        flags.steer(&mut session)?;
        semantic_release::steer(&mut session);
        if flags.verbose > 1 {
            console::set_verbosity(1);
        }
        if session.settings.generation.is_some() && command != Command::Plan {
            look_at_checked_out_branch(&mut session);
        }
        commands::execute(&command, Format::Text, &mut session, |session, slot| {
            match slot {
                Slot::Empty => {}
                Slot::Plan(report) => {
                    page = summary::report(report);
                    values = outputs::of(
                        session,
                        report,
                        command != Command::Release || session.settings.is_dry,
                        flags.noop,
                    )?;
                    if let Some(skip) = report.plan.skipped.as_ref().filter(|_| flags.strict) {
                        let error = Error::refused(format!("nothing to release: {}", skip.reason));
                        return Err(error.help("without the input `strict` this is no error").exiting_with(2));
                    }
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

/// For a command line that sets a step's outputs too, where its dry run counts as a release.
pub fn set_outputs(session: &Session, report: &Report, command: &Command) -> Result<()> {
    if variable("GITHUB_OUTPUT").is_none() {
        return Ok(());
    }
    append(
        "GITHUB_OUTPUT",
        &outputs::file_text(&outputs::of(session, report, *command != Command::Release, *command == Command::DryRun)?),
    )
}

/// Lets a pull request's job that has checked a branch out see what that branch would release. It still pushes nothing.
pub fn look_at_checked_out_branch(session: &mut Session) {
    session.request.branch = session.request.branch.take().or_else(|| session.repo.branch());
}

fn append(file_variable: &str, text: &str) -> Result<()> {
    let Some(path) = variable(file_variable) else { return Ok(()) };
    let mut file = fs_err::OpenOptions::new().create(true).append(true).open(path)?;
    Ok(file.write_all(console::masked(text).as_bytes())?)
}
