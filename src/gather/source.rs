//! Reads the version that the setting `version-from` points to.

use std::path::Path;

use crate::config::{Config, VersionSource};
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::plan::Stated;
use crate::session::Session;
use crate::shell::Script;
use crate::workspace::Project;

/// `root` is the top of the tree that a command runs in.
pub fn stated(session: &Session, config: &Config, project: &Project, root: &Path) -> Result<Stated> {
    let (text, origin) = match &config.version_from {
        None | Some(VersionSource::File(_)) => {
            return Stated::of_file(project.source.as_ref().map_or_else(|| project.stated().map(|it| it.1), Ok)?);
        }
        Some(VersionSource::Variable(name)) => {
            let unset = || Error::usage(format!("the variable `{name}` is not set")).help("set it to the version");
            (variable(name).ok_or_else(|| unset().setting("version-from"))?, format!("the variable `{name}`"))
        }
        Some(VersionSource::Command(command)) => {
            refuse_foreign_code(session, "reading the version").map_err(|error| error.setting("version-from"))?;
            let origin = format!("`{}`", command.trim());
            let output = Script::new(config, command, &origin, &root.join(&session.directory)).output();
            let output = output.map_err(|error| Error { status: None, ..error }.setting("version-from"))?;
            (output.trim().lines().next_back().unwrap_or_default().trim().to_owned(), origin)
        }
    };
    let version = text.parse().map_err(|cause| {
        Error::usage(format!("{origin} gives no version: {cause}"))
            .help("make it give one such as `1.2.3`")
            .setting("version-from")
    })?;
    Ok(Stated { version, text, origin, place: None, spelling: project.spelling })
}

/// Such a job has secrets and write access, and there is no telling what its earlier steps checked out.
pub(super) fn refuse_foreign_code(session: &Session, task: &str) -> Result<()> {
    if !session.environment.job.may_hold_foreign_code() {
        return Ok(());
    }
    Err(Error::usage(format!("{task} would run the pull request's code, under `pull_request_target`"))
        .help("run this on `pull_request`, or do without the command"))
}
