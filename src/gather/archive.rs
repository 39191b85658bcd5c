//! What a `layout` needs beyond the history: dates, addresses and the user's templates.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::tags::TagBook;
use crate::config::layout::Layout;
use crate::error::Result;
use crate::git::read_limited;
use crate::history::Commit;
use crate::notes::layout::{Archive, NOTES_TEMPLATE, Output, TemplateDir};
use crate::session::Session;
use crate::stamp::Text;
use crate::workspace::{self, Project};

static USES_CONTEXT: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"\b(?:context|ctx)\W+(?:history|repo_|hvcs_|changelog_|prev_changelog|mask_)").ok());

pub fn archive(
    session: &Session,
    layout: &Layout,
    project: &Project,
    tags: &TagBook,
    commits: &[&Commit],
    warnings: &mut Vec<String>,
) -> Result<Archive> {
    let root = session.repo.root.clone();
    let read = Arc::new(move |path: &str| {
        let file = workspace::inside(&root, path)?;
        file.is_file().then(|| read_limited(&file)).transpose()
    });
    let found = layout.template_dir.as_ref().map(|name| template_dir(session, name, project, warnings));
    let (templates, asks_for_files) = found.transpose().map_err(|error| error.setting("layout"))?.flatten().unzip();
    let mut details = std::collections::HashMap::new();
    for commit in commits.iter().filter(|_| templates.is_some()) {
        let mut own = session.repo.details(commit.id)?;
        if asks_for_files == Some(true) {
            own.paths = session.repo.paths_changed_by(commit)?.unwrap_or_default();
        }
        details.insert(commit.id, own);
    }
    Ok(Archive {
        site: session.site(),
        index_site: session.config().index_site.clone(),
        taggers: tags
            .releases
            .iter()
            .filter_map(|known| Some((known.tag.clone(), tags.tagger(session, known)?)))
            .collect(),
        details,
        templates,
        read,
    })
}

/// With whether a template asks for the commits' files. `None` if the directory has no template of ours.
fn template_dir(
    session: &Session,
    name: &str,
    project: &Project,
    warnings: &mut Vec<String>,
) -> Result<Option<(TemplateDir, bool)>> {
    let path = workspace::join(&session.directory, name)?;
    let directory = workspace::inside(&session.repo.root, &path)?;
    let entries = walkdir::WalkDir::new(&directory)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|it| it.file_name() != ".git")
        .flatten();
    let names: Vec<String> =
        entries.filter(|it| it.path().is_file()).map(|it| workspace::relative(&directory, it.path())).collect();
    let mut sources = Vec::new();
    for name in names.iter().filter(|name| name.ends_with(".j2")) {
        let file = workspace::inside(&session.repo.root, &workspace::join(&path, name)?)?;
        // One that is no text is an error only once it is rendered.
        let text = Text::decode(name, &read_limited(file.as_ref())?).map(|text| text.content);
        sources.push((name.as_str(), text.unwrap_or_default()));
    }
    let has_notes = sources.iter().any(|(name, _)| *name == NOTES_TEMPLATE);
    let pages = || sources.iter().filter(|(name, _)| *name != NOTES_TEMPLATE);
    let is_ours = |(name, source): &(&str, String)| {
        name.strip_suffix(".j2") == Some(&project.changelog.path)
            || USES_CONTEXT.as_ref().is_some_and(|regex| regex.is_match(source))
    };
    let is_visible = |name: &str| !name.split('/').any(|part| part.starts_with('.'));
    let mut outputs = Vec::new();
    if pages().any(is_ours) {
        let visible = names.iter().filter(|name| is_visible(name));
        outputs = visible.map(|name| output(&session.repo.root, name)).collect::<Result<_>>()?;
    } else if let Some((unrelated, _)) = pages().find(|(name, _)| is_visible(name)) {
        warnings.push(format!(
            "`{path}/{unrelated}` is no changelog template, so that directory is not rendered into the repository; \
             name another template directory to end this warning"
        ));
    }
    let asks_for_files = sources.iter().any(|(_, source)| source.contains("stats"));
    Ok((has_notes || !outputs.is_empty()).then_some((TemplateDir { path, has_notes, outputs }, asks_for_files)))
}

fn output(root: &Path, name: &str) -> Result<Output> {
    let path = workspace::join("", name.strip_suffix(".j2").unwrap_or(name))?;
    let file = workspace::inside(root, &path)?;
    let bytes = file.is_file().then(|| read_limited(&file)).transpose()?;
    // A link is written through, as the changelog is.
    let path = if bytes.is_some() { workspace::relative(root, &fs_err::canonicalize(&file)?) } else { path };
    let present =
        bytes.as_ref().and_then(|bytes| Text::decode(&path, bytes).ok()).unwrap_or_else(|| Text::empty(&path));
    Ok(Output { source: name.to_owned(), present, bytes })
}
