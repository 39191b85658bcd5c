//! One entry of `before-tag` and `after-tag`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Matcher;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Written", into = "Written")]
pub enum Action {
    Run(String),
    /// Pushes the release's tag to this remote too.
    PushTag(String),
    /// Points the tag that `pattern` cuts from the start of the release's at the release.
    MoveTag {
        pattern: Matcher,
        remote: Option<String>,
    },
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    rename_all_fields = "kebab-case",
    expecting = "expected a command, `{ push-tag = \"REMOTE\" }` or `{ move-tag = \"REGEX\" }`"
)]
enum Written {
    Run(String),
    PushTag {
        /// Push the release's tag to this remote too, with git's credentials.
        push_tag: String,
    },
    MoveTag {
        /// Force a tag onto the release, whatever its version. This regex cuts that tag's name from the start of the
        /// release's.
        move_tag: String,
        /// Where to move it. Unset, the release's remote.
        #[serde(skip_serializing_if = "Option::is_none")]
        remote: Option<String>,
    },
}

impl TryFrom<Written> for Action {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        Ok(match written {
            Written::Run(command) => Self::Run(command),
            Written::PushTag { push_tag } => Self::PushTag(push_tag),
            Written::MoveTag { move_tag, remote } => Self::MoveTag { pattern: move_tag.try_into()?, remote },
        })
    }
}

impl From<Action> for Written {
    fn from(action: Action) -> Self {
        match action {
            Action::Run(command) => Self::Run(command),
            Action::PushTag(push_tag) => Self::PushTag { push_tag },
            Action::MoveTag { pattern, remote } => Self::MoveTag { move_tag: pattern.into(), remote },
        }
    }
}
