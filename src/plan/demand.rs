//! What one package's release asks of the others: a patch of its dependents, and its version of its group.

use super::choose::{Cause, Choice};
use super::{Decision, Known, Past, Planner, Ties};
use crate::config::Strategy;
use crate::error::{Error, Result};
use crate::notes::Dependency;
use crate::version::{Level, Version};

/// A release that is due whatever the package's own commits say.
#[derive(Clone, PartialEq)]
pub struct Demand {
    level: Level,
    /// The version that its group has come to.
    at_least: Option<Version>,
    why: String,
}

/// Decides each package's release, until none asks more of another.
pub fn settle(planners: &mut [Planner], ties: &Ties) -> Result<Vec<Decision>> {
    let decide = |planner: &Planner| planner.decide().map_err(|error| planner.blame(error));
    let mut errors = Vec::new();
    let mut decisions: Vec<Decision> =
        planners.iter().filter_map(|it| decide(it).map_err(|error| errors.push(error)).ok()).collect();
    Error::if_any(errors)?;
    let own_level =
        |(planner, decision): (&Planner, &Decision)| {
            let last = planner.past().latest_final;
            Some(last.map_or(Level::Patch, |last| {
                decision.version().map_or(Level::None, |it| it.level_above(&last.version))
            }))
            .filter(|_| decision.version().is_some())
        };
    let levels: Vec<Option<Level>> = planners.iter().zip(&decisions).map(own_level).collect();
    let mut is_settled = planners.len() == 1;
    while !is_settled {
        is_settled = true;
        for package in 0..planners.len() {
            let table = Table { planners, decisions: &decisions, ties };
            let (of_dependency, of_group) = (table.of_dependencies(package), table.of_group(package, &levels));
            let demand = match (of_dependency, of_group) {
                (Some(first), Some(group)) => Some(Demand { level: group.level.max(first.level), ..group }),
                (first, group) => first.or(group),
            };
            // Only what grows is taken up, so that a cycle comes to rest.
            let planner = &mut planners[package];
            let rank = |demand: &Option<Demand>| demand.as_ref().map(|it| (it.at_least.clone(), it.level));
            if rank(&demand) > rank(&planner.demand) && planner.takes_demands() {
                planner.demand = demand;
                decisions[package] = decide(planner)?;
                is_settled = false;
            }
        }
    }
    Ok(decisions)
}

pub struct Table<'t, 'a> {
    pub planners: &'t [Planner<'a>],
    pub decisions: &'t [Decision],
    pub ties: &'t Ties,
}

impl<'a> Table<'_, 'a> {
    /// The version of `other` that `package` has yet to follow: one that is coming, or that an earlier run released.
    pub fn news(&self, package: usize, other: usize) -> Option<&Version> {
        self.decisions[other].version().or_else(|| self.unfollowed(package, other))
    }

    fn unfollowed(&self, package: usize, other: usize) -> Option<&'a Version> {
        let (own, known) = (&self.planners[package], self.planners[other].past().latest.filter(|known| known.is_ours)?);
        let past = own.past();
        let followed = own.facts.history.ancestry(past.latest.into_iter().chain(past.latest_final).map(|it| it.commit));
        (!followed.contains(known.commit)).then_some(&known.version)
    }

    fn of_dependencies(&self, package: usize) -> Option<Demand> {
        let own = &self.planners[package];
        // A final release waits for the dependency's.
        let is_news =
            |other: usize| self.news(package, other).is_some_and(|it| !it.is_prerelease() || own.is_prerelease_run());
        let other =
            self.ties.needs_of(package).iter().find(|&&other| own.config.follow_dependencies && is_news(other))?;
        let why = format!("its dependency `{}` has a new version", self.planners[*other].facts.package);
        Some(Demand { level: Level::Patch, at_least: None, why })
    }

    fn of_group(&self, package: usize, levels: &[Option<Level>]) -> Option<Demand> {
        let group = self.ties.group_of(package);
        let highest = |mate: usize| self.decisions[mate].version().max(self.unfollowed(package, mate));
        let news = group.iter().filter(|&&mate| mate != package).filter_map(|&mate| Some((highest(mate)?, mate)));
        let (version, mate) = news.max()?;
        let own = self.planners[package].past().latest.map(|known| &known.version);
        // A newcomer that joins at the group's version asks nothing of the others, and neither does one that is catching up.
        let is_ahead = self.decisions[mate].version().is_none() || self.unfollowed(mate, package).is_some();
        let is_there = own == Some(version) || (own > Some(version) && is_ahead);
        (!is_there).then(|| Demand {
            level: group.iter().filter_map(|&mate| levels[mate]).max().unwrap_or(Level::None),
            at_least: Some(version.clone()),
            why: "its group shares one version".to_owned(),
        })
    }

    /// The dependencies of `package` that `version` brings along, where `known` is that release if it was begun.
    pub fn updates(&self, package: usize, version: &Version, known: Option<&Known>) -> Vec<Dependency> {
        let own = &self.planners[package];
        let commit = known.map_or(own.facts.head, |known| known.commit);
        let past = own.past_of(commit, |other| other.version < *version && other.counts(own.config));
        let Some(start) = past.start_of(version).filter(|_| own.config.follow_dependencies) else { return Vec::new() };
        let update = |&other: &usize| {
            let planner = &self.planners[other];
            let released = || {
                planner
                    .past_of(commit, |_| true)
                    .latest
                    .filter(|it| !own.facts.history.ancestry([start.commit]).contains(it.commit))
            };
            let coming = self.decisions[other].version().filter(|_| known.is_none());
            let version = coming.or_else(|| Some(&released()?.version))?;
            Some(Dependency { name: planner.facts.package.clone(), version: planner.facts.spell(version) })
        };
        self.ties.needs_of(package).iter().filter_map(update).collect()
    }
}

impl Planner<'_> {
    /// A declared version and a date are not ours to choose.
    fn takes_demands(&self) -> bool {
        !matches!(self.config.strategy, Strategy::Declared | Strategy::Date) && self.facts.is_selected
    }

    /// The package's `own` choice, unless the others ask for more. It is not numbered as a prerelease yet.
    pub(super) fn with_demand(&self, own: Option<Choice>, past: Past) -> Option<Choice> {
        let Some(Demand { level, at_least, why }) = &self.demand else { return own };
        let last_final = past.latest_final.map(|known| known.version.clone()).unwrap_or_default();
        let in_files = self
            .facts
            .project
            .declared()
            .map(|(version, _)| version)
            .filter(|_| self.config.strategy != Strategy::Tags);
        let floors = past.latest.map(|known| &known.version).into_iter().chain(&in_files).chain(at_least);
        let least = floors.map(Version::finalized).fold(last_final.bumped(*level), Version::max);
        let suffices = |own: &Choice| match at_least {
            Some(version) if own.cause.is_exact() || own.cause.makes_no_edits() => own.version >= *version,
            Some(_) => own.version.finalized() >= least,
            None => true,
        };
        // A version that somebody named for a prerelease is taken over as it is.
        let is_named = |version: &&Version| {
            version.finalized() == least && self.request.force.is_none() && !self.is_prerelease_run()
        };
        let version = at_least.as_ref().filter(is_named).unwrap_or(&least).clone();
        own.filter(suffices).or(Some(Choice { version, cause: Cause::Demand(why.clone()) }))
    }

    /// A group's prereleases have one number.
    pub(super) fn in_step(&self, version: Version) -> Version {
        let group = self.demand.as_ref().and_then(|demand| demand.at_least.as_ref());
        group.filter(|it| it.is_prerelease() && version.is_prerelease() && **it > version).cloned().unwrap_or(version)
    }
}
