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
mod schema;
mod settings;
mod setup;
mod values;
mod version_file;
mod version_source;
mod wildcard;
mod written;
mod yaml;

use std::collections::BTreeMap;

use schemars::JsonSchema;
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
pub use schema::schema;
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

// The doc comments of these fields, and of their types' fields, are the text of the schema and of `docs/configuration.md`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    /// Read python-semantic-release's configuration as that generation does, with this one on top. A configuration that
    /// sets `strategy`, where that tool has none, stands alone. See docs/python-semantic-release.md#which-generation.
    pub compat: Option<Compat>,
    /// Where the version comes from. See docs/strategies.md.
    pub strategy: Strategy,
    /// The package's name. Unset, the manifest's, else the repository's.
    pub name: Option<String>,
    /// Holds `{version}`, and may hold `{name}`. When set, other tags are ignored. Unset, as the existing tags, else
    /// `v{version}`. See docs/versions.md#tags.
    pub tag_format: Option<TagTemplate>,
    /// Earlier formats whose tags still count. They may differ only before the version.
    pub former_tag_formats: Vec<TagTemplate>,
    /// For the strategy `date`. See docs/strategies.md#dates.
    pub date_format: DateFormat,
    /// For the strategy `verbatim`, in place of the version files: a `command`, an `env`, or an entry as in
    /// `version-files`. See docs/strategies.md#verbatim.
    pub version_from: Option<VersionSource>,
    /// When the strategy `verbatim` releases. `"always"` runs the commands even if the tag exists.
    pub when: When,
    /// Of prereleases in tags and outputs. Unset, `"pep440"` in a Python project, else `"semver"`.
    pub spelling: Option<Spelling>,
    /// Let a breaking change take 0.x to 1.0.0.
    pub major_on_zero: bool,
    /// For the strategy `tags`. See docs/strategies.md#by-tags-alone.
    pub numbering: numbering::Numbering,
    /// What each commit earns. See docs/versions.md#commits.
    pub commits: Rules,
    /// Another way to read messages than Conventional Commits: a name, or a table of options on top of that name's. See
    /// docs/conventions.md.
    pub convention: Option<Convention>,
    /// Patterns and rules in place of any convention. See docs/conventions.md#analysis.
    pub analysis: Option<Analysis>,
    /// The files whose commits count. With none, all files; in a workspace, the package's. See
    /// docs/workspaces.md#which-commits-count.
    pub paths: Vec<PathFilter>,
    /// With paths, when a merge's own message counts.
    pub count_merges: CountMerges,

    /// `false` takes this directory as one package, whatever lies in it, and keeps it out of a workspace's runs.
    pub workspace: bool,
    /// For each directory or glob of directories, a table of settings, which may be empty. See
    /// docs/workspaces.md#which-packages-there-are.
    // Here only to be checked: a member's settings are made from what is written.
    #[serde(skip_serializing)]
    pub packages: BTreeMap<String, Option<Config>>,
    /// Lists of names, or globs of names, that share one version.
    pub groups: Vec<Vec<Glob>>,
    /// `false` gives a member no releases.
    pub release: bool,
    /// The names of members that it needs, beyond what its manifest says.
    pub depends_on: Vec<String>,
    /// `false` gives it no patch for a dependency's release.
    pub follow_dependencies: bool,

    /// Globs of the branches that make final releases. Unset, the default branch and maintenance branches. See
    /// docs/branches.md.
    pub branches: Option<Vec<Glob>>,
    /// Globs of branches, and the token of their prereleases.
    pub prerelease_branches: BTreeMap<Glob, Token>,
    /// The token where neither a flag nor the branch names one.
    pub prerelease_token: Option<Token>,
    /// Regexes in place of `branches` and `prerelease-branches`. See docs/branches.md#branch-groups.
    pub branch_groups: Option<Vec<BranchGroup>>,
    /// A ref of git notes that say which channel a prerelease is of. See docs/branches.md#branch-groups.
    pub channel_notes: Option<String>,
    /// Release only if the commit's statuses and check runs have all passed. It does not wait, and leaves out the
    /// unfinished jobs of its own workflow run. The token needs `checks: read` and `statuses: read`.
    pub require_checks: bool,

    /// Find the usual places unaided. See docs/version-files.md.
    pub detect_version_files: bool,
    /// Other files that hold the version. See docs/version-files.md#more-places.
    pub version_files: Vec<VersionFileRule>,
    /// Phrases that hold the version. See docs/version-files.md#replacements.
    pub replacements: Vec<Replacement>,

    /// Whether to keep a changelog. Unset it is on, but a project with a dynamic version and no version file keeps one
    /// only if it has one.
    pub changelog: Option<bool>,
    /// Unset, the one that is there, else `CHANGELOG.md`. See docs/changelog.md.
    pub changelog_file: Option<String>,
    /// What a new file starts with. Unset, `# Changelog`.
    pub changelog_title: Option<String>,
    /// The file of a template for one section. See docs/changelog.md#templates.
    pub changelog_template: Option<String>,
    /// The file of a template for the release notes.
    pub notes_template: Option<String>,
    /// A changelog from the whole history, in place of the two templates. See docs/layouts.md.
    pub layout: Option<layout::Layout>,
    /// The package index's web address, for links.
    pub index_site: Option<String>,
    /// `false` leaves the release's page without notes.
    pub release_notes: bool,
    /// Have GitHub write the release notes, as `.github/release.yml` says. The plan shows tagwright's own, which stand
    /// in if GitHub refuses.
    pub generate_notes: bool,

    /// Commands to run before the build, even with `build = false`.
    pub before_build: Vec<String>,
    /// A directory to clear of untracked files before the build.
    pub clean: Option<String>,
    /// `false` skips `build-command`.
    pub build: bool,
    /// Runs after the edits and before the commit. See docs/building.md.
    pub build_command: Option<String>,
    /// Gates, which run after the build and before anything is pushed. A failure restores the files and exits 1.
    pub before_tag: Vec<Action>,
    /// What to run last, once the release is published. A re-run goes on with the one that failed. See
    /// docs/releasing.md#after-the-tag.
    pub after_tag: Vec<Action>,
    /// What runs each command, in the package's directory. On Windows the default is `cmd /C`.
    pub shell: Vec<String>,
    /// Globs of withheld variables to pass on after all. `*` leaves out the Action's inputs; `GH_TOKEN` by name also
    /// gets the input's token.
    pub build_env: Vec<Glob>,
    /// `false` passes on only `build-env`, `PATH`, `HOME`, `VIRTUAL_ENV`, `CI`, the `GITHUB_ACTIONS` of each forge, and
    /// the image's settings for pip and uv. It has no effect on Windows.
    pub inherit_env: bool,
    /// Variables to set for the commands.
    pub build_variables: BTreeMap<String, String>,
    /// Globs of the files to attach. Each must match. See docs/building.md#assets.
    pub assets: Vec<Glob>,
    /// As `assets`, but a pattern need not match, and a file that cannot be attached only warns.
    pub dist_files: Vec<Glob>,
    /// `false` leaves `dist-files` to `publish`.
    pub attach_dist_files: bool,
    /// The package index. See docs/publishing.md.
    pub index: Index,
    /// A Python project's packaging. See docs/setup.md.
    pub setup: Setup,

    /// How the release commit reaches the branch. See docs/modes.md.
    pub mode: Mode,
    /// `false` leaves the edits in the working tree, and tags the commit as it is.
    pub commit: bool,
    /// Globs of more files for the release commit, such as ones that the build writes.
    pub commit_files: Vec<Glob>,
    /// The commit also takes what is staged, by the build too, and the uncommitted changes of the files that it edits.
    /// With `commit = false`, the edits are staged. A failed release unstages, and undoes the build's changes to those
    /// files unless a file with uncommitted changes has changed too.
    pub commit_staged: bool,
    /// May also hold `{tag}`, `{name}`, `{previous}`, `{branch}` and `{notes}`. In a workspace, `{version}` lists the
    /// packages with their versions. Double a brace to keep it. The trailer is added.
    pub commit_message: CommitMessage,
    /// Add the committer's `Signed-off-by`.
    pub signoff: bool,
    /// Whether to sign the commit and the tag with the key in git's settings.
    pub sign: Sign,
    /// GitHub makes and signs the commit. See docs/modes.md#verified-commits.
    pub verified_commits: bool,
    /// Run the hooks of a commit, and `pre-push` for the branch. One that fails restores the files.
    pub git_hooks: bool,
    /// As `Name <address>`. Unset, the committer.
    pub git_author: Option<Person>,
    /// The name on the commit and the tag.
    pub git_committer_name: String,
    /// The address on the commit and the tag. Set it on Enterprise Server, where the bot's differs.
    pub git_committer_email: String,
    /// `false` makes no tag and no GitHub release.
    pub tag: bool,
    /// Tags to keep on the highest final release of their line. A release's own tag is never taken for one.
    pub floating_tags: Vec<Floating>,
    /// `false` keeps the commit and the tag local. A later `release` pushes and publishes them.
    pub push: bool,
    /// `false` makes no GitHub release.
    pub vcs_release: bool,
    /// Where GitHub opens a discussion of the release.
    pub discussion_category: Option<String>,

    /// The release pull request, and the preview's way to merge. See docs/release-pull-requests.md.
    pub pull_request: pull_request::PullRequest,
    /// Keep the preview in one comment. A fork's pull request gets one only under `pull_request_target`, where none of
    /// its code or settings count. A failure only warns. See docs/preview.md.
    pub comment: bool,
    /// Comment once on each pull request that a release holds, up to the latest 50. They are known by `(#12)` or `Merge
    /// pull request #12` in a subject, so a rebased one gets none. A failure only warns.
    pub release_comments: bool,
    /// What makes a pull request raise the version. See docs/check.md.
    pub check: Check,
    /// The rules for messages and titles. See docs/lint.md.
    pub lint: Lint,

    /// The name of the git remote.
    pub remote: String,
    /// An address in place of the remote's own.
    pub remote_url: Option<String>,
    /// The forge's address, where the environment names none.
    pub server_url: Option<String>,
    /// The address of the forge's API, where the environment names none.
    pub api_url: Option<String>,
    /// Variables to take the token from first.
    pub token_env: Vec<String>,
    /// `false` fetches and pushes with git's own credentials.
    pub push_with_token: bool,
    /// The kind of server, where its address misleads. See docs/remote.md and docs/forges.md.
    pub forge: ForgeChoice,
    /// Timeouts, retries and pace.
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
            .help("change it or the strategy, which docs/strategies.md compares; the form of a date belongs in `date-format`")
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

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Network {
    /// How long a request may make no progress.
    pub timeout_seconds: std::num::NonZeroU32,
    /// How often to try again after a connection failure, a 5xx or a rate limit.
    pub retries: u8,
    /// The first pause; it doubles each time. A rate limit's own pause wins, and doubles while the limit lasts.
    pub retry_delay_ms: u32,
    /// A rate limit that asks for more ends the run.
    pub max_wait_seconds: u32,
    /// The run waits before it sends GitHub's API more; `0` is no limit.
    pub writes_per_minute: u16,
    /// As `writes-per-minute`, for an hour.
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
