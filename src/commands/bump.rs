//! `bump`.

use serde_json::json;

use super::Format;
use crate::apply::write_files;
use crate::error::Result;
use crate::gather::{Packages, discover_working};
use crate::plan::{Bump, Edit, Ties, bump};
use crate::report::{Brief, Slot, console, json, summary, text};
use crate::session::Session;
use crate::version::{Rule, Version};
use crate::workspace::Project;

pub fn run(packages: &Packages, format: Format, rule: &Rule, is_dry: bool, slot: &mut Slot) -> Result<()> {
    let session = packages.one()?;
    let project = discover_working(session)?;
    let mut bump = bump(session.config(), &session.request, &project, rule)?;
    bump.stamps.edits = joined(packages, &packages.ties, &[(packages.position(session), &bump)], &discover_working)?;
    console::warn_all(project.warnings.iter().chain(&bump.stamps.warnings));
    console::tell(&text::bump(&bump));
    if !is_dry {
        write_files(&session.repo.root, &bump.stamps.edits)?;
    }
    *slot = Slot::Brief(Brief {
        summary: summary::bump(&bump),
        outputs: vec![("version", bump.version.clone()), ("previous_version", bump.previous.clone())],
        ..Brief::default()
    });
    console::data(&match format {
        Format::Json => json::text(&json!({
            "previous": bump.previous, "version": bump.version, "edits": json::edits(&bump.stamps.edits),
        })),
        _ => format!("{}\n", bump.version),
    })
}

/// The edits of some packages' bumps, with those of their groups, of the requirements on them and of the lock files.
pub(super) fn joined(
    packages: &Packages,
    ties: &Ties,
    bumps: &[(usize, &Bump)],
    project_of: &dyn Fn(&Session) -> Result<Project>,
) -> Result<Vec<Edit>> {
    let (mut edits, mut versions): (Vec<Edit>, Vec<(usize, Version)>) = Default::default();
    for (position, package) in packages.all().iter().enumerate() {
        let group = ties.group_of(position);
        let asked = bumps.iter().filter(|(other, _)| group.contains(other));
        let Some((owner, bump)) = asked.max_by_key(|(other, bump)| (&bump.parsed, *other == position)) else {
            continue;
        };
        edits.extend(match *owner == position {
            true => bump.stamps.edits.clone(),
            false => Bump::to(package.config(), &project_of(package)?, &bump.parsed, None)?.stamps.edits,
        });
        versions.push((position, bump.parsed.clone()));
    }
    ties.combined(edits, &versions)
}
