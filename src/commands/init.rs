//! `init`.

use std::path::Path;

use serde_json::json;

use super::Format;
use crate::apply::{Ownership, write_files};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::forge::Trust;
use crate::gather;
use crate::git::{Identity, Repo};
use crate::plan::Edit;
use crate::report::{console, json};
use crate::scaffold::{self, File, PLACEHOLDER, Survey, Wishes};
use crate::session::{Options, Session};
use crate::stamp::Text;

pub struct Asked {
    pub name: Option<String>,
    pub overwrites: bool,
    pub action: Option<String>,
    /// `none` for no index.
    pub index: Option<String>,
}

pub fn run(asked: &Asked, format: Format, options: Options) -> Result<()> {
    let usual_index = asked.name.is_some().then_some("pypi");
    let wishes = Wishes {
        action: asked.action.clone().unwrap_or(PLACEHOLDER.to_owned()),
        index: asked.index.as_deref().or(usual_index).filter(|index| *index != "none").map(str::to_owned),
    };
    let written = match &asked.name {
        Some(name) => start_project(name, asked, &wishes, &options)?,
        None => extend_project(asked, &wishes, options)?,
    };
    if asked.action.is_none() {
        console::warn("in the workflows, put the account that hosts tagwright in place of `OWNER`, or give `--action`");
    }
    if let Some(index) = &wishes.index {
        console::note(&format!(
            "Register the release workflow as a trusted publisher at `{index}`, or give the step `index_token`."
        ));
    }
    console::data(&match format {
        Format::Json => json::text(&json!({"files": written})),
        _ => written.iter().map(|path| format!("{path}\n")).collect(),
    })
}

fn extend_project(asked: &Asked, wishes: &Wishes, options: Options) -> Result<Vec<String>> {
    let session = Session::open(options, Trust::NamedHosts)?;
    let _ownership = Ownership::guard(&session.repo);
    let survey = gather::survey(&session)?;
    let index = wishes.index.clone().or(session.config().index.is_part_of_release().then(|| "the index".to_owned()));
    if survey.is_configured && wishes.index.is_some() && !session.config().index.is_part_of_release() {
        console::warn("the configuration stays as it is, so add `index.repository` to it yourself");
    }
    if session.address.is_some() && !session.is_on_github() {
        console::warn("these workflows are for GitHub Actions; docs/forges.md has jobs for other services");
    }
    let files = scaffold::additions(&survey, &Wishes { action: wishes.action.clone(), index })?;
    write_new(&session.repo.root, &files, asked.overwrites)
}

fn start_project(given: &str, asked: &Asked, wishes: &Wishes, options: &Options) -> Result<Vec<String>> {
    let path = options.directory.clone().unwrap_or_default().join(given);
    let name = scaffold::project_name(Path::new(given).file_name().and_then(|name| name.to_str()).unwrap_or(given))?;
    let branch = options.request.branch.clone().unwrap_or("main".to_owned());
    let is_declared = options.overrides.iter().any(|it| it.key == "strategy" && it.value == "declared");
    let files =
        scaffold::new_project(&name, Survey { branch: branch.clone(), is_declared, ..Survey::default() }, wishes)?;
    fs_err::create_dir_all(&path)?;
    let root = fs_err::canonicalize(path)?;
    let written = write_new(&root, &files, asked.overwrites)?;
    let (repo, bot) = (Repo::create(&root, &branch)?, Config::default().author());
    let (author, email) = repo.user().unwrap_or((bot.name, bot.email));
    let paths: Vec<String> = files.into_iter().map(|(path, _)| path).collect();
    repo.commit_files(&paths, &format!("feat: start {name}\n"), &Identity::new(&author, &email)?)?;
    Ok(written)
}

/// Writes all that is not there yet, or nothing.
fn write_new(root: &Path, files: &[File], overwrites: bool) -> Result<Vec<String>> {
    let is_same = |(path, content): &&File| std::fs::read(root.join(path)).is_ok_and(|own| own == content.as_bytes());
    let edits: Vec<Edit> =
        files.iter().filter(|it| !is_same(it)).map(|(path, text)| Edit::new(&Text::empty(path), text)).collect();
    let paths: Vec<String> = edits.iter().map(|edit| edit.path.clone()).collect();
    let taken: Vec<&str> =
        paths.iter().map(String::as_str).filter(|path| root.join(path).symlink_metadata().is_ok()).collect();
    if !taken.is_empty() && !overwrites {
        return Err(Error::usage(format!("`{}` would be overwritten, so nothing was written", taken.join("`, `")))
            .help("move what is there away, or give `--force`"));
    }
    write_files(root, &edits).map(|()| paths)
}
