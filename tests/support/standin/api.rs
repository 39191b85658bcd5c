//! GitHub's REST API for tags, releases and assets, with the quirks that a client must cope with.

use std::path::Path;

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::{Check, Protection, Pull, REPOSITORY, checks, shapes};
use crate::support::git;

#[derive(Default)]
pub struct State {
    /// Oldest first.
    pub releases: Vec<Release>,
    pub latest: Option<String>,
    /// The tags of deleted immutable releases.
    pub burnt_tags: Vec<String>,
    /// Where uploads go, if not below `/api/uploads` on the same server.
    pub upload_server: Option<String>,
    pub pulls: Vec<Pull>,
    /// As the repository's settings do by default.
    pub forbids_pulls: bool,
    /// Of `main`.
    pub protection: Option<Protection>,
    /// Every commit has these.
    pub checks: Vec<Check>,
    /// Reading needs no token.
    pub is_public: bool,
    pub package_files: Vec<super::gitlab::PackageFile>,
    /// From Gitea's lookup by tag.
    pub hides_drafts: bool,
    last_id: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Release {
    pub id: u64,
    pub tag: String,
    pub name: String,
    pub body: String,
    pub draft: bool,
    pub prerelease: bool,
    pub assets: Vec<Asset>,
}

#[derive(Clone, Debug)]
pub struct Asset {
    pub id: u64,
    pub name: String,
    pub label: Option<String>,
    pub content: Vec<u8>,
    pub state: &'static str,
}

impl State {
    pub fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}

pub struct Api<'a> {
    pub url: &'a str,
    pub git_directory: &'a Path,
    pub state: &'a mut State,
}

fn not_found() -> Response {
    Response::error(404, "Not Found")
}

pub fn invalid(resource: &str, field: &str, code: &str, message: Option<&str>) -> Response {
    let mut error = json!({"resource": resource, "field": field, "code": code});
    message.into_iter().for_each(|message| error["message"] = message.into());
    Response::json(
        422,
        json!({"message": "Validation Failed", "documentation_url": "http://127.0.0.1/docs", "errors": [error]}),
    )
}

impl Api<'_> {
    pub fn serve(&mut self, request: &Request) -> Response {
        if request.path == format!("/api/v3/repos/{REPOSITORY}") {
            return Response::json(200, shapes::whole_repository(self.url));
        }
        let below = |service: &str| request.parts_below(&format!("/api/{service}/repos/{REPOSITORY}/"));
        let Some(parts) = below("v3").or(below("uploads")) else { return not_found() };
        let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
        let position = |id: &str| self.state.releases.iter().position(|release| release.id.to_string() == id);
        let found = match (request.method.as_str(), &parts[..], below("uploads").is_some()) {
            ("POST", ["releases", id, "assets"], true) => position(id).map(|at| self.upload(at, request)),
            (_, _, true) => None,
            (_, ["pulls" | "issues", ..], _) => self.serve_pulls(request, &parts),
            ("GET", ["commits", sha, kind @ ("status" | "check-runs")], _) => {
                let are_runs = *kind == "check-runs";
                let all = checks::items(self.url, sha, &self.state.checks, are_runs);
                Some(self.page_in(request, &all, |page| checks::reply(self.url, sha, &all, page, are_runs)))
            }
            ("POST", ["releases", "generate-notes"], _) => self.generate_notes(&request.json()),
            ("POST", ["git", "tags"], _) => Some(self.create_tag(&request.json())),
            ("GET", ["git", "tags", sha], _) => self.tag(sha).map(|tag| Response::json(200, tag)),
            ("POST", ["git", "refs"], _) => Some(self.create_ref(&request.json())),
            ("GET", ["git", "ref", name @ ..], _) => {
                self.git_ref(&format!("refs/{}", name.join("/"))).map(|it| Response::json(200, it))
            }
            ("GET", ["releases"], _) => {
                Some(self.page(request, self.state.releases.iter().rev().map(|it| self.shape(it)).collect()))
            }
            ("POST", ["releases"], _) => Some(self.save(None, &request.json())),
            ("GET", ["releases", "tags", tag], _) => {
                let published = self.state.releases.iter().find(|release| release.tag == *tag && !release.draft);
                published.map(|release| Response::json(200, self.shape(release)))
            }
            ("DELETE", ["releases", "assets", id], _) => self.delete_asset(id.parse().unwrap()),
            ("GET", ["releases", id], _) => {
                position(id).map(|at| Response::json(200, self.shape(&self.state.releases[at])))
            }
            ("PATCH", ["releases", id], _) => position(id).map(|at| self.save(Some(at), &request.json())),
            ("DELETE", ["releases", id], _) => position(id).map(|at| self.delete_release(at)),
            ("GET", ["releases", id, "assets"], _) => position(id).map(|at| {
                self.page(
                    request,
                    self.state.releases[at].assets.iter().map(|it| shapes::asset(self.url, it)).collect(),
                )
            }),
            _ => self.serve_branches(request, &parts),
        };
        found.unwrap_or_else(not_found)
    }

    pub(super) fn git(&self, arguments: &[&str], input: &str) -> Option<String> {
        let output = git::feed(&mut git::command(self.git_directory, arguments), input.as_bytes());
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
    }

    fn shape(&self, release: &Release) -> Value {
        shapes::release(self.url, self.state.upload_server.as_deref().unwrap_or(self.url), release)
    }

    pub(super) fn page(&self, request: &Request, items: Vec<Value>) -> Response {
        self.page_in(request, &items, |page| page)
    }

    fn page_in(&self, request: &Request, items: &[Value], wrap: impl Fn(Value) -> Value) -> Response {
        let number = |name, default| request.parameter(name).map_or(default, |value: String| value.parse().unwrap());
        let (size, page): (usize, usize) = (number("per_page", 30).min(100), number("page", 1));
        let response = Response::json(200, wrap(items.iter().skip(size * (page - 1)).take(size).cloned().collect()));
        let next = format!("<{}{}?per_page={size}&page={}>; rel=\"next\"", self.url, request.path, page + 1);
        if items.len() > size * page { response.with("Link", &next) } else { response }
    }

    fn generate_notes(&self, body: &Value) -> Option<Response> {
        let tag = body["tag_name"].as_str().unwrap();
        let range = body["previous_tag_name"].as_str().map_or(tag.to_owned(), |previous| format!("{previous}..{tag}"));
        let changes = self.git(&["log", "--first-parent", "--format=* %s", &range, "--"], "")?;
        Some(Response::json(200, json!({"name": tag, "body": format!("## What's Changed\n{changes}")})))
    }

    fn create_tag(&self, body: &Value) -> Response {
        let text = |pointer: &str| body.pointer(pointer).and_then(Value::as_str).unwrap();
        let time = text("/tagger/date").parse::<jiff::Timestamp>().unwrap().as_second();
        let (object, kind, tag, name, email) =
            (text("/object"), text("/type"), text("/tag"), text("/tagger/name"), text("/tagger/email"));
        let content = format!(
            "object {object}\ntype {kind}\ntag {tag}\ntagger {name} <{email}> {time} +0000\n\n{}",
            text("/message")
        );
        match self.git(&["mktag"], &content) {
            Some(sha) => Response::json(201, self.tag(&sha).unwrap()),
            None => Response::error(422, "Object does not exist"),
        }
    }

    fn tag(&self, sha: &str) -> Option<Value> {
        self.git(&["cat-file", "-t", sha], "").filter(|kind| kind == "tag")?;
        Some(shapes::tag(self.url, sha, &self.git(&["cat-file", "tag", sha], "")?))
    }

    fn create_ref(&self, body: &Value) -> Response {
        let (name, sha) = (body["ref"].as_str().unwrap(), body["sha"].as_str().unwrap());
        if self.state.burnt_tags.iter().any(|tag| name == format!("refs/tags/{tag}")) {
            return Response::error(
                422,
                "Repository rule violations found\n\nCannot create ref due to creations being restricted.",
            );
        } else if self.git_ref(name).is_some() {
            return Response::error(422, "Reference already exists");
        }
        match self.git(&["update-ref", name, sha, ""], "") {
            Some(_) => Response::json(201, self.git_ref(name).unwrap()),
            None => Response::error(422, "Object does not exist"),
        }
    }

    pub(super) fn git_ref(&self, name: &str) -> Option<Value> {
        let sha = self.git(&["show-ref", "--verify", "--hash", name], "")?;
        let object = json!({"type": self.git(&["cat-file", "-t", &sha], ""), "sha": sha, "url": self.url});
        Some(json!({"ref": name, "node_id": "REF", "url": self.url, "object": object}))
    }

    /// Creates a release, or updates the one at `position`.
    fn save(&mut self, position: Option<usize>, body: &Value) -> Response {
        let before = position.map(|at| self.state.releases[at].clone());
        let mut release = before.clone().unwrap_or_else(|| Release { id: self.state.next_id(), ..Release::default() });
        for (key, field) in [("tag_name", &mut release.tag), ("name", &mut release.name), ("body", &mut release.body)] {
            body[key].as_str().into_iter().for_each(|text| text.clone_into(field));
        }
        release.draft = body["draft"].as_bool().unwrap_or(release.draft);
        release.prerelease = body["prerelease"].as_bool().unwrap_or(release.prerelease);
        let has_twin = self.state.releases.iter().any(|it| it.tag == release.tag && it.id != release.id && !it.draft);
        if release.body.chars().count() > 125_000 {
            return invalid("Release", "body", "custom", Some("body is too long (maximum is 125000 characters)"));
        } else if before.is_some_and(|before| !before.draft && (release.draft || release.tag != before.tag)) {
            return invalid("Release", "tag_name", "custom", Some("an immutable release cannot be changed"));
        } else if !release.draft && has_twin {
            return invalid("Release", "tag_name", "already_exists", None);
        } else if !release.draft {
            // As on GitHub, publishing creates a missing tag at the default branch's tip.
            self.git(&["update-ref", &format!("refs/tags/{}", release.tag), "HEAD", ""], "");
            if !release.prerelease && body["make_latest"] != "false" {
                self.state.latest = Some(release.tag.clone());
            }
        }
        let response = Response::json(if position.is_some() { 200 } else { 201 }, self.shape(&release));
        match position {
            Some(at) => self.state.releases[at] = release,
            None => self.state.releases.push(release),
        }
        response
    }

    fn delete_release(&mut self, position: usize) -> Response {
        let release = self.state.releases.remove(position);
        self.state.burnt_tags.extend((!release.draft).then_some(release.tag));
        Response::empty(204)
    }

    fn upload(&mut self, position: usize, request: &Request) -> Response {
        let name =
            request.parameter("name").unwrap().replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), ".");
        let id = self.state.next_id();
        let release = &mut self.state.releases[position];
        if !release.draft {
            return Response::error(422, "Cannot upload assets to an immutable release");
        } else if request.header("content-length").is_none() || request.body.is_empty() {
            return invalid("ReleaseAsset", "size", "custom", Some("size must be greater than or equal to 1"));
        } else if release.assets.iter().any(|asset| asset.name == name) {
            return invalid("ReleaseAsset", "name", "already_exists", None);
        }
        let asset =
            Asset { id, name, label: request.parameter("label"), content: request.body.clone(), state: "uploaded" };
        release.assets.push(asset.clone());
        Response::json(201, shapes::asset(self.url, &asset))
    }

    fn delete_asset(&mut self, id: u64) -> Option<Response> {
        let release =
            self.state.releases.iter_mut().find(|release| release.assets.iter().any(|asset| asset.id == id))?;
        if !release.draft {
            return Some(Response::error(422, "Cannot delete asset from an immutable release"));
        }
        release.assets.retain(|asset| asset.id != id);
        Some(Response::empty(204))
    }
}
