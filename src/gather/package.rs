//! The package: its name and its files, in a commit or in the working tree.

use crate::config::Config;
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::history::CommitId;
use crate::python::Packaging;
use crate::session::Session;
use crate::workspace::Project;

pub fn discover(session: &Session, commit: CommitId) -> Result<Project> {
    discover_in(session, &session.repo.snapshot(commit)?, session.config())
}

pub fn discover_in(session: &Session, snapshot: &Snapshot, config: &Config) -> Result<Project> {
    Project::discover(snapshot, &session.directory, session.membership.as_ref().map(|it| &it.homes[..]), config)
}

/// The project with its uncommitted changes.
pub fn discover_working(session: &Session) -> Result<Project> {
    let project = discover_in(session, &session.repo.working_snapshot()?, session.config())?;
    package_name(session, &project)?;
    Ok(project)
}

pub fn package_name(session: &Session, project: &Project) -> Result<String> {
    let folder = session.repo.root.join(&session.directory).file_name().map(|name| name.to_string_lossy().into_owned());
    let hosted = session.address.as_ref().filter(|_| session.directory.is_empty());
    let repository = hosted.and_then(|address| address.repository.rsplit('/').next().map(str::to_owned));
    let name = session.config().name.clone().or(project.name.clone()).or(repository).or(folder).unwrap_or_default();
    match &session.request.package {
        Some(wanted) if crate::stamp::normalized_name(wanted) != crate::stamp::normalized_name(&name) => {
            Err(Error::usage(format!("there is no package `{wanted}` here, only `{name}`"))
                .help("leave the package out, or name its directory with `-C` or the input `directory`"))
        }
        _ => Ok(name),
    }
}

pub fn uncommitted(
    session: &Session,
    project: &Project,
    packaging: Option<&Packaging>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let generated = packaging.into_iter().flat_map(|it| [&it.pyproject].into_iter().chain(&it.readme));
    let paths = project.texts().chain(generated).map(|text| &text.path).chain([&project.changelog.path]);
    session.repo.uncommitted(paths)
}
