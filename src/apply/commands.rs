//! The build command, and the commands before and after the tag.

use super::{Run, Streams};
use crate::environment::variable;
use crate::error::{Error, Kind, Result};
use crate::notes;
use crate::shell::Script;

/// What tells setuptools-scm and hatch-vcs, PDM, and Poetry's and uv's plugins the version.
const VERSION_OVERRIDES: [&str; 4] = [
    "SETUPTOOLS_SCM_PRETEND_VERSION",
    "PDM_BUILD_SCM_VERSION",
    "POETRY_DYNAMIC_VERSIONING_BYPASS",
    "UV_DYNAMIC_VERSIONING_BYPASS",
];

impl Run<'_> {
    pub(super) fn build(&self, script: &str) -> Result<()> {
        let built = self.watch_head("the build command", self.script(script, "the build command")?);
        built.map_err(|error| error.setting("build-command"))
    }

    /// `setting` names the list that it is from.
    pub(super) fn run_command(&self, text: &str, setting: &'static str) -> Result<()> {
        let name = format!("the command `{}`", text.trim().lines().next().unwrap_or_default());
        let mut script = self.script(text, &name)?;
        script.command.env("TAG", &self.release.label.tag);
        self.watch_head(&name, script).map_err(|error| match error.kind {
            Kind::Refused if self.is_tagged => error.setting(setting).help(format!(
                "`{}` is already made, and a re-run of this job goes on from here; a corrected command \
                 serves only the next version, so do this one's work by hand",
                self.release.label.tag
            )),
            _ => error.setting(setting),
        })
    }

    fn script(&self, text: &str, name: &str) -> Result<Script> {
        let mut script = Script::new(self.session.config(), text, name, &self.root()?.join(&self.session.directory));
        let (command, label) = (&mut script.command, &self.release.label);
        command
            .env("NEW_VERSION", &label.version)
            .env("NEW_TAG", &label.tag)
            .env("PACKAGE_NAME", &self.release.package.name);
        command.env("PREVIOUS_VERSION", self.release.previous.as_deref().unwrap_or_default());
        command.envs(
            VERSION_OVERRIDES
                .iter()
                .filter(|_| self.release.package.is_versioned_by_tags)
                .map(|it| (it, &label.version)),
        );
        let (previous_tag, previous_commit) = self.release.previous_release.clone().unzip();
        command.env("PREVIOUS_TAG", previous_tag.unwrap_or_default());
        command.env("PREVIOUS_COMMIT", previous_commit.map(|commit| commit.to_string()).unwrap_or_default());
        command.env("RELEASE_COMMIT", self.commit.to_string()).env("RELEASE_BUMP", self.release.bump);
        command.env("RELEASE_BRANCH", &self.release.branch).env("RELEASE_CHANNEL", &self.release.channel);
        command.env("RELEASE_NOTES", notes::shortened(&self.release.notes, notes::VARIABLE_BYTES, notes::CUT_SHORT));
        match self.narrator.streams {
            Streams::Stderr => command.stdout(std::io::stderr()),
            Streams::Stdout => command.stdout(std::io::stdout()).stderr(std::io::stdout()),
            Streams::AsTheyAre => command.stdout(std::io::stdout()),
        };
        // In an Action the token is an input, and has no variable to pass on.
        let is_asked_for = self.session.config().build_env.iter().any(|it| it.as_str() == "GH_TOKEN");
        let token = self.session.environment.token.as_ref().filter(|_| is_asked_for && variable("GH_TOKEN").is_none());
        command.envs(token.map(|token| ("GH_TOKEN", token.expose())));
        Ok(script)
    }

    fn watch_head(&self, name: &str, script: Script) -> Result<()> {
        let before = self.session.repo.head()?;
        script.run()?;
        if self.is_tagged || self.release.follows_head || self.session.repo.head()? == before {
            return Ok(());
        }
        // A re-run could not tell that commit from somebody else's.
        Err(Error::usage(format!("{name} made a commit of its own")).help("list its files in `commit-files` instead"))
    }
}
