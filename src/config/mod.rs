//! The one `Config`, which every configuration becomes.

mod action;
mod branch_group;
mod choices;
mod dialects;
mod find;
mod garbled;
mod index;
mod inheritance;
pub mod layout;
mod native;
pub mod numbering;
mod path_filter;
mod pull_request;
mod replacement;
mod request;
mod review;
mod settings;
mod setup;
mod values;
mod version_file;
mod version_source;
mod wildcard;
mod written;
mod yaml;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::commits::convention::Convention;
use crate::commits::{Analysis, Rules};
use crate::error::{Error, Result};
use crate::version::{DateFormat, Spelling, TagTemplate, Token};

pub use action::Action;
pub use branch_group::BranchGroup;
pub use choices::{CountMerges, Floating, ForgeChoice, Mode, Sign, Strategy, When};
pub use dialects::Document;
pub use dialects::psr::{Clues, Compat, Generation, default_configuration};
pub use find::{Dialect, Files, file_names, load};
pub use index::{Index, Stage};
pub use path_filter::{PathFilter, covers_any};
pub use pull_request::MergeMethod;
pub use replacement::Replacement;
pub use request::Request;
pub use review::{Check, Lint};
pub use settings::{Override, Settings};
pub use setup::{Python, Setup};
pub use values::{CommitMessage, Glob, Matcher, Person};
pub use version_file::VersionFileRule;
pub use version_source::VersionSource;
pub use wildcard::Wildcard;
pub use written::{native_form, parse_native, toml};
pub use yaml::parse as parse_yaml;

const BOT_NAME: &str = "github-actions[bot]";
const BOT_EMAIL: &str = "41898282+github-actions[bot]@users.noreply.github.com";
/// `-e` stops a script of several lines at its first failure, as a workflow's `run` does.
const SHELL: &[&str] = if cfg!(unix) { &["sh", "-e", "-c"] } else { &["cmd", "/C"] };

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    pub compat: Option<Compat>,
    pub strategy: Strategy,
    pub mode: Mode,
    pub name: Option<String>,
    pub tag_format: Option<TagTemplate>,
    pub former_tag_formats: Vec<TagTemplate>,
    pub date_format: DateFormat,
    pub version_from: Option<VersionSource>,
    pub when: When,
    pub spelling: Option<Spelling>,
    pub major_on_zero: bool,
    pub numbering: numbering::Numbering,
    pub commits: Rules,
    pub convention: Option<Convention>,
    pub analysis: Option<Analysis>,
    pub paths: Vec<PathFilter>,
    pub count_merges: CountMerges,
    pub workspace: bool,
    /// Here only to be checked: a member's settings are made from what is written.
    #[serde(skip_serializing)]
    pub packages: BTreeMap<String, Option<Config>>,
    pub groups: Vec<Vec<Glob>>,
    pub release: bool,
    pub depends_on: Vec<String>,
    pub follow_dependencies: bool,
    pub branch_groups: Option<Vec<BranchGroup>>,
    pub channel_notes: Option<String>,

    pub branches: Option<Vec<Glob>>,
    pub prerelease_branches: BTreeMap<Glob, Token>,
    pub prerelease_token: Option<Token>,

    pub detect_version_files: bool,
    pub version_files: Vec<VersionFileRule>,
    pub replacements: Vec<Replacement>,

    pub changelog: Option<bool>,
    pub changelog_file: Option<String>,
    pub changelog_title: Option<String>,
    pub changelog_template: Option<String>,
    pub notes_template: Option<String>,
    pub layout: Option<layout::Layout>,
    pub index_site: Option<String>,
    pub release_notes: bool,
    pub generate_notes: bool,
    pub require_checks: bool,
    pub before_build: Vec<String>,
    pub clean: Option<String>,

    pub build: bool,
    pub build_command: Option<String>,
    pub before_tag: Vec<Action>,
    pub after_tag: Vec<Action>,
    pub shell: Vec<String>,
    pub build_env: Vec<Glob>,
    pub inherit_env: bool,
    pub build_variables: BTreeMap<String, String>,
    pub assets: Vec<Glob>,
    pub dist_files: Vec<Glob>,
    pub attach_dist_files: bool,
    pub index: Index,

    pub commit: bool,
    pub commit_files: Vec<Glob>,
    pub commit_staged: bool,
    pub commit_message: CommitMessage,
    pub signoff: bool,
    pub sign: Sign,
    pub verified_commits: bool,
    pub git_hooks: bool,
    pub git_author: Option<Person>,
    pub git_committer_name: String,
    pub git_committer_email: String,
    pub tag: bool,
    pub floating_tags: Vec<Floating>,
    pub push: bool,
    pub vcs_release: bool,
    pub discussion_category: Option<String>,
    pub pull_request: pull_request::PullRequest,
    pub comment: bool,
    pub release_comments: bool,

    pub check: Check,
    pub lint: Lint,
    pub setup: Setup,

    pub remote: String,
    pub remote_url: Option<String>,
    pub server_url: Option<String>,
    pub api_url: Option<String>,
    pub token_env: Vec<String>,
    pub push_with_token: bool,
    pub forge: ForgeChoice,
    pub network: Network,
}

impl Default for Config {
    fn default() -> Self {
        let channel = |name: &str| Some((name.to_owned().try_into().ok()?, name.parse().ok()?));
        Self {
            compat: None,
            strategy: Strategy::Auto,
            mode: Mode::Push,
            name: None,
            tag_format: None,
            former_tag_formats: Vec::new(),
            date_format: DateFormat::default(),
            version_from: None,
            when: When::Untagged,
            spelling: None,
            major_on_zero: false,
            numbering: numbering::Numbering::default(),
            commits: Rules::default(),
            convention: None,
            analysis: None,
            paths: Vec::new(),
            count_merges: CountMerges::ByFirstParent,
            workspace: true,
            packages: BTreeMap::new(),
            groups: Vec::new(),
            release: true,
            depends_on: Vec::new(),
            follow_dependencies: true,
            branch_groups: None,
            channel_notes: None,
            branches: None,
            prerelease_branches: ["alpha", "beta", "rc"].into_iter().filter_map(channel).collect(),
            prerelease_token: None,
            detect_version_files: true,
            version_files: Vec::new(),
            replacements: Vec::new(),
            changelog: None,
            changelog_file: None,
            changelog_title: None,
            changelog_template: None,
            notes_template: None,
            layout: None,
            index_site: None,
            release_notes: true,
            generate_notes: false,
            require_checks: false,
            before_build: Vec::new(),
            clean: None,
            build: true,
            build_command: None,
            before_tag: Vec::new(),
            after_tag: Vec::new(),
            shell: SHELL.iter().map(ToString::to_string).collect(),
            build_env: Vec::new(),
            inherit_env: true,
            build_variables: BTreeMap::new(),
            assets: Vec::new(),
            dist_files: Vec::new(),
            attach_dist_files: true,
            index: Index::default(),
            commit: true,
            commit_files: Vec::new(),
            commit_staged: false,
            commit_message: CommitMessage::default(),
            signoff: false,
            sign: Sign::Never,
            verified_commits: false,
            git_hooks: false,
            git_author: None,
            git_committer_name: BOT_NAME.to_owned(),
            git_committer_email: BOT_EMAIL.to_owned(),
            tag: true,
            floating_tags: Vec::new(),
            push: true,
            vcs_release: true,
            discussion_category: None,
            pull_request: pull_request::PullRequest::default(),
            comment: false,
            release_comments: false,
            check: Check::default(),
            lint: Lint::default(),
            setup: Setup::default(),
            remote: "origin".to_owned(),
            remote_url: None,
            server_url: None,
            api_url: None,
            token_env: Vec::new(),
            push_with_token: true,
            forge: ForgeChoice::Auto,
            network: Network::default(),
        }
    }
}

impl Config {
    /// Refuses the settings that are each fine, but not together.
    pub fn validate(&self) -> Result<()> {
        if let Some(fault) = self.branch_groups.iter().flatten().find_map(BranchGroup::fault) {
            return Err(Error::usage(fault).help("correct that branch's entry").setting("branch-groups"));
        }
        let template = self.tag_format.as_ref();
        let (key, fault) = match () {
            () if self.layout.is_some() && self.convention.is_none() => {
                let help = "add one, such as `convention = \"conventional\"`";
                return Err(Error::usage("a `layout` needs a `convention` for its categories")
                    .help(help)
                    .setting("layout"));
            }
            () if self.strategy == Strategy::Verbatim => return Ok(()),
            () if template.is_some_and(|it| !it.has_version()) => {
                let help = "add it, as in `v{version}`; only the strategy `verbatim` does without";
                return Err(Error::usage("the tag format lacks `{version}`").help(help).setting("tag-format"));
            }
            () if template.is_some_and(|it| it.around_version("").is_none()) => {
                ("tag-format", "a tag format with `{now:…}` or a second `{version}`")
            }
            () if self.version_from.is_some() => ("version-from", "`version-from`"),
            () if self.when != When::Untagged => ("when", "`when`"),
            () => return Ok(()),
        };
        Err(Error::usage(format!("{fault} works only with the strategy `verbatim`"))
            .help("change it or the strategy, which docs/versions.md compares; the form of a date belongs in `date-format`")
            .setting(key))
    }

    pub fn commits(&self) -> bool {
        self.proposes() || (self.commit && self.mode != Mode::TagOnly)
    }

    /// Whether the release commit goes into a pull request. Without a push it stays in the checkout.
    pub fn proposes(&self) -> bool {
        self.mode == Mode::PullRequest && self.push
    }

    /// With neither a commit nor a tag there is nothing to push.
    pub fn pushes(&self) -> bool {
        self.push && (self.commits() || self.tag)
    }

    pub fn hosts_release(&self) -> bool {
        self.vcs_release && self.tag && self.push
    }

    /// The patterns of the files that are attached if they exist.
    pub fn attached_dist_files(&self) -> &[Glob] {
        if self.attach_dist_files { &self.dist_files } else { &[] }
    }

    pub fn attaches_files(&self) -> bool {
        !self.assets.is_empty() || !self.attached_dist_files().is_empty()
    }

    pub fn uploads_to_index(&self) -> bool {
        self.index.is_part_of_release() && self.pushes()
    }

    pub fn author(&self) -> Person {
        let committer = || Person { name: self.git_committer_name.clone(), email: self.git_committer_email.clone() };
        self.git_author.clone().unwrap_or_else(committer)
    }

    pub fn active_build_command(&self) -> Option<&str> {
        self.build_command.as_deref().filter(|command| self.build && !command.trim().is_empty())
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Network {
    pub timeout_seconds: std::num::NonZeroU32,
    pub retries: u8,
    pub retry_delay_ms: u32,
    pub max_wait_seconds: u32,
    /// With 0 there is no limit.
    pub writes_per_minute: u16,
    pub writes_per_hour: u16,
}

impl Network {
    pub fn timeout(&self) -> std::time::Duration {
        std::time::Duration::from_secs(self.timeout_seconds.get().into())
    }
}

impl Default for Network {
    fn default() -> Self {
        const TIMEOUT: std::num::NonZeroU32 = std::num::NonZeroU32::new(30).unwrap();
        Self {
            timeout_seconds: TIMEOUT,
            retries: 4,
            retry_delay_ms: 500,
            max_wait_seconds: 300,
            writes_per_minute: 80,
            writes_per_hour: 500,
        }
    }
}
