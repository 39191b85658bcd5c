//! The addresses of a repository's pages on each forge.

use crate::config::ForgeChoice::{self, Bitbucket, Gitea, Gitlab};

#[derive(Clone)]
pub struct Site {
    pub forge: ForgeChoice,
    pub server: String,
    pub owner: String,
    pub name: String,
}

impl Site {
    pub fn default_server(forge: ForgeChoice) -> &'static str {
        match forge {
            Gitlab => "https://gitlab.com",
            Gitea => "https://gitea.com",
            Bitbucket => "https://bitbucket.org",
            _ => "https://github.com",
        }
    }

    pub fn forge_name(&self) -> &'static str {
        match self.forge {
            Gitlab => "GitLab",
            Gitea => "Gitea",
            Bitbucket => "Bitbucket",
            _ => "GitHub",
        }
    }

    pub fn on_server(&self, path: &str) -> String {
        let parts =
            [self.server.as_str()].into_iter().chain(path.split('/').filter(|part| !["", ".", ".."].contains(part)));
        parts.collect::<Vec<_>>().join("/")
    }

    pub fn in_repository(&self, path: &str) -> String {
        self.on_server(&format!("{}/{}/{path}", self.owner, self.name))
    }

    pub fn page(&self, kind: &str, name: &str) -> String {
        self.in_repository(&format!("{}{kind}/{name}", if self.forge == Gitlab { "-/" } else { "" }))
    }

    /// Empty unless `reference` ends in a number.
    fn numbered(&self, kind: &str, reference: &str) -> String {
        let start = reference.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        reference[start..].parse::<u64>().map_or(String::new(), |number| self.page(kind, &number.to_string()))
    }

    pub fn commit(&self, id: &str) -> String {
        self.page(if self.forge == Bitbucket { "commits" } else { "commit" }, id)
    }

    pub fn issue(&self, reference: &str) -> String {
        self.numbered("issues", reference)
    }

    pub fn request(&self, reference: &str) -> String {
        let kind = match self.forge {
            Gitlab => "merge_requests",
            Gitea => "pulls",
            Bitbucket => "pull-requests",
            _ => "pull",
        };
        self.numbered(kind, reference)
    }

    pub fn compare(&self, from: &str, to: &str) -> String {
        match self.forge {
            Bitbucket => self.page("branches/compare", &format!("{from}%0D{to}")),
            _ => self.page("compare", &format!("{from}...{to}")),
        }
    }

    /// The list of releases for an empty `tag`.
    pub fn release(&self, tag: &str) -> String {
        self.page(if self.forge == Gitlab || tag.is_empty() { "releases" } else { "releases/tag" }, tag)
    }
}
