//! Runs the user's build command, without our secrets.

use std::process::{Command, Stdio};
use std::time::Duration;

use super::Run;
use crate::error::{Error, Result};
use crate::interrupt;

impl Run<'_> {
    pub(super) fn build(&self, script: &str) -> Result<()> {
        let mut command = shell(script);
        command.current_dir(self.root()?.join(&self.session.directory)).stdin(Stdio::null()).stdout(std::io::stderr());
        for (name, value) in std::env::vars_os() {
            if self.is_secret(&name.to_string_lossy(), &value.to_string_lossy()) {
                command.env_remove(name);
            }
        }
        let label = &self.release.label;
        command.env("NEW_VERSION", &label.version).env("NEW_TAG", &label.tag).env("PACKAGE_NAME", &self.plan.package);
        command.env("PREVIOUS_VERSION", self.release.previous.as_deref().unwrap_or_default());

        let mut child =
            command.spawn().map_err(|error| Error::usage(format!("cannot start the build command: {error}")))?;
        let status = interrupt::wait(&mut child, Duration::MAX)?.unwrap_or_default();
        let fault = if !status.success() {
            Error::refused(format!("the build command failed ({status})"))
                .help("its output is above; mend it and run again")
        } else if self.copy.is_none() && self.session.repo.head()? != self.commit {
            // A re-run could not tell that commit from somebody else's.
            Error::usage("the build command made a commit of its own").help("list its files in `commit-files` instead")
        } else {
            return Ok(());
        };
        Err(fault.setting("build-command"))
    }

    fn is_secret(&self, name: &str, value: &str) -> bool {
        let is_ours = ["GH_TOKEN", "GITHUB_TOKEN"].contains(&name)
            || name.starts_with("INPUT_")
            || (name.starts_with("ACTIONS_") && name.contains("TOKEN"));
        let holds_token = crate::report::console::holds_secret(value);
        (is_ours || holds_token) && !self.session.config().build_env.iter().any(|passed| passed == name)
    }
}

/// `-e` stops a script of several lines at its first failure, as a workflow's `run` does.
/// Its own process group lets an interruption end all that it started, before the files are restored.
#[cfg(unix)]
fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    std::os::unix::process::CommandExt::process_group(command.args(["-e", "-c", script]), 0);
    command
}

#[cfg(not(unix))]
fn shell(script: &str) -> Command {
    let mut command = Command::new("cmd");
    command.args(["/C", script]);
    command
}
