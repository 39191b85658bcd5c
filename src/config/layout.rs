//! The table `layout`: a changelog and notes that are drawn from the whole history, by category.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Matcher;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Layout {
    /// What the built-in template lists.
    pub style: Style,
    /// How the file changes.
    pub mode: Mode,
    /// For the style `categories`. Unset, the changelog's extension decides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<Format>,
    /// Unset, `<!-- version list -->`; in reStructuredText a comment with the same words; for `digest`,
    /// `<!--next-version-placeholder-->`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marker: Option<String>,
    /// The first release lists only "Initial Release".
    pub mask_first_release: bool,
    /// List each message's body too.
    pub bodies: bool,
    /// Regexes for the start of messages to leave out, unless they earn a release. Release commits are always left out.
    pub exclude: Vec<Matcher>,
    /// Your own templates. See docs/layouts.md#a-template-directory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub template_dir: Option<String>,
    /// Jinja's options of the same names.
    pub environment: Environment,
    /// The categories of a `digest`, in order.
    pub sections: Vec<String>,
    /// The parts of a `digest`.
    pub components: Vec<Component>,
    /// A `digest` shows scopes.
    pub scopes: bool,
    /// The lines of a `digest` start with a capital.
    pub capitalize: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// Sorted, wrapped subjects, then breaking changes and notices.
    Categories,
    /// Whole messages.
    Messages,
    /// Only the `sections`.
    Digest,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// The file is written anew.
    Init,
    /// The newest release goes in below the marker.
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Md,
    Rst,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Component {
    Headers,
    Table,
    CompareLink,
}

/// Jinja's options of the same names.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Environment {
    /// Opens a statement.
    pub block_start_string: String,
    /// Closes a statement.
    pub block_end_string: String,
    /// Opens an expression.
    pub variable_start_string: String,
    /// Closes an expression.
    pub variable_end_string: String,
    /// Opens a comment.
    pub comment_start_string: String,
    /// Closes a comment.
    pub comment_end_string: String,
    /// Makes a line a statement.
    pub line_statement_prefix: String,
    /// Makes a line a comment.
    pub line_comment_prefix: String,
    /// Drop the line end after a statement.
    pub trim_blocks: bool,
    /// Drop the indent before a statement.
    pub lstrip_blocks: bool,
    /// The line end to write.
    pub newline_sequence: String,
    /// Keep the template's last line end.
    pub keep_trailing_newline: bool,
    /// Escape values for HTML.
    pub autoescape: bool,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            block_start_string: "{%".to_owned(),
            block_end_string: "%}".to_owned(),
            variable_start_string: "{{".to_owned(),
            variable_end_string: "}}".to_owned(),
            comment_start_string: "{#".to_owned(),
            comment_end_string: "#}".to_owned(),
            line_statement_prefix: String::new(),
            line_comment_prefix: String::new(),
            trim_blocks: false,
            lstrip_blocks: false,
            newline_sequence: "\n".to_owned(),
            keep_trailing_newline: false,
            autoescape: false,
        }
    }
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            style: Style::Categories,
            mode: Mode::Update,
            format: None,
            marker: None,
            mask_first_release: true,
            bodies: false,
            exclude: Vec::new(),
            template_dir: None,
            environment: Environment::default(),
            sections: ["feature", "fix", "breaking", "documentation", "performance"].map(str::to_owned).to_vec(),
            components: vec![Component::Headers],
            scopes: true,
            capitalize: true,
        }
    }
}

impl Layout {
    pub fn is_rst(&self, changelog: &str) -> bool {
        self.format.map_or(changelog.ends_with(".rst"), |format| format == Format::Rst)
    }

    pub fn marker(&self, changelog: &str) -> &str {
        match (self.marker.as_deref().filter(|marker| !marker.is_empty()), self.style) {
            (Some(marker), _) => marker,
            (_, Style::Digest) => "<!--next-version-placeholder-->",
            _ if self.is_rst(changelog) => "..\n    version list",
            _ => "<!-- version list -->",
        }
    }
}
