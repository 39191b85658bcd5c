//! Which failures are worth another try, and when.

use std::time::Duration;

use http::{HeaderMap, StatusCode};
use serde_json::Value;

use crate::config::Network;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::report::console;

/// GitHub's least wait after a secondary rate limit that names none.
const SECONDARY_LIMIT_WAIT: u64 = 60;
const RUN_AGAIN: &str = "run the job again; it goes on from here";

pub enum Failure {
    /// It may pass, and a write may have been carried out all the same.
    Passing {
        cause: String,
        wait: Option<Duration>,
    },
    /// The server understood and said no.
    Rejected {
        status: StatusCode,
        message: String,
    },
    Final(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

impl Failure {
    pub fn passing(cause: impl ToString) -> Self {
        Self::Passing { cause: cause.to_string(), wait: None }
    }

    pub(super) fn from_reply(status: StatusCode, headers: &HeaderMap, body: &[u8]) -> Self {
        let message = server_message(body);
        let number = |name: &str| headers.get(name)?.to_str().ok()?.trim().parse::<u64>().ok();
        let is_limit = [StatusCode::FORBIDDEN, StatusCode::TOO_MANY_REQUESTS].contains(&status);
        let now = jiff::Timestamp::now().as_second().unsigned_abs();
        let until_reset = number("x-ratelimit-reset").filter(|_| number("x-ratelimit-remaining") == Some(0));
        let is_secondary = ["rate limit", "abuse detection"].iter().any(|it| message.to_lowercase().contains(it));
        let wait = number("retry-after")
            .filter(|_| is_limit || status.is_server_error())
            .or(until_reset.filter(|_| is_limit).map(|reset| reset.saturating_sub(now).saturating_add(1)))
            .or((is_limit && is_secondary).then_some(SECONDARY_LIMIT_WAIT));
        let may_pass = [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&status);
        if wait.is_some() || may_pass || status.is_server_error() {
            Self::Passing { cause: describe(status, &message), wait: wait.map(Duration::from_secs) }
        } else {
            Self::Rejected { status, message }
        }
    }

    /// The server's words, if it rejected the request with this status.
    pub fn rejection(&self, wanted: u16) -> Option<&str> {
        match self {
            Self::Rejected { status, message } if *status == wanted => Some(message),
            _ => None,
        }
    }

    /// `task` finishes "cannot …".
    pub fn into_error(self, task: &str) -> Error {
        let rejection = if let Self::Rejected { status, .. } = &self { Some(status.as_u16()) } else { None };
        let (cause, help) = match self {
            Self::Final(error) => return error,
            Self::Passing { cause, .. } => (cause, RUN_AGAIN),
            Self::Rejected { status, message } => (
                describe(status, &message),
                match status.as_u16() {
                    401 => {
                        "the token is wrong or has expired: give a valid one, on GitHub as `github_token` or `GH_TOKEN`"
                    }
                    403 | 404 => {
                        "check that the token may write to this repository (in a workflow, `permissions: contents: write`)"
                    }
                    _ => "remove the cause and run the job again; it goes on from here",
                },
            ),
        };
        Error { rejection, ..Error::remote(format!("cannot {task}: {cause}")).help(help) }
    }
}

fn describe(status: StatusCode, message: &str) -> String {
    let is_new = !message.is_empty() && status.canonical_reason() != Some(message);
    if is_new { format!("{status}: {message}") } else { status.to_string() }
}

/// The `message` and `errors` of an API reply, or the start of a plain one.
fn server_message(body: &[u8]) -> String {
    let Ok(reply) = serde_json::from_slice::<Value>(body) else {
        let text = String::from_utf8_lossy(body);
        return if text.trim_start().starts_with('<') {
            String::new()
        } else {
            text.trim().chars().take(300).collect()
        };
    };
    let detail = |error: &Value| {
        let coded = || Some(format!("{} {}", error["field"].as_str()?, error["code"].as_str()?));
        error.as_str().or(error["message"].as_str()).or(error["description"].as_str()).map(str::to_owned).or_else(coded)
    };
    let details = ["errors", "message"].iter().filter_map(|key| reply[key].as_array()).flatten().filter_map(detail);
    reply["message"]
        .as_str()
        .or(reply["error"].as_str())
        .map(str::to_owned)
        .into_iter()
        .chain(details)
        .collect::<Vec<_>>()
        .join(": ")
}

/// Runs `attempt` until it gives an answer or the tries run out. Its argument is true on a repeat:
/// a write must then first look whether the earlier try was carried out.
pub fn retry<T>(network: &Network, task: &str, mut attempt: impl FnMut(bool) -> Result<T, Failure>) -> Result<T> {
    let longest = Duration::from_secs(network.max_wait_seconds.into());
    let mut backoff = Duration::from_millis(network.retry_delay_ms.into());
    let (mut repeats, mut last_limit) = (0, Duration::ZERO);
    loop {
        let (cause, wait) = match attempt(repeats > 0) {
            Err(Failure::Passing { cause, wait }) if repeats < network.retries => (cause, wait),
            outcome => return outcome.map_err(|failure| failure.into_error(task)),
        };
        // GitHub asks for ever longer pauses while a limit lasts.
        last_limit = wait.map_or(Duration::ZERO, |wait| wait.max(last_limit.saturating_mul(2).min(longest)));
        let pause = last_limit.max(backoff.min(longest));
        if pause > longest {
            let minutes = pause.as_secs().div_ceil(60);
            return Err(Error::remote(format!("cannot {task}: {cause}"))
                .help(format!("the server asks for a pause of {minutes} min; after that, {RUN_AGAIN}")));
        }
        console::note(&format!("could not {task} ({cause}); trying again in {:.1} s", pause.as_secs_f32()));
        interrupt::sleep(pause)?;
        backoff = backoff.saturating_mul(2);
        repeats += 1;
    }
}
