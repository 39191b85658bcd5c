//! What a branch may release.

use super::facts::Position;
use crate::config::{Config, Glob, Request, Strategy};
use crate::version::{Force, Level, Line, Token};

#[derive(Clone, Debug, Default)]
pub struct Channel {
    pub prerelease: Option<Token>,
    pub line: Option<Line>,
    /// Its group's name for where the releases go; empty for the default one.
    pub name: Option<String>,
    pub max_bump: Option<Level>,
    /// Its position in `branch-groups`.
    pub group: usize,
    /// Why its group refuses the branch, or its name gives no token or no range.
    pub fault: Option<String>,
    /// For a prerelease that is asked for on a branch that makes none by itself.
    token: Option<Token>,
}

impl Channel {
    /// The error says why nothing is released from here.
    pub fn of(
        config: &Config,
        package: &str,
        position: &Position,
        default_branch: Option<&str>,
    ) -> Result<Self, String> {
        let name = match position {
            Position::Branch { name, .. } => name,
            // Computing a version needs no branch; the plan's obstacles keep it from being pushed.
            Position::Detached => return Ok(Self::default()),
            Position::Unmerged(what) => return Err(format!("{what} never releases")),
            Position::Tag => return Err("a run for a tag never releases".to_owned()),
        };
        if let Some(groups) = &config.branch_groups {
            let found = groups.iter().enumerate().find(|(_, group)| group.r#match.start_of(name).is_some());
            let (position, group) =
                found.ok_or_else(|| format!("`{name}` is not a release branch: no branch group matches it"))?;
            let (token, line) = (group.token(name), group.range(name));
            let fault = group
                .refuse
                .clone()
                .or(token.clone().err())
                .or(line.clone().err())
                .map(|fault| format!("for the branch `{name}`, {fault}"));
            let token = token.ok().flatten().or(config.prerelease_token.clone());
            return Ok(Self {
                prerelease: group.prerelease.then(|| token.clone().unwrap_or_default()),
                line: line.ok().flatten(),
                name: group.channel(name).or(group.prerelease.then(|| name.clone())),
                max_bump: group.max_bump,
                group: position,
                fault,
                token,
            });
        }
        let prerelease = config.prerelease_branches.iter().find(|(pattern, _)| pattern.matches(name));
        let channel = match config.strategy {
            // A date is neither a prerelease nor within a range.
            Strategy::Date => Self::default(),
            _ => Self {
                prerelease: prerelease.map(|(_, token)| token.clone()),
                line: Line::of_package_branch(name, package),
                ..Self::default()
            },
        };
        let is_listed = match (&config.branches, default_branch) {
            _ if channel.line.is_none() && is_of_another(name) => {
                return Err(format!("`{name}` maintains another package"));
            }
            (Some(patterns), _) => patterns.iter().any(|pattern| pattern.matches(name)),
            (None, _) if channel.line.is_some() => true,
            (None, Some(default)) => name == default,
            (None, None) => ["main", "master"].contains(&name.as_str()),
        };
        if is_listed || channel.prerelease.is_some() {
            return Ok(channel);
        }
        let instead = match (&config.branches, default_branch) {
            (Some(patterns), _) => {
                format!("`branches` is {:?}", patterns.iter().map(Glob::as_str).collect::<Vec<_>>())
            }
            (None, Some(default)) => format!("`{default}` is, and the setting `branches` names others"),
            (None, None) => "`main` and `master` are, and the setting `branches` names others".to_owned(),
        };
        Err(format!("`{name}` is not a release branch ({instead})"))
    }

    /// The token that the request, the branch or the settings name.
    pub(super) fn named_token(&self, config: &Config, request: &Request) -> Option<Token> {
        [&request.prerelease_token, &self.prerelease, &self.token, &config.prerelease_token]
            .into_iter()
            .flatten()
            .next()
            .cloned()
    }

    /// For the strategy `tags`: the token of this run's prerelease, if it makes one. What is forced is final unless asked.
    pub fn series(&self, config: &Config, request: &Request) -> Option<Token> {
        let is_prerelease = match &request.force {
            Some(Force::Exact(version)) if version.is_prerelease() => return version.series().map(|(token, _)| token),
            Some(force) => request.prerelease || *force == Force::Prerelease,
            None => request.prerelease || self.prerelease.is_some(),
        };
        is_prerelease.then(|| self.named_token(config, request).unwrap_or_default())
    }
}

fn is_of_another(branch: &str) -> bool {
    branch.rsplit_once('@').is_some_and(|(_, range)| Line::of_branch(range).is_some())
}
