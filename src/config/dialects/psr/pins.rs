//! Finds the version that a project's workflows or requirements ask for.

use std::str::FromStr;
use std::sync::LazyLock;

use pep440_rs::{Version, VersionSpecifiers};
use regex::Regex;

use super::Generation;
use crate::config::Files;
use crate::stamp::Text;

const MANIFESTS: [&str; 8] =
    ["pyproject.toml", "setup.cfg", "setup.py", "tox.ini", "Pipfile", ".gitlab-ci.yml", "poetry.lock", "uv.lock"];
const MARKS: [&str; 3] = ["semantic-release", "semantic_release", "compat:"];
const NEWER_STEPS: [&str; 3] = ["python-semantic-release@master", "publish-action@", "upload-to-gh-release@"];
/// Each generation with its last minor release; that of the newest is still to come.
const LAST_MINORS: [(u8, u8); 4] = [(10, 99), (9, 21), (8, 7), (7, 34)];

static USES: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let action = r"([\w-]+/python-semantic-release|python-semantic-release/(?:publish-action|upload-to-gh-release))";
    Regex::new(&format!(
        r#"(?m)^[^#\n]*uses:\s*["']?{action}@(?:[0-9a-f]{{40}}["']?\s*#\s*(?:\S*[=@])?)?v?(\d+)(?:\.(\d+))?\b"#
    ))
    .ok()
});
/// So that a run on a developer's machine agrees with the workflow's.
static COMPAT_INPUT: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r#"(?m)^[^#\n]*\bcompat:\s*["']?psr(7|8|9|10)\b"#).ok());
static REQUIREMENT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let name = r#"python[-_]semantic[-_]release(?:\[[^\]]*\])?"#;
    let separator = r#"(?:"?\s*=\s*(?:\{\s*version\s*=\s*)?"|"\r?\nversion = "|@|[ \t]*\(?)"#;
    Regex::new(&format!(r"(?mi)^[^#\n]*?{name}{separator}((?:[=<>~^! ]*\d[\d.*]*[ ,]*)+)")).ok()
});

#[derive(Default)]
pub struct Pins {
    /// Our input `compat` first, then the Action's own reference, then its companions', then the requirements.
    pub named: Vec<Generation>,
    /// A workflow follows the tool's main branch, or has a step that came with generation 8.
    pub is_past_7: bool,
}

pub fn find(files: &Files) -> Pins {
    let named_in = |directory: &str, is_wanted: &dyn Fn(&str) -> bool| -> Vec<Text> {
        let names = (files.names)(directory).into_iter().filter(|name| is_wanted(name));
        let texts =
            names.filter_map(|name| (files.text)(format!("{directory}/{name}").trim_start_matches('/')).ok()?);
        texts.filter(|file| MARKS.iter().any(|mark| file.content.contains(mark))).collect()
    };
    let workflows = named_in(".github/workflows", &crate::config::yaml::is_yaml);
    let is_manifest =
        |name: &str| MANIFESTS.contains(&name) || (name.contains("requirements") && name.ends_with(".txt"));
    let mut manifests = named_in(files.directory, &is_manifest);
    if !files.directory.is_empty() {
        manifests.extend(named_in("", &is_manifest));
    }
    manifests.extend(named_in("requirements", &|name| name.ends_with(".txt")));
    let mut actions: Vec<(bool, Generation)> = workflows.iter().flat_map(|file| actions(&file.content)).collect();
    actions.sort_by(|a, b| b.cmp(a));
    let requirements = workflows.iter().chain(&manifests).flat_map(|file| {
        REQUIREMENT
            .iter()
            .flat_map(|regex| regex.captures_iter(&file.content))
            .filter_map(|found| allowed_by(&found[1]))
    });
    let inputs = workflows.iter().flat_map(|file| COMPAT_INPUT.iter().flat_map(|it| it.captures_iter(&file.content)));
    let inputs = inputs.filter_map(|found| found[1].parse().ok()).map(Generation::latest);
    let steps =
        workflows.iter().flat_map(|file| file.content.lines()).filter(|line| !line.trim_start().starts_with('#'));
    Pins {
        is_past_7: steps
            .into_iter()
            .any(|line| NEWER_STEPS.iter().any(|step| line.contains(&format!("python-semantic-release/{step}")))),
        named: inputs.chain(actions.into_iter().map(|(_, generation)| generation)).chain(requirements).collect(),
    }
}

/// Each with whether it is the releasing Action itself.
fn actions(workflow: &str) -> impl Iterator<Item = (bool, Generation)> {
    USES.iter().flat_map(|regex| regex.captures_iter(workflow)).filter_map(|found| {
        let major = found[2].parse::<u8>().ok().filter(|major| (1..=10).contains(major))?.max(7);
        let minor = found.get(3).and_then(|minor| minor.as_str().parse().ok()).unwrap_or(u8::MAX);
        Some((found[1].ends_with("/python-semantic-release"), Generation { major, minor }))
    })
}

/// The newest release that a requirement allows, unless it is as open as `>=9`.
fn allowed_by(written: &str) -> Option<Generation> {
    let written = written.trim_matches([' ', ',']);
    let bare = written.trim_start_matches(['^', '~', ' ']);
    let requirement = match written.as_bytes() {
        [b'^', ..] => format!(">={bare},=={}.*", bare.split('.').next()?),
        [b'~', b'=', ..] => written.to_owned(),
        [b'~' | b'0'..=b'9', ..] => {
            format!("=={}.*", bare.trim_end_matches(".*").split('.').take(2).collect::<Vec<_>>().join("."))
        }
        _ => written.to_owned(),
    };
    let specifiers = VersionSpecifiers::from_str(&requirement).ok()?;
    let allows = |it: &Generation| {
        (0..20).any(|patch| specifiers.contains(&Version::new([it.major, it.minor, patch].map(u64::from))))
    };
    let all = || {
        LAST_MINORS.into_iter().flat_map(|(major, last)| (0..=last).rev().map(move |minor| Generation { major, minor }))
    };
    let newest = all().find(allows)?;
    let is_open = specifiers.contains(&Version::new([99])) && all().any(|it| it.major < 10 && allows(&it));
    (!is_open).then_some(newest)
}
