//! The step's outputs. Every run sets all of them.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use serde_json::{Value, json};

use super::{commisery, semantic_release};
use crate::environment::variable;
use crate::error::Result;
use crate::notes;
use crate::report::{Report, console};
use crate::session::Session;

pub type Outputs = BTreeMap<&'static str, String>;

pub fn blank() -> Outputs {
    let empty = [
        "version",
        "tag",
        "previous_version",
        "commit_sha",
        "link",
        "release_notes",
        "release_notes_file",
        "build_id",
        "pull_request",
        "pull_request_url",
    ];
    let others = [
        ("released", "false"),
        ("would_release", "false"),
        ("new_release_published", "false"),
        ("is_prerelease", "false"),
        ("bump", "none"),
        ("releases", "[]"),
        ("python_versions", "[]"),
    ];
    let empty = empty.into_iter().chain(semantic_release::OUTPUTS).chain(commisery::OUTPUTS);
    empty.map(|name| (name, "")).chain(others).map(|(name, value)| (name, value.to_owned())).collect()
}

/// With `pretends`, a preview reports what it would release as released.
pub fn of(session: &Session, report: &Report, is_preview: bool, pretends: bool) -> Result<Outputs> {
    let plan = &report.plan;
    // A release that failed has a plan too, but nothing to show for it.
    let releases = if is_preview || report.is_released() { report.releases() } else { Vec::new() };
    let current = plan.resting.clone().or(plan.current.clone()).unwrap_or_default();
    let headline = releases.iter().rfind(|(release, _)| release.package.name == plan.package.name).or(releases.last());
    let label = headline.map_or(&current, |(release, _)| &release.label);
    let listed = releases.iter().map(|(release, _)| {
        json!({"package": release.package.name, "path": release.package.path(), "version": release.label.version, "tag": release.label.tag})
    });
    let mut outputs = blank();
    outputs.extend([
        ("released", (report.is_released() || (pretends && !releases.is_empty())).to_string()),
        ("would_release", (is_preview && !releases.is_empty()).to_string()),
        ("version", label.version.clone()),
        ("tag", label.tag.clone()),
        ("is_prerelease", label.is_prerelease.to_string()),
        ("previous_version", current.version.clone()),
        ("current-version", plan.current.as_ref().map(|label| label.tag.clone()).unwrap_or_default()),
        ("build_id", plan.build_id.clone()),
        ("releases", listed.collect::<Value>().to_string()),
    ]);
    if let Some((number, link)) = report.pull_request() {
        outputs.extend([("pull_request", number.to_string()), ("pull_request_url", link.clone())]);
    }
    let Some((release, done)) = headline else { return Ok(outputs) };
    let notes = crate::report::notes(release, *done);
    outputs.extend([
        ("previous_version", release.previous.clone().unwrap_or_default()),
        ("bump", release.bump.to_owned()),
        ("release_notes", notes::shortened(notes, notes::VARIABLE_BYTES, notes::CUT_SHORT)),
        ("release_notes_file", write_notes(session, &release.package.directory, notes)?),
    ]);
    if let Some(done) = done {
        outputs.extend([("commit_sha", done.commit.to_string()), ("link", done.link.clone().unwrap_or_default())]);
        outputs.insert("build_id", label.version.clone());
    }
    outputs.extend(semantic_release::outputs(release, &outputs));
    outputs.extend(commisery::outputs(release, *done));
    Ok(outputs)
}

/// In `.git`, which later steps can read and `git status` ignores. The path is relative because
/// the runner does not translate a container's paths back.
fn write_notes(session: &Session, package_directory: &str, notes: &str) -> Result<String> {
    let directory = fs_err::canonicalize(session.repo.git_directory())?.join("tagwright").join(package_directory);
    let file = directory.join("release-notes.md");
    fs_err::create_dir_all(directory)?;
    fs_err::write(&file, console::masked(notes) + "\n")?;
    let workspace =
        fs_err::canonicalize(variable("GITHUB_WORKSPACE").unwrap_or_else(|| ".".to_owned())).unwrap_or_default();
    Ok(file.strip_prefix(workspace).unwrap_or(&file).to_string_lossy().into_owned())
}

pub fn file_text(outputs: &Outputs) -> String {
    let entry = |(name, value): (&&str, &String)| {
        if !value.contains(['\n', '\r']) {
            return format!("{name}={value}\n");
        }
        let mut candidates = std::iter::repeat_with(|| format!("tagwright_{:016x}", RandomState::new().hash_one(name)));
        let delimiter = candidates.find(|candidate| !value.contains(candidate)).unwrap_or_default();
        format!("{name}<<{delimiter}\n{value}\n{delimiter}\n")
    };
    outputs.iter().map(entry).collect()
}
