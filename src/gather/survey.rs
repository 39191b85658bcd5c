//! What `init` needs to know of a repository.

use super::position::default_branch;
use crate::commits;
use crate::config::Strategy;
use crate::error::Result;
use crate::scaffold::{SETTINGS_FILES, Survey};
use crate::session::Session;
use crate::workspace::join;

/// This many of the latest commits tell how people write them.
const SAMPLE: usize = 50;
/// Fewer say nothing.
const LEAST_SAMPLE: usize = 5;

pub fn survey(session: &Session) -> Result<Survey> {
    let (repo, directory, config) = (&session.repo, &session.directory, session.config());
    let (head, snapshot) = (repo.head()?, repo.working_snapshot()?);
    let start = if directory.is_empty() { String::new() } else { format!("{directory}/") };
    let mut paths = [snapshot.all_paths()?, repo.paths_changed_since(head)?].concat();
    paths.sort();
    paths.dedup();
    let mut survey = Survey {
        paths: paths.iter().filter_map(|path| path.strip_prefix(&start)).map(str::to_owned).collect(),
        directory: directory.clone(),
        is_configured: session.settings.file.is_some() || session.settings.generation.is_some(),
        ..Survey::default()
    };
    for name in SETTINGS_FILES {
        survey.texts.extend(snapshot.text(&join(directory, name)?)?.map(|text| (name.to_owned(), text.content)));
    }
    let usual = || ["main", "master"].into_iter().find(|name| repo.resolve(name).is_some()).map(str::to_owned);
    let found = default_branch(session, None).or_else(usual);
    survey.branch =
        session.request.branch.clone().or(found.clone()).or_else(|| repo.branch()).unwrap_or("main".to_owned());
    survey.is_branch_unusual = found.is_some_and(|found| found != survey.branch);

    let latest: Vec<_> = repo
        .first_parents(head)
        .take(SAMPLE)
        .filter_map(|id| repo.commit(id).ok()?)
        .filter(|it| !it.is_merge())
        .collect();
    let conventional = latest.iter().filter(|commit| commits::is_conventional(commit, &config.commits)).count();
    let is_free_form = latest.len() >= LEAST_SAMPLE && conventional * 2 < latest.len();
    survey.is_declared = match config.strategy {
        Strategy::Auto if !survey.is_configured => {
            is_free_form && super::discover_working(session)?.declared().is_some()
        }
        strategy => [Strategy::Declared, Strategy::Verbatim].contains(&strategy),
    };
    Ok(survey)
}
