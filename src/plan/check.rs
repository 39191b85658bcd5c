//! Whether a change raises the version, and the bump that would mend it.

use super::{Bump, Stated};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::version::{Level, Rule, Spelling, Version, is_spelled, written_order};
use crate::workspace::{Project, VersionFile};

pub struct CheckFacts {
    pub proposed: Side,
    /// Each with the words that name it. A merge queue has two.
    pub bases: Vec<(String, Side)>,
    pub releases: Vec<(String, Version)>,
    /// The proposed version is of a form that a release with these settings does not take.
    pub would_be_refused: bool,
}

pub struct Side {
    pub project: Project,
    /// The error says why there is none.
    pub stated: Result<Stated>,
}

pub struct Comparison<'a> {
    facts: &'a CheckFacts,
    pub proposed: &'a Stated,
    /// The highest of the bases; `None` when the change brings the first version.
    pub base: Option<(&'a str, &'a Stated)>,
}

impl<'a> Comparison<'a> {
    pub fn new(facts: &'a CheckFacts) -> Result<Self> {
        let project = &facts.proposed.project;
        let proposed = facts.proposed.stated.as_ref().map_err(Clone::clone)?;
        let had_version = |file: &&VersionFile| {
            facts.bases.iter().flat_map(|(_, it)| &it.project.files).any(|it| it.text.path == file.text.path)
        };
        let has_version = |file: &&VersionFile| project.files.iter().any(|it| it.text.path == file.text.path);
        if let Some(spoilt) = project.doubtful.iter().find(|file| had_version(file) && !has_version(file)) {
            return Err(spoilt.unreadable());
        }
        project.files.iter().try_for_each(check_standard)?;
        let bases = facts.bases.iter().filter_map(|(name, side)| Some((name.as_str(), side.stated.as_ref().ok()?)));
        Ok(Self { facts, proposed, base: bases.rev().max_by(|a, b| proposed.order(a.1, b.1)) })
    }

    /// Each names the command that mends it.
    pub fn faults(&self) -> Vec<Error> {
        let text = &self.proposed.text;
        let refusal = match (self.base.filter(|_| !self.is_raised()), self.tag_of(&self.proposed.version)) {
            (Some((name, base)), _) if base.text == *text => Some(format!("the version is still {text}, as in {name}")),
            (Some((name, base)), _) => {
                Some(format!("the version {text} is not higher than {}, which is in {name}", base.text))
            }
            (None, Some(tag)) => Some(format!("the version {text} is already released as `{tag}`")),
            (None, None) => None,
        };
        match refusal {
            Some(message) => {
                let error = Error::refused(message).help(self.advice());
                vec![self.proposed.place.clone().map_or(error.clone(), |place| error.at(place))]
            }
            None => self.disagreements(),
        }
    }

    /// The edits to `project` that mend all faults. A version that is fine is only written everywhere.
    pub fn mend(&self, config: &Config, project: &Project, level: &Rule) -> Result<Bump> {
        let is_fine = self.is_raised() && self.tag_of(&self.proposed.version).is_none();
        let from = self.base.filter(|_| is_fine).map(|(_, base)| base.text.as_str());
        Bump::to(config, project, &if is_fine { self.proposed.version.clone() } else { self.first_free(level) }, from)
    }

    /// What the step reports when the change ends up with the version `text`.
    pub fn outputs(&self, text: &str) -> Vec<(&'static str, String)> {
        let version: Version = text.parse().unwrap_or_default();
        let bump = match self.base.map(|(_, base)| &base.version).filter(|&base| *base < version) {
            Some(base) if version.is_prerelease() && base.finalized() == version.finalized() => "prerelease",
            base => base.map_or(Level::None, |base| version.level_above(base)).name(),
        };
        let previous = self.base.map(|(_, base)| base.text.clone()).unwrap_or_default();
        vec![("version", text.to_owned()), ("previous_version", previous), ("bump", bump.to_owned())]
    }

    fn is_raised(&self) -> bool {
        self.base.is_none_or(|(_, base)| self.proposed.order(self.proposed, base).is_gt())
    }

    fn tag_of(&self, version: &Version) -> Option<&'a str> {
        self.facts.releases.iter().find(|(_, released)| released == version).map(|(tag, _)| tag.as_str())
    }

    fn first_free(&self, level: &Rule) -> Version {
        let start = self.base.map_or(&self.proposed.version, |(_, base)| (&base.version).max(&self.proposed.version));
        let steps = std::iter::successors(Some(level.apply(start, None)), |version| Some(level.apply(version, None)));
        let mut steps = steps.take(self.facts.releases.len() + 1);
        steps.find(|version| self.tag_of(version).is_none()).unwrap_or_else(|| start.clone())
    }

    fn command(&self, argument: &str) -> String {
        let directory = &self.facts.proposed.project.directory;
        let place = if directory.is_empty() { String::new() } else { format!(" -C {directory}") };
        format!("`tagwright{place} bump {argument}`")
    }

    fn advice(&self) -> String {
        let (project, patch) = (&self.facts.proposed.project, Rule::Level(Level::Patch));
        let free = self.first_free(&patch);
        let shown = free.spelled(self.proposed.spelling.unwrap_or(Spelling::Semver));
        let is_editable = self.proposed.place.as_ref().is_some_and(|place| place.path != project.changelog.path);
        match () {
            () if !is_editable => format!("raise the version that {} gives to {shown} or higher", self.proposed.origin),
            () if free == patch.apply(&self.proposed.version, None) => {
                format!(
                    "with the base branch merged in, run {} (or `minor`, or `major`), and commit the result",
                    self.command("patch")
                )
            }
            () => format!(
                "with the base branch merged in, run {} or name a higher version, and commit the result",
                self.command(&shown)
            ),
        }
    }

    fn disagreements(&self) -> Vec<Error> {
        let (project, Stated { version, text, origin, .. }) = (&self.facts.proposed.project, self.proposed);
        let fault = |file: &VersionFile, help: String| {
            let message =
                format!("the version files disagree: {origin} has {text}, `{}` has {}", file.text.path, file.written());
            Error::refused(message).at(file.place()).help(help)
        };
        let lagging = project.files.iter().filter(|file| file.version().is_some_and(|own| own != *version));
        let mut faults: Vec<Error> =
            lagging.map(|file| fault(file, format!("run {}, and commit the result", self.command(text)))).collect();
        for phrase in project.phrases.iter().filter(|phrase| !phrase.has_replacement(&phrase.text.content, text)) {
            let stale =
                self.base.and_then(|(_, base)| phrase.find(&phrase.text.content, &base.text).into_iter().next());
            let stale = stale.map(|span| VersionFile {
                text: phrase.text.clone(),
                span,
                spelling: None,
                is_lock: false,
                is_committed: true,
                around: Default::default(),
            });
            let is_new =
                |file: &VersionFile| faults.iter().flat_map(|it| &it.place).all(|place| place.path != file.text.path);
            faults.extend(stale.filter(is_new).map(|file| fault(&file, format!("write {text} there, and commit it"))));
        }
        faults
    }
}

impl Stated {
    /// By the standard that this version's file follows.
    fn order(&self, a: &Self, b: &Self) -> std::cmp::Ordering {
        self.spelling
            .and_then(|spelling| written_order(&a.text, &b.text, spelling))
            .unwrap_or_else(|| a.version.cmp(&b.version))
    }
}

/// Packaging tools refuse a version that is not of their own standard, though we can read it.
fn check_standard(file: &VersionFile) -> Result<()> {
    let name = file.text.path.rsplit('/').next().unwrap_or_default();
    let (spelling, standard) = match name {
        "Cargo.toml" | "package.json" => (Spelling::Semver, "SemVer"),
        "pyproject.toml" | "setup.cfg" | "setup.py" => (Spelling::Pep440, "PEP 440"),
        _ => return Ok(()),
    };
    if file.spelling != Some(spelling) || is_spelled(file.written(), spelling) {
        return Ok(());
    }
    Err(Error::usage(format!("`{}` in `{}` is not a {standard} version", file.written(), file.text.path))
        .at(file.place())
        .help("write it with `tagwright bump`, which knows each file's spelling"))
}
