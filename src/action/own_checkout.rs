//! A checkout for a job that made none, as the checks that tagwright replaces need none.

use tempfile::TempDir;

use crate::environment::Environment;
use crate::error::Result;
use crate::git::{self, Route};
use crate::session::Options;

/// Points `options` at a temporary checkout of the job's commit, if the workspace is no repository.
pub fn provide(options: &mut Options) -> Result<Option<TempDir>> {
    let directory = options.directory.clone().unwrap_or_default();
    if directory.is_absolute() || git::is_in_repository(".".as_ref()) || git::is_in_repository(&directory) {
        return Ok(None);
    }
    let Environment { token, server_url, repository, job, .. } = Environment::read(options.token.clone())?;
    let url = server_url
        .zip(repository)
        .and_then(|(server, name)| format!("{}/{name}", server.trim_end_matches('/')).parse().ok());
    let (Some(url), Some(commit)): (Option<url::Url>, _) = (url, job.sha.as_deref().and_then(git::parse_id)) else {
        return Ok(None);
    };
    let checkout = tempfile::tempdir()?;
    git::check_out_remote(checkout.path(), url.as_str(), token.map(|token| Route { url: url.clone(), token }), commit)?;
    options.directory = Some(checkout.path().join(directory));
    Ok(Some(checkout))
}
