//! One version type for SemVer and PEP 440: `1.2.0rc1` and `1.2.0-rc.1` are the same version.

mod branch;
mod date;
mod parse;
mod requirement;
mod rule;
mod tag;
mod template;

use std::cmp::Ordering;
use std::fmt::{self, Write};

use semver::Prerelease;
use serde::{Deserialize, Serialize};

pub use branch::Line;
pub use date::DateFormat;
pub use parse::{BuildMetadata, Force, Token, is_spelled, written_order};
pub use requirement::Notation;
pub use rule::Rule;
pub use tag::{TagFormat, is_nameless, stem};
pub use template::{TagTemplate, is_tag_name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    #[default]
    None,
    /// Only the next number of a running prerelease.
    Prerelease,
    Patch,
    Minor,
    Major,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Prerelease => "prerelease",
            Self::Patch => "patch",
            Self::Minor => "minor",
            Self::Major => "major",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Spelling {
    Semver,
    Pep440,
}

/// Build metadata plays no part in order or equality. The default is 0.0.0.
#[derive(Clone, Debug, Default)]
pub struct Version {
    epoch: u64,
    core: [u64; 3],
    /// PEP 440's fourth and later numbers, without trailing zeros.
    extra: Vec<u64>,
    /// In SemVer's form, with PEP 440's `a` and `b` written out.
    pre: Prerelease,
    post: Option<u64>,
    dev: Option<u64>,
    build: String,
    /// The numbers as they were written, where that is not SemVer's way: `1.2` or `2026.01.05`.
    numbers: Option<String>,
    /// The prerelease as it is to be written in SemVer, where that is not the usual way: `a.1`.
    written_pre: Option<String>,
}

impl Version {
    pub fn major(&self) -> u64 {
        self.core[0]
    }

    pub fn minor(&self) -> u64 {
        self.core[1]
    }

    pub fn patch(&self) -> u64 {
        self.core[2]
    }

    pub fn build(&self) -> &str {
        &self.build
    }

    pub fn is_prerelease(&self) -> bool {
        !self.pre.is_empty() || self.dev.is_some()
    }

    /// 0.0.0 with any suffix, which projects write when the real version lives elsewhere.
    pub fn is_placeholder(&self) -> bool {
        self.finalized() == Self::default()
    }

    /// `1.3.0.dev0` or `1.3.0-SNAPSHOT`: work towards a version, not a request to release it.
    pub fn is_in_development(&self) -> bool {
        self.dev.is_some() || ["dev", "snapshot"].contains(&self.pre.to_lowercase().as_str())
    }

    /// A final version or a prerelease of a series, and not something like `1.5.0-docs`.
    pub fn is_release(&self) -> bool {
        let is_in_series = self.series().is_some_and(|(token, _)| !token.as_str().contains('.'))
            && (self.pre.contains('.') || self.pep440_pre().is_some());
        !self.is_prerelease() || is_in_series
    }

    /// The final version that a prerelease leads up to.
    pub fn finalized(&self) -> Self {
        Self { epoch: self.epoch, core: self.core, extra: self.extra.clone(), ..Self::default() }
    }

    pub fn bumped(&self, level: Level) -> Self {
        let [major, minor, patch] = self.core;
        let core = match level {
            Level::None | Level::Prerelease => return self.finalized(),
            Level::Patch => [major, minor, patch.saturating_add(1)],
            Level::Minor => [major, minor.saturating_add(1), 0],
            Level::Major => [major.saturating_add(1), 0, 0],
        };
        Self { epoch: self.epoch, core, ..Self::default() }
    }

    /// The most significant number that differs from `earlier`.
    pub fn level_above(&self, earlier: &Self) -> Level {
        let differs = (0..3).find(|&place| self.core[place] != earlier.core[place]);
        differs.map_or(Level::None, |place| [Level::Major, Level::Minor, Level::Patch][place])
    }

    /// The `rc` and `2` of `1.0.0-rc.2`; a bare `rc` is number 0.
    pub fn series(&self) -> Option<(Token, u64)> {
        if self.pre.is_empty() {
            return Some(("dev".parse().ok()?, self.dev?));
        }
        let (token, number) = self.pre.rsplit_once('.').unwrap_or((&self.pre, "0"));
        Some((token.parse().ok()?, number.parse().ok()?))
    }

    pub fn with_series(&self, token: &Token, number: u64) -> Self {
        match token.as_str() {
            "dev" => Self { dev: Some(number), ..self.finalized() },
            token => {
                Self { pre: Prerelease::new(&format!("{token}.{number}")).unwrap_or_default(), ..self.finalized() }
            }
        }
    }

    /// As `with_series`, with the token in its own spelling.
    pub fn with_written_series(&self, token: &Token, number: u64) -> Self {
        Self { written_pre: Some(format!("{}.{number}", token.written())), ..self.with_series(token, number) }
    }

    /// The id of a build that is `count` commits past this version.
    pub fn after_commits(self, count: u64) -> Self {
        Self {
            post: Some(self.post.unwrap_or(0).saturating_add(count)),
            build: String::new(),
            written_pre: None,
            ..self
        }
    }

    pub fn with_build(self, build: &BuildMetadata) -> Self {
        Self { build: build.as_str().to_owned(), ..self }
    }

    /// Without build metadata.
    pub fn public(&self) -> Self {
        Self { build: String::new(), ..self.clone() }
    }

    pub fn can_be_spelled(&self, spelling: Spelling) -> bool {
        match spelling {
            Spelling::Pep440 => self.pep440_pre().is_some(),
            Spelling::Semver => self.epoch == 0 && self.extra.is_empty() && self.post.is_none(),
        }
    }

    /// A version that has no form in `spelling` keeps the form that it has.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let [major, minor, patch] = self.core;
        let mut text = if self.epoch == 0 { String::new() } else { format!("{}!", self.epoch) };
        let extra = self.extra.iter().map(|number| format!(".{number}"));
        text.push_str(
            &self.numbers.clone().unwrap_or_else(|| format!("{major}.{minor}.{patch}{}", extra.collect::<String>())),
        );
        let as_pep440 = spelling == Spelling::Pep440 || !self.can_be_spelled(Spelling::Semver);
        match self.pep440_pre().filter(|_| as_pep440) {
            Some(pre) => {
                text.push_str(&pre);
                text.extend(self.post.map(|number| format!(".post{number}")));
                text.extend(self.dev.map(|number| format!(".dev{number}")));
            }
            None if self.written_pre.is_some() => text.extend(self.written_pre.iter().map(|pre| format!("-{pre}"))),
            None => {
                let pre = (!self.pre.is_empty()).then(|| self.pre.to_string());
                let later = [("post", self.post), ("dev", self.dev)];
                let later = later.into_iter().filter_map(|(word, number)| Some(format!("{word}.{}", number?)));
                let parts: Vec<String> = pre.into_iter().chain(later).collect();
                if !parts.is_empty() {
                    let _ = write!(text, "-{}", parts.join("."));
                }
            }
        }
        if !self.build.is_empty() {
            let _ = write!(text, "+{}", self.build);
        }
        text
    }

    /// As `spelled`, but a file that needs SemVer gets three plain numbers.
    pub fn for_file(&self, spelling: Spelling) -> String {
        if spelling == Spelling::Semver { self.clone().plain().spelled(spelling) } else { self.spelled(spelling) }
    }

    /// Without the form that its numbers were written in.
    fn plain(self) -> Self {
        Self { numbers: None, ..self }
    }

    fn pep440_pre(&self) -> Option<String> {
        if self.pre.is_empty() {
            return Some(String::new());
        }
        let (token, number) = self.series()?;
        let letters = match token.as_str() {
            "alpha" => "a",
            "beta" => "b",
            "rc" => "rc",
            _ => return None,
        };
        Some(format!("{letters}{number}"))
    }

    fn order(&self) -> impl Ord {
        // PEP 440 puts `1.0.dev1` below `1.0a1`; an empty `Prerelease` sorts above all others.
        let only_dev = self.dev.is_some() && self.pre.is_empty() && self.post.is_none();
        (self.epoch, self.core, &self.extra, !only_dev, &self.pre, self.post, self.dev.is_none(), self.dev)
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order().cmp(&other.order())
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Version {}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Spelling::Semver))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn version(text: &str) -> Version {
        text.parse().unwrap()
    }

    #[test]
    fn both_spellings_are_one_version() {
        for (pep440, semver) in [
            ("1.2.0rc1", "1.2.0-rc.1"),
            ("2.0.0b2", "2.0.0-beta.2"),
            ("1.0.0a0", "1.0.0-alpha.0"),
            ("1.0.0.dev3", "1.0.0-dev.3"),
            ("1.0.0rc1.dev2", "1.0.0-rc.1.dev.2"),
            ("1.0.0+b7", "1.0.0+b7"),
        ] {
            assert_eq!(version(pep440), version(semver));
            assert_eq!(version(pep440).spelled(Spelling::Semver), semver);
            assert_eq!(version(semver).spelled(Spelling::Pep440), pep440);
        }
    }

    #[test]
    fn order_follows_both_standards() {
        for ascending in [
            "1.0.dev1 1.0a1.dev1 1.0a1 1.0a10 1.0b2 1.0rc1 1.0 1.0.post1.dev1 1.0.post1 1.0.0.1 1.0.1 1.10 1!0.1",
            "1.0.0-alpha 1.0.0-alpha.1 1.0.0-alpha.beta 1.0.0-beta 1.0.0-beta.2 1.0.0-beta.11 1.0.0-rc.1 1.0.0",
        ] {
            let versions: Vec<Version> = ascending.split(' ').map(version).collect();
            assert!(versions.is_sorted_by(|a, b| a < b), "{ascending}");
        }
    }
}
