//! A workspace's members, before it is known which of them have releases.

use std::collections::BTreeSet;

use super::super::package::{discover_in, package_name};
use crate::config::{Config, Override, Strategy};
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::report::console;
use crate::session::{Membership, Session};
use crate::stamp::mentions::Ecosystem;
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
    /// Nothing rules its releases out.
    pub may_release: bool,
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
            nested_names: Vec::new(),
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
        let (config, settings) = (session.config(), &session.settings);
        // A configuration that is made for each package does not serve the workspace's own directory.
        let may_release = config.release
            && config.workspace
            && !(is_root && settings.is_per_package)
            && (!settings.is_dry || root.settings.is_dry);
        may_release.then(|| check_settings(&session, root)).transpose()?;
        let manifests = workspace::manifests(snapshot, directory, cargo_root.as_ref())?;
        let is_placeholder = |it: &Manifest| {
            is_root && it.ecosystem != Ecosystem::Python && it.version.as_ref().is_some_and(Version::is_placeholder)
        };
        let is_private = manifests.iter().all(|it| it.is_private || it.name.is_none() || is_placeholder(it));
        let project = match discover_in(&session, snapshot, config) {
            // A member that nobody releases must not hold up the others.
            Err(_) if !may_release || (is_private && !is_root && !has_entry) => {
                discover_in(&session, snapshot, &Config { detect_version_files: false, ..Config::default() })?
            }
            project => project.map_err(|error| settings.locate(error))?,
        };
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
            is_private,
            may_release,
            is_listed: has_entry || is_configured,
            session,
            name,
            manifests,
        });
    }
    Ok(candidates)
}

/// Where members have another tool's configuration and the root has none, that tool released no others.
pub fn leave_to_other_tools(candidates: &mut [Candidate]) {
    if candidates[0].session.settings.file.is_none() && candidates.iter().any(|it| it.session.settings.is_foreign) {
        candidates.iter_mut().for_each(|it| it.may_release &= it.is_listed || it.session.settings.file.is_some());
    }
}

/// Refuses what a member cannot have.
fn check_settings(member: &Session, root: &Session) -> Result<()> {
    let (own, shared) = (member.config(), root.config());
    let faults = [
        ("strategy", own.strategy == Strategy::Verbatim),
        ("remote", own.remote != shared.remote),
        ("remote-url", own.remote_url != shared.remote_url),
        ("forge", own.forge != shared.forge && !member.settings.is_foreign),
        ("server-url", own.server_url != shared.server_url),
        ("api-url", own.api_url != shared.api_url),
        ("token-env", own.token_env != shared.token_env && !member.settings.is_foreign),
    ];
    let Some((key, _)) = faults.into_iter().find(|(_, is_fault)| *is_fault) else { return Ok(()) };
    let fault = if key == "strategy" { "the strategy `verbatim`".to_owned() } else { format!("a `{key}` of its own") };
    Err(member.settings.locate(
        Error::usage(format!("`{}` has {fault}, which a workspace's member cannot have", member.directory))
            .help("set it at the root; or give the member `workspace = false`, and release it from its directory")
            .setting(key),
    ))
}

impl Candidate {
    pub fn infers_tags(&self) -> bool {
        self.may_release && self.session.config().tag_format.is_none()
    }

    /// Fixes a setting that the workspace decides.
    pub fn settle(session: &mut Session, key: &'static str, value: &str) -> Result<()> {
        session.add_override(Override { key, value: value.into(), origin: "the workspace".to_owned() })
    }
}
