//! A version that is raised by hand: the edits, and nothing more.

use super::stamps::{Stamps, stamps};
use crate::config::{Config, Request};
use crate::error::{Error, Result};
use crate::version::{Rule, Version};
use crate::workspace::Project;

pub struct Bump {
    pub previous: String,
    pub version: String,
    pub parsed: Version,
    pub stamps: Stamps,
}

pub fn bump(config: &Config, request: &Request, project: &Project, rule: &Rule) -> Result<Bump> {
    let (current, _) = project.stated()?;
    let rule = match rule {
        Rule::Level(level) if request.prerelease => &Rule::PreLevel(*level),
        rule => rule,
    };
    let next = rule.apply(&current, request.prerelease_token.as_ref().or(config.prerelease_token.as_ref()));
    let next = match &request.build_metadata {
        Some(build) => next.with_build(build),
        None => next,
    };
    Bump::to(config, project, &next, None)
}

impl Bump {
    /// `from` is the version that phrases still have, where that is not the project's.
    pub fn to(config: &Config, project: &Project, version: &Version, from: Option<&str>) -> Result<Self> {
        let spelling = project.spelling_with(config);
        let previous = project.stated()?.1.written();
        if let Some(heading) = project.source.as_ref().filter(|file| file.text.path == project.changelog.path) {
            let error = Error::usage("the version is that of the changelog's latest section").at(heading.place());
            return Err(error.help(format!("add a section for {}", version.spelled(spelling))));
        }
        project.can_hold(version, spelling)?;
        let stamps = stamps(project, from.or(Some(previous)), version, spelling)?;
        Ok(Self { previous: previous.to_owned(), version: version.for_file(spelling), parsed: version.clone(), stamps })
    }
}
