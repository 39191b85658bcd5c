//! What a branch may release.

use super::facts::Position;
use crate::config::{Config, Strategy};
use crate::version::{Line, Token};

#[derive(Clone, Debug, Default)]
pub struct Channel {
    pub prerelease: Option<Token>,
    pub line: Option<Line>,
}

impl Channel {
    /// The error says why nothing is released from here.
    pub fn of(config: &Config, position: &Position, default_branch: Option<&str>) -> Result<Self, String> {
        let name = match position {
            Position::Branch { name, .. } => name,
            // Computing a version needs no branch; the plan's obstacles keep it from being pushed.
            Position::Detached => return Ok(Self::default()),
            Position::Unmerged(what) => return Err(format!("{what} never releases")),
            Position::Tag => return Err("a run for a tag never releases".to_owned()),
        };
        let prerelease = config.prerelease_branches.iter().find(|(pattern, _)| pattern.matches(name));
        let channel = match config.strategy {
            // A date is neither a prerelease nor within a range.
            Strategy::Date => Self::default(),
            _ => Self { prerelease: prerelease.map(|(_, token)| token.clone()), line: Line::of_branch(name) },
        };
        let is_listed = match (&config.branches, default_branch) {
            (Some(patterns), _) => patterns.iter().any(|pattern| pattern.matches(name)),
            (None, _) if channel.line.is_some() => true,
            (None, Some(default)) => name == default,
            (None, None) => ["main", "master"].contains(&name.as_str()),
        };
        if is_listed || channel.prerelease.is_some() {
            return Ok(channel);
        }
        Err(format!("`{name}` is not a release branch (the setting `branches` lists them)"))
    }
}
