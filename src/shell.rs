//! Runs the user's commands, without our secrets. Values reach them through the environment alone.

use std::io::{IsTerminal, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::config::Config;
use crate::error::{Error, Kind, Result};
use crate::interrupt;
use crate::report::console;

/// What a command keeps without `inherit-env`. The last three are the image's own.
const BASIC_VARIABLES: [&str; 11] = [
    "PATH",
    "HOME",
    "VIRTUAL_ENV",
    "CI",
    "GITHUB_ACTIONS",
    "GITLAB_CI",
    "GITEA_ACTIONS",
    "BITBUCKET_CI",
    "PIP_ROOT_USER_ACTION",
    "PIP_DISABLE_PIP_VERSION_CHECK",
    "UV_LINK_MODE",
];

/// Withheld even where tagwright itself does not read them.
const TOKEN_VARIABLES: [&str; 8] = [
    "GH_TOKEN",
    "GITHUB_TOKEN",
    "TWINE_PASSWORD",
    "PYPI_TOKEN",
    "PYPI_ID_TOKEN",
    "TESTPYPI_ID_TOKEN",
    "UV_PUBLISH_TOKEN",
    "UV_PUBLISH_PASSWORD",
];

pub struct Script {
    pub command: Command,
    /// Such as "the build command".
    name: String,
    /// After this long it is ended, which is the remote's failure.
    pub limit: Duration,
}

impl Script {
    /// Its output goes to stderr.
    pub fn new(config: &Config, script: &str, name: &str, directory: &Path) -> Self {
        let mut words = config.shell.iter();
        let mut command = Command::new(words.next().map_or("", String::as_str));
        add_script(command.args(words), script);
        let mut script = Self::of_program(config, command, name, directory);
        let is_dropped =
            |name: &str| !BASIC_VARIABLES.contains(&name) && !config.build_env.iter().any(|glob| glob.matches(name));
        // Windows cannot start much without the variables of its own.
        for (name, _) in std::env::vars_os()
            .filter(|(name, _)| cfg!(unix) && !config.inherit_env && is_dropped(&name.to_string_lossy()))
        {
            script.command.env_remove(name);
        }
        script.command.envs(&config.build_variables);
        script
    }

    /// For a program that needs no shell.
    pub fn of_program(config: &Config, mut command: Command, name: &str, directory: &Path) -> Self {
        command.current_dir(directory).stdin(Stdio::null()).stdout(std::io::stderr());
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
        Self { command, name: name.to_owned(), limit: Duration::MAX }
    }

    pub fn with_input(mut self, input: &str) -> Result<Self> {
        let mut file = tempfile::tempfile()?;
        file.write_all(input.as_bytes())?;
        file.rewind()?;
        self.command.stdin(file);
        Ok(self)
    }

    pub fn run(mut self) -> Result<()> {
        let name = self.name;
        let mut child = self
            .command
            .spawn()
            .map_err(|error| Error::usage(format!("cannot start {name}: {error}")).help("check the setting `shell`"))?;
        let status = interrupt::wait(&mut child, self.limit)?;
        let status = status
            .ok_or_else(|| Error::remote(format!("{name} has not finished within {} s", self.limit.as_secs())))?;
        if status.success() {
            return Ok(());
        }
        let failed =
            Error::refused(format!("{name} failed ({status})")).help("its output is above; mend it and run again");
        Err(Error { status: status.code().and_then(|code| code.try_into().ok()), ..failed })
    }

    pub fn output(mut self) -> Result<String> {
        let file = tempfile::tempfile()?;
        self.command.stdout(file.try_clone()?);
        self.run()?;
        text_of(file)
    }

    /// Whether it succeeded, and all that it printed.
    pub fn transcript(mut self) -> Result<(bool, String)> {
        let file = tempfile::tempfile()?;
        self.command.stdout(file.try_clone()?).stderr(file.try_clone()?);
        match self.run() {
            Err(error) if error.kind != Kind::Refused => Err(error),
            outcome => Ok((outcome.is_ok(), text_of(file)?)),
        }
    }
}

/// `cmd` knows no `\"`, and would run only the first line without a word.
#[cfg(windows)]
fn add_script(shell: &mut Command, script: &str) {
    if Path::new(shell.get_program()).file_stem().is_some_and(|name| name.eq_ignore_ascii_case("cmd")) {
        let lines: Vec<&str> = script.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        // A space before `&&` would become part of what `echo` or `set` gets.
        std::os::windows::process::CommandExt::raw_arg(shell, format!("\"{}\"", lines.join("&& ")));
    } else {
        shell.arg(script);
    }
}

#[cfg(not(windows))]
fn add_script(shell: &mut Command, script: &str) {
    shell.arg(script);
}

fn text_of(mut file: std::fs::File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn is_withheld(config: &Config, name: &str, value: &str) -> bool {
    let is_input = name.starts_with("INPUT_");
    let is_ours = is_input
        || TOKEN_VARIABLES.contains(&name)
        || config.index.secret_variables().any(|own| own == name)
        || (name.starts_with("ACTIONS_") && name.contains("TOKEN"));
    // The inputs are this step's own, so a bare `*` does not mean them.
    let mut passed = config.build_env.iter().filter(|glob| !is_input || glob.as_str().starts_with("INPUT_"));
    (is_ours || console::holds_secret(value)) && !passed.any(|glob| glob.matches(name))
}
