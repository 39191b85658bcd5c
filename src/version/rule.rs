//! The steps that people take by hand: a level, a prerelease of one, or an exact version.

use std::str::FromStr;

use super::{Level, Token, Version};

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Level(Level),
    /// The first prerelease of that level's next version.
    PreLevel(Level),
    Prerelease,
    /// From alpha to beta, to rc, to the final version.
    NextPhase,
    Exact(Version),
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let level = |name: &str| [Level::Major, Level::Minor, Level::Patch].into_iter().find(|it| it.name() == name);
        let name = text.to_lowercase();
        let named = level(&name).map(Self::Level).or_else(|| level(name.strip_prefix("pre")?).map(Self::PreLevel));
        let named = named.or((name == "prerelease").then_some(Self::Prerelease));
        named.or_else(|| Version::parse_dotted(text).map(Self::Exact)).ok_or_else(|| {
            format!(
                "`{text}` is not `major`, `minor`, `patch`, `premajor`, `preminor`, `prepatch`, `prerelease` \
                 or a version such as `1.2.3`"
            )
        })
    }
}

impl Rule {
    /// For a bump that nobody is there to look at, which an exact version would not suit twice.
    pub fn parse_level(text: &str) -> Result<Self, String> {
        let rule = text.parse().ok().filter(|rule| !matches!(rule, Self::Exact(_)));
        rule.ok_or_else(|| format!("`{text}` is not `major`, `minor`, `patch` or `prerelease`"))
    }

    /// `token` is the word of a prerelease; without it a series goes on, or starts as an alpha.
    pub fn apply(&self, from: &Version, token: Option<&Token>) -> Version {
        let in_series = |version: &Version, token: &Token, number| Version {
            numbers: version.numbers.clone(),
            ..version.with_series(token, number)
        };
        let first = |version: Version| in_series(&version, token.unwrap_or(&Token::alpha()), 0);
        match (self, from.series().filter(|_| !from.pre.is_empty())) {
            (Self::Exact(version), _) => version.clone(),
            (Self::Level(level), _) => raised(from, *level),
            (Self::PreLevel(level), _) => first(raised(from, *level)),
            (Self::Prerelease | Self::NextPhase, None) => first(raised(from, Level::Patch)),
            (Self::Prerelease, Some((running, number))) => match token.filter(|token| **token != running) {
                Some(token) => in_series(from, token, 0),
                None => in_series(from, &running, number.saturating_add(1)),
            },
            (Self::NextPhase, Some((running, _))) => match running.next_phase() {
                Some(next) => in_series(from, &next, 0),
                None => Version { numbers: from.numbers.clone(), ..from.finalized() },
            },
        }
    }
}

/// A prerelease that already has this level only loses its suffix. The count of numbers stays.
fn raised(from: &Version, level: Level) -> Version {
    let place = [Level::Major, Level::Minor].iter().position(|it| *it == level).unwrap_or(2);
    let has_level = from.core[place + 1..].iter().chain(&from.extra).all(|&number| number == 0);
    if has_level && *from < from.finalized() {
        return Version { numbers: from.numbers.clone(), ..from.finalized() };
    }
    let next = from.bumped(level);
    let count = from.numbers.as_ref().map_or(3 + from.extra.len(), |text| text.split('.').count()).max(place + 1);
    let numbers = next.core.into_iter().chain(std::iter::repeat(0)).take(count).map(|number| number.to_string());
    Version { numbers: (count != 3).then(|| numbers.collect::<Vec<_>>().join(".")), ..next }
}
