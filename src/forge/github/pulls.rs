//! Pull requests, their labels and their comments.

use http::Method;
use serde::Deserialize;
use serde_json::{Value, json};

use super::GitHub;
use crate::error::Result;
use crate::git::parse_id;
use crate::history::CommitId;
use crate::net::{Failure, retry};

#[derive(Clone, Deserialize)]
pub struct Pull {
    pub number: u64,
    #[serde(default)]
    pub html_url: String,
    state: String,
    #[serde(default)]
    title: String,
    pub body: Option<String>,
    merged_at: Option<String>,
    merge_commit_sha: Option<String>,
    head: Value,
    base: Value,
    #[serde(default)]
    labels: Vec<Value>,
}

impl Pull {
    pub fn is_open(&self) -> bool {
        self.state == "open"
    }

    /// The base branch's commit that holds all of it. Before the merge, GitHub names its trial merge there.
    pub fn merge_commit(&self) -> Option<CommitId> {
        self.merge_commit_sha.as_deref().filter(|_| self.merged_at.is_some()).and_then(parse_id)
    }

    pub fn tip(&self) -> Option<CommitId> {
        self.head["sha"].as_str().and_then(parse_id)
    }
}

/// What a pull request from a branch of this repository should be.
pub struct NewPull<'a> {
    pub branch: &'a str,
    pub base: &'a str,
    pub title: &'a str,
    pub body: &'a str,
}

#[derive(Deserialize)]
struct Comment {
    id: u64,
    body: Option<String>,
}

impl GitHub {
    pub fn pull_request(&self, number: u64) -> Result<Option<Value>> {
        retry(&self.api.network, &format!("read the pull request #{number}"), |_| {
            self.api.get(&["pulls", &number.to_string()])
        })
    }

    /// The latest pull requests from `branch` of this repository into `base`, newest first.
    pub fn pulls_from(&self, branch: &str, base: &str) -> Result<Vec<Pull>> {
        retry(&self.api.network, &format!("list the pull requests from `{branch}`"), |_| self.list_pulls(branch, base))
    }

    fn list_pulls(&self, branch: &str, base: &str) -> Result<Vec<Pull>, Failure> {
        let (mut url, repository) = (self.api.url(&["pulls"]), &self.api.address.repository);
        let head = format!("{}:{branch}", repository.split('/').next().unwrap_or_default());
        url.query_pairs_mut().extend_pairs([("state", "all"), ("head", &head), ("base", base)]);
        let mut pulls: Vec<Pull> = self.api.pages_at(url, |_: &Vec<Pull>| true)?.concat();
        // Anybody can give a fork's branch that name.
        let is_own = |it: &Pull| it.head["repo"]["full_name"] == it.base["repo"]["full_name"];
        pulls.retain(|it| it.head["ref"] == branch && it.base["ref"] == base && is_own(it));
        pulls.sort_by_key(|pull| std::cmp::Reverse(pull.number));
        Ok(pulls)
    }

    /// Opens it, or brings the open one up to date.
    pub fn propose(&self, new: &NewPull) -> Result<Pull> {
        let open = || Ok::<_, Failure>(self.list_pulls(new.branch, new.base)?.into_iter().find(Pull::is_open));
        retry(&self.api.network, &format!("open the pull request from `{}`", new.branch), |_| match open()? {
            Some(pull) if pull.title == new.title && pull.body.as_deref() == Some(new.body) => Ok(pull),
            Some(pull) => self.api.write(
                Method::PATCH,
                &["pulls", &pull.number.to_string()],
                &json!({"title": new.title, "body": new.body}),
            ),
            None => {
                let body = json!({"head": new.branch, "base": new.base, "title": new.title, "body": new.body});
                match self.api.write(Method::POST, &["pulls"], &body) {
                    Err(failure) if failure.rejection(422).is_some() => open()?.ok_or(failure),
                    created => created,
                }
            }
        })
    }

    pub fn add_missing_labels(&self, pull: &Pull, labels: &[String]) -> Result<()> {
        let missing = labels.iter().filter(|name| !pull.labels.iter().any(|label| label["name"] == **name));
        self.relabel(pull.number, &missing.cloned().collect::<Vec<_>>(), &[])
    }

    pub fn close(&self, number: u64) -> Result<()> {
        retry(&self.api.network, &format!("close the pull request #{number}"), |_| {
            self.api
                .write::<Value>(Method::PATCH, &["pulls", &number.to_string()], &json!({"state": "closed"}))
                .map(drop)
        })
    }

    /// Makes `text` the one comment about `topic`, which a hidden mark in it names.
    pub fn comment(&self, number: u64, topic: &str, text: &str) -> Result<()> {
        let mark = format!("<!-- tagwright: {} -->", topic.replace('>', ""));
        // It may quote an error, and no runner masks a comment.
        let text = crate::report::console::masked(text);
        let (path, wanted) = (["issues", &number.to_string(), "comments"], format!("{mark}\n{text}"));
        let is_ours = |comment: &Comment| comment.body.as_ref().is_some_and(|body| body.starts_with(&mark));
        retry(&self.api.network, &format!("comment on #{number}"), |_| {
            let body = json!({"body": wanted});
            match self.api.list(&path, |page| page.iter().any(is_ours))?.into_iter().find(is_ours) {
                Some(own) if own.body.as_ref() == Some(&wanted) => Ok(own),
                Some(own) => self.api.write(Method::PATCH, &["issues", "comments", &own.id.to_string()], &body),
                None => self.api.write(Method::POST, &path, &body),
            }
        })
        .map(drop)
    }

    /// Both writes can be repeated safely.
    pub fn relabel(&self, number: u64, add: &[String], remove: &[String]) -> Result<()> {
        let (task, number) = (format!("label the pull request #{number}"), number.to_string());
        for name in remove {
            retry(&self.api.network, &task, |_| self.api.delete(&["issues", &number, "labels", name]))?;
        }
        if !add.is_empty() {
            let body = json!({"labels": add});
            retry(&self.api.network, &task, |_| {
                self.api.write::<Value>(Method::POST, &["issues", &number, "labels"], &body)
            })?;
        }
        Ok(())
    }
}
