//! Releases and their assets.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use bytes::Bytes;
use http::{Method, header};
use serde::Deserialize;
use serde_json::json;
use url::Url;

use super::GitHub;
use crate::error::{Error, Result};
use crate::forge::{Asset, Forge, HostedRelease, NewRelease, Reach, sha256, stored_name};
use crate::net::{Failure, Request, retry};

#[derive(Deserialize)]
struct Notes {
    body: String,
}

impl GitHub {
    /// GitHub's own notes for `tag`; the inner error is a server's reason for writing none.
    pub fn generate_notes(&self, tag: &str, previous_tag: Option<&str>) -> Result<Result<String, Error>> {
        let task = format!("have GitHub write the notes of `{tag}`");
        let mut body = json!({"tag_name": tag});
        previous_tag.into_iter().for_each(|previous| body["previous_tag_name"] = previous.into());
        retry(&self.api.network, &task, |_| {
            match self.api.write::<Notes>(Method::POST, &["releases", "generate-notes"], &body) {
                Err(failure @ Failure::Rejected { .. }) => Ok(Err(failure.into_error(&task))),
                notes => Ok(Ok(notes?.body)),
            }
        })
    }

    pub fn is_prerelease(&self, tag: &str) -> Result<bool> {
        retry(&self.api.network, &format!("look up the release `{tag}`"), |_| {
            Ok(self.published(tag)?.is_some_and(|it| it.prerelease))
        })
    }

    /// Makes a full release of one that shows as a prerelease.
    pub fn promote(&self, tag: &str) -> Result<()> {
        retry(&self.api.network, &format!("promote the release `{tag}`"), |_| {
            let Some(release) = self.published(tag)?.filter(|release| release.prerelease) else { return Ok(()) };
            let body = json!({"tag_name": tag, "prerelease": false, "make_latest": "true"});
            self.api.write::<HostedRelease>(Method::PATCH, &["releases", &release.id.to_string()], &body).map(drop)
        })
    }

    fn published(&self, tag: &str) -> Result<Option<HostedRelease>, Failure> {
        Ok(self.api.get::<HostedRelease>(&["releases", "tags", tag])?.filter(|release| !release.draft))
    }

    /// Drafts show only in the list, and several may share a tag: the published one wins, then the oldest.
    fn find(&self, tag: &str, reach: Reach) -> Result<Option<HostedRelease>, Failure> {
        let has_tag = |release: &HostedRelease| release.tag_name == tag;
        let listed = self.api.list(&["releases"], |page| reach == Reach::FirstPage || page.iter().any(has_tag))?;
        Ok(listed.into_iter().filter(has_tag).min_by_key(|release| (release.draft, release.id)))
    }
}

impl Forge for GitHub {
    fn is_published(&self, tag: &str) -> Result<bool> {
        retry(&self.api.network, &format!("look up the release `{tag}`"), |_| Ok(self.published(tag)?.is_some()))
    }

    /// The latest releases of many packages take a few pages of the list, where each would take a request.
    fn are_published(&self, tags: &[&str]) -> Result<Vec<bool>> {
        let (unseen, pages) = (RefCell::new(BTreeSet::from_iter(tags.iter().copied())), Cell::new(0));
        let is_enough = |page: &[HostedRelease]| {
            page.iter()
                .filter(|release| !release.draft)
                .for_each(|it| _ = unseen.borrow_mut().remove(it.tag_name.as_str()));
            pages.replace(pages.get() + 1) + 1 >= unseen.borrow().len()
        };
        if tags.len() > 1 {
            // The last page is not offered to the test.
            is_enough(&retry(&self.api.network, "list the releases", |_| self.api.list(&["releases"], is_enough))?);
        }
        tags.iter().map(|tag| Ok(!unseen.borrow().contains(tag) || self.is_published(tag)?)).collect()
    }

    fn release_of(&self, tag: &str) -> Result<Option<HostedRelease>> {
        retry(&self.api.network, &format!("look up the release `{tag}`"), |_| match self.published(tag)? {
            None => self.find(tag, Reach::All),
            published => Ok(published),
        })
    }

    fn rewrite_notes(&self, release: &HostedRelease, notes: &str) -> Result<()> {
        // Without `tag_name`, GitHub would take a draft off its tag.
        let body = json!({"tag_name": release.tag_name, "body": notes});
        let (task, id) = (format!("write the notes of `{}`", release.tag_name), release.id.to_string());
        retry(&self.api.network, &task, |_| self.api.write::<HostedRelease>(Method::PATCH, &["releases", &id], &body))
            .map(drop)
    }

    fn find_or_create(&self, new: &NewRelease, as_draft: bool, reach: Reach) -> Result<HostedRelease> {
        retry(&self.api.network, &format!("create the release `{}`", new.tag), |_| {
            if let Some(release) = self.find(new.tag, reach)? {
                return Ok(release);
            }
            let mut body = json!({
                "tag_name": new.tag, "name": new.tag, "body": new.notes, "draft": as_draft, "prerelease": new.is_prerelease,
            });
            if !as_draft {
                body["make_latest"] = new.is_latest.to_string().into();
                new.discussion_category.into_iter().for_each(|name| body["discussion_category_name"] = name.into());
            }
            match self.api.write(Method::POST, &["releases"], &body) {
                Err(failure) if failure.rejection(422).is_some() => self.published(new.tag)?.ok_or(failure),
                created => created,
            }
        })
    }

    fn publish(&self, draft: &HostedRelease, new: &NewRelease) -> Result<HostedRelease> {
        let path = ["releases", &draft.id.to_string()];
        let release = retry(&self.api.network, &format!("publish the release `{}`", new.tag), |is_repeat| {
            if is_repeat && let Some(release) = self.published(new.tag)? {
                return Ok(release);
            }
            let mut body = json!({
                "tag_name": new.tag, "draft": false, "prerelease": new.is_prerelease, "make_latest": new.is_latest.to_string(),
            });
            new.discussion_category.into_iter().for_each(|name| body["discussion_category_name"] = name.into());
            if !draft.has_notes() {
                body["body"] = new.notes.as_str().into();
            }
            match self.api.write(Method::PATCH, &path, &body) {
                Err(failure) if failure.rejection(422).is_some() => self.published(new.tag)?.ok_or(failure),
                published => published,
            }
        })?;
        if release.id != draft.id {
            // A run beside this one published its own draft first.
            retry(&self.api.network, "delete the spare draft", |_| self.api.delete(&path))?;
        }
        Ok(release)
    }

    fn attach(&self, release: &HostedRelease, name: &str, content: &Bytes, on_progress: &dyn Fn(u64)) -> Result<bool> {
        let digest = sha256(content);
        let id = release.id.to_string();
        retry(&self.api.network, &format!("upload `{name}`"), |is_repeat| {
            let list = || self.api.list::<Asset>(&["releases", &id, "assets"], |_| false);
            let fresh = is_repeat.then(list).transpose()?;
            // Once for all files: a list for each would use up the hour's requests.
            if !is_repeat && release.assets.len() >= 30 && release.listed_assets.get().is_none() {
                _ = release.listed_assets.set(list()?);
            }
            let assets = fresh.as_ref().or(release.listed_assets.get()).unwrap_or(&release.assets);
            if let Some(asset) = assets.iter().find(|asset| asset.is_named(name)) {
                // Without a digest, only this run's own upload is known to be this build's file.
                let is_same = asset.digest.as_ref().map_or(is_repeat, |theirs| theirs.ends_with(&digest));
                let is_whole = asset.state == "uploaded";
                let now: Option<HostedRelease> = match is_whole && is_same && asset.size == content.len() as u64 {
                    true => return Ok(is_repeat),
                    false => self.api.get(&["releases", &id])?,
                };
                if is_whole && now.is_some_and(|release| !release.draft) {
                    return Ok(false);
                }
                self.api.delete(&["releases", "assets", &asset.id.to_string()])?;
            }
            let request = Request::new(Method::POST, upload_url(release, name)?, content.clone());
            match self.api.send(request.header(header::CONTENT_TYPE, "application/octet-stream"), on_progress) {
                Err(failure) if failure.rejection(422).is_some() && !is_repeat => {
                    Err(Failure::passing(failure.rejection(422).unwrap_or_default()))
                }
                reply => reply.map(|_| true),
            }
        })
    }
}

impl Asset {
    fn is_named(&self, name: &str) -> bool {
        // What a failed upload leaves may lack the label.
        let is_stub = self.state != "uploaded" && stored_name(&self.name) == stored_name(name);
        self.name == name || self.label.as_deref() == Some(name) || is_stub
    }
}

fn upload_url(release: &HostedRelease, name: &str) -> Result<Url> {
    let address = release.upload_url.split('{').next().unwrap_or_default();
    let mut url =
        Url::parse(address).map_err(|_| Error::remote(format!("GitHub's upload address `{address}` is unusable")))?;
    let encoded = percent_encoding::utf8_percent_encode(name, percent_encoding::NON_ALPHANUMERIC);
    // GitHub renames such files by rules of its own; the label lets a re-run recognise them.
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        && name.split('.').all(|part| !part.is_empty());
    url.set_query(Some(&if is_plain { format!("name={name}") } else { format!("name={encoded}&label={encoded}") }));
    Ok(url)
}
