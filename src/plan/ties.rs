//! What holds a workspace's packages together, and the edits that keep requirements and lock files in step.

use super::Edit;
use crate::error::{Error, Result};
use crate::stamp::mentions::{self, Ecosystem, Mention, Role};
use crate::stamp::{self, Span, Text};
use crate::version::Version;

/// Packages are known by their positions, and come dependencies first.
#[derive(Clone, Default)]
pub struct Ties {
    /// What each package depends on.
    pub needs: Vec<Vec<usize>>,
    /// The packages of each share one version.
    pub groups: Vec<Vec<usize>>,
    pub subjects: Vec<Subject>,
    /// Every manifest and lock file.
    pub files: Vec<Text>,
    /// The package that the run was asked about, else the one at the root.
    pub focus: Option<usize>,
    pub warnings: Vec<String>,
}

/// A name under which others may require a package.
#[derive(Clone)]
pub struct Subject {
    pub package: usize,
    pub ecosystem: Ecosystem,
    pub name: String,
    /// What its manifest says now.
    pub version: Option<Version>,
}

impl Ties {
    pub fn needs_of(&self, package: usize) -> &[usize] {
        self.needs.get(package).map_or(&[], Vec::as_slice)
    }

    /// With `package` itself.
    pub fn group_of(&self, package: usize) -> Vec<usize> {
        self.groups.iter().find(|group| group.contains(&package)).cloned().unwrap_or(vec![package])
    }

    /// `package` and all that bear on its next version.
    pub fn reach(&self, package: usize) -> Vec<usize> {
        let (mut reached, mut pending) = (Vec::new(), vec![package]);
        while let Some(next) = pending.pop() {
            if !reached.contains(&next) {
                reached.push(next);
                pending.extend(self.group_of(next).into_iter().chain(self.needs_of(next).iter().copied()));
            }
        }
        reached
    }

    /// One edit for each file: those of all packages, and on top of them what `versions` mean for the others.
    pub fn combined(&self, edits: Vec<Edit>, versions: &[(usize, Version)]) -> Result<Vec<Edit>> {
        let mut all: Vec<Edit> = Vec::new();
        for edit in edits {
            match all.iter_mut().find(|other| other.path == edit.path) {
                Some(other) => *other = merged(other, &edit)?,
                None => all.push(edit),
            }
        }
        for file in self.files.iter().filter(|_| !versions.is_empty()) {
            let position = all.iter().position(|edit| edit.path == file.path);
            let edited = position.map(|position| Text::decode(&file.path, &all[position].content)).transpose()?;
            let edited = edited.as_ref().unwrap_or(file);
            let change = |mention: Mention| Some((mention.span.clone(), self.replacement(edited, &mention, versions)?));
            let changes: Vec<(Span, String)> = mentions::find(edited, None)?.into_iter().filter_map(change).collect();
            let content = stamp::replace(&edited.content, changes);
            if content != edited.content {
                let content =
                    if file.path.ends_with("yarn.lock") { mentions::tidy_yarn_lock(&content) } else { content };
                let edit = Edit::new(file, &content);
                match position {
                    Some(position) => all[position] = edit,
                    None => all.push(edit),
                }
            }
        }
        Ok(all)
    }

    fn replacement(&self, file: &Text, mention: &Mention, versions: &[(usize, Version)]) -> Option<String> {
        let ecosystem = Ecosystem::of(mention.notation);
        let subject = self.subjects.iter().find(|it| it.ecosystem == ecosystem && it.name == mention.name)?;
        let (_, version) = versions.iter().find(|(package, _)| *package == subject.package)?;
        match mention.role {
            _ if mention.span.is_empty() || !mention.takes(file, subject.version.as_ref()) => None,
            Role::Locked => subject.version.as_ref().map(|_| version.for_file(mention.notation.spelling())),
            _ => mention.notation.admitting(&file.content[mention.span.clone()], version),
        }
    }
}

/// Two packages' edits of one file, which must not meet in a line.
fn merged(first: &Edit, second: &Edit) -> Result<Edit> {
    if first.content == second.content {
        return Ok(first.clone());
    }
    let clash = || {
        Error::usage(format!("two packages edit the same place in `{}`", first.path))
            .help("leave that place to one of them, or give both one version with `groups`")
    };
    let file = first.before.as_ref().ok_or_else(clash)?;
    let mut changes = Vec::new();
    for edit in [first, second] {
        changes.extend(changed_lines(&file.content, &Text::decode(&edit.path, &edit.content)?.content));
    }
    changes.sort_by_key(|(span, _)| span.start);
    changes.dedup();
    if changes.windows(2).any(|pair| pair[1].0.start < pair[0].0.end.max(pair[0].0.start + 1)) {
        return Err(clash());
    }
    Ok(Edit::new(file, &stamp::replace(&file.content, changes)))
}

fn changed_lines(old: &str, new: &str) -> Vec<(Span, String)> {
    let (old, new): (Vec<&str>, Vec<&str>) = (old.split_inclusive('\n').collect(), new.split_inclusive('\n').collect());
    let offset = |line: usize| old[..line].iter().map(|line| line.len()).sum::<usize>();
    let operations = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new);
    let changes = operations.iter().filter(|operation| operation.tag() != similar::DiffTag::Equal);
    changes.map(|it| (offset(it.old_range().start)..offset(it.old_range().end), new[it.new_range()].concat())).collect()
}
