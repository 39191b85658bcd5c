//! Works out the server, its API and the repository's name, and so where the token may go.

use url::Url;

use crate::config::{Config, ForgeChoice};
use crate::environment::{Environment, Secret};
use crate::error::{Error, Result};
use crate::git::Route;
use crate::notes::Links;
use crate::notes::layout::Site;
use crate::report::console;

/// Hosts that are known to be no GitHub, and get only git.
const PLAIN_HOSTS: [&str; 3] = ["sr.ht", "azure.com", "visualstudio"];

/// A repository on a forge.
#[derive(Clone)]
pub struct Address {
    /// Neither `Auto` nor `None`.
    pub kind: ForgeChoice,
    pub server: Url,
    pub api: Url,
    /// `owner/name`; on GitLab the owner may have parts.
    pub repository: String,
    /// The address for git with the token; `None` for a remote that is a local path.
    pub(super) git: Option<Url>,
    /// Only the repository's own remote or settings say that this host is such a forge.
    pub(super) is_guess: bool,
    /// It runs this job, so the job's own token is good for it.
    pub is_of_job: bool,
}

/// Whether the token may go to a host that is only guessed to be a forge.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    /// For commands that people run on any clone, just to look.
    NamedHosts,
    Remote,
}

impl Address {
    /// `None` when the remote is on no forge that we know.
    pub fn resolve(remote_url: Option<&str>, config: &Config, environment: &Environment) -> Result<Option<Self>> {
        let choice = config.forge;
        let remote = remote_url.and_then(network_url);
        if let Some(remote) = remote.as_ref().filter(|remote| remote.scheme().starts_with("http")) {
            // A token may stand in the place of the user's name.
            let is_token = |name: &&str| name.len() >= 20;
            remote.password().or(Some(remote.username()).filter(is_token)).into_iter().for_each(console::mask);
        }
        if choice == ForgeChoice::None || remote_url.is_none() {
            return Ok(None);
        } else if let Some(other) = super::others::resolve(remote.as_ref(), config, environment) {
            return other;
        }
        // The token belongs to the environment, and so does the say in where it goes.
        let is_by_environment = environment.server_url.is_some() || environment.api_url.is_some();
        let (server, api) = match is_by_environment {
            true => (("GITHUB_SERVER_URL", &environment.server_url), ("GITHUB_API_URL", &environment.api_url)),
            false => (("server-url", &config.server_url), ("api-url", &config.api_url)),
        };
        let (named_server, named_api) =
            (given_url(server.0, server.1.as_deref())?, given_url(api.0, api.1.as_deref())?);
        let is_named = named_server.is_some() || named_api.is_some();
        let web = remote.as_ref().and_then(web_root);
        let Some(repository) = remote.as_ref().and_then(repository_of).or(environment.repository.clone()) else {
            return unknown(choice);
        };
        let Some(server) = named_server.or_else(|| match &named_api {
            Some(api) => web.clone().filter(|web| web.host() == api.host()).or_else(|| server_of(api)),
            None => web.clone(),
        }) else {
            return unknown(choice);
        };
        let host = server.host_str().unwrap_or_default();
        let is_cloud = host == "github.com" || host.ends_with(".ghe.com");
        let is_on_server =
            web.as_ref().is_some_and(|web| web.host() == server.host() && web.scheme() == server.scheme());
        let is_elsewhere = match is_named {
            true => {
                web.is_some()
                    && !is_on_server
                    && environment.repository.as_ref().is_some_and(|own| !own.eq_ignore_ascii_case(&repository))
            }
            false => {
                // Only a token suggests that an unknown host is GitHub Enterprise.
                let is_plain =
                    PLAIN_HOSTS.iter().any(|it| host.contains(it)) || (!is_cloud && environment.token.is_none());
                server.scheme() != "https" || (choice == ForgeChoice::Auto && is_plain)
            }
        };
        if is_elsewhere {
            return unknown(choice);
        }
        let usual_api = if is_cloud { format!("https://api.{host}") } else { format!("{}/api/v3", trimmed(&server)) };
        let git = remote.map(|mut remote| {
            if is_on_server && remote.scheme().starts_with("http") {
                _ = (remote.set_username(""), remote.set_password(None));
                return Ok(remote);
            }
            parse(&format!("{}/{repository}.git", trimmed(&server)))
        });
        Ok(Some(Self {
            kind: ForgeChoice::Github,
            is_of_job: true,
            api: named_api.map_or_else(|| parse(&usual_api), Ok)?,
            git: git.transpose()?,
            is_guess: !is_by_environment && (is_named || !is_cloud),
            server,
            repository,
        }))
    }

    /// The repository that the event's pull request goes to, if this one is the fork that it comes from.
    pub fn upstream_of_fork(&self, payload: &serde_json::Value) -> Option<Self> {
        let name = |side: &str| payload["pull_request"][side]["repo"]["full_name"].as_str();
        let base = name("base").filter(|base| !base.eq_ignore_ascii_case(&self.repository))?;
        let git = parse(&format!("{}/{base}.git", trimmed(&self.server))).ok();
        name("head")?.eq_ignore_ascii_case(&self.repository).then(|| Self {
            repository: base.to_owned(),
            git,
            ..self.clone()
        })
    }

    pub fn git_url(&self) -> Option<String> {
        self.git.as_ref().map(Url::to_string)
    }

    pub fn links(&self) -> Links {
        Links::new(self.site())
    }

    pub fn site(&self) -> Site {
        let (owner, name) = self.repository.rsplit_once('/').unwrap_or(("", &self.repository));
        Site {
            forge: self.kind,
            server: trimmed(&self.server).to_owned(),
            owner: owner.to_owned(),
            name: name.to_owned(),
        }
    }

    pub fn has_releases(&self) -> bool {
        self.kind != ForgeChoice::Bitbucket
    }

    pub fn may_have_token(&self, trust: Trust) -> bool {
        !self.is_guess || trust == Trust::Remote
    }

    pub fn route(&self, token: &Secret) -> Option<Route> {
        // A GitLab job's token may not push unless that is switched on, and git has it anyway.
        Some(Route { url: self.git.clone().filter(|_| !token.is_gitlab_job())?, token: token.clone() })
    }

    /// Whether `url`, which a reply named, belongs to this server.
    pub(super) fn owns(&self, url: &Url) -> bool {
        let uploads = self.server.host_str().map(|host| format!("uploads.{host}"));
        let is_our_host = [self.api.host_str(), self.server.host_str(), uploads.as_deref()].contains(&url.host_str());
        // Another port may be another party's service.
        let is_our_port = [None, self.api.port(), self.server.port()].contains(&url.port());
        is_our_host && is_our_port && ["https", self.api.scheme()].contains(&url.scheme())
    }
}

/// Where links lead, even for a remote that is a local path.
pub fn site(remote_url: Option<&str>, config: &Config, environment: &Environment) -> Site {
    let path = remote_url
        .map(|text| network_url(text).map_or(text.to_owned(), |url| url.path().to_owned()))
        .unwrap_or_default();
    let is_github = Site::default_server(config.forge) == Site::default_server(ForgeChoice::Github);
    let named = [&environment.repository, &environment.server_url].map(|it| it.as_deref().filter(|_| is_github));
    let repository = named[0].unwrap_or(path.trim_matches('/'));
    let (owner, name) = repository.rsplit_once('/').unwrap_or(("", repository));
    let server = config.server_url.as_deref().or(named[1]).unwrap_or(Site::default_server(config.forge));
    Site {
        forge: config.forge,
        server: server.trim_end_matches('/').to_owned(),
        owner: owner.to_owned(),
        name: name.strip_suffix(".git").unwrap_or(name).to_owned(),
    }
}

fn unknown(choice: ForgeChoice) -> Result<Option<Address>> {
    if choice == ForgeChoice::Github {
        return Err(Error::usage("the remote's address names no GitHub repository")
            .help("set `GITHUB_SERVER_URL` and `GITHUB_REPOSITORY`")
            .setting("forge"));
    }
    Ok(None)
}

pub(super) fn trimmed(url: &Url) -> &str {
    url.as_str().trim_end_matches('/')
}

pub(super) fn parse(text: &str) -> Result<Url> {
    text.parse().map_err(|error| Error::usage(format!("`{text}` is not an address: {error}")))
}

pub(super) fn given_url(name: &str, value: Option<&str>) -> Result<Option<Url>> {
    let checked = |value: &str| {
        let url =
            Url::parse(value).ok().filter(|url| ["http", "https"].contains(&url.scheme()) && url.password().is_none());
        url.ok_or_else(|| {
            Error::usage(format!("`{name}` is not a plain web address")).help("write it as `https://HOST`")
        })
    };
    value.map(checked).transpose()
}

/// Reads URLs and scp's `git@host:owner/name`; `None` for a local path.
fn network_url(text: &str) -> Option<Url> {
    let url = match text.split_once(':')? {
        (_, rest) if rest.starts_with("//") => Url::parse(text),
        (host, path) if host.len() > 1 && !host.contains('/') => Url::parse(&format!("ssh://{host}/{path}")),
        _ => return None,
    };
    url.ok().filter(|url| url.scheme() != "file" && url.has_host())
}

pub(super) fn web_root(remote: &Url) -> Option<Url> {
    let host = remote.host_str()?;
    // People give github.com a name for each SSH key, such as `github.com-work`.
    let is_alias = host.starts_with("github.com-") || (host.starts_with("github") && !host.contains('.'));
    let root = match remote.scheme() {
        _ if is_alias || ["ssh.github.com", "www.github.com"].contains(&host) => "https://github.com".to_owned(),
        "http" | "https" => remote.origin().ascii_serialization(),
        _ => format!("https://{host}"),
    };
    root.parse().ok()
}

fn server_of(api: &Url) -> Option<Url> {
    api.origin().ascii_serialization().replacen("://api.", "://", 1).parse().ok()
}

fn repository_of(remote: &Url) -> Option<String> {
    let mut parts = remote.path_segments()?.filter(|part| !part.is_empty());
    let (name, owner) = (parts.next_back()?, parts.next_back()?);
    Some(format!("{owner}/{}", name.strip_suffix(".git").unwrap_or(name)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::environment::Job;

    fn resolve(remote: &str, server: Option<&str>) -> Option<String> {
        let job = Job::default();
        let repository = server.map(|_| "o/r".to_owned());
        let environment = Environment {
            token: Secret::new("a-token".to_owned()).ok(),
            runner_token: None,
            server_url: server.map(str::to_owned),
            api_url: None,
            repository,
            job,
        };
        let address = Address::resolve(Some(remote), &Config::default(), &environment).unwrap()?;
        let guess = if address.may_have_token(Trust::NamedHosts) { "" } else { " guessed" };
        Some(format!("{} {} {}{guess}", address.api, address.repository, address.git.as_ref().map_or("-", Url::as_str)))
    }

    #[test]
    fn addresses_follow_the_environment_then_the_remote() {
        let cloud = Some("https://api.github.com/ o/r https://github.com/o/r.git");
        let named = Some("https://ghe.example");
        for (remote, server, expected) in [
            ("https://x:password@github.com/o/r.git", None, cloud),
            ("git@github.com:o/r.git", None, cloud),
            ("ssh://git@ssh.github.com:443/o/r", None, cloud),
            ("git@github.com-work:o/r", None, cloud),
            ("https://a.ghe.com/o/r", None, Some("https://api.a.ghe.com/ o/r https://a.ghe.com/o/r")),
            ("git@ghe.example:o/r", None, Some("https://ghe.example/api/v3 o/r https://ghe.example/o/r.git guessed")),
            ("git@alias:o/r", named, Some("https://ghe.example/api/v3 o/r https://ghe.example/o/r.git")),
            ("/srv/r.git", named, Some("https://ghe.example/api/v3 o/r -")),
            ("https://other.example/a/b", named, None),
            ("git@gitlab.com:g/o/r.git", None, Some("https://gitlab.com/api/v4 g/o/r https://gitlab.com/g/o/r.git")),
            (
                "https://gitlab.example/o/r",
                None,
                Some("https://gitlab.example/api/v4 o/r https://gitlab.example/o/r.git guessed"),
            ),
            ("https://codeberg.org/o/r", named, Some("https://codeberg.org/api/v1 o/r https://codeberg.org/o/r.git")),
            ("http://bitbucket.org/o/r", None, Some("https://bitbucket.org/ o/r https://bitbucket.org/o/r.git")),
            ("https://bitbucket.example/scm/o/r", None, None),
            ("https://git.sr.ht/~o/r", None, None),
            ("http://ghe.example/o/r", None, None),
            ("/srv/r.git", None, None),
        ] {
            assert_eq!(resolve(remote, server).as_deref(), expected, "{remote}");
        }
    }
}
