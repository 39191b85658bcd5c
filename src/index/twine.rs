//! Runs twine, for one file at a time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::Access;
use super::access::PROOF_VARIABLES;
use super::requests::IDENTITY_TOKEN;
use crate::config::Config;
use crate::error::{Error, Kind, Result};
use crate::net::Failure;
use crate::report::console;
use crate::shell::Script;
use crate::workspace;

const WAYS: [&[&str]; 2] = [&["twine"], &["uvx", "twine"]];
/// Bytes a second.
const SLOWEST: u64 = 20_000;
/// How Warehouse, pypiserver, devpi, Artifactory, Nexus and GitLab say that they have the file.
const TAKEN: [&str; 6] = [
    "already exist",
    "httperror: 409",
    "overwrite artifact",
    "updating asset",
    "cannot be updated",
    "already been taken",
];
const BUSY: [&str; 2] = ["httperror: 5", "httperror: 429"];
const UNREACHED: [&str; 3] = ["connectionerror", "timeout", "chunkedencodingerror"];

pub(super) struct Twine {
    words: &'static [&'static str],
    directory: PathBuf,
}

impl Twine {
    pub fn find(config: &Config, directory: &Path) -> Result<Self> {
        let mut cause = String::new();
        for words in WAYS {
            let twine = Self { words, directory: directory.to_owned() };
            match twine.script(config, &["--version"]).transcript() {
                Ok((true, _)) => return Ok(twine),
                Ok((false, output)) => cause = format!(": {}", output.trim().lines().last().unwrap_or_default()),
                Err(error) if error.kind == Kind::Interrupted => return Err(error),
                Err(_) => {}
            }
        }
        Err(Error::usage(format!("the upload to the package index needs twine, which cannot be run{cause}"))
            .help("install twine or uv, or leave the upload out with `--no-index`"))
    }

    fn script(&self, config: &Config, arguments: &[&str]) -> Script {
        let mut command = Command::new(self.words[0]);
        // So wide that no message is wrapped.
        command.args(&self.words[1..]).arg("--no-color").args(arguments).env("COLUMNS", "2000");
        Script::of_program(config, command, "twine", &self.directory)
    }

    /// Says whether the file was new to the index.
    pub fn upload(&self, config: &Config, access: &Access, file: &Path, task: &str) -> Result<bool, Failure> {
        let mut script = self.script(config, &["upload", "--non-interactive", "--disable-progress-bar", "--verbose"]);
        // twine has no timeout of its own, and shows no progress.
        script.limit =
            4 * config.network.timeout() + Duration::from_secs(file.metadata().map_or(0, |it| it.len()) / SLOWEST);
        // twine passes over the sections that `index-servers` lacks, and could send a file elsewhere than we have checked.
        let no_pypirc = tempfile::NamedTempFile::new().map_err(Error::from)?.into_temp_path();
        script.command.arg("--config-file").arg(&no_pypirc).args(&access.certificates);
        // Through the environment, because other users can read a process's arguments.
        let command = script.command.arg(workspace::plain(file)).env("TWINE_USERNAME", &access.username);
        command.env_remove("TWINE_REPOSITORY").env_remove("TWINE_REPOSITORY_URL").env_remove("TWINE_PASSWORD");
        match &access.url {
            Some(url) => command.env("TWINE_REPOSITORY_URL", url.as_str()),
            None => command.env("TWINE_REPOSITORY", access.shown()),
        };
        match &access.password {
            Some(password) => command.env("TWINE_PASSWORD", password),
            // What trusted publishing needs, and other commands do not get.
            None => {
                let names = [IDENTITY_TOKEN].into_iter().chain(PROOF_VARIABLES);
                command.envs(names.filter_map(|name| Some((name, std::env::var_os(name)?))))
            }
        };
        let (has_succeeded, output) = match script.transcript() {
            Err(error) if error.kind == Kind::Remote => return Err(Failure::passing(error.message)),
            ended => ended?,
        };
        let output = anstream::adapter::strip_str(&output).to_string();
        console::debug(&output);
        if has_succeeded {
            return Ok(true);
        }
        let lowered = output.to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| lowered.contains(phrase));
        let is_refused = says(&["httperror: 4"]);
        if is_refused && says(&TAKEN) {
            return Ok(false);
        }
        let cause = complaint(&output);
        if says(&BUSY) || (!is_refused && says(&UNREACHED)) {
            return Err(Failure::passing(cause));
        }
        let error = Error::remote(format!("cannot {task}: {cause}"));
        Err(Failure::Final(match says(&["httperror: 400", "httperror: 413", "httperror: 422", "invaliddistribution"]) {
            true => Error { kind: Kind::Blocked, ..error }
                .help("if the file is at fault, mend that in a new commit: its release goes on and leaves this one unfinished"),
            false => error.help("check the index's credentials and its address, and run the job again; it goes on from here"),
        }))
    }
}

/// twine's own error, else the last line of a traceback.
fn complaint(output: &str) -> String {
    let lines: Vec<&str> = output.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let start = lines.iter().rposition(|line| line.starts_with("ERROR")).unwrap_or(lines.len().saturating_sub(1));
    lines[start..].join(": ").trim_start_matches("ERROR").trim().chars().take(600).collect()
}
