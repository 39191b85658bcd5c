//! What each commit type earns, and where it goes in the notes.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::version::Level;

/// Type, bump and section; sections appear in this order.
const BUILT_IN: [(&str, Level, Option<&str>); 11] = [
    ("feat", Level::Minor, Some("Features")),
    ("fix", Level::Patch, Some("Bug fixes")),
    ("perf", Level::Patch, Some("Performance")),
    ("revert", Level::Patch, Some("Reverts")),
    ("build", Level::None, None),
    ("chore", Level::None, None),
    ("ci", Level::None, None),
    ("docs", Level::None, None),
    ("refactor", Level::None, None),
    ("style", Level::None, None),
    ("test", Level::None, None),
];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Rules {
    /// Your own types, and changes to the built-in ones, each under its name.
    types: BTreeMap<String, TypeRule>,
    /// The least that any commit earns, unless its type has a `bump` of its own.
    default_bump: Level,
    /// When the conventional lines of a body count.
    pub(super) body: Body,
    /// Where a footer counts.
    pub(super) footers: Footers,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as `{ bump = \"patch\" }`")]
struct TypeRule {
    /// What the type earns.
    #[serde(skip_serializing_if = "Option::is_none")]
    bump: Option<Level>,
    /// Its heading in the notes.
    #[serde(skip_serializing_if = "Option::is_none")]
    section: Option<String>,
}

/// When the conventional lines of a message's body count as changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Body {
    UnlessConventional,
    Always,
    Never,
}

/// Where a breaking change's footer counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Footers {
    Anywhere,
    /// Only among the trailers that end the message.
    AtEnd,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            types: BTreeMap::new(),
            default_bump: Level::None,
            body: Body::UnlessConventional,
            footers: Footers::Anywhere,
        }
    }
}

impl Rules {
    pub fn built_in_types<'a>() -> impl Iterator<Item = &'a str> {
        BUILT_IN.iter().map(|(name, ..)| *name)
    }

    pub(super) fn types(&self) -> Vec<String> {
        let own = self.types.keys().map(String::as_str).filter(|name| Self::built_in_types().all(|it| it != *name));
        Self::built_in_types().chain(own).map(str::to_owned).collect()
    }

    fn configured(&self, kind: &str) -> Option<&TypeRule> {
        self.types.iter().find(|(name, _)| name.eq_ignore_ascii_case(kind)).map(|(_, rule)| rule)
    }

    pub(super) fn knows(&self, kind: &str) -> bool {
        BUILT_IN.iter().any(|(name, ..)| *name == kind) || self.configured(kind).is_some()
    }

    pub(super) fn level(&self, kind: &str) -> Level {
        let built_in = BUILT_IN.iter().find(|(name, ..)| *name == kind).map_or(Level::None, |(_, level, _)| *level);
        self.configured(kind).and_then(|rule| rule.bump).unwrap_or(built_in.max(self.default_bump))
    }

    /// What a change earns to which a convention gives `level`. A breaking change stays one.
    pub(super) fn adjusted(&self, kind: &str, level: Level) -> Level {
        let own = self.configured(kind).and_then(|rule| rule.bump).filter(|_| level < Level::Major);
        own.unwrap_or(level.max(self.default_bump))
    }

    /// The rank and title of the section that lists a change; every change that bumps has one.
    pub fn section(&self, kind: &str, level: Level) -> Option<(usize, &str)> {
        let rank = BUILT_IN.iter().position(|(name, ..)| *name == kind);
        let title = self.configured(kind).and_then(|rule| rule.section.as_deref());
        match title.or(rank.and_then(|rank| BUILT_IN[rank].2)) {
            Some(title) => Some((rank.unwrap_or(BUILT_IN.len()), title)),
            None => (level > Level::None).then_some((usize::MAX, "Other changes")),
        }
    }
}
