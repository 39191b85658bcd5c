//! What one package asks of another's version, and the least change that lets a new version in.

use std::str::FromStr;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{Spelling, Version};

/// An operator, which may be empty, and a version or a pattern such as `1.x`.
static CLAUSE: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"(===|[=~!<>]=|[=~^<>]?)(\s*v?)([0-9][0-9A-Za-z.*+!-]*)").ok());

/// The language of a requirement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    Pep440,
    /// PEP 440 with npm's `^`, `~` and `||`.
    Poetry,
    Cargo,
    Npm,
}

impl Notation {
    pub fn spelling(self) -> Spelling {
        if matches!(self, Self::Pep440 | Self::Poetry) { Spelling::Pep440 } else { Spelling::Semver }
    }

    /// `None` for what is no range of versions, such as a path or a `latest`.
    pub fn allows(self, requirement: &str, version: &Version) -> Option<bool> {
        let requirement = requirement.trim();
        if ["", "*", "^", "~"].contains(&requirement) && self != Self::Cargo {
            return Some(true);
        }
        let verdicts: Option<Vec<bool>> =
            requirement.split("||").map(|it| self.range_allows(it.trim(), version)).collect();
        verdicts.map(|verdicts| verdicts.contains(&true))
    }

    /// `requirement` in the same style, with `version` within it; `None` if it needs no change.
    pub fn admitting(self, requirement: &str, version: &Version) -> Option<String> {
        let whole = version.public().for_file(self.spelling());
        if self.allows(requirement, version)? {
            // A bound that is one of this version's prereleases would go on letting prereleases in.
            let is_spent = |found: &Captures| {
                !["<", "!=", ">"].contains(&&found[1])
                    && found[3].parse().is_ok_and(|it: Version| it.is_prerelease() && it.finalized() == *version)
            };
            let clause = |found: &Captures| {
                format!("{}{}{}", &found[1], &found[2], if is_spent(found) { &whole } else { &found[3] })
            };
            return Some(CLAUSE.as_ref()?.replace_all(requirement, clause).into_owned())
                .filter(|new| new != requirement);
        }
        let moved = |range: &str, is_exact: bool| {
            let range = range.split_once(" - ").map_or(range.to_owned(), |(lowest, _)| format!("{lowest} - {whole}"));
            let clause = |found: &Captures| moved_clause(found, version, &whole, is_exact);
            let is_span = range.contains(" - ");
            CLAUSE.as_ref().filter(|_| !is_span).map_or(range.clone(), |regex| regex.replace_all(&range, clause).into())
        };
        let candidate = |is_exact: bool| match requirement.rsplit_once("||") {
            Some((_, last)) => format!("{requirement} || {}", moved(last.trim(), is_exact)),
            None => moved(requirement, is_exact),
        };
        let fitting = [false, true].map(candidate).into_iter().find(|it| self.allows(it, version) == Some(true));
        Some(
            fitting
                .unwrap_or_else(|| format!("{}{whole}", if self.spelling() == Spelling::Pep440 { ">=" } else { "^" })),
        )
    }

    fn range_allows(self, range: &str, version: &Version) -> Option<bool> {
        let by_semver = |range: &str, version: &Version| {
            Some(semver::VersionReq::parse(range).ok()?.matches(&version.for_file(Spelling::Semver).parse().ok()?))
        };
        let by_pep440 = |range: &str| {
            let specifiers = pep440_rs::VersionSpecifiers::from_str(range).ok()?;
            Some(specifiers.contains(&version.spelled(Spelling::Pep440).parse().ok()?))
        };
        match self {
            Self::Cargo => by_semver(range, version),
            Self::Pep440 => by_pep440(range),
            Self::Npm => by_semver(&for_cargo(range)?, version),
            Self::Poetry => by_pep440(range).or_else(|| by_pep440(&format!("=={range}"))).or_else(|| {
                let (operator, bound) = range.split_at_checked(1)?;
                let lowest: Version = bound.trim().parse().ok()?;
                let numbers: Vec<String> =
                    lowest.core.iter().take(bound.split('.').count()).map(u64::to_string).collect();
                let is_near = by_semver(&format!("{operator}{}", numbers.join(".")), &version.finalized())?;
                Some(is_near && (*version >= lowest))
            }),
        }
    }
}

/// npm's range as Cargo writes it: with commas, and with `=` where npm needs no operator.
fn for_cargo(range: &str) -> Option<String> {
    if let Some((lowest, highest)) = range.split_once(" - ") {
        return Some(format!(">={lowest}, <={highest}"));
    }
    let regex = CLAUSE.as_ref()?;
    let clause =
        |found: Captures| format!("{}{}", Some(&found[1]).filter(|it| !it.is_empty()).unwrap_or("="), &found[3]);
    let is_all_read = regex.replace_all(range, "").trim().is_empty();
    is_all_read.then(|| regex.captures_iter(range).map(clause).collect::<Vec<_>>().join(", "))
}

/// Unless `is_exact`, a clause that names fewer than three numbers keeps their count.
fn moved_clause(found: &Captures, version: &Version, whole: &str, is_exact: bool) -> String {
    let (operator, space, written) = (&found[1], &found[2], &found[3]);
    let parts: Vec<&str> = written.split(['-', '+']).next().unwrap_or_default().split('.').collect();
    let is_open = |part: &&str| ["x", "X", "*"].contains(part);
    let like_written = |numbers: [u64; 3]| {
        let part = |(part, number): (&&str, u64)| if is_open(part) { (*part).to_owned() } else { number.to_string() };
        parts.iter().zip(numbers).map(part).collect::<Vec<_>>().join(".")
    };
    let (operator, text) = match operator {
        "!=" => (operator, written.to_owned()),
        "<" => {
            let last =
                parts.iter().take(3).rposition(|part| part.parse().is_ok_and(|number: u64| number > 0)).unwrap_or(0);
            let place = if parts[0] == "0" && version.major() > 0 { 0 } else { last };
            let raised =
                |at: usize| if at > place { 0 } else { version.core[at].saturating_add(u64::from(at == place)) };
            (operator, like_written([0, 1, 2].map(raised)))
        }
        ">" => (">=", whole.to_owned()),
        _ if !is_exact && (parts.len() < 3 || parts.iter().any(is_open)) => (operator, like_written(version.core)),
        _ => (operator, whole.to_owned()),
    };
    format!("{operator}{space}{text}")
}

#[cfg(test)]
mod tests {
    use super::Notation::{Cargo, Npm, Pep440, Poetry};

    #[test]
    fn a_requirement_keeps_its_style_and_changes_only_when_it_must() {
        let rows = [
            (Pep440, "", "2.0.0", ""),
            (Pep440, ">=1.0", "2.0.0", ">=1.0"),
            (Pep440, "==1.0.0", "1.0.1", "==1.0.1"),
            (Pep440, "== 1.0", "1.0.1", "== 1.0.1"),
            (Pep440, "===1.0.0", "1.1.0", "===1.1.0"),
            (Pep440, "==1.*", "2.0.0", "==2.*"),
            (Pep440, "~=1.0", "1.4.0", "~=1.0"),
            (Pep440, "~=1.0", "2.0.0", "~=2.0"),
            (Pep440, "~=1.0.0", "1.1.0", "~=1.1.0"),
            (Pep440, "~=1.0", "2.0.0rc1", "~=2.0.0rc1"),
            (Pep440, ">=1.2.0, <2", "2.0.0", ">=2.0.0, <3"),
            (Pep440, ">=0.1,<0.2", "0.2.0", ">=0.2,<0.3"),
            (Pep440, ">0.1,<0.2.0", "1.0.0", ">=1.0.0,<2.0.0"),
            (Pep440, ">=1,<2", "2.0.0rc1", ">=2.0.0rc1,<3"),
            (Pep440, "<=1.0.0", "1.0.1", "<=1.0.1"),
            (Pep440, "!=1.0.1", "1.0.1", ">=1.0.1"),
            (Pep440, "==1.0.0", "1.0.1+b7", "==1.0.1"),
            (Poetry, "^1.0", "1.5.0", "^1.0"),
            (Poetry, "^1.0", "2.0.0", "^2.0"),
            (Poetry, "~1.0.0", "1.1.0rc1", "~1.1.0rc1"),
            (Poetry, "1.0.0", "1.0.1", "1.0.1"),
            (Cargo, "1.0.0", "1.2.0", "1.0.0"),
            (Cargo, "0.1", "0.2.0", "0.2"),
            (Cargo, "=0.1.0", "0.1.1", "=0.1.1"),
            (Cargo, "1", "1.1.0-beta.1", "1.1.0-beta.1"),
            (Cargo, "*", "1.1.0-beta.1", "^1.1.0-beta.1"),
            (Cargo, ">=1.0.0, <2.0.0", "2.0.0", ">=2.0.0, <3.0.0"),
            (Npm, "1.0.0", "1.0.1", "1.0.1"),
            (Npm, "^1.0.0", "1.9.0", "^1.0.0"),
            (Npm, "^0.1.0", "0.2.0", "^0.2.0"),
            (Npm, "~1.0.0", "1.1.0", "~1.1.0"),
            (Npm, "1.x", "1.1.0", "1.x"),
            (Npm, "1.0.x", "1.1.0", "1.1.x"),
            (Npm, "1.x", "1.1.0-beta.1", "1.1.0-beta.1"),
            (Npm, ">=1.0.0 <2.0.0", "2.0.0", ">=2.0.0 <3.0.0"),
            (Npm, "^1.0.0 || ^2.0.0", "3.0.0", "^1.0.0 || ^2.0.0 || ^3.0.0"),
            (Npm, "1.0.0 - 1.5.0", "2.0.0", "1.0.0 - 2.0.0"),
            (Npm, "^1.1.0-beta.1", "1.1.0-beta.2", "^1.1.0-beta.1"),
            (Npm, "^1.1.0-beta.1", "1.1.0", "^1.1.0"),
            (Pep440, ">=2.0.0rc1,<3", "2.0.0", ">=2.0.0,<3"),
            (Npm, "*", "2.0.0-beta.1", "*"),
            (Npm, "latest", "2.0.0", "latest"),
            (Npm, "../core1", "2.0.0", "../core1"),
        ];
        for (notation, before, version, after) in rows {
            let moved = notation.admitting(before, &version.parse().unwrap());
            assert_eq!(moved.as_deref().unwrap_or(before), after, "{notation:?} {before} with {version}");
        }
    }
}
