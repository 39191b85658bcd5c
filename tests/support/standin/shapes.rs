//! The JSON of GitHub's replies, with every field that its OpenAPI description requires.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Asset, REPOSITORY, Release};

const TIME: &str = "2026-01-01T00:00:00Z";

fn user(url: &str) -> Value {
    let mut user = json!({
        "login": "github-actions[bot]", "id": 41_898_282, "node_id": "BOT", "gravatar_id": null, "type": "Bot",
        "site_admin": false, "url": url,
    });
    let pages =
        "avatar html followers following gists starred subscriptions organizations repos events received_events";
    pages.split(' ').for_each(|page| user[format!("{page}_url")] = url.into());
    user
}

pub fn release(url: &str, upload_server: &str, release: &Release) -> Value {
    let Release { id, tag, name, body, draft, prerelease, assets } = release;
    let own = format!("{url}/api/v3/repos/{REPOSITORY}/releases/{id}");
    let page = if *draft { format!("untagged-{id}") } else { tag.clone() };
    json!({
        "id": id, "node_id": "RE", "tag_name": tag, "target_commitish": "main", "name": name, "body": body,
        "draft": draft, "prerelease": prerelease, "immutable": !draft, "author": user(url),
        "created_at": TIME, "published_at": (!draft).then_some(TIME), "tarball_url": null, "zipball_url": null,
        "url": own, "assets_url": format!("{own}/assets"), "html_url": format!("{url}/{REPOSITORY}/releases/tag/{page}"),
        "upload_url": format!("{upload_server}/api/uploads/repos/{REPOSITORY}/releases/{id}/assets{{?name,label}}"),
        "assets": assets.iter().map(|it| asset(url, it)).collect::<Value>(),
    })
}

pub fn asset(url: &str, asset: &Asset) -> Value {
    let digest: String = Sha256::digest(&asset.content).iter().map(|byte| format!("{byte:02x}")).collect();
    json!({
        "id": asset.id, "node_id": "RA", "name": asset.name, "label": asset.label, "state": asset.state,
        "size": asset.content.len(), "digest": format!("sha256:{digest}"), "content_type": "application/octet-stream",
        "download_count": 0, "uploader": user(url), "created_at": TIME, "updated_at": TIME,
        "url": url, "browser_download_url": url,
    })
}

/// From the raw tag object.
pub fn tag(url: &str, sha: &str, raw: &str) -> Value {
    let (head, message) = raw.split_once("\n\n").unwrap();
    let field = |name: &str| head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')).unwrap();
    let tagger: Vec<&str> = field("tagger").split(['<', '>']).collect();
    json!({
        "sha": sha, "node_id": "TA", "url": url, "tag": field("tag"), "message": message,
        "tagger": {"name": tagger[0].trim(), "email": tagger[1], "date": TIME},
        "object": {"sha": field("object"), "type": field("type"), "url": url},
    })
}
