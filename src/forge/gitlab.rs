//! Releases on GitLab, which has no drafts and keeps no files in a release.
//!
//! So files go into the package registry first, and the release is then made in one request, with its links to them.

use std::cell::RefCell;

use bytes::Bytes;
use http::{Method, header};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Asset, Client, Forge, HostedRelease, NewRelease, Reach, sha256};
use crate::error::Result;
use crate::net::{Failure, Request, retry};

/// The generic package that has a version for each tag.
const PACKAGE: &str = "releases";

pub struct GitLab {
    api: Client,
    /// The links that wait for their release, each with its tag.
    waiting: RefCell<Vec<(String, Value)>>,
}

#[derive(Deserialize)]
struct Release {
    tag_name: String,
    description: Option<String>,
    #[serde(default)]
    assets: Assets,
}

#[derive(Default, Deserialize)]
struct Assets {
    #[serde(default)]
    links: Vec<Asset>,
}

#[derive(Deserialize)]
struct Package {
    id: u64,
    name: String,
    version: String,
}

#[derive(Deserialize)]
struct PackageFile {
    id: u64,
    file_name: String,
    file_sha256: Option<String>,
}

/// In the characters that the registry takes. A changed name gets a mark, so that two never become one.
fn registry_name(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._+-".contains(c), "_").replace("..", "__");
    if plain == name { plain } else { format!("{}-{plain}", &sha256(name.as_bytes())[..8]) }
}

impl GitLab {
    pub fn new(api: Client) -> Self {
        Self { api, waiting: RefCell::default() }
    }

    fn draft(&self, tag: &str) -> HostedRelease {
        let html_url = self.api.address.links().release(tag);
        HostedRelease { tag_name: tag.to_owned(), draft: true, html_url, ..HostedRelease::default() }
    }

    fn hosted(&self, release: Release) -> HostedRelease {
        HostedRelease {
            draft: false,
            body: release.description,
            assets: release.assets.links,
            ..self.draft(&release.tag_name)
        }
    }

    fn find(&self, tag: &str) -> Result<Option<HostedRelease>, Failure> {
        Ok(self.api.get(&["releases", tag])?.map(|release| self.hosted(release)))
    }

    /// The uploads under this name, oldest first, each with its package's id. A download gets the last.
    fn stored(&self, version: &str, file_name: &str) -> Result<Vec<(String, PackageFile)>, Failure> {
        let mut url = self.api.url(&["packages"]);
        url.query_pairs_mut().extend_pairs([
            ("package_type", "generic"),
            ("package_name", PACKAGE),
            ("package_version", version),
        ]);
        let packages = self.api.pages_at(url, Vec::<Package>::is_empty)?.into_iter().flatten();
        let mut stored = Vec::new();
        for id in packages.filter(|it| it.name == PACKAGE && it.version == version).map(|it| it.id.to_string()) {
            let files: Vec<PackageFile> = self.api.list(&["packages", &id, "package_files"], |_| false)?;
            stored.extend(files.into_iter().filter(|file| file.file_name == file_name).map(|file| (id.clone(), file)));
        }
        stored.sort_by_key(|(_, file)| file.id);
        Ok(stored)
    }

    /// Gives the link to the file.
    fn store(&self, tag: &str, name: &str, content: &Bytes, on_progress: &dyn Fn(u64)) -> Result<Value, Failure> {
        let (version, file_name) = (registry_name(tag), registry_name(name));
        let (url, stored) =
            (self.api.url(&["packages", "generic", PACKAGE, &version, &file_name]), self.stored(&version, &file_name)?);
        if stored.last().is_none_or(|(_, file)| file.file_sha256 != Some(sha256(content))) {
            for (package, file) in &stored {
                match self.api.delete(&["packages", package, "package_files", &file.id.to_string()]) {
                    // That takes a maintainer, and the new file hides the old one anyway.
                    Err(Failure::Rejected { .. }) => {}
                    deleted => deleted?,
                }
            }
            let request = Request::new(Method::PUT, url.clone(), content.clone());
            self.api.send(request.header(header::CONTENT_TYPE, "application/octet-stream"), on_progress)?;
        }
        let mut link = json!({"name": name, "url": url.as_str(), "link_type": "package"});
        if name == file_name
            && !name.contains('+')
            && name.len() < 128
            && name.ends_with(|c: char| c.is_ascii_alphanumeric())
        {
            link["direct_asset_path"] = format!("/{name}").into();
        }
        Ok(link)
    }
}

impl Forge for GitLab {
    fn release_of(&self, tag: &str) -> Result<Option<HostedRelease>> {
        retry(&self.api.network, &format!("look up the release `{tag}`"), |_| self.find(tag))
    }

    fn find_or_create(&self, new: &NewRelease, as_draft: bool, _: Reach) -> Result<HostedRelease> {
        let release = self.release_of(new.tag)?.unwrap_or_else(|| self.draft(new.tag));
        if release.draft && !as_draft { self.publish(&release, new) } else { Ok(release) }
    }

    fn publish(&self, _: &HostedRelease, new: &NewRelease) -> Result<HostedRelease> {
        let links: Vec<Value> =
            self.waiting.borrow().iter().filter(|(tag, _)| tag == new.tag).map(|it| it.1.clone()).collect();
        // With no `ref`, a missing tag is an error and not a new tag.
        let body = json!({"tag_name": new.tag, "name": new.tag, "description": new.notes, "assets": {"links": links}});
        retry(&self.api.network, &format!("create the release `{}`", new.tag), |is_repeat| {
            if is_repeat && let Some(release) = self.find(new.tag)? {
                return Ok(release);
            }
            match self.api.write(Method::POST, &["releases"], &body) {
                Err(failure) if failure.rejection(409).is_some() => self.find(new.tag)?.ok_or(failure),
                Err(failure) if failure.rejection(422).is_some() => {
                    Err(Failure::passing("it does not know the tag yet"))
                }
                created => Ok(self.hosted(created?)),
            }
        })
    }

    fn rewrite_notes(&self, release: &HostedRelease, notes: &str) -> Result<()> {
        let (tag, body) = (&release.tag_name, json!({"description": notes}));
        let task = format!("write the notes of `{tag}`");
        retry(&self.api.network, &task, |_| self.api.write::<Value>(Method::PUT, &["releases", tag], &body)).map(drop)
    }

    fn attach(&self, release: &HostedRelease, name: &str, content: &Bytes, on_progress: &dyn Fn(u64)) -> Result<bool> {
        let tag = &release.tag_name;
        retry(&self.api.network, &format!("upload `{name}`"), |is_repeat| {
            // A run beside this one may have published it meanwhile.
            let published = self.find(tag)?;
            if published.iter().flat_map(|it| &it.assets).any(|link| link.name == name) {
                return Ok(is_repeat);
            }
            let link = self.store(tag, name, content, on_progress)?;
            match published {
                Some(_) => drop(self.api.write::<Value>(Method::POST, &["releases", tag, "assets", "links"], &link)?),
                None => self.waiting.borrow_mut().push((tag.clone(), link)),
            }
            Ok(true)
        })
    }
}
