//! A version that is raised by hand: the edits, and nothing more.

use super::stamps::{Stamps, stamps};
use crate::config::{Config, Request};
use crate::error::Result;
use crate::version::{Rule, Version};
use crate::workspace::Project;

pub struct Bump {
    pub previous: String,
    pub version: String,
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
    Bump::to(config, project, &next)
}

impl Bump {
    pub(super) fn to(config: &Config, project: &Project, version: &Version) -> Result<Self> {
        let spelling = project.spelling_with(config);
        let previous = project.stated()?.1.written();
        project.can_hold(version, spelling)?;
        let stamps = stamps(project, Some(previous), version, spelling)?;
        Ok(Self { previous: previous.to_owned(), version: version.spelled(spelling), stamps })
    }
}
