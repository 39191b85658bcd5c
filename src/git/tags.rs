//! The checkout's tags.

use std::collections::{BTreeMap, HashSet};
use std::io::{BufRead, BufReader};

use git2::{ObjectType, Repository};

use super::{Repo, id};
use crate::error::Result;
use crate::history::CommitId;
use crate::parallel::meanwhile;

/// A tag's own object and the commit under it; the same for a lightweight tag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TagTarget {
    pub object: CommitId,
    pub commit: CommitId,
}

pub type Tags = BTreeMap<String, TagTarget>;

pub fn tagged_commits(tags: &Tags) -> impl Iterator<Item = (&str, CommitId)> {
    tags.iter().map(|(name, target)| (name.as_str(), target.commit))
}

impl Repo {
    /// As in a remote's listing, a tag of a tree or a blob may be among them. No history has it.
    pub fn tags(&self) -> Result<Tags> {
        let (mut tags, is_peeled) = (Vec::new(), self.peeled_in_pack());
        for reference in self.inner.references_glob("refs/tags/*")? {
            let reference = reference?;
            let name = reference.name().ok().and_then(|name| name.strip_prefix("refs/tags/"));
            let (Some(name), Some(object)) = (name, reference.target()) else { continue };
            let commit = reference.target_peel().or_else(|| match is_peeled(name) {
                true => Some(object),
                false => Some(reference.peel(ObjectType::Commit).ok()?.id()),
            });
            tags.extend(commit.map(|commit| (name.to_owned(), TagTarget { object: id(object), commit: id(commit) })));
        }
        Ok(tags.into_iter().collect())
    }

    /// Does `work` while another thread reads the tags and the index, which take long in a large repository.
    pub fn tags_during<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<(Tags, T)> {
        let twin = Self { inner: Repository::open(self.git_directory())?, root: self.root.clone() };
        let (read, done) = meanwhile(move || (twin.tags(), twin.inner.index().is_ok().then_some(twin)), work);
        let (done, (tags, twin)) = (done?, read);
        // The twin must be gone by then, as it would disown the index.
        if let Some(mut index) = twin.and_then(|twin| twin.inner.index().ok()) {
            self.inner.set_index(&mut index)?;
        }
        Ok((tags?, done))
    }

    /// Whether a tag comes from a `packed-refs` that has the commit of each annotated one. libgit2 reads every other's object.
    fn peeled_in_pack(&self) -> impl Fn(&str) -> bool {
        let packed = std::fs::File::open(self.common_directory().join("packed-refs")).ok();
        let header = packed.and_then(|file| BufReader::new(file).lines().next()?.ok()).unwrap_or_default();
        let loose = std::fs::read_dir(self.common_directory().join("refs/tags")).into_iter().flatten().flatten();
        let loose: HashSet<String> = loose.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        let is_complete = header.starts_with("# pack-refs with:") && header.contains(" fully-peeled");
        move |name| is_complete && !loose.contains(name.split('/').next().unwrap_or(name))
    }
}
