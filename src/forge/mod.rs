//! Where the repository is hosted, and the one interface to the releases there. The only user of octocrab.

mod address;
mod client;
mod gitea;
mod github;
mod gitlab;
mod others;
mod pace;

use bytes::Bytes;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::config::{ForgeChoice, Network};
use crate::environment::Secret;
use crate::error::Result;

use client::Client;

pub use address::{Address, Trust, site};
pub use github::{GitHub, NewPull};
pub use others::token_variables;

/// Every write looks first whether an earlier try was carried out.
pub trait Forge {
    fn is_published(&self, tag: &str) -> Result<bool> {
        Ok(self.release_of(tag)?.is_some_and(|release| !release.draft))
    }

    fn are_published(&self, tags: &[&str]) -> Result<Vec<bool>> {
        tags.iter().map(|tag| self.is_published(tag)).collect()
    }

    /// The release or draft of this tag.
    fn release_of(&self, tag: &str) -> Result<Option<HostedRelease>>;

    /// The release or draft of this tag, created if there is none.
    fn find_or_create(&self, new: &NewRelease, as_draft: bool, reach: Reach) -> Result<HostedRelease>;

    fn publish(&self, draft: &HostedRelease, new: &NewRelease) -> Result<HostedRelease>;

    fn rewrite_notes(&self, release: &HostedRelease, notes: &str) -> Result<()>;

    /// Makes the release hold `content` as `name`, unless it is published with such a file. Says whether that took an upload.
    fn attach(&self, release: &HostedRelease, name: &str, content: &Bytes, on_progress: &dyn Fn(u64)) -> Result<bool>;
}

pub fn connect(address: &Address, token: &Secret, network: Network) -> Result<Box<dyn Forge>> {
    let api = Client::new(address.clone(), token.clone(), network)?;
    Ok(match address.kind {
        ForgeChoice::Gitlab => Box::new(gitlab::GitLab::new(api)),
        ForgeChoice::Gitea => Box::new(gitea::Gitea { api }),
        _ => Box::new(GitHub { api }),
    })
}

/// In GitHub's words, which are Gitea's too.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct HostedRelease {
    pub id: u64,
    tag_name: String,
    pub draft: bool,
    #[serde(default)]
    prerelease: bool,
    pub html_url: String,
    #[serde(default)]
    upload_url: String,
    pub body: Option<String>,
    #[serde(default)]
    assets: Vec<Asset>,
    /// The whole list, once it is read: `assets` may be only its start.
    #[serde(skip)]
    listed_assets: std::cell::OnceCell<Vec<Asset>>,
}

impl HostedRelease {
    /// Notes that somebody wrote into a draft are kept.
    fn has_notes(&self) -> bool {
        self.body.as_ref().is_some_and(|body| !body.trim().is_empty())
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
struct Asset {
    id: u64,
    name: String,
    label: Option<String>,
    state: String,
    size: u64,
    digest: Option<String>,
}

pub struct NewRelease<'a> {
    pub tag: &'a str,
    pub notes: String,
    pub is_prerelease: bool,
    pub is_latest: bool,
    /// On GitHub, where a discussion of it is opened.
    pub discussion_category: Option<&'a str>,
}

/// How far down the list of releases a search goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Enough for a tag that is seconds old, since the list starts with the newest.
    FirstPage,
    All,
}

/// About what GitHub makes of an asset's name. It does not publish the rule, so this only tells which names may clash.
pub fn stored_name(name: &str) -> String {
    let parts = name.split(|c: char| !c.is_ascii_alphanumeric() && !"_-+@".contains(c));
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(".")
}

fn sha256(content: &[u8]) -> String {
    Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect()
}
