//! One entry of `branch-groups`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Matcher;
use crate::version::{Level, Line, Token};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table such as `{ match = \"main$\" }`")]
pub struct BranchGroup {
    /// A regex for the start of the branch's name.
    pub r#match: Matcher,
    /// Its branches make prereleases.
    #[serde(default)]
    pub prerelease: bool,
    /// Their token. Like `range` and `channel`, it is text in which `{name}` is the branch's, or a replacement in that
    /// name, or a list in which each takes the result of the one before.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<Naming>,
    /// The versions that it may release, such as `1.x`.
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<Naming>,
    /// Only names where releases go, for commands and outputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<Naming>,
    /// A release with a higher bump is refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_bump: Option<Level>,
    /// A run on such a branch fails, with this reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refuse: Option<String>,
}

/// Text that may be made from the branch's name.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected text, or a table such as `{ replace = \"^pre/\", with = \"\" }`"
)]
enum Naming {
    /// `{name}` is filled in.
    Text(String),
    Replaced {
        /// A regex for a part of the branch's name.
        replace: Matcher,
        /// What to put in its place.
        with: String,
        /// Replace only the first match.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        once: bool,
    },
    /// Each takes the result of the one before as the name.
    Steps(Vec<Naming>),
}

impl Naming {
    fn for_branch(&self, name: &str) -> String {
        match self {
            Self::Text(text) => text.replace("{name}", name),
            Self::Replaced { replace, with, once: true } => replace.replace_first(name, with),
            Self::Replaced { replace, with, once: false } => replace.replace_all(name, with),
            Self::Steps(steps) => steps.iter().fold(name.to_owned(), |name, step| step.for_branch(&name)),
        }
    }

    fn is_fixed(&self) -> bool {
        matches!(self, Self::Text(text) if !text.contains("{name}"))
    }
}

impl BranchGroup {
    pub fn token(&self, branch: &str) -> Result<Option<Token>, String> {
        self.token.as_ref().map(|token| token.for_branch(branch).parse()).transpose()
    }

    pub fn range(&self, branch: &str) -> Result<Option<Line>, String> {
        let line = |range: String| {
            Line::of_branch(&range.to_lowercase()).ok_or(format!("`{range}` is not a range such as `1.x` or `1.2.x`"))
        };
        self.range.as_ref().map(|range| line(range.for_branch(branch))).transpose()
    }

    pub fn channel(&self, branch: &str) -> Option<String> {
        self.channel.as_ref().map(|channel| channel.for_branch(branch))
    }

    /// What is wrong with it whatever the branch.
    pub fn fault(&self) -> Option<String> {
        let is_fixed = |naming: &Option<Naming>| naming.as_ref().is_some_and(Naming::is_fixed);
        let token = self.token("").err().filter(|_| is_fixed(&self.token));
        token.or(self.range("").err().filter(|_| is_fixed(&self.range)))
    }
}
