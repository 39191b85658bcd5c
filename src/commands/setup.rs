//! `setup`.

use serde_json::json;

use super::Format;
use crate::apply::{commit_setup, write_files};
use crate::error::{Error, Result};
use crate::gather::{self, Purpose, gather};
use crate::plan::{Edit, Position, coming_version, setup_commits};
use crate::report::{Brief, Slot, console, json, summary, text};
use crate::session::Session;

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// Shows the edits, and fails if there are any.
    Check,
    Show,
    /// In a job as `Push`; for a person, edits in the working tree.
    Usual,
    Push,
}

pub fn run(session: &Session, format: Format, extent: Extent, slot: &mut Slot) -> Result<()> {
    let (config, job) = (session.config(), &session.environment.job);
    let mut facts = gather(session, Purpose::Version)?;
    let mut warnings = std::mem::take(&mut facts.warnings);
    let branch = gather::own_branch(session);
    let wants_commit = config.commit && (extent == Extent::Push || (extent == Extent::Usual && job.is_running()));
    let commits_it = wants_commit && branch.is_some();
    if wants_commit && !commits_it {
        warnings.push("the edits are not committed, as the checkout is on no branch of this repository".to_owned());
    }
    let snapshot =
        if commits_it { session.repo.snapshot(session.repo.head()?) } else { session.repo.working_snapshot() }?;
    let packaging = gather::packaging(session, &snapshot, facts.default_branch.as_deref(), &mut warnings)?;
    // What would be released once this is on a release branch.
    facts.position = Position::Detached;
    let coming = coming_version(config, &session.request, &facts, packaging.stated_version.clone());
    let commits = setup_commits(config, &packaging, &coming)?;
    console::warn_all(&warnings);

    let edits: Vec<Edit> = commits.iter().flat_map(|commit| commit.edits.clone()).collect();
    let versions = json!(packaging.python_versions());
    let mut brief = Brief { summary: summary::setup(&edits), ..Brief::default() };
    brief.outputs.push(("python_versions", versions.to_string()));
    *slot = Slot::Brief(brief);
    match format {
        Format::Json => {
            console::data(&json::text(&json!({"python_versions": versions, "edits": json::edits(&edits)})))?
        }
        _ => console::show(&text::setup(&edits))?,
    }
    match extent {
        _ if edits.is_empty() => Ok(()),
        Extent::Check => {
            Err(Error::refused("the packaging is out of date").help("run `tagwright setup`, and commit what it writes"))
        }
        Extent::Show => Ok(()),
        _ if !commits_it => write_files(&session.repo.root, &edits),
        _ => {
            match (commit_setup(session, &commits, branch.as_deref().filter(|_| config.push))?, slot) {
                (Some(commit), Slot::Brief(brief)) => {
                    console::note(&format!("The checkout is at {}, which has these edits.", commit.short()));
                    brief.outputs.push(("commit_sha", commit.to_string()));
                }
                _ => console::note(
                    "Nothing was changed: the remote's branch is elsewhere, and its own run will see to this.",
                ),
            }
            Ok(())
        }
    }
}
