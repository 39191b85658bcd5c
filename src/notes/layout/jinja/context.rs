//! What a template sees. These names are part of the interface; `docs/layouts.md` lists them.

use minijinja::{Environment, Value};

use super::super::{Categories, Item, Pages, Volume};
use super::collections::{Dict, List};
use super::record::{Rank, Record, moment};
use crate::config::layout::Mode;
use crate::history::Signature;
use crate::version::{Level, Version};

type Members = Vec<(&'static str, Value)>;

fn object(attributes: Members) -> Value {
    Record { attributes, ..Record::default() }.into()
}

pub fn add_for_files(environment: &mut Environment, pages: &Pages) {
    let (layout, path) = (pages.layout, &pages.changelog.path);
    let mut members = repository(pages);
    members.extend([
        ("history", history(pages).0),
        ("changelog_mode", if layout.mode == Mode::Init { "init" } else { "update" }.into()),
        // From the package's directory, as `read_file` takes it.
        ("prev_changelog_file", from_directory(pages.directory, path).into()),
        ("changelog_insertion_flag", layout.marker(path).into()),
    ]);
    add_context(environment, &object(members));
}

pub fn add_for_notes(environment: &mut Environment, pages: &Pages, position: usize) {
    let (history, releases) = history(pages);
    let (version, release) = releases[position].clone();
    let own = [("version", version), ("release", release), ("license_name", pages.license.into())];
    repository(pages).into_iter().chain(own).for_each(|(name, value)| environment.add_global(name, value));
    add_context(
        environment,
        &Dict::of([("history", history), ("mask_initial_release", pages.layout.mask_first_release.into())]),
    );
}

fn add_context(environment: &mut Environment, context: &Value) {
    ["context", "ctx"].into_iter().for_each(|name| environment.add_global(name, context.clone()));
}

fn from_directory(directory: &str, path: &str) -> String {
    let below = std::path::Path::new(path).strip_prefix(directory).ok().and_then(|below| below.to_str());
    below.map_or_else(|| "../".repeat(directory.split('/').count()) + path, str::to_owned)
}

fn repository(pages: &Pages) -> Members {
    let site = &pages.archive.site;
    vec![
        ("repo_name", site.name.as_str().into()),
        ("repo_owner", site.owner.as_str().into()),
        ("hvcs_type", site.forge_name().to_lowercase().into()),
        ("mask_initial_release", pages.layout.mask_first_release.into()),
    ]
}

/// With each release under its version.
fn history(pages: &Pages) -> (Value, Vec<(Value, Value)>) {
    let release = |volume: &Volume| {
        let version = version(&volume.version, &volume.text, &volume.tag_format);
        let members = [
            ("tagger", actor(&volume.tagger)),
            ("committer", actor(&volume.tagger)),
            ("tagged_date", moment(&volume.tagger)),
            ("elements", elements(pages, &volume.categories)),
            ("version", version.clone()),
        ];
        (version, Dict::of(members))
    };
    let releases: Vec<(Value, Value)> = pages.chronicle.volumes.iter().map(release).collect();
    (
        object(vec![
            ("unreleased", elements(pages, &pages.chronicle.unreleased)),
            ("released", Dict::of(releases.clone())),
        ]),
        releases,
    )
}

fn version(own: &Version, text: &str, tag_format: &str) -> Value {
    let tag = |text: &str| Value::from(tag_format.replace("{version}", text));
    let (major, minor, patch, series) = (own.major(), own.minor(), own.patch(), own.series());
    let token =
        text.split(['+']).next().and_then(|it| it.split_once('-')?.1.rsplit_once('.')).map_or("rc", |(token, _)| token);
    let core = format!("{major}.{minor}.{patch}");
    let mut methods = vec![
        ("as_tag", tag(text)),
        ("as_semver_tag", format!("v{text}").into()),
        ("as_major_tag", tag(&major.to_string())),
        ("as_minor_tag", tag(&format!("{major}.{minor}"))),
        ("as_patch_tag", tag(&core)),
    ];
    let attributes = vec![
        ("major", major.into()),
        ("minor", minor.into()),
        ("patch", patch.into()),
        ("prerelease_token", token.into()),
        ("prerelease_revision", series.map(|(_, number)| number).into()),
        ("build_metadata", own.build().into()),
        ("is_prerelease", own.is_prerelease().into()),
        ("tag_format", tag_format.into()),
    ];
    let record = |methods| Record {
        text: text.to_owned(),
        attributes: attributes.clone(),
        methods,
        rank: Some(Rank::Version(own.clone())),
    };
    let finalized =
        if core == text { record(methods.clone()).into() } else { version(&own.finalized(), &core, tag_format) };
    methods.push(("finalize_version", finalized));
    record(methods).into()
}

fn actor(signature: &Signature) -> Value {
    let attributes = vec![("name", signature.name.as_str().into()), ("email", signature.email.as_str().into())];
    Record { text: signature.name.clone(), attributes, ..Record::default() }.into()
}

fn elements(pages: &Pages, categories: &Categories) -> Value {
    let list = |items: &[Item]| List::of(items.iter().map(|item| entry(pages, item)));
    Dict::with_default(categories.iter().map(|(name, items)| (name.as_str(), list(items))), true)
}

fn entry(pages: &Pages, item: &Item) -> Value {
    let Item { commit, entry } = item;
    let texts = |texts: &[String]| List::of(texts.iter().map(String::as_str));
    let mut attributes = match &entry.parsed {
        Ok(parsed) => vec![
            ("bump", level(parsed.level)),
            ("type", parsed.category.as_str().into()),
            ("scope", parsed.scope.as_str().into()),
            ("descriptions", texts(&parsed.descriptions)),
            ("breaking_descriptions", texts(&parsed.breaking)),
            ("release_notices", texts(&parsed.notices)),
            ("linked_issues", texts(&parsed.issues)),
            ("linked_merge_request", parsed.request.as_str().into()),
            ("linked_pull_request", parsed.request.as_str().into()),
            ("include_in_changelog", true.into()),
        ],
        Err(reason) => vec![("error", (*reason).into())],
    };
    attributes.extend([
        ("message", entry.message.as_str().into()),
        ("hexsha", commit.id.to_string().into()),
        ("short_hash", commit.id.short().into()),
        ("commit", raw_commit(pages, item)),
    ]);
    let methods = vec![("is_merge_commit", commit.is_merge().into())];
    Record { text: format!("{} {}", commit.id, entry.message), attributes, methods, rank: None }.into()
}

fn raw_commit(pages: &Pages, Item { commit, entry }: &Item) -> Value {
    let details = pages.archive.details.get(&commit.id).cloned().unwrap_or_default();
    let named = |id: String, mut attributes: Members| {
        attributes.push(("hexsha", id.as_str().into()));
        Value::from(Record { text: id, attributes, ..Record::default() })
    };
    let files = Dict::of(details.paths.iter().map(|path| (path.as_str(), Dict::of::<&str>([]))));
    named(
        commit.id.to_string(),
        vec![
            ("message", entry.message.as_str().into()),
            ("summary", entry.message.lines().next().unwrap_or_default().into()),
            ("author", actor(&details.author)),
            ("committer", actor(&details.committer)),
            ("authored_date", details.author.time.into()),
            ("committed_date", details.committer.time.into()),
            ("authored_datetime", moment(&details.author)),
            ("committed_datetime", moment(&details.committer)),
            ("parents", List::of(commit.parents.iter().map(|parent| named(parent.to_string(), Vec::new())))),
            ("stats", object(vec![("files", files)])),
        ],
    )
}

fn level(level: Level) -> Value {
    let text = ["no_release", "prerelease_revision", "patch", "minor", "major"][level as usize];
    let attributes = vec![("name", text.to_uppercase().into()), ("value", (level as i64).into())];
    Record { text: text.to_owned(), attributes, methods: Vec::new(), rank: Some(Rank::Number(level as i64)) }.into()
}
