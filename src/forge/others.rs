//! Tells GitLab, Gitea, Forgejo and Bitbucket by the job or by the host's name, and finds their addresses.

use url::Url;

use super::Address;
use super::address::{given_url, parse, trimmed, web_root};
use crate::config::{Config, ForgeChoice};
use crate::environment::{Environment, variable};
use crate::error::Result;

struct Profile {
    kind: ForgeChoice,
    /// One of these is set in its own jobs.
    job_marks: &'static [&'static str],
    host_words: &'static [&'static str],
    clouds: &'static [&'static str],
    /// A name of GitHub's counts only in this forge's own jobs.
    server_variables: &'static [&'static str],
    api_variables: &'static [&'static str],
    repository_variable: &'static str,
    api_path: &'static str,
    tokens: &'static [&'static str],
}

const PROFILES: [Profile; 3] = [
    Profile {
        kind: ForgeChoice::Gitlab,
        job_marks: &["GITLAB_CI"],
        host_words: &["gitlab"],
        clouds: &["gitlab.com"],
        server_variables: &["CI_SERVER_URL"],
        api_variables: &["CI_API_V4_URL"],
        repository_variable: "CI_PROJECT_PATH",
        api_path: "/api/v4",
        tokens: &["GITLAB_TOKEN", "GL_TOKEN"],
    },
    Profile {
        kind: ForgeChoice::Gitea,
        job_marks: &["GITEA_ACTIONS", "FORGEJO_ACTIONS"],
        host_words: &["gitea", "forgejo", "codeberg"],
        clouds: &["gitea.com", "codeberg.org"],
        server_variables: &["GITEA_SERVER_URL", "FORGEJO_SERVER_URL", "GITHUB_SERVER_URL"],
        api_variables: &["GITEA_API_URL", "FORGEJO_API_URL", "GITHUB_API_URL"],
        repository_variable: "GITHUB_REPOSITORY",
        api_path: "/api/v1",
        tokens: &["GITEA_TOKEN", "FORGEJO_TOKEN"],
    },
    Profile {
        kind: ForgeChoice::Bitbucket,
        job_marks: &["BITBUCKET_BUILD_NUMBER"],
        host_words: &["bitbucket"],
        clouds: &["bitbucket.org"],
        server_variables: &["BITBUCKET_SERVER_URL"],
        api_variables: &[],
        repository_variable: "BITBUCKET_REPO_FULL_NAME",
        api_path: "",
        tokens: &["BITBUCKET_TOKEN"],
    },
];

/// Of one forge, or of all for `None`.
pub fn token_variables(kind: Option<ForgeChoice>) -> impl Iterator<Item = &'static str> {
    PROFILES.iter().filter(move |it| kind.is_none_or(|kind| it.kind == kind)).flat_map(|it| it.tokens).copied()
}

impl Profile {
    fn is_in_job(&self) -> bool {
        // Old runners set only GitHub's variables.
        let has_own_api = self.kind == ForgeChoice::Gitea
            && variable("GITHUB_API_URL").is_some_and(|it| it.trim_end_matches('/').ends_with(self.api_path));
        has_own_api || self.job_marks.iter().any(|name| variable(name).is_some())
    }

    /// The server that the variables name, unless the remote is some other repository somewhere else.
    fn server_of_job(&self, remote: Option<&Url>) -> Result<Option<Url>> {
        let is_for = |server: &Url, remote: &Url| {
            let is_there = remote.host() == server.host()
                && (remote.port() == server.port() || !remote.scheme().starts_with("http"));
            is_there
                || variable(self.repository_variable)
                    .is_none_or(|own| own.eq_ignore_ascii_case(&path_below(server, remote)))
        };
        Ok(self.named(self.server_variables)?.filter(|server| remote.is_none_or(|remote| is_for(server, remote))))
    }

    fn named(&self, names: &[&str]) -> Result<Option<Url>> {
        let mut names = names.iter().filter(|name| !name.starts_with("GITHUB_") || self.is_in_job());
        names.find_map(|name| given_url(name, variable(name).as_deref()).transpose()).transpose()
    }

    fn is_meant(&self, choice: ForgeChoice, remote: Option<&Url>, environment: &Environment) -> bool {
        let web = remote.and_then(web_root);
        let host = web.as_ref().and_then(Url::host_str);
        let has_host = |server: &Url| server.host_str() == host;
        // Its jobs may serve a mirror of a repository on GitHub.
        let is_jobs_own =
            || host != Some("github.com") && self.server_of_job(remote).is_ok_and(|server| server.is_some());
        let is_githubs = environment.server_url.as_ref().and_then(|it| it.parse().ok()).is_some_and(|it| has_host(&it));
        let is_named_so = host.is_some_and(|host| self.host_words.iter().any(|word| host.contains(word)));
        match choice {
            ForgeChoice::Auto => (self.is_in_job() && is_jobs_own()) || (is_named_so && !is_githubs),
            _ => choice == self.kind,
        }
    }

    fn address(&self, remote: Option<&Url>, config: &Config) -> Result<Option<Address>> {
        let web = remote.and_then(web_root);
        let is_cloud = |url: &Url| url.host_str().is_some_and(|host| self.clouds.contains(&host));
        // As on GitHub, the environment has the say in where its token goes.
        let of_job = self.server_of_job(remote)?;
        let (named, api) = match &of_job {
            Some(server) => (Some(server.clone()), self.named(self.api_variables)?),
            None => (
                given_url("server-url", config.server_url.as_deref())?,
                given_url("api-url", config.api_url.as_deref())?,
            ),
        };
        let usual = web.and_then(|web| match web.scheme() {
            _ if is_cloud(&web) => parse(&format!("https://{}", web.host_str()?)).ok(),
            // Its other edition has other addresses for everything.
            _ if self.kind == ForgeChoice::Bitbucket => None,
            scheme => (scheme == "https" || config.forge == self.kind).then_some(web),
        });
        let Some(server) = named.or(usual) else { return Ok(None) };
        let of_remote = remote.map(|remote| path_below(&server, remote));
        let Some(repository) = of_remote.or_else(|| variable(self.repository_variable)) else { return Ok(None) };
        Ok(Some(Address {
            kind: self.kind,
            is_guess: of_job.is_none() && (api.is_some() || !is_cloud(&server)),
            is_of_job: of_job.is_some() && self.is_in_job(),
            api: api.map_or_else(|| parse(&format!("{}{}", trimmed(&server), self.api_path)), Ok)?,
            git: remote.map(|_| parse(&format!("{}/{repository}.git", trimmed(&server)))).transpose()?,
            server,
            repository,
        }))
    }
}

fn path_below(server: &Url, remote: &Url) -> String {
    let path = remote.path().strip_prefix(server.path()).unwrap_or(remote.path()).trim_matches('/');
    path.strip_suffix(".git").unwrap_or(path).to_owned()
}

/// `None` when none of these forges is meant; the inner one when too little is known of it.
pub(super) fn resolve(
    remote: Option<&Url>,
    config: &Config,
    environment: &Environment,
) -> Option<Result<Option<Address>>> {
    let profile = PROFILES.iter().find(|it| it.is_meant(config.forge, remote, environment))?;
    Some(profile.address(remote, config))
}
