//! The table `layout`: a changelog and notes that are drawn from the whole history, by category.

use serde::{Deserialize, Serialize};

use super::Matcher;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Layout {
    pub style: Style,
    pub mode: Mode,
    /// Unset, the changelog's extension decides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marker: Option<String>,
    pub mask_first_release: bool,
    pub bodies: bool,
    /// Messages to leave out, unless they earn a release.
    pub exclude: Vec<Matcher>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub template_dir: Option<String>,
    pub environment: Environment,
    /// This and what follows is for the style `digest`.
    pub sections: Vec<String>,
    pub components: Vec<Component>,
    pub scopes: bool,
    pub capitalize: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// Every category, with its subjects sorted and wrapped.
    Categories,
    /// Every category, with whole messages.
    Messages,
    /// Only the listed sections.
    Digest,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// The file is written anew.
    Init,
    /// The newest release goes in below the marker.
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Md,
    Rst,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Component {
    Headers,
    Table,
    CompareLink,
}

/// Jinja's options of the same names.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Environment {
    pub block_start_string: String,
    pub block_end_string: String,
    pub variable_start_string: String,
    pub variable_end_string: String,
    pub comment_start_string: String,
    pub comment_end_string: String,
    pub line_statement_prefix: String,
    pub line_comment_prefix: String,
    pub trim_blocks: bool,
    pub lstrip_blocks: bool,
    pub newline_sequence: String,
    pub keep_trailing_newline: bool,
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
