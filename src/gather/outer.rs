//! A package that lies inside another, and would take that one's tags for its own.

use super::package::discover;
use crate::config::Config;
use crate::error::Error;
use crate::plan::Known;
use crate::session::Session;
use crate::workspace::{self, Project};

/// For a directory with no settings, such as one that holds a site's `package.json`. A tag that it spent would be gone for good.
pub fn owner_of_tags(session: &Session, latest: &Known) -> Option<Error> {
    let is_guessed = session.settings.file.is_none() && session.config().tag_format.is_none();
    let (repo, inner) = (&session.repo, &session.directory);
    let above = repo.root.join(inner).parent().filter(|_| is_guessed && !inner.is_empty())?.to_owned();
    let outer = workspace::package_directory(&repo.root, &above);
    let has_it = |project: Project| project.declared().is_some_and(|(version, _)| version == latest.version);
    let around = Project::discover(&repo.snapshot(latest.commit).ok()?, &outer, None, &Config::default()).ok()?;
    (has_it(around) && !has_it(discover(session, latest.commit).ok()?)).then(|| {
        let place = if outer.is_empty() { "the repository's root".to_owned() } else { format!("`{outer}`") };
        Error::usage(format!("`{}` is a release of the project in {place}, not of that in `{inner}`", latest.tag))
            .help("run there, or give this one a `tag-format`, such as `{name}-v{version}`")
    })
}
