//! The JSON of GitHub's replies, with every field that its OpenAPI description requires.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Asset, End, Pull, REPOSITORY, Release};

pub const TIME: &str = "2026-01-01T00:00:00Z";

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

pub fn sha256(content: &[u8]) -> String {
    Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn asset(url: &str, asset: &Asset) -> Value {
    let digest = sha256(&asset.content);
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

/// `object` with `value` under each of `names`, to which `suffix` is added.
fn filled(mut object: Value, names: &str, suffix: &str, value: Value) -> Value {
    names.split_whitespace().for_each(|name| object[format!("{name}{suffix}")] = value.clone());
    object
}

pub fn repository(url: &str, name: &str) -> Value {
    let own = json!({
        "id": 1, "node_id": "R", "name": name.split('/').nth(1), "full_name": name, "fork": name != REPOSITORY,
        "owner": user(url), "default_branch": "main", "url": url,
    });
    let pages = "archive assignees blobs branches collaborators comments commits compare contents contributors \
        deployments downloads events forks git_commits git_refs git_tags hooks html issue_comment issue_events issues \
        keys labels languages merges milestones notifications pulls releases stargazers statuses subscribers \
        subscription tags teams trees clone git mirror ssh svn";
    let counts = "forks forks_count open_issues open_issues_count size stargazers_count watchers watchers_count";
    let switches = "private has_downloads has_issues has_projects has_wiki has_pages archived disabled";
    let own = filled(filled(own, pages, "_url", url.into()), counts, "", 0.into());
    let own = filled(own, switches, "", false.into());
    filled(own, "description homepage language license pushed_at created_at updated_at", "", Value::Null)
}

pub fn whole_repository(url: &str) -> Value {
    let own = filled(repository(url, REPOSITORY), "subscribers_count network_count", "", 0.into());
    let own = filled(own, "pushed_at created_at updated_at", "", "2026-01-01T00:00:00Z".into());
    filled(filled(own, "has_discussions", "", false.into()), "description", "", "A demo".into())
}

pub fn pull(url: &str, pull: &Pull) -> Value {
    let end = |End { repository: name, branch, commit }: &End| json!({"label": branch, "ref": branch, "sha": commit, "user": user(url), "repo": repository(url, name)});
    let label = |name: &String| {
        let own = json!({"id": 1, "node_id": "LA", "url": url, "name": name, "color": "ededed", "default": false, "description": ""});
        filled(filled(own, "archived_by", "", user(url)), "archived_at", "", Value::Null)
    };
    let links = "comments commits statuses html issue review_comments review_comment self";
    let own = json!({
        "id": pull.number, "node_id": "PR", "number": pull.number, "title": pull.title, "url": url, "body": pull.body, "html_url": format!("{url}/{REPOSITORY}/pull/{}", pull.number),
        "state": if pull.is_closed { "closed" } else { "open" }, "merged": pull.merge_commit.is_some(),
        "merge_commit_sha": pull.merge_commit, "merged_at": pull.merge_commit.as_ref().map(|_| TIME),
        "labels": pull.labels.iter().map(label).collect::<Value>(), "head": end(&pull.head), "base": end(&pull.base),
        "user": user(url), "author_association": "CONTRIBUTOR", "mergeable": true, "mergeable_state": "clean",
        "created_at": TIME, "updated_at": TIME, "_links": filled(json!({}), links, "", json!({"href": url})),
    });
    let own =
        filled(own, "comments commits diff issue patch review_comment review_comments statuses", "_url", url.into());
    let own = filled(own, "additions changed_files comments commits deletions review_comments", "", 0.into());
    let own = filled(own, "locked maintainer_can_modify", "", false.into());
    filled(own, "assignee closed_at merged_by milestone auto_merge", "", Value::Null)
}

pub fn comment(url: &str, (id, body): &(u64, String)) -> Value {
    let own =
        json!({"id": id, "node_id": "IC", "body": body, "user": user(url), "created_at": TIME, "updated_at": TIME});
    filled(own, "url html_url issue_url", "", url.into())
}

pub fn branch(url: &str, name: &str, sha: &str, is_protected: bool) -> Value {
    let inner = json!({"author": null, "committer": null, "comment_count": 0, "message": "", "tree": {"sha": sha, "url": url}, "url": url});
    let commit = json!({"sha": sha, "node_id": "C", "commit": inner, "author": {}, "committer": {}, "parents": []});
    json!({
        "name": name, "commit": filled(commit, "url html_url comments_url", "", url.into()), "_links": {"html": url, "self": url},
        "protected": is_protected, "protection": {"enabled": is_protected}, "protection_url": url,
    })
}
