//! The web pages that notes and summaries link to.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::layout::Site;
use crate::config::ForgeChoice::{Bitbucket, Gitea};
use crate::history::CommitId;

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'/');

#[derive(Clone)]
pub struct Links {
    pub repository: String,
    site: Site,
}

fn encoded(path: &str) -> String {
    utf8_percent_encode(path, IN_PATH).to_string()
}

impl Links {
    pub fn new(site: Site) -> Self {
        Self { repository: site.in_repository(""), site }
    }

    pub fn commit(&self, id: CommitId) -> String {
        self.site.commit(&id.to_string())
    }

    pub fn issues(&self) -> String {
        self.site.page("issues", "")
    }

    pub fn issue(&self, number: &str) -> String {
        self.site.page("issues", number)
    }

    pub fn pull_request(&self, number: u64) -> String {
        self.site.request(&number.to_string())
    }

    pub fn compare(&self, from: &str, to: &str) -> String {
        let (first, second) = if self.site.forge == Bitbucket { (to, from) } else { (from, to) };
        self.site.compare(&encoded(first), &encoded(second))
    }

    /// Where there are no releases, the tag's page.
    pub fn release(&self, tag: &str) -> String {
        if self.site.forge == Bitbucket { self.file(tag, "") } else { self.site.release(&encoded(tag)) }
    }

    pub fn history(&self, tag: &str) -> String {
        let is_by_kind = [Gitea, Bitbucket].contains(&self.site.forge);
        self.site.page(if is_by_kind { "commits/tag" } else { "commits" }, &encoded(tag))
    }

    pub fn file(&self, tag: &str, path: &str) -> String {
        let kind = match self.site.forge {
            Gitea => "src/tag",
            Bitbucket => "src",
            _ => "blob",
        };
        self.site.page(kind, &encoded(&format!("{tag}/{path}")))
    }
}
