//! A workspace's members, before it is known which of them have releases.

use std::collections::BTreeSet;

use super::super::package::{discover_in, package_name};
use crate::config::{Override, Strategy};
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::report::console;
use crate::session::{Membership, Session};
use crate::stamp::normalized_name;
use crate::version::Version;
use crate::workspace::{self, Manifest};

pub struct Candidate {
    pub session: Session,
    pub name: String,
    pub version: Option<Version>,
    pub manifests: Vec<Manifest>,
    /// The files that its version stands in.
    pub version_paths: Vec<String>,
    /// No manifest offers it for publishing.
    pub is_private: bool,
    /// Settings or the command name it, which makes it a package whatever its manifests say.
    pub is_listed: bool,
}

/// The workspace's own directory comes first.
pub fn read_all(root: &Session, snapshot: &Snapshot, directories: &BTreeSet<String>) -> Result<Vec<Candidate>> {
    let cargo_root = snapshot.text(&workspace::join(&root.directory, "Cargo.toml")?)?;
    let patterns = root.config().packages.keys();
    let mut entries: Vec<_> = patterns.map(|it| (it, workspace::matching(snapshot, &root.directory, it))).collect();
    // The entry for one package goes on top of an entry for many.
    entries.sort_by_key(|(pattern, found)| (std::cmp::Reverse(found.len()), !pattern.contains('*')));
    let mut candidates: Vec<Candidate> = Vec::new();
    for directory in [&root.directory].into_iter().chain(directories) {
        let own = entries.iter().filter(|(_, found)| found.contains(directory));
        let membership = Membership {
            root: root.directory.clone(),
            entries: own.map(|(pattern, _)| (*pattern).clone()).collect(),
            homes: vec![directory.clone()],
            built_in: Vec::new(),
            nested: Vec::new(),
            is_selected: true,
        };
        let is_root = *directory == root.directory;
        let has_entry = !membership.entries.is_empty();
        let session = root.member(directory, membership)?;
        session
            .settings
            .warnings
            .iter()
            .filter(|it| !root.settings.warnings.contains(it))
            .for_each(|it| console::warn(it));
        let config = session.config();
        if config.strategy == Strategy::Verbatim && config.release {
            return Err(session.settings.locate(
                Error::usage(format!("`{directory}` has the strategy `verbatim`, which a workspace's packages cannot have"))
                    .help("release it from its own directory with `workspace = false`, and leave it out here with `release = false`")
                    .setting("strategy"),
            ));
        }
        let project = discover_in(&session, snapshot, config).map_err(|error| session.settings.locate(error))?;
        let manifests = workspace::manifests(snapshot, directory, cargo_root.as_ref())?;
        let mut name = package_name(&session, &project)?;
        let parent = candidates.first().filter(|root| root.manifests.iter().any(|it| it.name.is_some()));
        if let Some(parent) = parent.filter(|_| config.name.is_none() && project.name.is_none()) {
            name = normalized_name(&format!("{}-{name}", parent.name));
        }
        let is_configured = match &session.settings.file {
            _ if is_root => !config.version_files.is_empty(),
            file => {
                session.settings.is_foreign && file.as_ref().is_some_and(|file| workspace::is_within(file, directory))
            }
        };
        candidates.push(Candidate {
            version: project.declared().map(|(version, _)| version),
            version_paths: project.files.iter().map(|file| file.text.path.clone()).collect(),
            is_private: manifests.iter().all(|it| it.is_private || it.name.is_none()),
            is_listed: has_entry || is_configured,
            session,
            name,
            manifests,
        });
    }
    Ok(candidates)
}

impl Candidate {
    /// A configuration that is made for each package does not serve the workspace's own directory.
    pub fn may_release(&self, is_root: bool) -> bool {
        self.session.config().release && !(is_root && self.session.settings.is_per_package)
    }

    /// Fixes a setting that the workspace decides.
    pub fn settle(session: &mut Session, key: &'static str, value: &str) -> Result<()> {
        session.add_override(Override { key, value: value.into(), origin: "the workspace".to_owned() })
    }
}
