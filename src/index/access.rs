//! Which index an upload goes to, and with whose credentials.

use std::time::{Duration, Instant};

use url::Url;

use super::requests;
use crate::config::{Index, Network, Stage};
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::report::console;
use crate::stamp::ini_value;

const TOKEN_USER: &str = "__token__";
/// Such a token lasts 15 minutes.
const MINTED_LIFE: Duration = Duration::from_secs(600);
/// twine has their addresses, and does their trusted publishing itself.
const KNOWN_NAMES: [&str; 2] = ["pypi", "testpypi"];
/// GitLab hands twine its proof in a variable that is named for the index.
pub(super) const PROOF_VARIABLES: [&str; 2] = ["PYPI_ID_TOKEN", "TESTPYPI_ID_TOKEN"];

/// What the Action's inputs give.
#[derive(Clone, Default)]
pub struct Login {
    pub username: Option<String>,
    pub password: Option<String>,
}

impl Login {
    /// A password that is given to this step is meant to be used, unless a setting says no.
    pub fn ask_for_upload(&self, index: &mut Index) {
        index.upload = index.upload.or(self.password.as_ref().map(|_| true));
    }
}

pub(super) struct Access {
    /// twine's name for it, unless an address was given.
    pub name: Option<String>,
    /// `None` where only twine knows it.
    pub url: Option<Url>,
    pub username: String,
    /// `None` leaves it to twine's keyring or to trusted publishing.
    pub password: Option<String>,
    /// When the password was minted, if it was.
    minted: Option<Instant>,
    /// twine's flags for the certificates that `.pypirc` names.
    pub certificates: Vec<String>,
}

fn first_set(names: &[String]) -> Option<String> {
    names.iter().find_map(|name| variable(name))
}

fn pypirc() -> Option<String> {
    Some(String::from_utf8_lossy(&std::fs::read(std::env::home_dir()?.join(".pypirc")).ok()?).into_owned())
}

/// Before anything is printed or run.
pub fn mask_secrets(index: &Index, login: &Login) {
    let addresses = first_set(&index.repository_env).into_iter().chain(index.repository.clone());
    let addresses = addresses.chain(index.test_repository.clone()).chain(variable("TWINE_REPOSITORY_URL"));
    let in_addresses = addresses.filter_map(|text| Some(Url::parse(&text).ok()?.password()?.to_owned()));
    let secrets = index.secret_variables().filter_map(|name| variable(name)).chain(login.password.clone());
    secrets.chain(in_addresses).for_each(|secret| console::mask(&secret));
}

/// Whether the machine has an index or its credentials, which is enough for `publish`.
pub fn is_offered(index: &Index) -> bool {
    first_set(&index.repository_env).or(first_set(&index.password_env)).is_some() || pypirc().is_some()
}

/// twine's own indexes stand in only where no other is named, whose credentials and files they would get.
fn repository(index: &Index, stage: Stage) -> Result<String> {
    let (main, test) = (first_set(&index.repository_env).or(index.repository.clone()), index.test_repository.clone());
    let (own, other, usual, key) = match stage {
        Stage::Main => (main, test, KNOWN_NAMES[0], "repository"),
        Stage::Test => (test, main, KNOWN_NAMES[1], "test-repository"),
    };
    let is_public = other.is_none_or(|other| stage == Stage::Test && other == KNOWN_NAMES[0]);
    own.or(is_public.then(|| usual.to_owned())).ok_or_else(|| {
        Error::usage("nothing names the index for this upload")
            .help(format!("set `index.{key}`, for instance to `{usual}`"))
    })
}

impl Access {
    pub fn find(index: &Index, stage: Stage, login: &Login) -> Result<Self> {
        let written = repository(index, stage)?;
        let own_password = first_set(&index.test_password_env).filter(|_| stage == Stage::Test);
        let name = (!written.contains("://")).then(|| written.clone());
        let file = pypirc().unwrap_or_default();
        let stored = |key: &str| {
            let sections = [name.as_deref()?, "server-login"];
            let value = sections.into_iter().find_map(|section| ini_value(&file, section, key))?;
            Some(file[value].to_owned()).filter(|value| !value.is_empty())
        };
        let mut url =
            name.as_ref().map_or(Some(written.clone()), |_| stored("repository")).map(web_address).transpose()?;
        if url.is_none() && !KNOWN_NAMES.contains(&written.as_str()) {
            return Err(Error::usage(format!("`~/.pypirc` has no repository `{written}`"))
                .help("add it there, or give `pypi`, `testpypi` or an upload address"));
        }
        let decoded = |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let in_url = url.as_ref().and_then(|url| Some((decoded(url.username()), decoded(url.password()?))));
        url.iter_mut().for_each(|url| _ = (url.set_username(""), url.set_password(None)));
        let (url_user, url_password) = in_url.unzip();
        let password = own_password.or(login.password.clone()).or(first_set(&index.password_env));
        let password = password.or(url_password).or_else(|| stored("password"));
        password.iter().for_each(|password| console::mask(password));
        // An API token and trusted publishing have a user of their own, whatever an old `.pypirc` says.
        let is_token = password.as_ref().map_or_else(can_prove_identity, |password| password.starts_with("pypi-"));
        let username = login.username.clone().or(first_set(&index.username_env)).or(url_user);
        let username = username.filter(|_| password.is_some() || !is_token);
        let username = username.or_else(|| stored("username").filter(|_| !is_token));
        // A job has no keyring.
        if password.is_none()
            && !can_prove_identity()
            && (variable("CI").or(variable("GITHUB_ACTIONS")).is_some() || username.is_none())
        {
            return Err(Error::usage("there are no credentials for the package index").help(
                "give a token as the input `index_token`, in `TWINE_PASSWORD` or in `~/.pypirc`; \
                 trusted publishing needs `permissions: id-token: write`; `--no-index` leaves the upload out",
            ));
        }
        let flags = [("--cert", "ca_cert"), ("--client-cert", "client_cert")];
        let certificates = flags.iter().filter_map(|(flag, key)| Some(format!("{flag}={}", stored(key)?))).collect();
        Ok(Self {
            name,
            url,
            username: username.unwrap_or(TOKEN_USER.to_owned()),
            password,
            minted: None,
            certificates,
        })
    }

    pub fn shown(&self) -> String {
        self.name.clone().or(self.url.as_ref().map(Url::to_string)).unwrap_or_default()
    }

    /// Whether twine has certificates that our own client lacks.
    pub fn has_own_certificates(&self) -> bool {
        !self.certificates.is_empty() || variable("TWINE_CERT").or(variable("REQUESTS_CA_BUNDLE")).is_some()
    }

    /// Only now, as such a token lasts minutes.
    pub fn mint_token(&mut self, network: &Network) -> Result<()> {
        let is_due = self.password.is_none() || self.minted.is_some_and(|time| time.elapsed() > MINTED_LIFE);
        if let Some(url) = self.url.as_ref().filter(|_| is_due && requests::has_job_identity()) {
            (self.password, self.minted) = (Some(requests::mint_token(network, url)?), Some(Instant::now()));
        }
        Ok(())
    }
}

fn can_prove_identity() -> bool {
    requests::has_job_identity() || PROOF_VARIABLES.iter().any(|name| variable(name).is_some())
}

fn web_address(text: String) -> Result<Url> {
    let url = Url::parse(&text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    url.ok_or_else(|| {
        Error::usage("the package index's address is no web address").help("write it as `https://HOST/PATH/`")
    })
}
