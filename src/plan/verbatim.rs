//! The strategy `verbatim`: the tag is named by the version exactly as it is written, and is due
//! while no tag has that name. History and the order of versions play no part.

use std::collections::{BTreeMap, BTreeSet};

use super::follow_ups::{FollowUps, floating_tags, gates, is_due, left_undone};
use super::publication::{check_step, upload_step};
use super::sequence::{build_steps, find_assets, hosting_steps};
use super::{Label, Package, Plan, Position, Rank, Release, Skip, State, Stated, Step, TagState};
use crate::config::{Config, When};
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::notes::Links;
use crate::notes::changelog::Changelog;
use crate::version::{TagFormat, Version};
use crate::workspace::Project;

pub struct VerbatimFacts {
    pub package: String,
    pub project: Project,
    /// `None` when the tag needs no version.
    pub stated: Option<Stated>,
    /// For reading earlier tags.
    pub format: TagFormat,
    pub tag: String,
    pub tags: BTreeMap<String, (CommitId, TagState)>,
    /// The follow-ups of `tag` that the remote records as due.
    pub due: Vec<usize>,
    pub head: CommitId,
    pub position: Position,
    pub hosts: bool,
    pub is_published: bool,
    pub is_rerun: bool,
    pub links: Option<Links>,
    pub obstacles: Vec<Error>,
    pub warnings: Vec<String>,
}

pub fn tag_name(
    config: &Config,
    format: &TagFormat,
    package: &str,
    stated: Option<&Stated>,
    now: &jiff::ZonedDateTime,
) -> Result<String> {
    let text = stated.map_or("", |stated| &stated.text);
    let Some(template) = &config.tag_format else { return Ok(format.tag(text.trim_start_matches('v'))) };
    template.fill(package, text, now).ok_or_else(|| {
        Error::usage("the tag format gives no valid tag name")
            .help("leave out what gives a space or a colon")
            .setting("tag-format")
    })
}

pub fn plan(config: &Config, facts: &VerbatimFacts) -> Result<Plan> {
    let tags = || facts.tags.iter().map(|(name, (commit, _))| (name.as_str(), *commit));
    let mut releases = facts.format.releases(tags());
    // Here a version may be one number, and such a tag floats only if it shares a release's commit.
    let released: BTreeSet<CommitId> = releases.iter().map(|(tag, _)| facts.tags[*tag].0).collect();
    let alone = tags().filter(|(_, commit)| !released.contains(commit));
    releases.extend(alone.filter_map(|(tag, _)| {
        Some((tag, facts.format.version_text(tag).filter(|it| !it.contains('.'))?.parse().ok()?))
    }));
    let planner = Planner { config, facts, releases };
    let label = planner.label();
    let existing = facts.tags.get(&facts.tag).copied();
    let current = if existing.is_some() { Some(label.clone()) } else { planner.previous().map(|(label, _)| label) };
    let mut plan = Plan::new(&facts.package, &facts.project, facts.links.clone());
    plan.current = current.or_else(|| Some(Label { tag: String::new(), ..label.clone() }));
    plan.build_id =
        existing.filter(|(commit, _)| *commit == facts.head).map(|_| label.version.clone()).unwrap_or_default();
    plan.warnings.clone_from(&facts.warnings);
    let state = match planner.state(existing) {
        Ok(state) => state,
        Err(skip) => {
            if existing.is_some_and(|(_, state)| state == TagState::LocalOnly) {
                plan.warnings
                    .push(format!("`{}` is only a local tag; push it, or delete it to release again", facts.tag));
            }
            plan.warnings.extend(is_due(config, &facts.due).then(|| left_undone(&facts.tag)));
            return Ok(Plan { skipped: Some(skip), ..plan });
        }
    };
    plan.obstacles.clone_from(&facts.obstacles);
    if let Some((commit, _)) = existing.filter(|(commit, _)| config.tag && *commit != facts.head) {
        let taken = Error::refused(format!("`{}` is already on {}", facts.tag, commit.short()));
        plan.obstacles.push(taken.help("a release's tag is never moved: raise the version").setting("when"));
    }
    plan.releases.push(planner.release(&label, state, &mut plan.warnings)?);
    Ok(Plan { next: Some(label), ..plan })
}

struct Planner<'a> {
    config: &'a Config,
    facts: &'a VerbatimFacts,
    releases: Vec<(&'a str, Version)>,
}

impl Planner<'_> {
    fn version(&self) -> Option<&Version> {
        self.facts.stated.as_ref().map(|stated| &stated.version)
    }

    fn label(&self) -> Label {
        let tag = self.facts.tag.clone();
        let version = self.facts.stated.as_ref().map_or(tag.clone(), |stated| stated.text.clone());
        Label { tag, version, is_prerelease: self.version().is_some_and(Version::is_prerelease) }
    }

    /// The highest release below this one.
    fn previous(&self) -> Option<(Label, &Version)> {
        let lower = self.releases.iter().filter(|(_, version)| self.version().is_some_and(|own| version < own));
        let (tag, version) = lower.max_by_key(|(_, version)| version)?;
        let text = self.facts.format.version_text(tag)?.to_owned();
        Some((Label { tag: (*tag).to_owned(), version: text, is_prerelease: version.is_prerelease() }, version))
    }

    fn state(&self, existing: Option<(CommitId, TagState)>) -> Result<State, Skip> {
        let (config, facts) = (self.config, self.facts);
        let is_listed = |branches: &Vec<crate::config::Glob>| {
            branches.iter().any(|it| facts.position.branch().is_some_and(|name| it.matches(name)))
        };
        let skip = |code, reason: String| Err(Skip { code, reason });
        match (&facts.position, config.when, existing) {
            (Position::Unmerged(what), ..) => skip("branch", format!("{what} never releases")),
            _ if !config.branches.as_ref().is_none_or(is_listed) => {
                skip("branch", "this is not a release branch (the setting `branches` lists them)".to_owned())
            }
            (_, When::Never, _) => skip("no-changes", "`when` is `never`".to_owned()),
            (_, When::Always, _) | (.., None) => Ok(State::New),
            (.., Some((commit, TagState::Present))) if commit == facts.head && config.tag => {
                if !facts.is_published || is_due(config, &facts.due) {
                    Ok(State::Unfinished)
                } else if facts.is_rerun {
                    Ok(State::Complete)
                } else {
                    skip("released", format!("this commit is `{}`", facts.tag))
                }
            }
            (.., Some((commit, _))) => skip("released", format!("`{}` is already on {}", facts.tag, commit.short())),
        }
    }

    fn release(&self, label: &Label, state: State, warnings: &mut Vec<String>) -> Result<Release> {
        let (facts, previous) = (self.facts, self.previous());
        let changelog = Changelog::new(&facts.project.changelog);
        let notes = self.version().and_then(|version| changelog.notes(version, warnings)).unwrap_or_default();
        let is_higher_final =
            |(_, other): &(&str, Version)| !other.is_prerelease() && self.version().is_some_and(|own| other > own);
        let level = self.version().zip(previous.as_ref()).map(|(own, (_, earlier))| own.level_above(earlier));
        Ok(Release {
            cause: match (state, &facts.stated) {
                (State::New, Some(stated)) => format!("{} declares it", stated.origin),
                (State::New, None) => "the tag format names it".to_owned(),
                _ => state.cause().to_owned(),
            },
            steps: self.steps(label, state)?,
            preparation: 0,
            package: Package::new(&facts.package, &facts.project),
            is_held_back: false,
            branch: facts.position.branch().unwrap_or_default().to_owned(),
            channel: String::new(),
            previous_release: previous.as_ref().map(|(label, _)| (label.tag.clone(), facts.tags[&label.tag].0)),
            label: label.clone(),
            state,
            is_optional: false,
            follows_head: true,
            bump: level.map_or("none", |level| level.name()),
            is_latest: !label.is_prerelease && !self.releases.iter().any(is_higher_final),
            commit: facts.head,
            reasons: Vec::new(),
            link: facts.links.as_ref().filter(|_| facts.hosts).map(|links| links.release(&label.tag)),
            previous: previous.as_ref().map(|(label, _)| label.version.clone()),
            pull_requests: Vec::new(),
            notes_start: previous.map(|(label, _)| label.tag),
            notes_ending: "The list goes on in the changelog.".to_owned(),
            notes,
        })
    }

    fn steps(&self, label: &Label, state: State) -> Result<Vec<Step>> {
        let (config, facts) = (self.config, self.facts);
        let lacks_tag = config.tag && state == State::New;
        let lacks_release = facts.hosts && (lacks_tag || !facts.is_published);
        let releases = self.releases.iter().map(|(tag, version)| (*tag, version));
        let floating = self
            .version()
            .map(|it| floating_tags(config, &facts.format, (it, label.version.trim_start_matches('v')), releases));
        let rank = self.version().map(|version| Rank { format: facts.format.clone(), version: version.clone() });
        let mut follow_ups = FollowUps::new(config, label, rank, floating.unwrap_or_default(), config.push)?
            .after_upload(upload_step(config, label).filter(|_| !facts.hosts));
        if !lacks_tag {
            follow_ups = follow_ups.only(&facts.due);
        }

        let mut steps = build_steps(config);
        if state == State::New {
            steps.extend(gates(config, label, config.push)?);
        }
        steps.extend(check_step(config, label).filter(|_| lacks_release || follow_ups.uploads()));
        steps.extend(find_assets(config).filter(|_| lacks_release));
        if lacks_tag {
            steps.extend(follow_ups.record());
            steps.push(Step::SetTag {
                name: label.tag.clone(),
                remote: config.push.then(|| config.remote.clone()),
                may_move: false,
                rank: None,
            });
        }
        steps.extend(facts.hosts.then(|| hosting_steps(config, label, lacks_release)).into_iter().flatten());
        steps.extend(follow_ups.steps());
        Ok(steps)
    }
}
