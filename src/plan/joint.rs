//! Puts the packages' releases into one plan: what earlier runs began, then one commit for all that is new.

use std::collections::HashSet;

use super::demand::{Table, settle};
use super::{Chore, Facts, Idle, Ignored, Plan, Planner, Release, RemoteBranch, Skip, State, Step, Ties};
use crate::commits::{RELEASE_TRAILER, trailer};
use crate::config::{Config, Request};
use crate::error::{Error, Result};
use crate::version::Version;

/// With more releases than this, their tags go by git push. That spares two API writes for each, of 500 an hour.
const MOST_TAGS_BY_API: usize = 20;

/// One package, as the planner knows it.
pub struct Member<'a> {
    pub config: &'a Config,
    pub request: &'a Request,
    pub facts: &'a Facts,
}

/// `members` come dependencies first. Outside a workspace there is one, and `ties` is empty.
pub fn plan(members: &[Member], ties: &Ties) -> Result<Plan> {
    let mut planners: Vec<Planner> = members.iter().map(Planner::new).collect::<Result<_>>()?;
    let is_broken =
        |it: &Planner| it.begun().is_some_and(|known| known.commit == it.facts.head && it.is_unfinished(known));
    let is_head_unfinished = planners.iter().any(is_broken);
    planners.iter_mut().for_each(|planner| planner.is_head_unfinished = is_head_unfinished);
    let decisions = settle(&mut planners, ties)?;
    let table = Table { planners: &planners, decisions: &decisions, ties };
    let due = || {
        let all = planners.iter().zip(&decisions);
        all.filter_map(|(planner, decision)| decision.due.as_ref().filter(|choice| !planner.proposes(choice)))
    };
    let is_at_head = |planner: &Planner| planner.begun().is_some_and(|known| known.commit == planner.facts.head);
    let others = Others {
        commit: due().any(|choice| !choice.cause.makes_no_edits()) && planners.iter().any(|it| it.config.commits()),
        use_checkout: due().next().is_some() || planners.iter().any(is_at_head),
    };

    let (mut parts, mut shares) = (Vec::new(), Vec::new());
    for (package, planner) in planners.iter().enumerate() {
        let (part, share) = planner.plan(package, &table, others).map_err(|error| planner.blame(error))?;
        parts.push(part);
        shares.extend(share.map(|share| (package, share)));
    }
    let counts: Vec<usize> = parts.iter().map(|part| part.releases.len()).collect();
    let mut releases: Vec<Release> = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.releases)).collect();
    let head = members.first().map(|member| member.facts.head);
    releases.sort_by_key(|it| {
        (it.state == State::Proposed, it.state.is_fresh() || (!others.commit && Some(it.commit) == head))
    });
    let mut pushed = HashSet::new();
    for release in &mut releases {
        release.steps.retain(|step| !matches!(step, Step::Push { .. }) || pushed.insert(release.commit));
    }
    releases.iter_mut().filter(|it| !it.state.is_fresh()).try_for_each(|it| write_requirements_again(&table, it))?;
    require_one_way(&shares.iter().map(|(package, _)| &planners[*package]).collect::<Vec<_>>())?;
    let is_proposed = |package: usize| decisions[package].due.as_ref().is_some_and(|it| planners[package].proposes(it));
    let (proposed, new) = shares.into_iter().partition(|(package, _)| is_proposed(*package));
    land(&table, &mut releases, new, State::New)?;
    land(&table, &mut releases, proposed, State::Proposed)?;
    if releases.len() > MOST_TAGS_BY_API {
        let steps = releases.iter_mut().flat_map(|release| &mut release.steps);
        steps.filter(|step| matches!(step, Step::TagByApi)).for_each(|step| *step = Step::TagByPush);
    }

    let mut obstacles = Vec::new();
    for (planner, count) in planners.iter().zip(&counts) {
        obstacles.extend(planner.obstacles(&releases, *count > 0));
    }
    let mut seen = HashSet::new();
    obstacles.retain(|obstacle| seen.insert(obstacle.message.clone()));
    let is_workspace = members.iter().any(|it| it.facts.is_member);
    let mut whole =
        if is_workspace { of_workspace(&table, parts, releases.is_empty()) } else { parts.pop().unwrap_or_default() };
    let focus = if is_workspace { ties.focus.map(|focus| &members[focus]) } else { members.last() };
    whole.build_id = focus.map(|it| super::build_id(it.config, it.facts)).unwrap_or_default();
    let (comments, left_out) = Chore::comments(&releases);
    whole.warnings.extend((left_out > 0).then(|| format!("the oldest {left_out} pull requests get no comment")));
    whole.chores.extend(withdrawal(&table, &releases).into_iter().chain(comments));
    Ok(Plan { releases, obstacles, ..whole })
}

/// Only a run at the branch's tip that was free to propose knows that there is nothing to.
fn withdrawal(Table { planners, decisions, .. }: &Table, releases: &[Release]) -> Vec<Chore> {
    let is_due = releases.iter().any(|it| it.state == State::Proposed) || decisions.iter().any(|it| it.is_held);
    let knows = |it: &&Planner| !is_due && !it.request.only_finishes && it.facts.remote_branch == RemoteBranch::AtHead;
    planners
        .first()
        .filter(knows)
        .and_then(|it| it.facts.release_branch.as_ref())
        .into_iter()
        .flat_map(Chore::withdrawal)
        .collect()
}

/// What the new releases of all packages mean for one that an earlier run began.
#[derive(Clone, Copy)]
pub struct Others {
    /// They may make a commit.
    pub commit: bool,
    /// The checkout has to stay where it is.
    pub use_checkout: bool,
}

fn require_one_way(planners: &[&Planner]) -> Result<()> {
    let way = |it: &Config| (it.mode, it.commit, it.push);
    let Some([first, second]) = planners.windows(2).find(|pair| way(pair[0].config) != way(pair[1].config)) else {
        return Ok(());
    };
    let (first, second) = (&first.facts.package, &second.facts.package);
    Err(Error::usage(format!(
        "`{first}` and `{second}` differ in `mode`, `commit` or `push`, and would share a commit"
    ))
    .help("give them the same, or release each in a run of its own with `--package`"))
}

/// Gives the first release in `state` the edits, the commit and the push of all.
fn land(
    table: &Table,
    releases: &mut [Release],
    shares: Vec<(usize, super::sequence::Share)>,
    state: State,
) -> Result<()> {
    let Some(lead) = shares.first().map(|(package, _)| &table.planners[*package]) else { return Ok(()) };
    let mut versions = Vec::new();
    for (package, _) in shares.iter().filter(|_| shares.iter().any(|(_, share)| share.makes_edits)) {
        let others = table.ties.needs_of(*package).iter().chain([package]);
        versions.extend(others.filter_map(|&other| Some((other, table.news(*package, other)?.clone()))));
    }
    if !versions.is_empty() && !lead.config.commits() {
        versions = latest_versions(table);
    }
    let pushed = releases.iter().rfind(|it| !it.state.is_fresh() && lead.is_unpushed(it.commit)).map(|it| it.commit);
    let mut shares: Vec<_> = shares.into_iter().map(|(_, share)| share).collect();
    let edits =
        table.ties.combined(shares.iter_mut().flat_map(|it| std::mem::take(&mut it.edits)).collect(), &versions)?;
    lead.land(releases.iter_mut().filter(|release| release.state == state).collect(), &shares, edits, pushed);
    Ok(())
}

/// With no commit, the files have not followed earlier releases either.
fn latest_versions(Table { planners, decisions, .. }: &Table) -> Vec<(usize, Version)> {
    let latest =
        |package: usize| decisions[package].version().or(planners[package].past().latest.map(|known| &known.version));
    (0..planners.len()).filter_map(|package| Some((package, latest(package)?.clone()))).collect()
}

/// A resumed release whose edits were not committed needs the same files for its build as it had at first.
fn write_requirements_again(table: &Table, release: &mut Release) -> Result<()> {
    let Some(start) = release.steps.iter().position(|step| matches!(step, Step::Write(_))) else { return Ok(()) };
    let writes = release.steps.extract_if(.., |step| matches!(step, Step::Write(_)));
    let edits = writes.filter_map(|step| if let Step::Write(edit) = step { Some(edit) } else { None }).collect();
    release
        .steps
        .splice(start..start, table.ties.combined(edits, &latest_versions(table))?.into_iter().map(Step::Write));
    Ok(())
}

/// The plan of the package in focus, with what there is to say of the others.
fn of_workspace(Table { planners, ties, .. }: &Table, mut parts: Vec<Plan>, is_empty: bool) -> Plan {
    let (mut idle, mut warnings, mut chores) = (Vec::new(), ties.warnings.clone(), Vec::new());
    let mut ignored = unclaimed(planners);
    for (part, planner) in parts.iter_mut().zip(*planners).filter(|(_, planner)| planner.facts.is_selected) {
        let current = part.current.as_ref().map(|current| current.version.clone());
        idle.extend(part.skipped.clone().map(|skip| Idle { package: part.package.clone(), current, skip }));
        let is_common = |warning: &String| planner.facts.warnings.contains(warning);
        warnings.extend(
            part.warnings.drain(..).map(|it| if is_common(&it) { it } else { format!("{}: {it}", part.package.name) }),
        );
        chores.append(&mut part.chores);
        ignored.append(&mut part.ignored);
    }
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let mut seen = HashSet::new();
    ignored.retain(|it| seen.insert(it.commit));

    let skipped = match &idle[..] {
        _ if !is_empty => None,
        [first, rest @ ..] if rest.iter().all(|it| it.skip.reason == first.skip.reason) => Some(first.skip.clone()),
        _ => Some(Skip { code: "no-changes", reason: "no package has a release due".to_owned() }),
    };
    let (links, move_to) = parts.first().map(|first| (first.links.clone(), first.move_to)).unwrap_or_default();
    let mut focus = ties.focus.map_or(Plan { links, move_to, ..Plan::default() }, |focus| parts.swap_remove(focus));
    focus.package.name = Some(focus.package.name).filter(|name| !name.is_empty()).unwrap_or("The workspace".to_owned());
    Plan { idle: Some(idle), skipped, ignored, warnings, chores, ..focus }
}

/// The commits that no package has released, and that count for none.
fn unclaimed(planners: &[Planner]) -> Vec<Ignored> {
    let Some(Facts { history, head, .. }) = planners.first().map(|planner| planner.facts) else { return Vec::new() };
    let is_unclaimed = |commit: &&crate::history::Commit| {
        planners.iter().all(|it| it.facts.outside.contains(&commit.id))
            && trailer(&commit.message, RELEASE_TRAILER).is_none()
    };
    let ignored = |it: &crate::history::Commit| Ignored {
        commit: it.id,
        subject: it.subject().to_owned(),
        reason: "changes no package's files".to_owned(),
    };
    history.range(*head, []).into_iter().filter(is_unclaimed).map(ignored).collect()
}
