//! `publish`.

use serde_json::{Value, json};

use super::Format;
use crate::apply::{Attachments, Delivery, checked_distributions};
use crate::config::Stage;
use crate::error::{Error, Result};
use crate::gather::{Packages, Purpose, gather_each};
use crate::index;
use crate::plan::{Facts, Publication, Target, publication};
use crate::report::{Brief, Slot, console, json};
use crate::session::Session;

#[derive(Default, PartialEq)]
pub struct Asked {
    pub tag: Option<String>,
    pub target: Option<Target>,
    pub is_dry: bool,
}

/// For a whole workspace, it publishes the packages that were released at the checked-out commit.
pub fn run(packages: &Packages, format: Format, asked: &Asked, slot: &mut Slot) -> Result<()> {
    let is_of_all = asked.tag.is_none() && packages.selected().count() > 1;
    let sessions =
        if is_of_all { packages.selected().collect() } else { vec![packages.owner_of(asked.tag.as_deref())?] };
    let mut results = Vec::new();
    for (session, facts) in sessions.iter().zip(gather_each(packages.session, &sessions, Purpose::BuildId)?) {
        if !is_of_all || facts.releases.iter().any(|known| known.commit == facts.head) {
            results.push(publish(session, &facts, asked, slot).map_err(|error| session.blame(error))?);
        }
    }
    let mut result = results.last().cloned().ok_or_else(|| {
        Error::usage("no package was released at this commit")
            .help("name one with `--package`, or a release with `--tag`")
    })?;
    if packages.is_workspace() {
        result["packages"] = results.into();
    }
    if format == Format::Json { console::data(&json::text(&result)) } else { Ok(()) }
}

fn publish(session: &Session, facts: &Facts, asked: &Asked, slot: &mut Slot) -> Result<Value> {
    let (config, root) = (session.config(), &session.repo.root);
    let Publication { tag, is_elsewhere, planned, stage, is_rehearsal } =
        publication(config, facts, asked.tag.as_deref(), asked.target, index::is_offered(&config.index))?;
    if stage.is_some() && session.environment.job.may_hold_foreign_code() {
        return Err(Error::usage(
            "under `pull_request_target` nothing goes to an index, as the files may be a stranger's",
        )
        .help("run this on `push` or `pull_request`"));
    } else if stage.is_some() && is_elsewhere {
        console::warn(&format!(
            "the checkout is not at {}, so its files must have been built elsewhere",
            planned.version
        ));
    }
    let is_dry = asked.is_dry || is_rehearsal;
    let found = stage.map(|_| checked_distributions(session, root, &config.index.files, &planned));
    let distributions = found.transpose()?.unwrap_or_default();
    let attachments = tag.as_ref().map(|tag| Attachments::find(session, tag, &planned, stage.is_some())).transpose()?;
    if is_dry {
        attachments.iter().for_each(Attachments::describe);
        let index = if stage == Some(Stage::Test) { "test index" } else { "index" };
        for file in &distributions {
            console::note(&format!("Would upload `{}` to the {index}", crate::workspace::relative(root, file)));
        }
    } else {
        let delivery = stage.map(|stage| Delivery::new(session, distributions.clone(), stage)).transpose()?;
        attachments.iter().try_for_each(Attachments::attach)?;
        delivery.map(|mut delivery| delivery.upload()).transpose()?;
    }
    let count = attachments.map_or(0, |it| it.count());
    if count == 0 && stage.is_none() {
        console::warn("no file matches `dist-files` or `assets`, so nothing was attached");
    }
    let outputs = vec![("tag", tag.clone().unwrap_or_default()), ("version", planned.version.clone())];
    *slot = Slot::Brief(Brief { outputs, ..Brief::default() });
    Ok(json!({"tag": tag, "version": planned.version, "files": count, "index_files": distributions.len()}))
}
