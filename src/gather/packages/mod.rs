//! The packages of a run: the one that it stands in, or those of a workspace.

mod candidate;
mod graph;
mod prefixes;
mod units;

use std::cell::Cell;

use candidate::Candidate;

use super::remote::Look;
use super::tags::combined;
use crate::config::Request;
use crate::error::{Error, Result};
use crate::git::{Listing, Snapshot, Tags};
use crate::history::CommitId;
use crate::plan::Ties;
use crate::report::console;
use crate::session::Session;
use crate::stamp::normalized_name;
use crate::version::{Force, TagFormat};
use crate::workspace::{self, is_within};

pub struct Packages<'a> {
    /// At the workspace's root, or else that of the only package.
    pub session: &'a Session,
    /// Dependencies first; empty outside a workspace.
    members: Vec<Session>,
    pub ties: Ties,
    /// For the first plan. A later one must look again.
    pub(super) look: Cell<Option<Look>>,
}

/// What a command does with the packages, which decides where they are read from.
#[derive(Clone, Copy, PartialEq)]
pub enum Intent {
    /// The working tree's files count.
    Edit,
    Read,
    /// The remote's tags count, if it answers.
    Preview,
    Release,
}

impl<'a> Packages<'a> {
    pub fn alone(session: &'a Session) -> Self {
        Self { session, members: Vec::new(), ties: Ties::default(), look: Cell::default() }
    }

    pub fn find(session: &'a Session, intent: Intent) -> Result<Self> {
        if !session.settings.may_have_members() {
            return Ok(Self::alone(session));
        }
        let repo = &session.repo;
        let snapshot = match session.configuring_commit() {
            None if intent == Intent::Edit => repo.working_snapshot()?,
            commit => repo.snapshot(session.request.trial_merge.or(commit).map_or_else(|| repo.head(), Ok)?)?,
        };
        let mut warnings = Vec::new();
        let directories = workspace::members(&snapshot, &session.directory, session.config(), &mut warnings)?;
        console::warn_all(&warnings);
        if directories.is_empty() {
            return Ok(Self::alone(session));
        }
        let read = || candidate::read_all(session, &snapshot, &directories);
        let (mut look, mut candidates) = match intent {
            Intent::Preview | Intent::Release if may_push(session) => Look::during(session, read)?,
            _ => (Look::new(session)?, read()?),
        };
        let asked = asked_for(session, &candidates)?;
        asked.iter().for_each(|&position| candidates[position].is_listed = true);
        candidate::leave_to_other_tools(&mut candidates);
        let units = units::units(&mut candidates, &tags(session, intent, &mut look)?)?;
        let (members, ties) = graph::arrange(session, &snapshot, &candidates, units, &asked)?;
        let packages = Self { session, members, ties, look: Cell::new(Some(look)) };
        packages.check_changelogs(&snapshot)?;
        packages.check_force()?;
        Ok(packages)
    }

    pub fn is_workspace(&self) -> bool {
        !self.members.is_empty()
    }

    pub fn all(&self) -> &[Session] {
        if self.is_workspace() { &self.members } else { std::slice::from_ref(self.session) }
    }

    pub fn selected(&self) -> impl Iterator<Item = &Session> {
        self.all().iter().filter(|package| package.is_selected())
    }

    /// The package that was named or that the command stands in, for a command that is about one.
    pub fn one(&self) -> Result<&Session> {
        let position = if self.is_workspace() { self.ties.focus } else { Some(0) };
        position.map(|position| &self.all()[position]).ok_or_else(|| {
            Error::usage("this command is about one package, and the workspace has several").help(format!(
                "run it in that one's directory, or name it with `--package` or the input `package`: {}",
                listed(self.selected().map(name_of))
            ))
        })
    }

    /// The package that has `tag`, else the one that the command is about.
    pub fn owner_of(&self, tag: Option<&str>) -> Result<&Session> {
        let has_it = |package: &&Session| {
            let around =
                package.config().tag_format.as_ref().and_then(|format| format.around_version(name_of(package)));
            around.zip(tag).is_some_and(|((prefix, suffix), tag)| TagFormat::new(prefix, suffix).version(tag).is_some())
        };
        self.selected().find(has_it).map_or_else(|| self.one(), Ok)
    }

    /// With the manifests and lock files as `commit` has them.
    pub fn ties_at(&self, commit: CommitId) -> Result<Ties> {
        self.ties_in(&self.session.repo.snapshot(commit)?)
    }

    pub fn ties_in(&self, snapshot: &Snapshot) -> Result<Ties> {
        let files = self.ties.files.iter().filter_map(|file| snapshot.text(&file.path).transpose());
        Ok(Ties { files: files.collect::<Result<_>>()?, ..self.ties.clone() })
    }

    /// The position of one of `all`.
    pub fn position(&self, package: &Session) -> usize {
        self.all().iter().position(|other| other.directory == package.directory).unwrap_or_default()
    }

    /// Selects what the next version of the one package depends on, and nothing else.
    pub fn narrow_to_one(&mut self) -> Result<()> {
        self.one()?;
        let reached = self.ties.reach(self.ties.focus.unwrap_or_default());
        let memberships = self.members.iter_mut().filter_map(|member| member.membership.as_mut());
        memberships.enumerate().for_each(|(position, it)| it.is_selected = reached.contains(&position));
        Ok(())
    }

    fn check_force(&self) -> Result<()> {
        let Request { force, package, .. } = &self.session.request;
        let selected: Vec<usize> = self.selected().map(|package| self.position(package)).collect();
        let is_one =
            selected.first().is_none_or(|&first| selected.iter().all(|it| self.ties.group_of(first).contains(it)));
        if matches!(force, Some(Force::Exact(_))) && package.is_none() && !is_one {
            return Err(Error::usage("one exact version is forced on packages that each have their own")
                .help("name those that are to get it, with `--package` or the input `package`"));
        }
        Ok(())
    }

    fn check_changelogs(&self, snapshot: &Snapshot) -> Result<()> {
        let mut owners = std::collections::HashMap::new();
        for package in self.members.iter().filter(|it| it.config().changelog != Some(false)) {
            let path = workspace::changelog_path(snapshot, &package.directory, package.config())?;
            if let Some(other) = owners.insert(path.clone(), package) {
                let shared =
                    format!("`{}` and `{}` have the same changelog, `{path}`", name_of(other), name_of(package));
                let error =
                    Error::usage(shared).help("give each its own, or the same `tag-format` to release them as one");
                return Err(package.settings.locate(error.setting("changelog-file")));
            }
        }
        Ok(())
    }
}

pub fn name_of(member: &Session) -> &str {
    member.config().name.as_deref().unwrap_or_default()
}

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<&str> = names.collect();
    format!("`{}`{}", names[..names.len().min(20)].join("`, `"), if names.len() > 20 { ", …" } else { "" })
}

/// The members that `--package` names, else the one that the command was started in. Empty for all.
fn asked_for(session: &Session, candidates: &[Candidate]) -> Result<Vec<usize>> {
    let Some(names) = &session.request.package else {
        let start = workspace::relative(&session.repo.root, &session.start);
        let around = (1..candidates.len()).filter(|&it| is_within(&start, &candidates[it].session.directory));
        return Ok(Vec::from_iter(around.max_by_key(|&it| candidates[it].session.directory.len())));
    };
    let mut asked = Vec::new();
    for wanted in names.split([',', ' ', '\n']).filter(|name| !name.is_empty()) {
        let by = |is_it: &dyn Fn(&Candidate) -> bool| candidates.iter().rposition(is_it);
        let path = workspace::join(&session.directory, wanted).ok();
        let found = by(&|it| it.name == wanted)
            .or_else(|| by(&|it| normalized_name(&it.name) == normalized_name(wanted)))
            .or_else(|| by(&|it| Some(&it.session.directory) == path.as_ref()));
        asked.push(found.ok_or_else(|| {
            let known = candidates.iter().filter(|it| it.session.directory != session.directory || !it.is_private);
            Error::usage(format!("the workspace has no package `{wanted}`"))
                .help(format!("name one of {}", listed(known.map(|it| it.name.as_str()))))
        })?);
    }
    Ok(asked)
}

fn may_push(session: &Session) -> bool {
    session.config().pushes() && session.has_remote()
}

fn tags(session: &Session, intent: Intent, look: &mut Look) -> Result<Tags> {
    let is_wanted = look.local.is_empty() || (may_push(session) && intent == Intent::Preview);
    let mut warnings = Vec::new();
    let listing = look.listing(session, may_push(session) && intent == Intent::Release, is_wanted, &mut warnings)?;
    // A command that plans warns then.
    warnings.iter().for_each(|warning| console::debug(warning));
    Ok(combined(look.local.clone(), listing.as_ref().map(Listing::tags).as_ref()))
}
