//! Gitea's and Forgejo's API for releases and attachments. It takes two files of one name, and gives no digests.

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::{Asset, REPOSITORY, Release, State};

fn attachments(release: &Release) -> Value {
    release.assets.iter().map(|it| json!({"id": it.id, "name": it.name, "size": it.content.len()})).collect()
}

fn shape(url: &str, release: &Release) -> Value {
    json!({
        "id": release.id, "tag_name": release.tag, "name": release.name, "body": release.body, "draft": release.draft,
        "prerelease": release.prerelease, "html_url": format!("{url}/{REPOSITORY}/releases/tag/{}", release.tag),
        "assets": attachments(release),
    })
}

fn edit(release: &mut Release, body: &Value) {
    for (key, field) in [("tag_name", &mut release.tag), ("name", &mut release.name), ("body", &mut release.body)] {
        body[key].as_str().filter(|text| !text.is_empty()).into_iter().for_each(|text| text.clone_into(field));
    }
    release.draft = body["draft"].as_bool().unwrap_or(release.draft);
    release.prerelease = body["prerelease"].as_bool().unwrap_or(release.prerelease);
}

fn form_file(request: &Request) -> Option<Vec<u8>> {
    let boundary = request.header("content-type")?.strip_prefix("multipart/form-data; boundary=")?;
    let part = request.body.strip_prefix(format!("--{boundary}\r\n").as_bytes())?;
    let part = part.strip_suffix(format!("\r\n--{boundary}--\r\n").as_bytes())?;
    let (head, content) = part.split_at(part.windows(4).position(|window| window == b"\r\n\r\n")? + 4);
    String::from_utf8_lossy(head).contains("name=\"attachment\"; filename=").then(|| content.to_vec())
}

pub fn serve(
    url: &str,
    state: &mut State,
    request: &Request,
    parts: &[&str],
    has_tag: impl Fn(&str) -> bool,
) -> Response {
    let (body, id) = (request.json(), state.next_id());
    let releases = &mut state.releases;
    let found = match (request.method.as_str(), parts) {
        ("GET", ["releases"]) => Some(Response::json(200, releases.iter().rev().map(|it| shape(url, it)).collect())),
        ("GET", ["releases", "tags", tag]) => {
            let is_shown = |release: &&Release| release.tag == *tag && !(release.draft && state.hides_drafts);
            releases.iter().find(is_shown).map(|it| Response::json(200, shape(url, it)))
        }
        ("POST", ["releases"]) if releases.iter().any(|it| body["tag_name"] == it.tag) => {
            Some(Response::error(409, "Release is has no Tag"))
        }
        ("POST", ["releases"]) => {
            let mut release = Release { id, ..Release::default() };
            edit(&mut release, &body);
            assert!(has_tag(&release.tag), "the server would tag the default branch");
            releases.push(release.clone());
            Some(Response::json(201, shape(url, &release)))
        }
        (method, ["releases", own, rest @ ..]) => {
            releases.iter_mut().find(|it| it.id.to_string() == *own).and_then(|release| match (method, rest) {
                ("PATCH", []) => {
                    edit(release, &body);
                    Some(Response::json(200, shape(url, release)))
                }
                ("GET", ["assets"]) => Some(Response::json(200, attachments(release))),
                ("POST", ["assets"]) => {
                    let (name, content) = (request.parameter("name")?, form_file(request)?);
                    release.assets.push(Asset { id, name, label: None, content, state: "uploaded" });
                    Some(Response::json(201, attachments(release).as_array()?.last()?.clone()))
                }
                ("DELETE", ["assets", asset]) => {
                    release.assets.remove(release.assets.iter().position(|it| it.id.to_string() == *asset)?);
                    Some(Response::empty(204))
                }
                _ => None,
            })
        }
        _ => None,
    };
    found.unwrap_or_else(|| Response::error(404, "not found"))
}
