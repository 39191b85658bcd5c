//! Pull requests, their labels and their comments.

use serde_json::{Value, json};

use super::api::{Api, invalid};
use super::http::{Request, Response};
use super::{REPOSITORY, shapes};

#[derive(Clone, Debug, Default)]
pub struct Pull {
    pub number: u64,
    pub title: String,
    pub body: Option<String>,
    pub labels: Vec<String>,
    pub head: End,
    pub base: End,
    pub is_closed: bool,
    pub merge_commit: Option<String>,
    /// Each with its id.
    pub comments: Vec<(u64, String)>,
}

#[derive(Clone, Debug, Default)]
pub struct End {
    pub repository: String,
    pub branch: String,
    pub commit: String,
}

impl Api<'_> {
    /// `path` is what follows the repository's name.
    pub(super) fn serve_pulls(&mut self, request: &Request, path: &[&str]) -> Option<Response> {
        let (url, body, id) = (self.url, request.json(), self.state.next_id());
        let text = || body["body"].as_str().map(str::to_owned);
        if text().is_some_and(|text| text.chars().count() > 65_536) {
            return Some(invalid("Issue", "body", "custom", Some("body is too long (maximum is 65536 characters)")));
        }
        match (request.method.as_str(), path) {
            ("GET", ["pulls"]) => return Some(self.list_pulls(request)),
            ("POST", ["pulls"]) => return Some(self.open_pull(&body)),
            ("PATCH", ["issues", "comments", id]) => {
                let mut all = self.state.pulls.iter_mut().flat_map(|pull| &mut pull.comments);
                let comment = all.find(|comment| comment.0.to_string() == *id)?;
                comment.1 = text()?;
                return Some(Response::json(200, shapes::comment(url, comment)));
            }
            _ => {}
        }
        let pull = self.state.pulls.iter_mut().find(|pull| path.get(1) == Some(&pull.number.to_string().as_str()))?;
        match (request.method.as_str(), path) {
            ("GET", ["pulls", _]) => return Some(Response::json(200, shapes::pull(url, pull))),
            ("PATCH", ["pulls", _]) => {
                body["title"].as_str().into_iter().for_each(|title| title.clone_into(&mut pull.title));
                pull.body = text().or(pull.body.take());
                pull.is_closed |= body["state"] == "closed";
                return Some(Response::json(200, shapes::pull(url, pull)));
            }
            ("GET", ["issues", _, "comments"]) => {
                let all = pull.comments.iter().map(|comment| shapes::comment(url, comment)).collect();
                return Some(self.page(request, all));
            }
            ("POST", ["issues", _, "comments"]) => {
                pull.comments.push((id, text()?));
                return Some(Response::json(201, shapes::comment(url, pull.comments.last()?)));
            }
            ("POST", ["issues", _, "labels"]) => {
                let names: Vec<String> = serde_json::from_value(body["labels"].clone()).unwrap();
                let new: Vec<String> = names.into_iter().filter(|name| !pull.labels.contains(name)).collect();
                pull.labels.extend(new);
            }
            ("DELETE", ["issues", _, "labels", name]) => {
                _ = pull.labels.remove(pull.labels.iter().position(|it| it == name)?)
            }
            _ => return None,
        }
        Some(Response::json(200, shapes::pull(url, pull)["labels"].take()))
    }

    fn tip(&self, branch: &str) -> Option<String> {
        self.git(&["show-ref", "--verify", "--hash", &format!("refs/heads/{branch}")], "")
    }

    fn list_pulls(&mut self, request: &Request) -> Response {
        // An open one follows its branch, and closes when that is deleted.
        let mut pulls = std::mem::take(&mut self.state.pulls);
        for pull in pulls.iter_mut().filter(|pull| !pull.is_closed && pull.head.repository == REPOSITORY) {
            match self.tip(&pull.head.branch) {
                Some(tip) => pull.head.commit = tip,
                None => pull.is_closed = true,
            }
        }
        self.state.pulls = pulls;
        let is_asked = |name, value: String| request.parameter(name).is_none_or(|asked| asked == value);
        let is_listed = |pull: &&Pull| {
            let owner = pull.head.repository.split('/').next().unwrap();
            (request.parameter("state").as_deref() == Some("all") || !pull.is_closed)
                && is_asked("head", format!("{owner}:{}", pull.head.branch))
                && is_asked("base", pull.base.branch.clone())
        };
        self.page(
            request,
            self.state.pulls.iter().rev().filter(is_listed).map(|it| shapes::pull(self.url, it)).collect(),
        )
    }

    fn open_pull(&mut self, body: &Value) -> Response {
        let end = |key: &str| {
            let branch = body[key].as_str()?.to_owned();
            Some(End { repository: REPOSITORY.into(), commit: self.tip(&branch)?, branch })
        };
        let (Some(head), Some(base)) = (end("head"), end("base")) else {
            return invalid("PullRequest", "head", "invalid", None);
        };
        let is_twin = |it: &Pull| !it.is_closed && it.head.repository == REPOSITORY && it.head.branch == head.branch;
        if self.state.forbids_pulls {
            return Response::error(403, "GitHub Actions is not permitted to create or approve pull requests.");
        } else if self.state.pulls.iter().any(is_twin) {
            return invalid("PullRequest", "head", "custom", Some("A pull request already exists."));
        }
        let (title, text) = (body["title"].as_str().unwrap().to_owned(), body["body"].as_str().map(str::to_owned));
        let pull = Pull { number: self.state.pulls.len() as u64 + 1, title, body: text, head, base, ..Pull::default() };
        self.state.pulls.push(pull.clone());
        Response::json(201, shapes::pull(self.url, &pull))
    }
}

impl Pull {
    /// The event's payload, which holds the same object as the API's reply.
    pub fn event(&self, url: &str, action: &str) -> Value {
        let pull = shapes::pull(url, self);
        json!({"action": action, "number": self.number, "repository": pull["base"]["repo"], "sender": pull["user"], "pull_request": pull})
    }
}
