//! What the process's environment says: the token, GitHub's addresses, and the job that runs us.

mod services;

use serde_json::Value;

use crate::config::ForgeChoice;
use crate::error::{Error, Result};
use crate::forge::{Address, token_variables};
use crate::report::console;

/// A token. It has no `Debug` or `Display`, and the console masks it once it exists.
#[derive(Clone)]
pub struct Secret {
    token: String,
    git_user: &'static str,
}

const GITLAB_JOB: &str = "gitlab-ci-token";

impl Secret {
    pub fn new(token: String) -> Result<Self> {
        console::mask(&token);
        if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::usage("the token holds a space, a line break or a character outside ASCII")
                .help("copy the token again, with nothing around it"));
        }
        Ok(Self { token, git_user: "" }.for_forge(ForgeChoice::Github))
    }

    pub fn for_forge(self, forge: ForgeChoice) -> Self {
        let git_user = match forge {
            ForgeChoice::Gitlab if variable("CI_JOB_TOKEN").as_ref() == Some(&self.token) => GITLAB_JOB,
            ForgeChoice::Gitlab => "oauth2",
            ForgeChoice::Bitbucket => "x-token-auth",
            _ => "x-access-token",
        };
        let secret = Self { git_user, ..self };
        console::mask(&secret.for_git());
        secret
    }

    pub fn expose(&self) -> &str {
        &self.token
    }

    pub fn is_gitlab_job(&self) -> bool {
        self.git_user == GITLAB_JOB
    }

    /// The credentials of git's `Authorization: Basic` header.
    pub fn for_git(&self) -> String {
        base64::Engine::encode(&base64::prelude::BASE64_STANDARD, format!("{}:{}", self.git_user, self.token))
    }
}

pub struct Environment {
    pub token: Option<Secret>,
    /// What an Actions runner gave, which on Gitea and Forgejo is theirs.
    pub runner_token: Option<String>,
    pub server_url: Option<String>,
    pub api_url: Option<String>,
    pub repository: Option<String>,
    pub job: Job,
}

/// The workflow run; all empty outside one.
#[derive(Default)]
pub struct Job {
    pub event: Option<String>,
    pub payload: Value,
    pub git_ref: Option<String>,
    /// The branches that a pull request goes to and comes from.
    pub base_ref: Option<String>,
    pub head_ref: Option<String>,
    pub sha: Option<String>,
    pub run_id: Option<String>,
    /// The job's id in its workflow.
    pub name: Option<String>,
    pub is_rerun: bool,
}

impl Job {
    fn of_actions() -> Self {
        Self {
            event: variable("GITHUB_EVENT_NAME"),
            payload: variable("GITHUB_EVENT_PATH").map_or(Value::Null, |path| payload(&path)),
            git_ref: variable("GITHUB_REF"),
            base_ref: variable("GITHUB_BASE_REF"),
            head_ref: variable("GITHUB_HEAD_REF"),
            sha: variable("GITHUB_SHA"),
            run_id: variable("GITHUB_RUN_ID").filter(|id| id.bytes().all(|byte| byte.is_ascii_digit())),
            name: variable("GITHUB_JOB"),
            is_rerun: variable("GITHUB_RUN_ATTEMPT").and_then(|it| it.parse::<u32>().ok()).is_some_and(|it| it > 1),
        }
    }

    /// It has secrets and write access, although anybody's pull request can start it.
    pub fn is_privileged(&self) -> bool {
        self.event.as_deref() == Some("pull_request_target")
    }

    /// It is privileged, and its checkout may be a stranger's.
    pub fn may_hold_foreign_code(&self) -> bool {
        self.is_privileged() && !self.is_for_merged_pull_request()
    }

    pub fn is_for_merged_pull_request(&self) -> bool {
        self.payload["pull_request"]["merged"] == true
    }

    /// A job's checkout is its own to rearrange; a person's is not.
    pub fn is_running(&self) -> bool {
        self.sha.is_some() || self.event.is_some()
    }
}

impl Environment {
    /// `given_token` wins over the variables.
    pub fn read(given_token: Option<String>) -> Result<Self> {
        let tokens = [given_token.clone(), variable("GH_TOKEN"), variable("GITHUB_TOKEN")];
        let others = token_variables(None).chain(["CI_JOB_TOKEN"]).filter_map(variable);
        tokens.iter().flatten().cloned().chain(others).for_each(|token| console::mask(&token));
        let job = Job::of_actions();
        Ok(Self {
            token: tokens.into_iter().flatten().next().map(Secret::new).transpose()?,
            runner_token: given_token.or(variable("GITHUB_TOKEN")),
            server_url: variable("GITHUB_SERVER_URL"),
            api_url: variable("GITHUB_API_URL"),
            repository: variable("GITHUB_REPOSITORY"),
            job: if job.is_running() || job.git_ref.is_some() { job } else { services::job().unwrap_or(job) },
        })
    }

    /// From here on `token` is the one for `address`, as GitHub's must go to no other forge.
    /// With `is_named`, the settings have chosen it.
    pub fn choose_token(&mut self, address: &Address, is_named: bool) -> Result<()> {
        let of_job = match address.kind {
            ForgeChoice::Github => return Ok(()),
            ForgeChoice::Gitlab => variable("CI_JOB_TOKEN"),
            ForgeChoice::Gitea => self.runner_token.clone(),
            _ => None,
        };
        if !is_named {
            let own = token_variables(Some(address.kind)).find_map(variable);
            self.token = own.or(of_job.filter(|_| address.is_of_job)).map(Secret::new).transpose()?;
        }
        self.token = self.token.take().map(|token| token.for_forge(address.kind));
        Ok(())
    }
}

/// The payload only refines what the variables say, so a run goes on without it.
fn payload(path: &str) -> Value {
    let parsed = fs_err::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
    parsed.unwrap_or_else(|error| {
        console::warn(&format!("cannot read the event in `{path}`: {error}"));
        Value::Null
    })
}

/// Trimmed; an empty variable counts as unset.
pub fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}
