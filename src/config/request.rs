//! What makes sense for one run only, and so has no configuration key.

use super::Strategy;
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::version::{BuildMetadata, Force, Token};

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub package: Option<String>,
    pub branch: Option<String>,
    pub force: Option<Force>,
    pub prerelease: bool,
    pub prerelease_token: Option<Token>,
    pub build_metadata: Option<BuildMetadata>,
    /// No new release is begun.
    pub only_finishes: bool,
    /// A pull request's merge that only this checkout has, to plan for in place of HEAD.
    pub trial_merge: Option<CommitId>,
}

impl Request {
    pub fn suits(&self, strategy: Strategy) -> Result<()> {
        let steers = self.force.is_some() || self.prerelease || self.build_metadata.is_some();
        if steers && matches!(strategy, Strategy::Date | Strategy::Verbatim) {
            return Err(Error::usage(
                "with this strategy, a version cannot be forced, made a prerelease or given metadata",
            )
            .help("leave out `force`, `prerelease` and `build-metadata`, or use the strategy `auto`")
            .setting("strategy"));
        }
        Ok(())
    }
}
