//! With `numbering.ordered-branches`, what the other release branches leave to this one.

use super::{Channel, Known, Planner, Position};
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::version::{Line, Version};

/// More would leave too little room between them.
const MOST_RELEASE_BRANCHES: usize = 3;

struct Branch<'a> {
    name: &'a str,
    tip: CommitId,
    channel: Channel,
}

impl Branch<'_> {
    /// Neither for maintenance nor for prereleases.
    fn is_for_releases(&self) -> bool {
        self.channel.line.is_none() && self.channel.prerelease.is_none() && self.channel.fault.is_none()
    }
}

impl<'a> Planner<'a> {
    /// In the order of their groups, with this run's own at its head.
    fn branches(&self) -> Vec<Branch<'a>> {
        let facts = self.facts;
        let own = facts.position.branch().filter(|_| self.config.numbering.ordered_branches);
        let others =
            facts.branches.iter().map(|(name, tip)| (name.as_str(), *tip)).filter(|(name, _)| Some(*name) != own);
        let branch = |(name, tip): (&'a str, CommitId)| {
            let position = Position::Branch { name: name.to_owned(), is_checked_out: false };
            Some(Branch { name, tip, channel: Channel::of(self.config, &facts.package, &position, None).ok()? })
        };
        let mut branches: Vec<Branch> = others.chain(own.map(|name| (name, facts.head))).filter_map(branch).collect();
        branches.sort_by_key(|branch| (branch.channel.group, branch.name));
        branches
    }

    /// Whether this is a release branch after the first, whose releases are not for everybody yet.
    pub(super) fn is_ahead_of_main(&self) -> bool {
        self.branches()
            .iter()
            .filter(|it| it.is_for_releases())
            .skip(1)
            .any(|it| Some(it.name) == self.facts.position.branch())
    }

    pub(super) fn is_on_main_of_several(&self) -> bool {
        let branches = self.branches();
        let names: Vec<&str> = branches.iter().filter(|it| it.is_for_releases()).map(|it| it.name).collect();
        names.len() > 1 && names.first().copied() == self.facts.position.branch()
    }

    /// What is wrong with the branches, whether or not a release is due.
    pub(super) fn guard_branches(&self, channel: &Channel) -> Result<()> {
        let refuse = |message: String, help: &str| Err(Error::refused(message).help(help).setting("branch-groups"));
        if let Some(fault) = &channel.fault {
            return refuse(fault.clone(), "rename the branch, or correct its entry");
        }
        let branches = self.branches();
        let count = branches.iter().filter(|it| it.is_for_releases()).count();
        if !branches.is_empty() && !(1..=MOST_RELEASE_BRANCHES).contains(&count) {
            let found =
                format!("{count} of the branches are for neither maintenance nor prereleases, and 1 to 3 must be");
            return refuse(found, "correct the list of branches, or fetch those that the checkout lacks");
        }
        let is_twin = |other: &&Branch| {
            let is_same = (channel.line.is_some() && other.channel.line == channel.line)
                || (channel.prerelease.is_some() && other.channel.prerelease == channel.prerelease);
            is_same && Some(other.name) != self.facts.position.branch()
        };
        if let Some(twin) = branches.iter().find(is_twin) {
            return refuse(
                format!("`{}` has the same range or prerelease token as this branch", twin.name),
                "give each its own",
            );
        }
        let merged =
            self.past().latest_final.zip(channel.line).filter(|(known, line)| known.version >= line.bounds().1);
        match merged.filter(|(known, _)| self.is_from_another_channel(known, channel, &branches)) {
            Some((known, line)) => refuse(
                format!("`{}` was merged into this branch, and is outside {line}", known.tag),
                "take that merge out of the branch, and cherry-pick the fixes instead",
            ),
            None => Ok(()),
        }
    }

    /// Whether `known` was released on another branch, for other users than this maintenance branch's.
    fn is_from_another_channel(&self, known: &Known, channel: &Channel, branches: &[Branch]) -> bool {
        let (history, own) = (&self.facts.history, self.facts.position.branch());
        let Some(main) = branches.iter().find(|it| it.is_for_releases()) else { return false };
        let could_release =
            |it: &&Branch| it.is_for_releases() || it.channel.line.is_some_and(|line| line.contains(&known.version));
        let holder = branches.iter().filter(could_release).find(|it| history.ancestry([it.tip]).contains(known.commit));
        // A shallow checkout may lack the other branch's history, but shows the merge.
        let is_merged = || history.first_parents(self.facts.head).all(|id| id != known.commit);
        let origin = holder.or_else(|| is_merged().then_some(main));
        origin.is_some_and(|origin| {
            let usual = if origin.name == main.name { "" } else { origin.name };
            Some(origin.channel.name.as_deref().unwrap_or(usual)) != channel.name.as_deref().or(own)
        })
    }

    /// Why `version` is not this branch's to release, if another branch stands in the way.
    pub(super) fn other_branch_against(&self, version: &Version, channel: &Channel) -> Option<String> {
        let (branches, own) = (self.branches(), self.facts.position.branch()?);
        let releasing: Vec<&Branch> = branches.iter().filter(|it| it.is_for_releases()).collect();
        let (lower, next): (Vec<&Branch>, _) = match (channel.line, releasing.iter().position(|it| it.name == own)) {
            _ if channel.prerelease.is_some() => return None,
            (Some(_), _) => {
                (branches.iter().filter(|it| it.channel.line.is_some()).collect(), Some(*releasing.first()?))
            }
            (None, position) => (releasing[..=position?].to_vec(), releasing.get(position? + 1).copied()),
        };
        let highest_below =
            lower.iter().filter_map(|branch| self.releases_on(branch).pop()).max_by_key(|it| &it.version);
        let above = next.map_or(Vec::new(), |branch| self.releases_on(branch));
        let first_above = above
            .iter()
            .find(|it| highest_below.map_or(!it.version.is_prerelease(), |below| it.version > below.version));
        let next_name = next.map_or("", |branch| branch.name);
        if let Some(known) = first_above.filter(|known| *version >= known.version) {
            return Some(format!("`{next_name}` has `{}`, and this branch has to stay below that", known.tag));
        }
        let Some(line) = channel.line else {
            let higher = lower.iter().find_map(|it| {
                Some((it.name, self.releases_on(it).into_iter().rfind(|it| is_final_above(it, version))?))
            });
            return higher
                .map(|(name, known)| format!("`{name}` has `{}`, which this branch has to merge first", known.tag));
        };
        if first_above.is_none() && !above.iter().any(|known| is_final_above(known, version)) {
            return Some(format!(
                "`{next_name}` has no release above it yet, so {line} is still that branch's to release"
            ));
        }
        let is_within = |other: &Line| line.is_major() && !other.is_major() && line.contains(&other.bounds().0);
        let narrower = lower.iter().filter_map(|it| Some((it.name, it.channel.line.filter(is_within)?)));
        let (name, other) = narrower.max_by_key(|(_, other)| other.bounds().1)?;
        (*version < other.bounds().1)
            .then(|| format!("`{name}` is the branch for {other}, and this one starts above that"))
    }

    /// Lowest first.
    fn releases_on(&self, branch: &Branch) -> Vec<&'a Known> {
        let ancestry = self.facts.history.ancestry([branch.tip]);
        self.facts
            .releases
            .iter()
            .filter(|known| ancestry.contains(known.commit) && known.counts(self.config))
            .collect()
    }
}

fn is_final_above(known: &Known, version: &Version) -> bool {
    !known.version.is_prerelease() && known.version > *version
}
