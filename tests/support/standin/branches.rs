//! Commits through the git data API, and the rules that guard `main`.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::api::Api;
use super::http::{Request, Response};
use super::shapes::{self, TIME};
use crate::support::git;

#[derive(Clone, Copy, PartialEq)]
pub enum Protection {
    /// Demands a pull request, and does not tell the token so beforehand.
    Classic,
    /// A ruleset with the rule `pull_request` or `required_signatures`, which the token cannot bypass.
    Rule(&'static str),
}

impl Protection {
    pub fn refusal(self) -> &'static str {
        match self {
            Self::Rule("required_signatures") => "Commits must have verified signatures.",
            _ => "Changes must be made through a pull request.",
        }
    }
}

impl Api<'_> {
    pub(super) fn serve_branches(&self, request: &Request, path: &[&str]) -> Option<Response> {
        let (url, body) = (self.url, request.json());
        let protection = |name: &[&str]| self.state.protection.filter(|_| name == ["main"]);
        Some(match (request.method.as_str(), path) {
            ("GET", ["branches", name @ ..]) => {
                let sha =
                    self.git(&["show-ref", "--verify", "--hash", &format!("refs/heads/{}", name.join("/"))], "")?;
                Response::json(200, shapes::branch(url, &name.join("/"), &sha, protection(name).is_some()))
            }
            ("GET", ["rules", "branches", name @ ..]) => match protection(name) {
                Some(Protection::Rule(kind)) => Response::json(200, json!([{"type": kind, "ruleset_id": 7}])),
                _ => Response::json(200, json!([])),
            },
            ("GET", ["rulesets", "7"]) => Response::json(
                200,
                json!({"id": 7, "name": "main", "source": "acme/demo", "enforcement": "active", "current_user_can_bypass": "never"}),
            ),
            ("POST", ["git", "blobs"]) => {
                let sha = self.blob(&BASE64_STANDARD.decode(body["content"].as_str()?).ok()?);
                Response::json(201, json!({"sha": sha, "url": url}))
            }
            ("POST", ["git", "trees"]) => {
                Response::json(201, json!({"sha": self.tree(&body)?, "tree": [], "truncated": false}))
            }
            ("POST", ["git", "commits"]) => self.commit(&body).unwrap_or(Response::error(422, "Object does not exist")),
            ("PATCH", ["git", "refs", "heads", name @ ..]) => {
                self.move_branch(&name.join("/"), &body, protection(name))
            }
            _ => return None,
        })
    }

    fn blob(&self, content: &[u8]) -> String {
        String::from_utf8(git::bytes(self.git_directory, &["hash-object", "-w", "--stdin"], content))
            .unwrap()
            .trim()
            .to_owned()
    }

    fn tree(&self, body: &Value) -> Option<String> {
        let scratch = tempfile::tempdir().unwrap();
        let run = |arguments: &[&str], input: &str| {
            let mut command = git::command(self.git_directory, arguments);
            let output = git::feed(command.env("GIT_INDEX_FILE", scratch.path().join("index")), input.as_bytes());
            output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
        };
        let line = |entry: &Value| {
            let sha = entry["content"]
                .as_str()
                .map(|text| self.blob(text.as_bytes()))
                .or(entry["sha"].as_str().map(str::to_owned));
            let start =
                sha.map_or(format!("0 {}", "0".repeat(40)), |sha| format!("{} {sha}", entry["mode"].as_str().unwrap()));
            format!("{start}\t{}\0", entry["path"].as_str().unwrap())
        };
        run(&["read-tree", body["base_tree"].as_str()?], "")?;
        run(&["update-index", "-z", "--index-info"], &body["tree"].as_array()?.iter().map(line).collect::<String>())?;
        run(&["write-tree"], "")
    }

    /// As on GitHub, it is signed only if the request names nobody.
    fn commit(&self, body: &Value) -> Option<Response> {
        let is_signed = ["author", "committer", "signature"].iter().all(|key| body[key].is_null());
        let (tree, parent, message) = (body["tree"].as_str()?, body["parents"][0].as_str()?, body["message"].as_str()?);
        self.git(&["cat-file", "-e", tree], "").and(self.git(&["cat-file", "-e", parent], ""))?;
        let time = jiff::Timestamp::now();
        let signature =
            format!("gpgsig -----BEGIN PGP SIGNATURE-----\n {}\n -----END PGP SIGNATURE-----\n", time.as_nanosecond());
        let content = format!(
            "tree {tree}\nparent {parent}\nauthor github-actions[bot] <bot@example.com> {time} +0000\n\
             committer GitHub <noreply@example.com> {time} +0000\n{}\n{}",
            if is_signed { &signature } else { "" },
            message.trim_end(),
            time = time.as_second(),
        );
        let (sha, url) = (self.git(&["hash-object", "-t", "commit", "-w", "--stdin"], &content)?, self.url);
        let person = json!({"name": "GitHub", "email": "noreply@example.com", "date": TIME});
        let reply = json!({
            "sha": sha, "node_id": "C", "url": url, "html_url": url, "author": person, "committer": person, "message": message,
            "tree": {"sha": tree, "url": url}, "parents": [{"sha": parent, "url": url, "html_url": url}],
            "verification": {"verified": is_signed, "reason": "valid", "signature": null, "payload": null, "verified_at": null},
        });
        Some(Response::json(201, reply))
    }

    fn move_branch(&self, branch: &str, body: &Value, protection: Option<Protection>) -> Response {
        let (name, sha) = (format!("refs/heads/{branch}"), body["sha"].as_str().unwrap());
        let is_signed = self.git(&["cat-file", "commit", sha], "").is_some_and(|raw| raw.contains("\ngpgsig "));
        if self.git_ref(&name).is_none() {
            return Response::error(422, "Reference does not exist");
        } else if let Some(rule) = protection.filter(|&it| it != Protection::Rule("required_signatures") || !is_signed)
        {
            return Response::error(422, rule.refusal());
        } else if body["force"] != true && self.git(&["merge-base", "--is-ancestor", &name, sha], "").is_none() {
            return Response::error(422, "Update is not a fast forward");
        }
        self.git(&["update-ref", &name, sha], "").unwrap();
        Response::json(200, self.git_ref(&name).unwrap())
    }
}
