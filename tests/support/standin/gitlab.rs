//! GitLab's API for releases, their links and generic packages. It has no drafts.

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::{Asset, Release, State};

/// One upload. A name may have several, and the last is served.
pub struct PackageFile {
    pub id: u64,
    /// Its package's name and version, and its own name.
    pub names: [String; 3],
    pub content: Vec<u8>,
}

fn error(status: u16, message: impl Into<Value>) -> Response {
    Response::json(status, json!({"message": message.into()}))
}

fn shape(release: &Release) -> Value {
    let links: Value = release.assets.iter().map(|it| json!({"id": it.id, "name": it.name, "url": it.label})).collect();
    json!({"tag_name": release.tag, "name": release.name, "description": release.body, "assets": {"links": links}})
}

/// The link as an asset that holds what a download of it gives.
fn follow(state: &mut State, release: &mut Release, link: &Value) -> Result<(), Response> {
    let (name, url) = (link["name"].as_str().unwrap(), link["url"].as_str().unwrap());
    let is_path = |path: &str| regex::Regex::new(r"^/(?:[-.\w]+/?)*[\da-zA-Z]+$").unwrap().is_match(path);
    if release.assets.iter().any(|own| own.name == name || own.label.as_deref() == Some(url)) {
        return Err(error(400, ["Name has already been taken"]));
    } else if !link["direct_asset_path"].as_str().is_none_or(is_path) {
        return Err(error(400, ["Filepath is in an invalid format"]));
    }
    let file = state.package_files.iter().rfind(|file| url.ends_with(&format!("/generic/{}", file.names.join("/"))));
    let content = file.expect("a link to an uploaded file").content.clone();
    release.assets.push(Asset {
        id: state.next_id(),
        name: name.into(),
        label: Some(url.into()),
        content,
        state: "uploaded",
    });
    Ok(())
}

pub fn serve(state: &mut State, request: &Request, parts: &[&str], has_tag: impl Fn(&str) -> bool) -> Response {
    let body = request.json();
    let position = |tag: &str| state.releases.iter().position(|release| release.tag == tag);
    // A package goes by the id of its first file.
    let package_of =
        |file: &PackageFile| state.package_files.iter().find(|it| it.names[..2] == file.names[..2]).unwrap().id;
    let found = match (request.method.as_str(), parts) {
        ("GET", ["releases", tag]) => position(tag).map(|at| Response::json(200, shape(&state.releases[at]))),
        ("PUT", ["releases", tag]) => position(tag).map(|at| {
            state.releases[at].body = body["description"].as_str().unwrap().into();
            Response::json(200, shape(&state.releases[at]))
        }),
        ("POST", ["releases"]) => Some(match body["tag_name"].as_str().unwrap() {
            tag if position(tag).is_some() => error(409, "Release already exists"),
            tag if !has_tag(tag) => error(422, "Ref is not specified"),
            tag => {
                let text = |key: &str| body[key].as_str().unwrap().to_owned();
                let mut release =
                    Release { tag: tag.into(), name: text("name"), body: text("description"), ..Release::default() };
                let mut links = body["assets"]["links"].as_array().into_iter().flatten();
                links.try_for_each(|link| follow(state, &mut release, link)).err().unwrap_or_else(|| {
                    state.releases.push(release.clone());
                    Response::json(201, shape(&release))
                })
            }
        }),
        ("POST", ["releases", tag, "assets", "links"]) => position(tag).map(|at| {
            let mut release = state.releases[at].clone();
            let refusal = follow(state, &mut release, &body).err();
            state.releases[at] = release;
            refusal.unwrap_or(Response::json(201, body.clone()))
        }),
        ("PUT", ["packages", "generic", package, version, file]) => {
            let names = [package, version, file].map(ToString::to_string);
            if names
                .iter()
                .any(|it| it.contains("..") || !it.chars().all(|c| c.is_ascii_alphanumeric() || "._+-".contains(c)))
            {
                return Response::json(400, json!({"error": "file_name is invalid"}));
            }
            let id = state.next_id();
            state.package_files.push(PackageFile { id, names, content: request.body.clone() });
            Some(error(201, "201 Created"))
        }
        ("GET", ["packages"]) => {
            let firsts = state.package_files.iter().filter(|file| package_of(file) == file.id);
            Some(Response::json(
                200,
                firsts.map(|it| json!({"id": it.id, "name": it.names[0], "version": it.names[1]})).collect(),
            ))
        }
        ("GET", ["packages", id, "package_files"]) => {
            let files = state.package_files.iter().filter(|file| package_of(file).to_string() == *id);
            let shape = |it: &PackageFile| json!({"id": it.id, "file_name": it.names[2], "file_sha256": super::shapes::sha256(&it.content)});
            Some(Response::json(200, files.map(shape).collect()))
        }
        // That takes a maintainer.
        ("DELETE", ["packages", _, "package_files", _]) => Some(error(403, "403 Forbidden")),
        _ => None,
    };
    found.unwrap_or_else(|| error(404, "404 Not Found"))
}
