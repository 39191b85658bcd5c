//! What the process's environment says: the token, GitHub's addresses, and the job that runs us.

use serde_json::Value;

use crate::error::{Error, Result};
use crate::report::console;

/// A token. It has no `Debug` or `Display`, and the console masks it once it exists.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    pub fn new(token: String) -> Result<Self> {
        console::mask(&token);
        if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::usage("the token holds a space, a line break or a character outside ASCII")
                .help("copy the token again, with nothing around it"));
        }
        let secret = Self(token);
        console::mask(&secret.for_git());
        Ok(secret)
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// The credentials of git's `Authorization: Basic` header.
    pub fn for_git(&self) -> String {
        base64::Engine::encode(&base64::prelude::BASE64_STANDARD, format!("x-access-token:{}", self.0))
    }
}

pub struct Environment {
    pub token: Option<Secret>,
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
    /// It has secrets and write access, although anybody's pull request can start it.
    pub fn is_privileged(&self) -> bool {
        self.event.as_deref() == Some("pull_request_target")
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
        let tokens = [given_token, variable("GH_TOKEN"), variable("GITHUB_TOKEN")];
        tokens.iter().flatten().for_each(|token| console::mask(token));
        Ok(Self {
            token: tokens.into_iter().flatten().next().map(Secret::new).transpose()?,
            server_url: variable("GITHUB_SERVER_URL"),
            api_url: variable("GITHUB_API_URL"),
            repository: variable("GITHUB_REPOSITORY"),
            job: Job {
                event: variable("GITHUB_EVENT_NAME"),
                payload: variable("GITHUB_EVENT_PATH").map_or(Value::Null, |path| payload(&path)),
                git_ref: variable("GITHUB_REF"),
                base_ref: variable("GITHUB_BASE_REF"),
                head_ref: variable("GITHUB_HEAD_REF"),
                sha: variable("GITHUB_SHA"),
                run_id: variable("GITHUB_RUN_ID").filter(|id| id.bytes().all(|byte| byte.is_ascii_digit())),
                name: variable("GITHUB_JOB"),
                is_rerun: variable("GITHUB_RUN_ATTEMPT").and_then(|it| it.parse::<u32>().ok()).is_some_and(|it| it > 1),
            },
        })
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
