//! What surrounds a release's tag: the gates before it, and the floating tags and actions after it.
//!
//! The remote cannot show whether a command has run. So each follow-up gets a ref there before the
//! tag is made, and loses it when it is done.

use super::{Label, Rank, Step};
use crate::config::{Action, Config};
use crate::error::{Error, Result};
use crate::version::{TagFormat, Version, is_tag_name};

const DUE_REFS: &str = "refs/tagwright/due";
/// The entries of `after-tag` count from 1.
const FLOATING: usize = 0;
/// The upload to the index, where no draft records it. Its ref has a word in place of the number.
const INDEX: usize = usize::MAX;

pub fn due_ref(tag: &str, number: usize) -> String {
    if number == INDEX { format!("{DUE_REFS}/index/{tag}") } else { format!("{DUE_REFS}/{number}/{tag}") }
}

/// The tag and the number in such a ref's name.
pub fn parse_due_ref(name: &str) -> Option<(&str, usize)> {
    let (number, tag) = name.strip_prefix(DUE_REFS)?.strip_prefix('/')?.split_once('/')?;
    Some((tag, if number == "index" { INDEX } else { number.parse().ok()? }))
}

pub(super) struct FollowUps {
    numbered: Vec<(usize, Vec<Step>)>,
    is_recorded: bool,
    rank: Option<Box<Rank>>,
}

impl FollowUps {
    /// Without a push there is nothing to follow up yet, but for the local floating tags.
    pub fn new(
        config: &Config,
        label: &Label,
        rank: Option<Rank>,
        floating: Vec<String>,
        pushes: bool,
    ) -> Result<Self> {
        let (remote, rank) = (pushes.then(|| config.remote.clone()), rank.map(Box::new));
        let moves = floating.into_iter().map(|name| Step::SetTag {
            name,
            remote: remote.clone(),
            may_move: true,
            rank: rank.clone(),
        });
        let mut numbered = vec![(FLOATING, moves.filter(|_| config.tag).collect::<Vec<_>>())];
        for (number, action) in (1..).zip(config.after_tag.iter().filter(|_| pushes && config.tag)) {
            numbered.push((number, vec![step(config, action, "after-tag", label, pushes)?]));
        }
        numbered.retain(|(_, steps)| !steps.is_empty());
        Ok(Self { numbered, is_recorded: pushes, rank })
    }

    pub fn after_upload(mut self, upload: Option<Step>) -> Self {
        self.numbered.splice(0..0, upload.map(|step| (INDEX, vec![step])));
        self
    }

    pub fn uploads(&self) -> bool {
        self.numbered.iter().any(|(number, _)| *number == INDEX)
    }

    /// For a run that resumes. By then a later release may hold any moving tag, or all floating ones.
    pub fn only(mut self, due: &[usize]) -> Self {
        self.numbered.retain(|(number, _)| due.contains(number));
        if due.contains(&FLOATING) && self.numbered.iter().all(|(number, _)| *number != FLOATING) {
            self.numbered.insert(0, (FLOATING, Vec::new()));
        }
        for step in self.numbered.iter_mut().flat_map(|(_, steps)| steps) {
            if let Step::SetTag { rank, .. } = step {
                rank.clone_from(&self.rank);
            }
        }
        self
    }

    /// For a run on another commit, whose files the commands must not take for the release's.
    pub fn without_actions(mut self) -> Self {
        self.numbered.retain(|(number, _)| [FLOATING, INDEX].contains(number));
        self
    }

    /// The step that goes before the tag.
    pub fn record(&self) -> Option<Step> {
        let numbers: Vec<usize> = self.numbered.iter().map(|(number, _)| *number).collect();
        (self.is_recorded && !numbers.is_empty()).then_some(Step::RecordDue { numbers })
    }

    pub fn steps(self) -> impl Iterator<Item = Step> {
        let done = move |number| self.is_recorded.then_some(Step::RecordDone { number });
        self.numbered.into_iter().flat_map(move |(number, steps)| steps.into_iter().chain(done(number)))
    }
}

/// Whether any of `due` is still a part of the configuration.
pub(super) fn is_due(config: &Config, due: &[usize]) -> bool {
    due.iter().any(|&number| match number {
        FLOATING => !config.floating_tags.is_empty(),
        INDEX => config.uploads_to_index(),
        _ => number <= config.after_tag.len(),
    })
}

/// Unlike a command, the upload can be done from a copy of the release's commit.
pub(super) fn is_upload_due(config: &Config, due: &[usize]) -> bool {
    due.contains(&INDEX) && config.uploads_to_index()
}

pub(super) fn left_undone(tag: &str) -> String {
    format!(
        "the steps after the tag `{tag}` are not done; run the job of its own commit again, \
         or do them by hand and delete `{DUE_REFS}/*/{tag}` on the remote"
    )
}

pub(super) fn gates(config: &Config, label: &Label, pushes: bool) -> Result<Vec<Step>> {
    config.before_tag.iter().map(|action| step(config, action, "before-tag", label, pushes)).collect()
}

fn step(config: &Config, action: &Action, setting: &'static str, label: &Label, pushes: bool) -> Result<Step> {
    let to = |remote: &String| pushes.then(|| remote.clone());
    Ok(match action {
        Action::Run(command) => Step::Run { command: command.clone(), setting },
        Action::PushTag(remote) => {
            Step::SetTag { name: label.tag.clone(), remote: to(remote), may_move: false, rank: None }
        }
        Action::MoveTag { pattern, remote } => {
            let name = pattern.start_of(&label.tag).filter(|name| is_tag_name(name)).ok_or_else(|| {
                Error::usage(format!(
                    "`{}` cuts no tag name from the start of `{}`",
                    String::from(pattern.clone()),
                    label.tag
                ))
                .help("correct the pattern, or the tag format")
                .setting(setting)
            })?;
            Step::SetTag {
                name: name.to_owned(),
                remote: to(remote.as_ref().unwrap_or(&config.remote)),
                may_move: true,
                rank: None,
            }
        }
    })
}

/// The floating tags for which `version` is the highest final release among `releases`.
/// A name that is itself a release's tag is left out, since that never moves.
pub(super) fn floating_tags<'a>(
    config: &Config,
    format: &TagFormat,
    (version, text): (&Version, &str),
    releases: impl Iterator<Item = (&'a str, &'a Version)> + Clone,
) -> Vec<String> {
    let mut names = Vec::new();
    for depth in config.floating_tags.iter().filter(|_| !version.is_prerelease()) {
        let count = *depth as usize + 1;
        let Some((end, _)) = text.match_indices(|c: char| !c.is_ascii_digit() && c != '!').nth(count - 1) else {
            continue;
        };
        let name = format.tag(&text[..end]);
        let is_in_line = |other: &Version| {
            other.major() == version.major()
                && (count == 1 || other.minor() == version.minor())
                && (count < 3 || other.patch() == version.patch())
        };
        let stands_in_the_way = |(tag, other): (&str, &Version)| {
            tag == name || (other > version && !other.is_prerelease() && is_in_line(other))
        };
        if is_tag_name(&name) && !releases.clone().any(stands_in_the_way) && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
