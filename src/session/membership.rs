//! A package's place in a workspace, and which changes count for it.

use super::Session;
use crate::config::{PathFilter, covers_any};
use crate::stamp::mentions::Ecosystem;
use crate::workspace::is_within;

#[derive(Clone)]
pub struct Membership {
    /// The workspace's directory.
    pub root: String,
    /// The keys of `packages` that name it.
    pub entries: Vec<String>,
    /// The directories whose manifests get its version: its own, or those of all that share its tag.
    pub homes: Vec<String>,
    /// The members that it depends on, and that have no releases of their own.
    pub built_in: Vec<String>,
    /// The other packages within its directory.
    pub nested: Vec<String>,
    /// Those packages' names.
    pub nested_names: Vec<String>,
    /// This run may release it.
    pub is_selected: bool,
}

impl Session {
    pub fn is_selected(&self) -> bool {
        self.membership.as_ref().is_none_or(|membership| membership.is_selected)
    }

    /// Whether there are commits that do not count.
    pub fn is_scoped(&self) -> bool {
        let is_part = |membership: &Membership| !self.directory.is_empty() || !membership.nested.is_empty();
        !self.config().paths.is_empty() || self.membership.as_ref().is_some_and(is_part)
    }

    /// Whether a change to `paths` counts for the package.
    pub fn is_changed_by(&self, paths: &[String]) -> bool {
        // The lock file lies in the root package's directory, but follows every member's changes.
        let is_of_another = paths.iter().any(|path| self.nested_home(path).is_some());
        paths.iter().any(|path| self.covers(path) && !(is_of_another && Ecosystem::is_lock(path)))
    }

    pub fn covers(&self, path: &str) -> bool {
        let (filters, directory) = (&self.config().paths, self.directory.as_str());
        let others = self.membership.iter().flat_map(|it| it.homes.iter().chain(&it.built_in));
        let is_attached = others.filter(|home| *home != directory).any(|home| is_within(path, home));
        let lists_own = !filters.iter().all(PathFilter::excludes);
        let is_own =
            if lists_own { covers_any(filters, directory, &[path.to_owned()]) } else { is_within(path, directory) };
        let is_excluded =
            filters.iter().any(|it| it.covers(directory, path)) && !covers_any(filters, directory, &[path.to_owned()]);
        // A nested package counts only through a pattern that stops short of its parent.
        let names = |home: &str| {
            let parent = home.rsplit_once('/').map_or("", |(parent, _)| parent);
            let is_narrow = |it: &&PathFilter| {
                !it.excludes() && !it.covers(directory, format!("{parent}/.").trim_start_matches('/'))
            };
            filters.iter().filter(is_narrow).any(|it| it.covers(directory, path))
        };
        !is_excluded && (is_own || is_attached) && self.nested_home(path).is_none_or(names)
    }

    pub fn nested_home(&self, path: &str) -> Option<&str> {
        self.membership.as_ref()?.nested.iter().map(String::as_str).find(|home| is_within(path, home))
    }
}
