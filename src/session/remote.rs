//! The ways from a session to its remote and its forge.

use std::cell::OnceCell;

use super::Session;
use crate::config::{Config, ForgeChoice};
use crate::environment::Secret;
use crate::error::{Error, Result};
use crate::forge::{self, Address, Forge, GitHub};
use crate::git::Remote;
use crate::notes::layout::Site;

impl Session {
    pub fn has_remote(&self) -> bool {
        self.url.is_some()
    }

    pub fn site(&self) -> Site {
        let usual = || forge::site(self.url.as_deref(), self.config(), &self.environment);
        self.address.as_ref().filter(|address| address.kind != ForgeChoice::Github).map_or_else(usual, Address::site)
    }

    pub fn remote(&self) -> Result<&Remote> {
        let Config { remote: name, network, .. } = self.config();
        once(&self.remote, || {
            self.require_remote(name)?;
            let route = self
                .authorized()
                .filter(|_| self.config().push_with_token)
                .and_then(|(address, token)| address.route(token));
            Remote::new(&self.repo, &self.remote_target, route, *network)
        })
    }

    pub fn require_remote(&self, name: &str) -> Result<()> {
        let exists =
            if name == self.config().remote { self.has_remote() } else { self.repo.remote_url(name).is_some() };
        exists.then_some(()).ok_or_else(|| {
            Error::usage(format!("the repository has no remote `{name}`"))
                .help("add it, name another with the setting `remote`, or release locally with `--no-push`")
                .setting("remote")
        })
    }

    /// Any remote but our own is reached with git's credentials, never with the token.
    pub fn with_remote<T>(&self, name: &str, work: impl FnOnce(&Remote) -> Result<T>) -> Result<T> {
        if name == self.config().remote {
            return work(self.remote()?);
        }
        work(&Remote::new(&self.repo, name, None, self.config().network)?)
    }

    /// Whether the remote is on a forge that has release pages.
    pub fn has_releases(&self) -> bool {
        self.address.as_ref().is_some_and(Address::has_releases)
    }

    pub fn is_on_github(&self) -> bool {
        self.address.as_ref().is_some_and(|address| address.kind == ForgeChoice::Github)
    }

    pub fn can_use_forge(&self) -> bool {
        self.has_releases() && self.authorized().is_some()
    }

    pub fn can_use_github(&self) -> bool {
        self.is_on_github() && self.can_use_forge()
    }

    pub fn forge(&self) -> Result<&dyn Forge> {
        if self.is_on_github() {
            return Ok(self.github()?);
        }
        let connect = || {
            let (address, token) = self.authorized().filter(|_| self.has_releases()).ok_or_else(|| self.no_token())?;
            forge::connect(address, token, self.config().network)
        };
        Ok(once(&self.forge, connect)?.as_ref())
    }

    pub fn github(&self) -> Result<&GitHub> {
        once(&self.github, || {
            if self.address.is_some() && !self.is_on_github() {
                return Err(Error::usage("that works only on GitHub").help("take it out of the settings"));
            }
            let (address, token) = self.authorized().ok_or_else(|| self.no_token())?;
            GitHub::new(address, token, self.config().network)
        })
    }

    pub fn no_token(&self) -> Error {
        let (name, way) = match self.address.as_ref().filter(|address| address.has_releases()).map(|it| it.kind) {
            None => {
                return Error::usage("the remote is on no forge with releases, or there is no token for it")
                    .help("name the forge with the setting `forge`, and give its token, such as `GH_TOKEN`");
            }
            Some(ForgeChoice::Github) => ("GitHub", "as the input `github_token`, or in `GH_TOKEN` or `GITHUB_TOKEN`"),
            Some(ForgeChoice::Gitlab) => ("GitLab", "in `GITLAB_TOKEN`"),
            Some(_) => ("Gitea or Forgejo", "in `GITEA_TOKEN` or `FORGEJO_TOKEN`"),
        };
        Error::usage(format!("there is no token for {name}")).help(format!(
            "give one {way}; `--no-push` releases locally, and `forge = \"none\"` pushes with git and makes no release page"
        ))
    }

    fn authorized(&self) -> Option<(&Address, &Secret)> {
        self.address.as_ref().filter(|address| address.may_have_token(self.trust)).zip(self.environment.token.as_ref())
    }
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
