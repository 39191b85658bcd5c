//! What every command starts from: the repository, its settings, and the ways to its remote.

mod remote;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use crate::config::{self, Clues, Config, Dialect, Files, Index, Override, Request, Settings, Sign};
use crate::environment::{Environment, Secret, variable};
use crate::error::{Error, Result};
use crate::forge::{Address, Forge, GitHub, Trust};
use crate::git::{Identity, Remote, Repo, Signing};
use crate::history::CommitId;
use crate::index::{self, Login};
use crate::notes::Templates;
use crate::report::console;
use crate::stamp::Text;
use crate::workspace;

/// What the command line or the Action's inputs ask for.
#[derive(Default)]
pub struct Options {
    pub directory: Option<PathBuf>,
    pub config_file: Option<PathBuf>,
    pub dialect: Dialect,
    pub clues: Clues,
    pub token: Option<String>,
    /// A private SSH key to sign with.
    pub signing_key: Option<String>,
    pub index_login: Login,
    pub overrides: Vec<Override>,
    pub request: Request,
}

pub struct Session {
    pub repo: Repo,
    /// Where the command was started.
    pub start: PathBuf,
    /// The package's directory, from the repository's root.
    pub directory: String,
    pub settings: Settings,
    pub request: Request,
    pub environment: Environment,
    pub index_login: Login,
    /// `None` when the remote is on no forge that we know.
    pub address: Option<Address>,
    /// The remote's name, or the base repository's address in a checkout of a pull request's fork.
    remote_target: String,
    trust: Trust,
    /// The path of a configuration that was named.
    chosen_file: Option<String>,
    dialect: Dialect,
    clues: Clues,
    signing_key: Option<String>,
    overrides: Vec<Override>,
    // Made on first use, so that local commands do not pay for TLS.
    remote: OnceCell<Remote>,
    github: OnceCell<GitHub>,
    forge: OnceCell<Box<dyn Forge>>,
}

impl Session {
    pub fn open(options: Options, trust: Trust) -> Result<Self> {
        let mut environment = Environment::read(options.token)?;
        let given = options.directory.unwrap_or_else(|| ".".into());
        let start = std::fs::canonicalize(&given).map_err(|error| {
            Error::usage(format!("cannot enter `{}`: {error}", given.display()))
                .help("name a directory of the repository")
        })?;
        let repo = Repo::open(&start)?;
        // Other tools look nowhere but where they are started.
        let is_foreign = options.dialect == Dialect::Carthorse || options.clues.majors.is_some();
        let directory = if is_foreign {
            workspace::relative(&repo.root, &start)
        } else {
            workspace::package_directory(&repo.root, &start)
        };
        let read_file = |file: &Path| Text::decode(&workspace::relative(&repo.root, file), &fs_err::read(file)?);
        let chosen = options.config_file.map(|file| read_file(&start.join(file))).transpose();
        let chosen = chosen.map_err(|error| Error {
            help: error.help.clone().or(Some("correct the configuration's path".to_owned())),
            ..error
        })?;
        let chosen_file = chosen.as_ref().map(|text| text.path.clone());
        let text =
            |path: &str| Some(repo.root.join(path)).filter(|it| it.is_file()).map(|it| read_file(&it)).transpose();
        let names = |directory: &str| {
            let entries = std::fs::read_dir(repo.root.join(directory)).into_iter().flatten().flatten();
            let mut names: Vec<String> =
                entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
            names.sort();
            names
        };
        let named = options
            .overrides
            .iter()
            .find(|it| it.key == "compat")
            .and_then(|it| serde_json::from_value(it.value.clone()).ok());
        let clues = Clues { compat: named, ..options.clues };
        let files = Files { directory: &directory, text: &text, names: &names };
        let mut settings = config::load(&files, chosen, options.dialect, &clues)?;
        options.overrides.iter().try_for_each(|it| settings.apply(it))?;
        settings.config.validate().map_err(|error| settings.locate(error))?;
        settings.warnings.iter().for_each(|warning| console::warn(warning));
        if environment.job.may_hold_foreign_code() {
            // The file may be a stranger's, who must not choose a secret or where it goes.
            let index = Index { upload: Some(false), ..Index::default() };
            settings.config = Config { remote_url: None, token_env: Vec::new(), index, ..settings.config };
        }
        options.index_login.ask_for_upload(&mut settings.config.index);
        index::mask_secrets(&settings.config.index, &options.index_login);
        let named_token =
            settings.config.token_env.iter().find_map(|name| variable(name)).map(Secret::new).transpose()?;
        let is_token_named = named_token.is_some();
        environment.token = named_token.or(environment.token);
        let url = settings.config.remote_url.clone().or_else(|| repo.remote_url(&settings.config.remote));
        let address = Address::resolve(url.as_deref(), &settings.config, &environment);
        let address = address.map_err(|error| settings.locate(error))?;
        let upstream = address.as_ref().and_then(|address| address.upstream_of_fork(&environment.job.payload));
        let remote_target = upstream
            .as_ref()
            .and_then(Address::git_url)
            .or(settings.config.remote_url.clone())
            .unwrap_or(settings.config.remote.clone());
        let address = upstream.or(address);
        address.iter().try_for_each(|address| environment.choose_token(address, is_token_named))?;
        Ok(Self {
            repo,
            start,
            directory,
            settings,
            request: options.request,
            environment,
            address,
            trust,
            remote_target,
            chosen_file,
            dialect: options.dialect,
            clues,
            signing_key: options.signing_key,
            index_login: options.index_login,
            overrides: options.overrides,
            remote: OnceCell::new(),
            github: OnceCell::new(),
            forge: OnceCell::new(),
        })
    }

    pub fn config(&self) -> &Config {
        &self.settings.config
    }

    /// The configuration that a run at an earlier commit had, with this run's flags and inputs.
    pub fn config_at(&self, commit: CommitId) -> Result<Config> {
        Ok(self.settings_at(commit)?.map_or_else(|| self.config().clone(), |settings| settings.config))
    }

    /// From here on, goes by the configuration of `commit` and not by the working tree's.
    pub fn reconfigure(&mut self, commit: CommitId) -> Result<()> {
        if let Some(settings) = self.settings_at(commit)? {
            self.settings = settings;
        }
        Ok(())
    }

    fn settings_at(&self, commit: CommitId) -> Result<Option<Settings>> {
        let chosen = |commit| self.chosen_file.as_ref().map_or(Ok(None), |path| self.repo.snapshot(commit)?.text(path));
        let snapshot = self.repo.snapshot(commit)?;
        // One that is not in the repository has no history.
        if let Some(path) = &self.settings.file
            && self.repo.snapshot(self.repo.head()?)?.text(path)?.is_none()
        {
            return Ok(None);
        }
        let files =
            Files { directory: &self.directory, text: &|path| snapshot.text(path), names: &|it| snapshot.files_in(it) };
        let mut settings = config::load(&files, chosen(commit)?, self.dialect, &self.clues)?;
        self.overrides.iter().try_for_each(|it| settings.apply(it))?;
        self.index_login.ask_for_upload(&mut settings.config.index);
        Ok(Some(settings))
    }

    /// For an override that depends on what the configuration turns out to be.
    pub fn add_override(&mut self, given: Override) -> Result<()> {
        self.settings.apply(&given)?;
        self.overrides.push(given);
        Ok(())
    }

    pub fn committer(&self) -> Result<Identity> {
        Identity::new(&self.config().git_committer_name, &self.config().git_committer_email)
    }

    pub fn signing(&self) -> Signing<'_> {
        let signs = |setting: &str| match self.config().sign {
            Sign::AsGit if self.signing_key.is_none() => self.repo.is_set(setting),
            sign => sign == Sign::Always || self.signing_key.is_some(),
        };
        Signing {
            signs_commits: signs("commit.gpgSign"),
            signs_tags: signs("tag.gpgSign"),
            key: self.signing_key.as_deref(),
        }
    }

    /// Read from the working tree, like the configuration, so that they can be tried before a commit.
    pub fn templates(&self) -> Result<Templates> {
        let read = |name: &Option<String>, key| {
            let read_file = |name: &str| {
                let text = self.repo.working_text(&workspace::join(&self.directory, name)?)?;
                text.ok_or_else(|| {
                    Error::usage(format!("the template `{name}` does not exist")).help("correct the path")
                })
            };
            name.as_deref().map(read_file).transpose().map_err(|error| error.setting(key))
        };
        Ok(Templates {
            notes: read(&self.config().notes_template, "notes-template")?,
            changelog: read(&self.config().changelog_template, "changelog-template")?,
        })
    }
}
