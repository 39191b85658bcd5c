//! Reads versions, and the words that steer them, from text.

use std::cmp::Ordering;
use std::str::FromStr;

use pep440_rs::PrereleaseKind;
use semver::Prerelease;
use serde::{Deserialize, Serialize};

use super::{Level, Spelling, Version};

impl FromStr for Version {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bare = text.strip_prefix(['v', 'V']).unwrap_or(text);
        let parsed = match semver::Version::parse(bare) {
            Ok(semver) => Some(from_semver(semver)),
            Err(_) => from_pep440(bare),
        };
        parsed.ok_or_else(|| format!("`{text}` is neither a SemVer nor a PEP 440 version"))
    }
}

impl Version {
    /// Only SemVer whose prerelease, if it has one, is `token.N`.
    pub fn parse_strict(text: &str) -> Option<Self> {
        let semver = semver::Version::parse(text).ok()?;
        let build = semver.build.to_string();
        let plain = Self { core: [semver.major, semver.minor, semver.patch], ..Self::default() };
        if semver.pre.is_empty() {
            return Some(Self { build, ..plain });
        }
        let (token, number) = semver.pre.rsplit_once('.')?;
        Some(Self { build, ..plain.with_written_series(&token.parse().ok()?, number.parse().ok()?) })
    }

    /// For text that may be anything: a bare number parses as a version, but is not meant as one.
    pub fn parse_dotted(text: &str) -> Option<Self> {
        text.parse().ok().filter(|_| text.contains('.'))
    }
}

/// The order by one standard alone; `None` unless both are of it. The standards differ: `1.0.0-1` is
/// below 1.0.0 in SemVer and above it in PEP 440.
pub fn written_order(a: &str, b: &str, spelling: Spelling) -> Option<Ordering> {
    let pep440 = |text: &str| from_pep440(text).and_then(|_| pep440_rs::Version::from_str(text).ok());
    match spelling {
        Spelling::Semver => Some(semver::Version::parse(a).ok()?.cmp_precedence(&semver::Version::parse(b).ok()?)),
        Spelling::Pep440 => Some(pep440(a)?.cmp(&pep440(b)?)),
    }
}

pub fn is_spelled(text: &str, spelling: Spelling) -> bool {
    written_order(text, text, spelling).is_some()
}

fn from_semver(semver: semver::Version) -> Version {
    let core = [semver.major, semver.minor, semver.patch];
    let build = semver.build.to_string();
    let word = semver.pre.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let word = word.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    let is_shared = ["a", "alpha", "b", "beta", "rc", "dev"].contains(&word.to_lowercase().as_str())
        && semver.pre.ends_with(|c: char| c.is_ascii_digit());
    let shared = is_shared.then(|| from_pep440(&format!("0-{}", semver.pre))).flatten();
    match shared.filter(|version| version.post.is_none()) {
        Some(version) => Version { core, build, ..version.plain() },
        None => Version { core, build, pre: semver.pre, ..Version::default() },
    }
}

fn from_pep440(text: &str) -> Option<Version> {
    // The parser adds one to some numbers, so the very largest would overflow it.
    let has_huge_number = text.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > 18);
    if has_huge_number || !text.starts_with(|c: char| c.is_ascii_digit()) || text.contains(char::is_whitespace) {
        return None;
    }
    let parsed = pep440_rs::Version::from_str(text).ok()?;
    let number = |place: usize| parsed.release().get(place).copied().unwrap_or(0);
    let length = parsed.release().iter().rposition(|&number| number != 0).map_or(0, |last| last + 1);
    let pre = parsed.pre().map(|pre| match pre.kind {
        PrereleaseKind::Alpha => format!("alpha.{}", pre.number),
        PrereleaseKind::Beta => format!("beta.{}", pre.number),
        PrereleaseKind::Rc => format!("rc.{}", pre.number),
    });
    let numbers = text.split_once('!').map_or(text, |(_, rest)| rest);
    let numbers = numbers.split(|c: char| !c.is_ascii_digit() && c != '.').next()?.trim_end_matches('.');
    Some(Version {
        numbers: Some(numbers.to_owned()),
        written_pre: None,
        epoch: parsed.epoch(),
        core: [number(0), number(1), number(2)],
        extra: (3..length).map(number).collect(),
        pre: Prerelease::new(&pre.unwrap_or_default()).ok()?,
        post: parsed.post(),
        dev: parsed.dev(),
        build: parsed.local().iter().map(ToString::to_string).collect::<Vec<_>>().join("."),
    })
}

/// The word in a prerelease, such as `rc`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Token(String);

impl Token {
    pub(super) fn alpha() -> Self {
        Self("alpha".to_owned())
    }

    /// `None` when the final version comes next.
    pub(super) fn next_phase(&self) -> Option<Self> {
        let phases = [("alpha", "beta"), ("beta", "rc")];
        phases.iter().find(|(own, _)| *own == self.as_str()).map(|(_, next)| Self((*next).to_owned()))
    }

    /// In the usual spelling: `a` and `Alpha` are `alpha`.
    pub fn as_str(&self) -> &str {
        match self.0.to_lowercase().as_str() {
            "a" | "alpha" => "alpha",
            "b" | "beta" => "beta",
            "rc" => "rc",
            "dev" => "dev",
            _ => &self.0,
        }
    }

    pub fn written(&self) -> &str {
        &self.0
    }
}

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Default for Token {
    fn default() -> Self {
        Self("rc".to_owned())
    }
}

impl FromStr for Token {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if Prerelease::new(text).is_ok() && text.contains(|c: char| c.is_ascii_alphabetic()) {
            return Ok(Self(text.to_owned()));
        }
        Err(format!("`{text}` is not a prerelease token: use a word such as `rc` or `beta`"))
    }
}

impl TryFrom<String> for Token {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[derive(Clone, Debug)]
pub struct BuildMetadata(semver::BuildMetadata);

impl BuildMetadata {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for BuildMetadata {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let advice = |_| format!("`{text}` is not build metadata: use letters, digits, hyphens and dots");
        semver::BuildMetadata::new(text).map(Self).map_err(advice)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Force {
    Level(Level),
    Prerelease,
    Exact(Version),
}

impl FromStr for Force {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "major" => Ok(Self::Level(Level::Major)),
            "minor" => Ok(Self::Level(Level::Minor)),
            "patch" => Ok(Self::Level(Level::Patch)),
            "prerelease" => Ok(Self::Prerelease),
            _ => Version::parse_dotted(text).map(|version| Self::Exact(version.plain())).ok_or_else(|| {
                format!("`{text}` is not `major`, `minor`, `patch`, `prerelease` or a version such as `1.2.3`")
            }),
        }
    }
}
