//! The flags of all generations, and what they ask of a run.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

use crate::config::{Generation, Override};
use crate::error::{Error, Result};
use crate::session::Session;
use crate::version::{BuildMetadata, Force, Level, Token};

const LOG_LEVELS: [&str; 5] = ["CRITICAL", "ERROR", "WARNING", "INFO", "DEBUG"];

/// python-semantic-release's command line. The project's generation decides what `version`, `publish` and `changelog` do
#[derive(Parser)]
#[command(
    name = "semantic-release",
    version,
    no_binary_name = true,
    args_override_self = true,
    arg_required_else_help = true
)]
pub struct Arguments {
    #[command(subcommand)]
    pub verb: Verb,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Make the release; in generation 7, only its commit and its tag
    Version(Box<VersionFlags>),
    /// Attach the built files to a release; in generation 7, make the whole release
    Publish {
        /// The release; the default is `latest`
        #[arg(long)]
        tag: Option<String>,
    },
    /// Write the changelog; in generation 7, print the notes
    Changelog {
        /// Also give this tag's release its notes
        #[arg(long, value_name = "TAG")]
        post_to_release_tag: Option<String>,
        /// Of the changes since the last release (generation 7)
        #[arg(long, overrides_with = "released")]
        unreleased: bool,
        #[arg(long, hide = true)]
        released: bool,
    },
    /// Print the next version, with no line end (generation 7)
    PrintVersion {
        /// Print the last released version instead
        #[arg(long, overrides_with = "next")]
        current: bool,
        #[arg(long, hide = true)]
        next: bool,
    },
    /// Print the default configuration
    GenerateConfig {
        #[arg(short, long, ignore_case = true, default_value = "toml")]
        format: Syntax,
        /// Under `[tool]`, for pyproject.toml
        #[arg(long)]
        pyproject: bool,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Syntax {
    Toml,
    Json,
}

#[derive(Args, Default)]
pub struct Flags {
    /// A TOML or JSON file
    #[arg(short, long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Change nothing
    #[arg(long, global = true)]
    pub noop: bool,
    /// Exit with 2 when there is nothing to release
    #[arg(long, global = true)]
    pub strict: bool,
    /// Say more; twice for details
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// Override a key (generation 7)
    #[arg(short = 'D', long, global = true, value_name = "KEY=VALUE")]
    pub define: Vec<String>,
    /// Force a major release
    #[arg(long, global = true, overrides_with_all = ["minor", "patch"])]
    major: bool,
    /// Force a minor release
    #[arg(long, global = true, overrides_with_all = ["major", "patch"])]
    minor: bool,
    /// Force a patch release
    #[arg(long, global = true, overrides_with_all = ["major", "minor"])]
    patch: bool,
    /// Force the next prerelease number; before 9.6, make the next version a prerelease
    #[arg(long, global = true)]
    prerelease: bool,
    #[arg(long, global = true, hide = true, overrides_with = "no_prerelease_patch")]
    prerelease_patch: bool,
    /// Make no prerelease unless a commit earns one (generation 7)
    #[arg(long, global = true)]
    no_prerelease_patch: bool,
    /// Give the release its notes (generation 7)
    #[arg(long, global = true)]
    pub post: bool,
    /// Only finish the last release (generation 7)
    #[arg(long, global = true)]
    retry: bool,
    #[arg(skip)]
    is_prerelease_last: bool,
}

#[derive(Args, Default, PartialEq)]
pub struct VersionFlags {
    /// Only print the next version
    #[arg(long, group = "printing")]
    pub print: bool,
    /// Only print the next tag
    #[arg(long, group = "printing")]
    pub print_tag: bool,
    /// Only print the last released version
    #[arg(long, group = "printing")]
    pub print_last_released: bool,
    /// Only print the last release's tag
    #[arg(long, group = "printing")]
    pub print_last_released_tag: bool,
    /// Make the next version a prerelease
    #[arg(long)]
    as_prerelease: bool,
    /// Such as `rc`
    #[arg(long, value_name = "TOKEN")]
    prerelease_token: Option<Token>,
    /// The default is PSR_BUILD_METADATA
    #[arg(long, value_name = "TEXT")]
    build_metadata: Option<String>,
    /// Run no build command
    #[arg(long)]
    skip_build: bool,
    #[arg(long, hide = true, overrides_with = "no_commit")]
    commit: bool,
    /// Stage the edits, and make no commit
    #[arg(long)]
    no_commit: bool,
    #[arg(long, hide = true, overrides_with = "no_tag")]
    tag: bool,
    /// Make no tag
    #[arg(long)]
    no_tag: bool,
    #[arg(long, hide = true, overrides_with = "no_changelog")]
    changelog: bool,
    /// Leave the changelog as it is
    #[arg(long)]
    no_changelog: bool,
    #[arg(long, hide = true, overrides_with = "no_push")]
    push: bool,
    /// Release locally
    #[arg(long)]
    no_push: bool,
    #[arg(long, hide = true, overrides_with = "no_vcs_release")]
    vcs_release: bool,
    /// Make no GitHub release
    #[arg(long)]
    no_vcs_release: bool,
}

pub fn turned_off(key: &'static str, origin: &str) -> Override {
    Override { key, value: false.into(), origin: origin.to_owned() }
}

impl Arguments {
    /// Generation 7's `-v LEVEL` is left out.
    pub fn read(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let is_level = |word: &str| LOG_LEVELS.iter().any(|level| word.eq_ignore_ascii_case(level));
        let mut kept: Vec<OsString> = Vec::new();
        for word in words {
            let text = word.to_string_lossy();
            if is_level(&text) && kept.last().is_some_and(|last| last == "-v" || last == "--verbosity") {
                kept.pop();
            } else if !["-v", "--verbosity="].iter().filter_map(|flag| text.strip_prefix(flag)).any(is_level) {
                kept.push(word);
            }
        }
        let is_forcing =
            |word: &&OsString| ["--major", "--minor", "--patch", "--prerelease"].iter().any(|it| *word == it);
        let is_prerelease_last = kept.iter().rfind(is_forcing).is_some_and(|word| word == "--prerelease");
        let parsed = Self::try_parse_from(kept)?;
        Ok(Self { flags: Flags { is_prerelease_last, ..parsed.flags }, ..parsed })
    }

    /// The generations that have all of these flags.
    pub fn majors(&self) -> RangeInclusive<u8> {
        let flags = &self.flags;
        let is_old = !flags.define.is_empty()
            || flags.retry
            || flags.post
            || flags.no_prerelease_patch
            || flags.prerelease_patch;
        match &self.verb {
            _ if is_old => 7..=7,
            Verb::PrintVersion { .. }
            | Verb::Changelog { unreleased: true, .. }
            | Verb::Changelog { released: true, .. } => 7..=7,
            Verb::Version(own) if **own != VersionFlags::default() => 8..=10,
            Verb::Changelog { post_to_release_tag: Some(_), .. } | Verb::Publish { tag: Some(_) } => 8..=10,
            _ if flags.strict || flags.config.is_some() => 8..=10,
            _ => 7..=10,
        }
    }
}

impl Flags {
    pub fn steer(&self, session: &mut Session) -> Result<()> {
        let levels = [(self.major, Level::Major), (self.minor, Level::Minor), (self.patch, Level::Patch)];
        let level = levels.into_iter().find_map(|(is_given, level)| is_given.then_some(Force::Level(level)));
        // From 9.6 on it is one of the levels, of which the last counts.
        let is_level = generation(session).is_from(9, 6);
        let number = (is_level && self.is_prerelease_last).then_some(Force::Prerelease);
        session.request.prerelease |= if is_level { number.is_some() } else { self.prerelease };
        session.request.force = number.or(level).or(session.request.force.take());
        session.request.only_finishes = self.retry;
        let when = Override {
            key: "numbering.prerelease-when",
            value: "unreleased".into(),
            origin: "flag `--no-prerelease-patch`".to_owned(),
        };
        self.no_prerelease_patch.then(|| session.add_override(when)).transpose().map(drop)
    }
}

impl VersionFlags {
    fn switched_off(&self) -> Vec<Override> {
        let switches = [
            ("commit", self.no_commit),
            ("tag", self.no_tag),
            ("changelog", self.no_changelog),
            ("push", self.no_push),
            ("vcs-release", self.no_vcs_release),
            ("build", self.skip_build),
        ];
        switches.into_iter().filter(|(_, is_off)| *is_off).map(|(key, _)| turned_off(key, "a flag")).collect()
    }

    pub fn steer(&self, session: &mut Session) -> Result<()> {
        let metadata = self.build_metadata.clone().or_else(|| crate::environment::variable("PSR_BUILD_METADATA"));
        let metadata = metadata.filter(|text| !text.is_empty()).map(|text| text.parse::<BuildMetadata>());
        session.request.build_metadata = metadata.transpose().map_err(Error::usage)?;
        session.request.prerelease |= self.as_prerelease;
        session.request.prerelease_token.clone_from(&self.prerelease_token);
        self.switched_off().into_iter().try_for_each(|switch| session.add_override(switch))
    }
}

/// A configuration of tagwright's own gets the newest command line.
pub fn generation(session: &Session) -> Generation {
    session.settings.generation.unwrap_or(Generation::latest(10))
}
