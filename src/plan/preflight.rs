//! What the remote would have against a release, as far as it tells beforehand.

use crate::config::Config;
use crate::error::Error;

/// The rules of a ruleset that no direct push of a new commit can meet.
const CLOSING_RULES: [&str; 6] =
    ["pull_request", "required_status_checks", "merge_queue", "update", "required_deployments", "workflows"];
const SIGNATURES: &str = "required_signatures";

#[derive(Default)]
pub struct Access {
    /// The server's words, if the token may not write at all.
    pub refusal: Option<String>,
    /// Of the branch that a commit would be pushed to, with its name.
    pub protection: Option<(String, Protection)>,
}

pub struct Protection {
    /// The kinds of rule that the token is known not to bypass.
    pub binding_rules: Vec<String>,
}

/// What is sure to stop the release, and what may.
pub fn findings(config: &Config, access: &Access, is_signed: bool) -> (Vec<Error>, Option<String>) {
    let rights = if config.proposes() { "`contents: write` and `pull-requests: write`" } else { "`contents: write`" };
    let read_only = access.refusal.as_ref().map(|words| {
        Error::remote(format!("the token may not write to the repository: {words}"))
            .help(format!("give the job the permissions {rights}; a fork's pull request never has them"))
    });
    let Some((branch, Protection { binding_rules })) = &access.protection else {
        return (Vec::from_iter(read_only), None);
    };
    let closing: Vec<&str> =
        binding_rules.iter().map(String::as_str).filter(|rule| CLOSING_RULES.contains(rule)).collect();
    let closed = (!closing.is_empty()).then(|| {
        Error::remote(format!(
            "`{branch}` takes no direct push from this token, by the rules `{}`",
            closing.join("`, `")
        ))
        .help(remedy(""))
    });
    let unsigned = (!is_signed && binding_rules.iter().any(|rule| rule == SIGNATURES))
        .then(|| Error::remote(format!("`{branch}` takes only signed commits")).help(remedy("signatures")));
    let caution = (closed.is_none() && unsigned.is_none())
        .then(|| format!("`{branch}` is protected, and may refuse the release commit; if so, {}", remedy("")));
    ([read_only, closed, unsigned].into_iter().flatten().collect(), caution)
}

/// The way past a branch that refuses a commit with these words.
pub fn remedy(reason: &str) -> &'static str {
    let says = |words: &[&str]| words.iter().any(|word| reason.to_lowercase().contains(word));
    match () {
        () if says(&["`workflows` permission", "`workflow` scope"]) => {
            "keep workflow files out of the release commit, or use a token with the `workflows` permission"
        }
        () if says(&["signatures", "signed commit"]) && !says(&["pull request", "status check", "merge queue"]) => {
            "set `verified-commits = true`, or the input `verified_commits`, so that GitHub signs the commit"
        }
        () if says(&["resource not accessible"]) => "give the job the permission `contents: write`",
        () => {
            "use `mode: pull-request`, which releases through one; or `mode: tag-only`, which needs no commit; \
             or give `github_token` a token that may bypass the branch's rules"
        }
    }
}
