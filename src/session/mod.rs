//! What every command starts from: the repository, its settings, and the ways to its remote.

mod files;
mod membership;
mod remote;
mod settings;

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

use settings::Sources;

use crate::config::{Clues, Config, Dialect, Override, Request, Settings, Sign};
use crate::environment::{Environment, Secret, variable};
use crate::error::{Error, Result};
use crate::forge::{Address, Forge, GitHub, Trust};
use crate::git::{Identity, Remote, Repo, Signing};
use crate::history::CommitId;
use crate::index::Login;
use crate::notes::Templates;
use crate::report::console;
use crate::workspace;

pub use membership::Membership;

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

/// Its copies share the repository and the connections.
#[derive(Clone)]
pub struct Session {
    pub repo: Rc<Repo>,
    /// Where the command was started.
    pub start: PathBuf,
    /// The package's directory, from the repository's root.
    pub directory: String,
    /// Set for a package of a workspace.
    pub membership: Option<Membership>,
    pub settings: Settings,
    pub request: Request,
    pub environment: Rc<Environment>,
    pub index_login: Login,
    /// `None` when the remote is on no forge that we know.
    pub address: Option<Address>,
    /// Where this run first saw the remote's branch.
    pub first_tip: Rc<OnceCell<CommitId>>,
    /// Where the remote that the settings name is.
    url: Option<String>,
    /// The remote's name, or the base repository's address in a checkout of a pull request's fork.
    remote_target: String,
    trust: Trust,
    sources: Sources,
    signing_key: Option<String>,
    // Made on first use, so that local commands do not pay for TLS.
    remote: Rc<OnceCell<Remote>>,
    github: Rc<OnceCell<GitHub>>,
    forge: Rc<OnceCell<Box<dyn Forge>>>,
}

impl Session {
    /// At the package that the command stands in.
    pub fn open(options: Options, trust: Trust) -> Result<Self> {
        Self::open_at(options, trust, false)
    }

    /// At the root of that package's workspace, if it has one.
    pub fn open_workspace(options: Options, trust: Trust) -> Result<Self> {
        Self::open_at(options, trust, true)
    }

    fn open_at(options: Options, trust: Trust, climbs: bool) -> Result<Self> {
        let mut environment = Environment::read(options.token.clone())?;
        let given = options.directory.clone().unwrap_or_else(|| ".".into());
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
        let chosen =
            options.config_file.as_ref().map(|file| files::read_configuration(&repo, &start.join(file))).transpose();
        let chosen = chosen.map_err(|error| Error {
            help: error.help.clone().or(Some("correct the configuration's path".to_owned())),
            ..error
        })?;
        let sources = Sources::new(&options, chosen);
        let own = sources.load(&repo, &directory)?;
        let enclosing = if climbs { sources.enclosing(&repo, &directory, &own)? } else { None };
        let (directory, mut settings) = enclosing.unwrap_or((directory, own));
        options.overrides.iter().try_for_each(|it| settings.apply(it))?;
        settings.config.validate().map_err(|error| settings.locate(error))?;
        console::warn_all(&settings.warnings);
        settings::secure(&mut settings, &environment, &options.index_login);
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
            repo: Rc::new(repo),
            start,
            directory,
            membership: None,
            settings,
            request: options.request,
            environment: Rc::new(environment),
            address,
            url,
            trust,
            remote_target,
            sources,
            signing_key: options.signing_key,
            index_login: options.index_login,
            first_tip: Rc::default(),
            remote: Rc::default(),
            github: Rc::default(),
            forge: Rc::default(),
        })
    }

    pub fn config(&self) -> &Config {
        &self.settings.config
    }

    /// The commit that a plan starts from.
    pub fn head(&self) -> Result<CommitId> {
        self.request.trial_merge.map_or_else(|| self.repo.head(), Ok)
    }

    /// Points an error at this package: by its setting's line, and in a workspace by its name.
    pub fn blame(&self, error: Error) -> Error {
        let name = self.config().name.as_deref().filter(|_| self.membership.is_some());
        self.settings.locate(name.into_iter().fold(error, Error::of_package))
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
