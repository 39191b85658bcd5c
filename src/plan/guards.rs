//! The rules that refuse a version, and what else would stop a release before its first write.

use super::choose::{Cause, Choice};
use super::{Channel, Known, Past, Planner, Position, Release, RemoteBranch, Step, TagState};
use crate::commits::Reading;
use crate::error::{Error, Result};
use crate::notes::changelog::Changelog;
use crate::version::{Level, Version};

impl Planner<'_> {
    pub(super) fn guard(&self, choice: &Choice, channel: &Channel, past: Past, unreleased: &Reading) -> Result<()> {
        let place = self
            .guard_range(choice, channel, unreleased)
            .and_then(|()| self.guard_order(choice, channel, past, unreleased));
        Error::if_any(place.err().into_iter().chain(self.guard_form(choice).err()))
    }

    fn guard_order(&self, choice: &Choice, channel: &Channel, past: Past, unreleased: &Reading) -> Result<()> {
        let facts = self.facts;
        let Choice { version, cause } = choice;
        let shown = facts.spell(version);
        let way_out = |above: &Version| {
            let free = facts.spell(&self.first_free_above(above));
            format!("force a free version, with `--force {free}` or a commit with the footer `Release-As: {free}`")
        };
        if let Some(known) = facts.releases.iter().find(|known| known.version == *version) {
            let (tag, commit) = (&known.tag, known.commit.short());
            let taken = format!("{shown} is taken: {}, but `{tag}` is already on {commit}", culprit(cause, unreleased));
            return Err(match facts.history.ancestry([facts.head]).contains(known.commit) {
                true => Error::refused(taken).help(way_out(past.latest.map_or(version, |latest| &latest.version))),
                false => Error::refused(format!("{taken}, which is not an ancestor of this commit")).help(format!(
                    "it was amended, rebased or released from another branch, and a tag is never moved; \
                     bring it into this branch with `git merge {tag}`, or {}",
                    way_out(version)
                )),
            });
        }
        // With no release in its history at all, the branch was rewritten and the count would start over.
        let elsewhere = || self.highest_final().filter(|_| !cause.is_exact() && channel.line.is_none());
        if let Some(known) = past.latest.or_else(elsewhere).filter(|known| known.version > *version) {
            return Err(Error::refused(format!("{shown} would go backwards from `{}`: {cause}", known.tag))
                .help(way_out(&known.version)));
        }
        let leads_up_to = |declared: &Version| version.is_prerelease() && version.finalized() == *declared;
        if let Some((declared, file)) = facts.project.declared().filter(|(it, _)| it > version && !leads_up_to(it)) {
            return Err(Error::refused(format!("{shown} would go backwards from the version in the files: {cause}"))
                .at(file.place())
                .help(format!("correct that version, or {}", way_out(&declared))));
        }
        Ok(())
    }

    /// Somebody may have changed the version in the release pull request.
    pub(super) fn guard_merged(&self, known: &Known) -> Result<()> {
        let (Ok(channel), checks) = (&self.channel, &self.facts.open_checks) else { return Ok(()) };
        let undo = "revert that merge, and the next run proposes again";
        let (fault, way_out) = match channel.line.filter(|line| !line.contains(&known.version)) {
            Some(line) => (format!("is outside {line}, the range of this branch"), undo),
            None if channel.prerelease.is_some() && !known.version.is_prerelease() => {
                ("is no prerelease, as this branch's are".to_owned(), undo)
            }
            None if !checks.is_empty() => {
                (format!("waits for the checks {}", checks.join(", ")), "run the job again once they have passed")
            }
            None => return Ok(()),
        };
        Err(Error::refused(format!("`{}`, which {} has merged, {fault}", known.tag, known.commit.short()))
            .help(way_out))
    }

    /// There a version may be lower than another branch's, or than the files'.
    pub(super) fn guard_by_tags(&self, choice: &Choice, channel: &Channel) -> Result<()> {
        let is_bounded = channel.line.is_some() || channel.max_bump.is_some() || self.config.numbering.ordered_branches;
        let holder = self.facts.releases.iter().find(|known| known.version == choice.version);
        if is_bounded || holder.is_some() {
            let unreleased = self.read_since_last(channel);
            self.guard_range(choice, channel, &unreleased)?;
            if let Some(known) = holder {
                let (shown, why) = (self.facts.spell(&choice.version), culprit(&choice.cause, &unreleased));
                return Err(Error::refused(format!(
                    "{shown} is taken: {why}, but `{}` is already on {}",
                    known.tag,
                    known.commit.short()
                ))
                .help(format!(
                    "a tag is never moved: bring it into this branch with `git merge {}`, or force a free version",
                    known.tag
                )));
            }
        }
        self.guard_form(choice)
    }

    fn guard_range(&self, Choice { version, cause }: &Choice, channel: &Channel, unreleased: &Reading) -> Result<()> {
        let shown = self.facts.spell(version);
        let asked = self.past().latest_final.map_or(Level::None, |known| version.level_above(&known.version));
        let asked = if cause.is_exact() { asked } else { asked.max(unreleased.level()) };
        let fault = match (
            channel.line.filter(|line| !line.contains(version)),
            channel.max_bump.filter(|&most| asked > most),
        ) {
            (Some(line), _) => format!("{shown} is outside {line}, the range of this branch"),
            (_, Some(most)) => format!("{shown} is more than a {}, which is all that this branch takes", most.name()),
            _ => {
                let Some(why) = self.other_branch_against(version, channel) else { return Ok(()) };
                return Err(Error::refused(format!(
                    "{shown} is not this branch's to release, as {why}; {}",
                    culprit(cause, unreleased)
                ))
                .help(
                    "merge that branch or release there first, or move the change to the branch that it belongs on",
                ));
            }
        };
        Err(Error::refused(format!("{fault}: {}", culprit(cause, unreleased)))
            .help("revert that change here, or force a version within the range"))
    }

    fn guard_form(&self, Choice { version, cause }: &Choice) -> Result<()> {
        let (facts, shown) = (self.facts, self.facts.spell(version));
        if facts.tag_format.version(&self.label(version).tag).is_none() {
            return Err(Error::refused(format!("{shown} would not be recognised as a release later: {cause}")).help(
                "number a prerelease, as in `1.2.0-rc.1`, or write it into the files and use the strategy `declared`",
            ));
        }
        match cause {
            Cause::Declared(path) => self.guard_agreement(version, path),
            _ => facts.project.can_hold(version, facts.spelling),
        }
    }

    /// A declared release makes no commit, so a file that lags would be released lagging.
    pub(super) fn guard_agreement(&self, version: &Version, path: &str) -> Result<()> {
        let mut declaring = self.facts.project.files.iter().filter(|file| !file.is_lock);
        let Some(file) = declaring.find(|file| file.version().is_some_and(|own| own != *version)) else {
            return Ok(());
        };
        let shown = self.facts.spell(version);
        Err(Error::refused(format!("the version files disagree: `{path}` has {shown}, `{}` has {}", file.text.path, file.written()))
            .at(file.place())
            .help(format!(
                "write the same version into both, as `tagwright bump {shown}` does, or release with `--force {shown}`; \
                 if one is not the project's version, set `detect-version-files = false` and list the others in `version-files`"
            )))
    }

    fn highest_final(&self) -> Option<&Known> {
        self.facts.releases.iter().rfind(|known| !known.version.is_prerelease() && known.tag_state != TagState::Absent)
    }

    fn first_free_above(&self, version: &Version) -> Version {
        let mut free = version.bumped(if version.is_prerelease() { Level::None } else { Level::Patch });
        for known in &self.facts.releases {
            if known.version == free {
                free = free.bumped(Level::Patch);
            }
        }
        free
    }

    /// What is odd about releasing `version`, but no reason to stop.
    pub(super) fn cautions(&self, Choice { version, cause }: &Choice) -> Vec<String> {
        let facts = self.facts;
        let mut cautions = Vec::new();
        let is_elsewhere = |known: &Known| !facts.history.ancestry([facts.head]).contains(known.commit);
        let is_maintenance = self
            .channel
            .as_ref()
            .is_ok_and(|it| it.line.is_some() || it.max_bump.is_some() || self.is_on_main_of_several());
        if let Some(known) =
            self.highest_final().filter(|known| known.version > *version && !is_maintenance && is_elsewhere(known))
        {
            cautions.push(format!("`{}` is higher, but is not in this branch's history", known.tag));
        }
        if facts.project.declared().is_some_and(|(declared, _)| declared == *version) {
            let stale =
                facts.project.files.iter().find(|file| file.is_lock && file.version().as_ref() != Some(version));
            cautions.extend(stale.map(|file| format!("{} still has the version {}", file.place(), file.written())));
        }

        let changelog = &facts.project.changelog;
        if !cause.makes_no_edits()
            && self.config.commits()
            && self.config.layout.is_none()
            && Changelog::new(changelog).section(version).is_some()
        {
            cautions.push(format!(
                "`{}` already has a section for {}, which stays as it is",
                changelog.path,
                facts.spell(version)
            ));
        }
        cautions
    }

    /// `releases` are those of all packages.
    pub(super) fn obstacles(&self, releases: &[Release], has_own: bool) -> Vec<Error> {
        let facts = self.facts;
        let steps: Vec<&Step> = releases.iter().flat_map(|release| &release.steps).collect();
        if steps.is_empty() {
            return Vec::new();
        }
        let mut obstacles = Vec::new();
        if has_own {
            obstacles.extend(facts.obstacles.iter().chain(&facts.editable().obstacles).cloned());
            obstacles.extend(self.branch_obstacle().filter(|_| self.pushes()));
        }
        for (path, found) in &facts.uncommitted {
            // What a killed run left behind is the planned edit itself.
            let is_lost =
                |step: &&Step| matches!(step, Step::Write(edit) if edit.path == *path && edit.content != *found);
            if steps.iter().any(is_lost) {
                let advice = "commit or discard them before the release";
                obstacles.push(
                    Error::usage(format!("`{path}` has uncommitted changes, and the release edits it")).help(advice),
                );
            }
        }
        obstacles
    }

    fn branch_obstacle(&self) -> Option<Error> {
        let Position::Branch { name, is_checked_out } = &self.facts.position else {
            return Some(Error::usage("HEAD is on no branch").help("name the branch to release with `--branch`"));
        };
        let unpushed =
            |what: String| Some(Error::usage(what).help("push it first, or release locally with `--no-push`"));
        match self.facts.remote_branch {
            RemoteBranch::Missing => unpushed(format!("the remote has no branch `{name}`")),
            // A detached checkout may be anybody's pull request, which must not reach the branch through us.
            RemoteBranch::Behind(_) if !is_checked_out || !self.config.commits() || self.config.proposes() => {
                unpushed(format!("the commit {} is not on the remote's `{name}`", self.facts.head.short()))
            }
            _ => None,
        }
    }
}

/// The commit that asks for the most, else the cause.
fn culprit(cause: &Cause, unreleased: &Reading) -> String {
    let strongest =
        unreleased.changes.iter().max_by_key(|change| change.level).filter(|change| change.level > Level::None);
    match strongest.filter(|_| matches!(cause, Cause::Commits | Cause::CommitsBeforeOne)) {
        Some(change) => format!("{} `{}` asks for it", change.commit.id.short(), change.line),
        None => cause.to_string(),
    }
}
