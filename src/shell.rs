//! Runs the user's commands, without our secrets. Values reach them through the environment alone.

use std::io::{IsTerminal, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::config::Config;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::report::console;

pub struct Script {
    pub command: Command,
    /// Such as "the build command".
    name: String,
}

impl Script {
    /// Its output goes to stderr.
    pub fn new(config: &Config, script: &str, name: &str, directory: &Path) -> Self {
        let mut words = config.shell.iter();
        let mut command = Command::new(words.next().map_or("", String::as_str));
        command.args(words).arg(script).current_dir(directory).stdin(Stdio::null()).stdout(std::io::stderr());
        if std::io::stdin().is_terminal() {
            // It may ask for a password, and Ctrl-C reaches it from the terminal.
            command.stdin(Stdio::inherit());
        } else {
            // Its own process group lets an interruption end all that it started, before the files are restored.
            #[cfg(unix)]
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
        }
        for (name, value) in std::env::vars_os() {
            if is_withheld(config, &name.to_string_lossy(), &value.to_string_lossy()) {
                command.env_remove(name);
            }
        }
        Self { command, name: name.to_owned() }
    }

    pub fn run(mut self) -> Result<()> {
        let name = self.name;
        let mut child = self
            .command
            .spawn()
            .map_err(|error| Error::usage(format!("cannot start {name}: {error}")).help("check the setting `shell`"))?;
        let status = interrupt::wait(&mut child, Duration::MAX)?.unwrap_or_default();
        if status.success() {
            return Ok(());
        }
        let failed =
            Error::refused(format!("{name} failed ({status})")).help("its output is above; mend it and run again");
        Err(Error { status: status.code().and_then(|code| code.try_into().ok()), ..failed })
    }

    pub fn output(mut self) -> Result<String> {
        let mut file = tempfile::tempfile()?;
        self.command.stdout(file.try_clone()?);
        self.run()?;
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

fn is_withheld(config: &Config, name: &str, value: &str) -> bool {
    let is_input = name.starts_with("INPUT_");
    let is_ours = is_input
        || ["GH_TOKEN", "GITHUB_TOKEN"].contains(&name)
        || (name.starts_with("ACTIONS_") && name.contains("TOKEN"));
    // The inputs are this step's own, so a bare `*` does not mean them.
    let mut passed = config.build_env.iter().filter(|glob| !is_input || glob.as_str().starts_with("INPUT_"));
    (is_ours || console::holds_secret(value)) && !passed.any(|glob| glob.matches(name))
}
