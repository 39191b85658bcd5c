//! Reads a session's settings: from the working tree or from a commit, for a package alone or as a member.

use super::files::WorkingFiles;
use super::{Membership, Options, Session};
use crate::config::{self, Clues, Config, Dialect, Files, Index, Override, Settings};
use crate::error::Result;
use crate::git::Repo;
use crate::history::CommitId;
use crate::index;
use crate::stamp::Text;
use crate::workspace;

/// Which files configure a run, and what goes on top of them.
#[derive(Clone)]
pub(super) struct Sources {
    /// A configuration that was named.
    pub chosen: Option<Text>,
    pub dialect: Dialect,
    pub clues: Clues,
    pub overrides: Vec<Override>,
    /// `None` for the working tree.
    pub commit: Option<CommitId>,
}

impl Sources {
    pub fn new(options: &Options, chosen: Option<Text>) -> Self {
        let named = options.overrides.iter().find(|it| it.key == "compat");
        let clues = Clues {
            compat: named.and_then(|it| serde_json::from_value(it.value.clone()).ok()),
            ..options.clues.clone()
        };
        Self { chosen, dialect: options.dialect, clues, overrides: options.overrides.clone(), commit: None }
    }

    /// What the files of `directory` say, without the overrides.
    pub fn load(&self, repo: &Repo, directory: &str) -> Result<Settings> {
        let Some(commit) = self.commit else {
            let tree = WorkingFiles::new(repo);
            let files = Files { directory, text: &|path| tree.text(path), names: &|it| tree.names(it).to_vec() };
            return config::load(&files, self.chosen.clone(), self.dialect, &self.clues);
        };
        let snapshot = repo.snapshot(commit)?;
        let chosen = self.chosen.as_ref().map_or(Ok(None), |file| snapshot.text(&file.path))?;
        let files = Files { directory, text: &|path| snapshot.text(path), names: &|it| snapshot.files_in(it) };
        config::load(&files, chosen, self.dialect, &self.clues)
    }

    /// The workspace above `directory` that has it as a member, with that one's settings.
    pub fn enclosing(&self, repo: &Repo, directory: &str, own: &Settings) -> Result<Option<(String, Settings)>> {
        let is_plain = self.chosen.is_none() && self.dialect == Dialect::Any && self.clues.majors.is_none();
        let may_join = is_plain && !directory.is_empty() && !own.is_foreign && own.config.workspace;
        let Some(Ok(snapshot)) = may_join.then(|| repo.working_snapshot()) else { return Ok(None) };
        if !workspace::members(&snapshot, directory, &own.config, &mut Vec::new())
            .map_err(|error| own.locate(error))?
            .is_empty()
        {
            return Ok(None);
        }
        for root in std::path::Path::new(directory).ancestors().skip(1).map(|root| root.to_string_lossy()) {
            // Another tool's configuration above is no concern of a directory that is no member.
            let native = Self { dialect: Dialect::Native, ..self.clone() }.load(repo, &root)?;
            if workspace::members(&snapshot, &root, &native.config, &mut Vec::new())
                .map_err(|error| native.locate(error))?
                .contains(directory)
            {
                let settings = self.load(repo, &root)?;
                return Ok(settings.may_have_members().then(|| (root.into_owned(), settings)));
            }
        }
        Ok(None)
    }
}

impl Session {
    /// The configuration that a run at an earlier commit had, with this run's flags and inputs.
    pub fn config_at(&self, commit: CommitId) -> Result<Config> {
        Ok(self.settings_at(commit)?.map_or_else(|| self.config().clone(), |settings| settings.config))
    }

    /// From here on, goes by the configuration of `commit` and not by the working tree's.
    pub fn reconfigure(&mut self, commit: CommitId) -> Result<()> {
        if let Some(settings) = self.settings_at(commit)? {
            self.settings = settings;
        }
        self.sources.commit = Some(commit);
        Ok(())
    }

    /// The commit that `reconfigure` chose.
    pub fn configuring_commit(&self) -> Option<CommitId> {
        self.sources.commit
    }

    /// For an override that depends on what the configuration turns out to be.
    pub fn add_override(&mut self, given: Override) -> Result<()> {
        self.settings.apply(&given)?;
        self.sources.overrides.push(given);
        Ok(())
    }

    /// The session of a member of the workspace that this one is at the root of.
    pub fn member(&self, directory: &str, membership: Membership) -> Result<Self> {
        let mut member = Self { directory: directory.to_owned(), membership: Some(membership), ..self.clone() };
        member.request.package = None;
        member.settings = member.settings_as_member(&self.sources, &self.settings)?;
        member.settings.config.validate().map_err(|error| member.settings.locate(error))?;
        Ok(member)
    }

    fn settings_at(&self, commit: CommitId) -> Result<Option<Settings>> {
        // One that is not in the repository has no history.
        if let Some(path) = &self.settings.file
            && self.repo.snapshot(self.repo.head()?)?.text(path)?.is_none()
        {
            return Ok(None);
        }
        let sources = Sources { commit: Some(commit), ..self.sources.clone() };
        let root = sources.load(&self.repo, self.membership.as_ref().map_or(&self.directory, |it| &it.root))?;
        self.settings_as_member(&sources, &root).map(Some)
    }

    /// `root` is the workspace's settings, or where there is none the package's own.
    fn settings_as_member(&self, sources: &Sources, root: &Settings) -> Result<Settings> {
        let mut settings = match &self.membership {
            Some(membership) if membership.root != self.directory => {
                let own = Sources { chosen: None, ..sources.clone() }.load(&self.repo, &self.directory)?;
                own.under(root, Some(&workspace::way(&self.directory, &membership.root)), &membership.entries)?
            }
            Some(membership) => root.clone().under(root, None, &membership.entries)?,
            None => root.clone(),
        };
        sources.overrides.iter().try_for_each(|it| settings.apply(it))?;
        secure(&mut settings, &self.environment, &self.index_login);
        Ok(settings)
    }
}

/// Keeps secrets out of the output, and out of a stranger's reach.
pub(super) fn secure(settings: &mut Settings, environment: &crate::environment::Environment, login: &index::Login) {
    let config = &mut settings.config;
    if environment.job.may_hold_foreign_code() {
        // The file may be a stranger's, who must not choose a secret or where it goes.
        (config.remote_url, config.token_env) = (None, Vec::new());
        config.index = Index { upload: Some(false), ..Index::default() };
    }
    login.ask_for_upload(&mut config.index);
    index::mask_secrets(&config.index, login);
}
