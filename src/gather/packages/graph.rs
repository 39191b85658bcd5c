//! What depends on what among a workspace's packages, and so the order of their releases.

use std::collections::BTreeSet;

use super::candidate::Candidate;
use super::units::Unit;
use crate::error::{Error, Result};
use crate::git::Snapshot;
use crate::plan::{Subject, Ties};
use crate::session::Session;
use crate::stamp::mentions::{Ecosystem, Role};
use crate::workspace::{self, Manifest, is_within};

/// The packages' sessions, dependencies first. `asked` are the candidates that the run is about, or empty for all.
pub fn arrange(
    root: &Session,
    snapshot: &Snapshot,
    candidates: &[Candidate],
    units: Vec<Unit>,
    asked: &[usize],
) -> Result<(Vec<Session>, Ties)> {
    let edges: Vec<BTreeSet<usize>> =
        candidates.iter().map(|it| dependencies(it, candidates)).collect::<Result<_>>()?;
    let (order, cycles) = ordered(&Graph::new(candidates, &units, &edges).needs);
    let mut units: Vec<Option<Unit>> = units.into_iter().map(Some).collect();
    let units: Vec<Unit> = order.iter().filter_map(|&position| units[position].take()).collect();
    let graph = Graph::new(candidates, &units, &edges);
    let name = |unit: usize| candidates[units[unit].lead].name.as_str();

    let owner = |&asked: &usize| {
        graph.owners[asked].or(units.iter().position(|unit| unit.lead == asked)).ok_or_else(|| {
            let error = Error::usage(format!("`{}` has no releases", candidates[asked].name));
            candidates[asked]
                .session
                .settings
                .locate(error.help("name another package, or take out `release = false`").setting("release"))
        })
    };
    let asked: BTreeSet<usize> = asked.iter().map(owner).collect::<Result<_>>()?;
    let only = |all: Vec<usize>| (all.len() == 1).then(|| all[0]);
    let at_root = units.iter().position(|unit| unit.lead == 0).or(only((0..units.len()).collect()));
    let cycle = |cycle: &Vec<usize>| {
        let names: Vec<&str> = cycle.iter().filter_map(|it| order.iter().position(|own| own == it)).map(name).collect();
        format!(
            "these packages depend on each other: `{}` → `{}`; they are released together, but one has to go first, \
             before what it needs is published",
            names.join("` → `"),
            names[0]
        )
    };
    let ties = Ties {
        focus: if asked.is_empty() { at_root } else { only(asked.iter().copied().collect()) },
        groups: graph.groups(root)?,
        subjects: graph.subjects(),
        files: files(snapshot, candidates)?,
        warnings: cycles.iter().map(cycle).collect(),
        needs: graph.needs.clone(),
    };
    let is_selected = |unit| asked.is_empty() || ties.group_of(unit).iter().any(|mate| asked.contains(mate));
    let sessions = (0..units.len()).map(|unit| graph.session(unit, is_selected(unit))).collect::<Result<Vec<_>>>()?;
    if sessions.is_empty() {
        return Err(Error::usage(
            "the workspace has no package to release: its members are private, or have no version",
        )
        .help("list those that get releases in `packages`, or set `workspace = false` to release it as one"));
    }
    Ok((sessions, ties))
}

struct Graph<'a> {
    candidates: &'a [Candidate],
    units: &'a [Unit],
    /// Each candidate's unit.
    owners: Vec<Option<usize>>,
    /// For each unit, the others that it depends on, also through members with no releases.
    needs: Vec<Vec<usize>>,
    /// For each unit, those members.
    built_in: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(candidates: &'a [Candidate], units: &'a [Unit], edges: &[BTreeSet<usize>]) -> Self {
        let owners: Vec<_> =
            (0..candidates.len()).map(|it| units.iter().position(|unit| unit.homes.contains(&it))).collect();
        let (mut needs, mut built_in) = (Vec::new(), Vec::new());
        for (own, unit) in units.iter().enumerate() {
            let (mut needed, mut unreleased, mut pending) = (BTreeSet::new(), Vec::new(), unit.homes.clone());
            while let Some(next) = pending.pop() {
                for &dependency in &edges[next] {
                    match owners[dependency] {
                        Some(other) => needed.extend((other != own).then_some(other)),
                        None if unreleased.contains(&dependency) => {}
                        None => [&mut unreleased, &mut pending].into_iter().for_each(|list| list.push(dependency)),
                    }
                }
            }
            needs.push(Vec::from_iter(needed));
            built_in.push(unreleased);
        }
        Self { candidates, units, owners, needs, built_in }
    }

    fn session(&self, position: usize, is_selected: bool) -> Result<Session> {
        let (unit, directory) = (&self.units[position], |it: &usize| self.candidates[*it].session.directory.clone());
        let mut session = self.candidates[unit.lead].session.clone();
        Candidate::settle(&mut session, "name", &self.candidates[unit.lead].name)?;
        // Another tool's configuration says all there is to say about what counts.
        let is_native = !session.settings.is_foreign;
        if let Some(membership) = &mut session.membership {
            membership.is_selected = is_selected;
            membership.homes = unit.homes.iter().map(directory).collect();
            membership.built_in =
                self.built_in[position].iter().filter(|&&it| is_native && it != 0).map(directory).collect();
            let others =
                (0..self.candidates.len()).filter(|&it| self.owners[it].is_some_and(|owner| owner != position));
            let is_nested = |home: &String| {
                is_native && unit.homes.iter().chain([&unit.lead]).any(|own| is_within(home, &directory(own)))
            };
            let nested = others.map(|it| (directory(&it), self.candidates[it].name.clone()));
            (membership.nested, membership.nested_names) = nested.filter(|(home, _)| is_nested(home)).unzip();
        }
        Ok(session)
    }

    /// Those of the setting, and the crates that inherit one version.
    fn groups(&self, root: &Session) -> Result<Vec<Vec<usize>>> {
        let units_where = |is_it: &dyn Fn(&Candidate) -> bool| -> BTreeSet<usize> {
            self.candidates
                .iter()
                .zip(&self.owners)
                .filter(|(it, _)| is_it(it))
                .filter_map(|(_, owner)| *owner)
                .collect()
        };
        let mut groups = vec![units_where(&|it| it.manifests.iter().any(|manifest| manifest.inherits_version))];
        for patterns in &root.config().groups {
            let mut group = BTreeSet::new();
            for pattern in patterns {
                let found = units_where(&|it| pattern.matches(&it.name));
                if found.is_empty() {
                    let error = Error::usage(format!("`{}` in `groups` matches no package", pattern.as_str()));
                    return Err(error.help("write a package's name, or a glob of names").setting("groups"));
                }
                group.extend(found);
            }
            let (joined, apart): (Vec<_>, Vec<_>) = groups.into_iter().partition(|other| !other.is_disjoint(&group));
            groups = apart;
            groups.push(joined.into_iter().flatten().chain(group).collect());
        }
        Ok(groups.into_iter().filter(|group| group.len() > 1).map(Vec::from_iter).collect())
    }

    fn subjects(&self) -> Vec<Subject> {
        let all = || {
            self.candidates
                .iter()
                .zip(&self.owners)
                .flat_map(|(it, owner)| it.manifests.iter().map(move |own| (it, own, *owner)))
        };
        let heir = all().find_map(|(_, manifest, owner)| owner.filter(|_| manifest.inherits_version));
        let subject = |(candidate, manifest, owner): (&Candidate, &Manifest, Option<usize>)| {
            let is_stamped = candidate.version_paths.contains(&manifest.file.path) || manifest.inherits_version;
            let follows = candidate.session.config().detect_version_files && (is_stamped || manifest.version.is_none());
            Some(Subject {
                package: owner.or(heir.filter(|_| manifest.inherits_version)).filter(|_| follows)?,
                ecosystem: manifest.ecosystem,
                name: manifest.name.clone()?,
                version: manifest.version.clone(),
            })
        };
        all().filter_map(subject).collect()
    }
}

fn dependencies(candidate: &Candidate, all: &[Candidate]) -> Result<BTreeSet<usize>> {
    let mut found = BTreeSet::new();
    for manifest in &candidate.manifests {
        for mention in manifest.mentions.iter().filter(|mention| mention.role == Role::Needed) {
            let is_meant = |other: &Manifest| {
                other.ecosystem == manifest.ecosystem
                    && other.name.as_ref() == Some(&mention.name)
                    && mention.takes(&manifest.file, other.version.as_ref())
            };
            found.extend(all.iter().position(|other| other.manifests.iter().any(is_meant)));
        }
    }
    for name in &candidate.session.config().depends_on {
        found.insert(all.iter().rposition(|other| other.name == *name).ok_or_else(|| {
            let error =
                Error::usage(format!("`{}` depends on `{name}`, which is no member of the workspace", candidate.name));
            candidate.session.settings.locate(error.help("correct the name in `depends-on`").setting("depends-on"))
        })?);
    }
    Ok(found)
}

/// Dependencies first, and otherwise as given; then each cycle that was met.
fn ordered(needs: &[Vec<usize>]) -> (Vec<usize>, Vec<Vec<usize>>) {
    fn visit(unit: usize, needs: &[Vec<usize>], path: &mut Vec<usize>, found: &mut (Vec<usize>, Vec<Vec<usize>>)) {
        if let Some(start) = path.iter().position(|&it| it == unit) {
            found.1.push(path[start..].to_vec());
        } else if !found.0.contains(&unit) {
            path.push(unit);
            needs[unit].iter().for_each(|&dependency| visit(dependency, needs, path, found));
            found.0.extend(path.pop());
        }
    }
    let mut found = Default::default();
    (0..needs.len()).for_each(|unit| visit(unit, needs, &mut Vec::new(), &mut found));
    found
}

/// Every manifest, and the lock files beside them.
fn files(snapshot: &Snapshot, candidates: &[Candidate]) -> Result<Vec<crate::stamp::Text>> {
    let mut files: Vec<_> = candidates.iter().flat_map(|it| &it.manifests).map(|it| it.file.clone()).collect();
    for directory in candidates.iter().map(|it| &it.session.directory) {
        for name in Ecosystem::ALL.into_iter().flat_map(Ecosystem::locks) {
            files.extend(snapshot.text(&workspace::join(directory, name)?)?);
        }
    }
    Ok(files)
}
