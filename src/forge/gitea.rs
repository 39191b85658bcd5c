//! Releases on Gitea and Forgejo.

use bytes::Bytes;
use http::{Method, header};
use serde_json::{Value, json};

use super::{Asset, Client, Forge, HostedRelease, NewRelease, Reach, sha256};
use crate::error::Result;
use crate::net::{Failure, Request, retry};

pub struct Gitea {
    pub api: Client,
}

impl Gitea {
    fn find(&self, tag: &str) -> Result<Option<HostedRelease>, Failure> {
        self.api.get(&["releases", "tags", tag])
    }

    /// Some versions show a draft only in the list.
    fn find_listed(&self, tag: &str) -> Result<Option<HostedRelease>, Failure> {
        let has_tag = |release: &HostedRelease| release.tag_name == tag;
        Ok(self.api.list(&["releases"], |page| page.iter().any(has_tag))?.into_iter().find(has_tag))
    }

    fn change(&self, release: &HostedRelease, task: &str, body: &Value) -> Result<HostedRelease> {
        retry(&self.api.network, task, |_| self.api.write(Method::PATCH, &["releases", &release.id.to_string()], body))
    }
}

impl Forge for Gitea {
    fn release_of(&self, tag: &str) -> Result<Option<HostedRelease>> {
        retry(&self.api.network, &format!("look up the release `{tag}`"), |_| self.find(tag))
    }

    fn find_or_create(&self, new: &NewRelease, as_draft: bool, _: Reach) -> Result<HostedRelease> {
        retry(&self.api.network, &format!("create the release `{}`", new.tag), |_| {
            if let Some(release) = self.find(new.tag)? {
                return Ok(release);
            }
            let body = json!({
                "tag_name": new.tag, "name": new.tag, "body": new.notes, "draft": as_draft, "prerelease": new.is_prerelease,
            });
            match self.api.write(Method::POST, &["releases"], &body) {
                Err(failure) if failure.rejection(409).is_some() => self.find_listed(new.tag)?.ok_or(failure),
                created => created,
            }
        })
    }

    fn publish(&self, draft: &HostedRelease, new: &NewRelease) -> Result<HostedRelease> {
        let mut body = json!({"draft": false, "prerelease": new.is_prerelease});
        if !draft.has_notes() {
            body["body"] = new.notes.as_str().into();
        }
        self.change(draft, &format!("publish the release `{}`", new.tag), &body)
    }

    fn rewrite_notes(&self, release: &HostedRelease, notes: &str) -> Result<()> {
        self.change(release, &format!("write the notes of `{}`", release.tag_name), &json!({"body": notes})).map(drop)
    }

    fn attach(&self, release: &HostedRelease, name: &str, content: &Bytes, on_progress: &dyn Fn(u64)) -> Result<bool> {
        let id = release.id.to_string();
        let path = ["releases", &id, "assets"];
        retry(&self.api.network, &format!("upload `{name}`"), |is_repeat| {
            // The server would keep a second file of one name beside the first.
            let assets: Vec<Asset> = self.api.get(&path)?.unwrap_or_default();
            for asset in assets.iter().filter(|asset| asset.name == name) {
                if !release.draft || self.find(&release.tag_name)?.is_some_and(|now| !now.draft) {
                    return Ok(is_repeat);
                }
                self.api.delete(&[&path[..], &[&asset.id.to_string()]].concat())?;
            }
            let mut url = self.api.url(&path);
            url.query_pairs_mut().append_pair("name", name);
            // A form, as older versions take no plain body. No file holds its own digest.
            let boundary = sha256(content);
            let head = format!(
                "--{boundary}\r\nContent-Disposition: form-data; name=\"attachment\"; filename=\"file\"\r\n\r\n"
            );
            let form = [head.as_bytes(), content, format!("\r\n--{boundary}--\r\n").as_bytes()].concat();
            let kind = format!("multipart/form-data; boundary={boundary}");
            self.api
                .send(Request::new(Method::POST, url, form).header(header::CONTENT_TYPE, &kind), on_progress)
                .map(|_| true)
        })
    }
}
