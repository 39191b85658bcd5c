//! Pull requests, as far as their titles and labels.

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::shapes;

#[derive(Clone, Debug)]
pub struct Pull {
    pub number: u64,
    pub title: String,
    pub labels: Vec<String>,
    pub head: End,
    pub base: End,
}

#[derive(Clone, Debug)]
pub struct End {
    pub repository: String,
    pub branch: String,
    pub commit: String,
}

/// `path` is what follows the repository's name.
pub fn serve(url: &str, pulls: &mut [Pull], request: &Request, path: &[&str]) -> Option<Response> {
    let pull = pulls.iter_mut().find(|pull| path.get(1) == Some(&pull.number.to_string().as_str()))?;
    match (request.method.as_str(), path) {
        ("GET", ["pulls", _]) => return Some(Response::json(200, shapes::pull(url, pull))),
        ("POST", ["issues", _, "labels"]) => {
            let names: Vec<String> = serde_json::from_value(request.json()["labels"].clone()).unwrap();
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

impl Pull {
    /// The event's payload, which holds the same object as the API's reply.
    pub fn event(&self, url: &str, action: &str) -> Value {
        let pull = shapes::pull(url, self);
        json!({"action": action, "number": self.number, "repository": pull["base"]["repo"], "sender": pull["user"], "pull_request": pull})
    }
}
