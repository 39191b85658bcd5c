//! The release tags, local and remote. Where the two differ, the remote is the record.

use std::rc::Rc;

use crate::config::{Config, Strategy};
use crate::error::Result;
use crate::git::{Depth, Listing, TagTarget, Tags, tagged_commits};
use crate::history::{CommitId, Signature};
use crate::plan::{Known, TagState, parse_due_ref};
use crate::session::Session;
use crate::version::{Spelling, TagFormat, Version};
use crate::workspace::Project;

pub struct TagBook {
    pub format: TagFormat,
    /// Lowest first.
    pub releases: Vec<Known>,
    local: Rc<Tags>,
    /// `None` when the remote was not asked.
    remote: Option<Rc<Tags>>,
}

/// `remote` is `None` when it was not asked.
pub fn combined(mut local: Tags, remote: Option<&Tags>) -> Tags {
    local.extend(remote.into_iter().flatten().map(|(name, target)| (name.clone(), *target)));
    local
}

/// Of a tag that `combined` has.
pub fn state(tag: &str, remote: Option<&Tags>) -> TagState {
    if remote.is_none_or(|remote| remote.contains_key(tag)) { TagState::Present } else { TagState::LocalOnly }
}

pub fn tag_format(config: &Config, package: &str, project: &Project, tags: &Tags) -> TagFormat {
    match (config.strategy, &config.tag_format) {
        (Strategy::Date, None) => TagFormat::infer_dated(tags.keys().map(String::as_str), &config.date_format),
        (Strategy::Date, Some(_)) => numbered_format(config, package, project, tags).of_dates(&config.date_format),
        (Strategy::Declared, _) => {
            numbered_format(config, package, project, tags).with_declared(project.declared().map(|it| it.0))
        }
        (Strategy::Tags, _) => numbered_format(config, package, project, tags).strict(),
        _ => numbered_format(config, package, project, tags),
    }
}

fn numbered_format(config: &Config, package: &str, project: &Project, tags: &Tags) -> TagFormat {
    let declared = || project.declared().map(|(version, _)| version);
    let format = match config.tag_format.as_ref().and_then(|template| template.around_version(package)) {
        Some((prefix, suffix)) => TagFormat::new(prefix, suffix),
        None => TagFormat::infer(tags.keys().map(String::as_str), package, declared().as_ref()),
    };
    format.with_former(prefixes(config, package))
}

/// What stands before the version in the tags that the settings describe.
fn prefixes(config: &Config, package: &str) -> impl Iterator<Item = String> {
    config.tag_format.iter().chain(&config.former_tag_formats).filter_map(move |it| Some(it.around_version(package)?.0))
}

/// The follow-ups that the remote records as due for `tag` on `commit`.
pub fn due_numbers(listing: &Listing, tag: &str, commit: CommitId) -> Vec<usize> {
    let records = listing.refs().filter(|(_, at)| *at == commit).filter_map(|(name, _)| parse_due_ref(name));
    records.filter(|(of, _)| *of == tag).map(|(_, number)| number).collect()
}

impl TagBook {
    pub fn new(
        session: &Session,
        package: &str,
        project: &Project,
        local: &Rc<Tags>,
        remote: Option<&Rc<Tags>>,
    ) -> Self {
        // Of a workspace's many tags, most are of other packages.
        let is_filtered = session.membership.is_some() && session.config().tag_format.is_some();
        let prefixes = if is_filtered { prefixes(session.config(), package).collect() } else { vec![String::new()] };
        let mut all = Tags::new();
        for tags in [local].into_iter().chain(remote) {
            for prefix in &prefixes {
                let own = tags.range(prefix.clone()..).take_while(|(name, _)| name.starts_with(prefix));
                // In one go, which is quicker than `extend` for thousands.
                all.append(&mut own.map(|(name, target)| (name.clone(), *target)).collect());
            }
        }
        let format = tag_format(session.config(), package, project, &all);
        let read = |format: &TagFormat| format.releases(tagged_commits(&all));
        let mut found = read(&format);
        if session.config().strategy == Strategy::Date {
            // What was released before the first date gives that one's notes their start.
            let first = found.iter().map(|(_, version)| version).min().cloned();
            let earlier = read(&numbered_format(session.config(), package, project, &all)).into_iter();
            found
                .extend(earlier.filter(|(tag, it)| {
                    format.version(tag).is_none() && first.as_ref().is_none_or(|first| it < first)
                }));
        }
        let mut book = Self { format, releases: Vec::new(), local: Rc::clone(local), remote: remote.cloned() };
        book.set_releases(&found);
        book
    }

    fn set_releases(&mut self, found: &[(&str, Version)]) {
        // References are sorted, as a release is large and there may be thousands.
        let mut sorted: Vec<&(&str, Version)> = found.iter().collect();
        sorted.sort_by(|a, b| a.1.cmp(&b.1));
        let mut releases = Vec::with_capacity(sorted.len());
        releases.extend(sorted.into_iter().filter_map(|(tag, version)| {
            Some(Known::new(version.clone(), tag, self.commit_of(tag)?, state(tag, self.remote.as_deref())))
        }));
        self.releases = releases;
    }

    /// Goes by another format from here on.
    pub fn adopt(&mut self, format: TagFormat) {
        self.set_releases(&format.releases(tagged_commits(&self.all())));
        self.format = format;
    }

    pub fn all(&self) -> Tags {
        combined(Tags::clone(&self.local), self.remote.as_deref())
    }

    /// Of any tag, also another package's.
    pub fn commit_of(&self, tag: &str) -> Option<CommitId> {
        self.target(tag).map(|target| target.commit)
    }

    fn target(&self, tag: &str) -> Option<TagTarget> {
        self.remote.as_ref().and_then(|remote| remote.get(tag)).or(self.local.get(tag)).copied()
    }

    pub fn message(&self, session: &Session, tag: &str) -> Option<String> {
        session.repo.tag_message(self.target(tag)?.object)
    }

    pub fn tagger(&self, session: &Session, known: &Known) -> Option<Signature> {
        session.repo.tagger(self.target(&known.tag)?)
    }

    /// For a project with no manifest: as its last prerelease was written.
    pub fn spelling(&self) -> Spelling {
        let prerelease = self.releases.iter().rfind(|known| known.version.is_prerelease());
        let text = prerelease.and_then(|known| self.format.version_text(&known.tag));
        if text.is_some_and(|text| !text.contains('-')) { Spelling::Pep440 } else { Spelling::Semver }
    }
}

/// Gives the checkout the release tags of the commits that it has, for builds and for later commands.
pub fn store_locally<'a>(session: &Session, books: impl Iterator<Item = &'a TagBook>) -> Result<()> {
    let new = books.flat_map(|book| {
        let absent = book.releases.iter().filter(|known| !book.local.contains_key(&known.tag));
        absent.filter_map(|known| book.remote.as_ref()?.get_key_value(&known.tag))
    });
    store(session, &new.filter(|(_, target)| session.repo.has_object(target.commit)).collect::<Vec<_>>())
}

/// Gives the checkout these tags of the remote.
pub fn store(session: &Session, tags: &[(&String, &TagTarget)]) -> Result<()> {
    let absent = tags.iter().filter(|(_, target)| !session.repo.has_object(target.object));
    let absent: Vec<String> = absent.map(|(name, _)| format!("refs/tags/{name}")).collect();
    if !absent.is_empty() {
        session.remote()?.fetch(&absent, Depth::Unchanged)?;
    }
    tags.iter().try_for_each(|(name, target)| session.repo.set_tag(name, target.object))
}
