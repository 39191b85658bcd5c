//! The versions that a maintenance branch may release.

use std::fmt;

use super::Version;

/// All versions with this major number, or this major and minor number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    major: u64,
    minor: Option<u64>,
}

impl Line {
    /// Reads `1.x`, `1.x.x`, `1.2.x`, `release/1.2` and `release/v1.2`.
    pub fn of_branch(branch: &str) -> Option<Self> {
        let under_release = branch.strip_prefix("release/");
        let name = under_release.unwrap_or(branch);
        let parts: Vec<&str> = name.strip_prefix('v').unwrap_or(name).split('.').collect();
        let (major, minor) = match parts[..] {
            [major, "x"] | [major, "x", "x"] => (major, None),
            [major, minor, "x"] => (major, Some(minor)),
            [major, minor] if under_release.is_some() => (major, Some(minor)),
            _ => return None,
        };
        Some(Self { major: major.parse().ok()?, minor: minor.map(str::parse).transpose().ok()? })
    }

    /// As `of_branch`, and for `package@1.x` the line of that package alone.
    pub fn of_package_branch(branch: &str, package: &str) -> Option<Self> {
        let own = branch.rsplit_once('@').filter(|(name, _)| {
            let name = name.strip_prefix("release/").unwrap_or(name);
            [package, package.rsplit('/').next().unwrap_or_default()]
                .iter()
                .any(|it| super::stem(it) == super::stem(name))
        });
        Self::of_branch(own.map_or(branch, |(_, range)| range))
    }

    pub fn is_major(self) -> bool {
        self.minor.is_none()
    }

    /// Its lowest version, and the lowest one above it.
    pub fn bounds(self) -> (Version, Version) {
        let lowest = Version { core: [self.major, self.minor.unwrap_or(0), 0], ..Version::default() };
        (lowest.clone(), lowest.bumped(if self.is_major() { super::Level::Major } else { super::Level::Minor }))
    }

    pub fn contains(self, version: &Version) -> bool {
        version.major() == self.major && self.minor.is_none_or(|minor| version.minor() == minor)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.minor {
            Some(minor) => write!(f, "{}.{minor}.x", self.major),
            None => write!(f, "{}.x", self.major),
        }
    }
}
