//! Reaches the remote through the `git` program.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use super::remote::{Channel, Depth, Listing, Pushed, Route, Update};
use super::{Repo, parse_id};
use crate::config::Network;
use crate::error::{Error, Result};
use crate::history::CommitId;
use crate::interrupt;
use crate::net::Failure;

/// Git's words for the failures that may pass.
const PASSING: [&str; 9] = [
    "could not resolve",
    "connect",
    "timed out",
    "too slow",
    "returned error: 5",
    "returned error: 429",
    "early eof",
    "rpc failed",
    "empty reply",
];

/// Only a listing is known to be quick; a transfer has git's own limit on stalls.
const TRANSFER_LIMIT: Duration = Duration::MAX;

pub struct GitProgram {
    root: PathBuf,
    remote: String,
    timeout: Duration,
    settings: Vec<(String, String)>,
}

impl GitProgram {
    pub fn new(repo: &Repo, remote: &str, route: Option<Route>, network: &Network) -> Self {
        let mut settings = vec![
            ("http.lowSpeedLimit".to_owned(), "1".to_owned()),
            ("http.lowSpeedTime".to_owned(), network.timeout_seconds.to_string()),
        ];
        if let Some(Route { url, token }) = route {
            // The empty value drops the header that the checkout stored.
            let key = format!("http.{url}.extraheader");
            settings.extend([(key.clone(), String::new()), (key, format!("Authorization: Basic {}", token.for_git()))]);
            // After a redirect, git would send that header to whatever host it was led to.
            settings.push((format!("http.{url}.followRedirects"), "false".to_owned()));
            settings.extend(repo.remote_url(remote).map(|configured| (format!("url.{url}.insteadOf"), configured)));
        }
        Self { root: repo.root.clone(), remote: remote.to_owned(), timeout: network.timeout(), settings }
    }

    fn run(&self, arguments: &[&str], input: &str, limit: Duration) -> Result<Output, Failure> {
        let mut command = git(&self.root);
        // Through the environment, because other users can read a process's arguments.
        let inherited: usize = std::env::var("GIT_CONFIG_COUNT").ok().and_then(|it| it.parse().ok()).unwrap_or(0);
        command.env("GIT_CONFIG_COUNT", (inherited + self.settings.len()).to_string());
        for (number, (key, value)) in (inherited..).zip(&self.settings) {
            command.env(format!("GIT_CONFIG_KEY_{number}"), key).env(format!("GIT_CONFIG_VALUE_{number}"), value);
        }
        // Files, not pipes: a stalled `ssh` would hold a pipe open after git is gone.
        let (mut stdout, mut stderr) = (temporary("")?, temporary("")?);
        let sinks = stdout.try_clone().and_then(|stdout| Ok((stdout, stderr.try_clone()?))).map_err(Error::from)?;
        command.args(arguments).stdin(temporary(input)?).stdout(sinks.0).stderr(sinks.1);
        let mut child = command.spawn().map_err(cannot_start)?;
        let status = interrupt::wait(&mut child, limit)?;
        interrupt::check()?;
        let status = status.ok_or_else(|| Failure::passing(format!("no answer within {} s", limit.as_secs())))?;
        Ok(Output { status, stdout: contents(&mut stdout)?, stderr: contents(&mut stderr)? })
    }

    fn failure(&self, output: &Output) -> Failure {
        let words = String::from_utf8_lossy(&output.stderr);
        let cause = words.lines().find_map(|line| line.strip_prefix("fatal: ")).unwrap_or(words.trim());
        if PASSING.iter().any(|sign| words.to_lowercase().contains(sign)) {
            return Failure::passing(cause);
        }
        let help = match words.contains("returned error: 30") {
            true => "the token follows no redirect here: if the repository has moved, use its new address",
            false => "check its address, and give a token as `github_token` or `GH_TOKEN` if it needs one",
        };
        Error::remote(format!("git cannot use the remote `{}`: {cause}", self.remote)).help(help).into()
    }

    fn succeed(&self, arguments: &[&str], input: &str, limit: Duration) -> Result<String, Failure> {
        let output = self.run(arguments, input, limit)?;
        if output.status.success() {
            Ok(String::from_utf8_lossy(&output.stdout).into_owned())
        } else {
            Err(self.failure(&output))
        }
    }
}

impl Channel for GitProgram {
    fn list(&self) -> Result<Listing, Failure> {
        let mut listing = Listing::default();
        let lines = self.succeed(&["ls-remote", "--symref", "--", &self.remote], "", self.timeout)?;
        for (value, name) in lines.lines().filter_map(|line| line.split_once('\t')) {
            match value.strip_prefix("ref: refs/heads/") {
                Some(branch) if name == "HEAD" => listing.default_branch = Some(branch.to_owned()),
                _ => listing.refs.extend(parse_id(value).map(|object| (name.to_owned(), object))),
            }
        }
        Ok(listing)
    }

    fn fetch(&self, refs: &[String], depth: Depth) -> Result<(), Failure> {
        let depth = match depth {
            Depth::Unchanged => None,
            Depth::Commits(count) => Some(format!("--depth={count}")),
            Depth::Full => Some(format!("--depth={}", i32::MAX)),
        };
        let mut arguments = vec!["fetch", "--quiet", "--stdin", "--refmap=", "--no-tags", "--no-write-fetch-head"];
        arguments.extend(["--no-auto-gc", "--no-recurse-submodules", "--no-prune"].into_iter().chain(depth.as_deref()));
        arguments.extend(["--", &self.remote]);
        self.succeed(&arguments, &(refs.join("\n") + "\n"), TRANSFER_LIMIT).map(drop)
    }

    fn push(&self, update: Update) -> Result<Pushed, Failure> {
        let Update { name, expected, .. } = update;
        // The lease refuses any other state. It forces no branch, as the new commit descends from `expected`.
        let lease = format!("--force-with-lease={name}:{}", expected.map(|id| id.to_string()).unwrap_or_default());
        let refspec = update.refspec();
        let output = self.run(
            &["push", "--porcelain", "--no-verify", "--no-follow-tags", &lease, "--", &self.remote, &refspec],
            "",
            TRANSFER_LIMIT,
        )?;
        let report = String::from_utf8_lossy(&output.stdout);
        let words = String::from_utf8_lossy(&output.stderr);
        let remarks: Vec<&str> = words.lines().filter_map(|line| line.strip_prefix("remote: ")).collect();
        match report.lines().find(|line| line.starts_with("!\t")).and_then(|line| line.rsplit('\t').next()) {
            Some(reason) if reason.contains("rejected") => {
                Ok(Pushed::Refused(format!("{reason}\n{}", remarks.join("\n"))))
            }
            _ if output.status.success() => Ok(Pushed::Accepted),
            _ => Err(self.failure(&output)),
        }
    }
}

/// Has git fetch an object that a filtered clone left out.
pub fn fetch_promised(repo: &Repo, object: CommitId) -> Result<()> {
    let output = git(&repo.root).args(["cat-file", "-e", &object.to_string()]).output().map_err(cannot_start)?;
    if output.status.success() {
        return Ok(());
    }
    Err(Error::remote(format!("the checkout lacks the object {object}, and git cannot fetch it"))
        .help(super::unusual::REFETCH))
}

pub(super) fn git(root: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(root).args(["-c", "safe.directory=*"]).env("GIT_TERMINAL_PROMPT", "0").env("LC_ALL", "C");
    command
}

pub(super) fn temporary(content: &str) -> Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(content.as_bytes())?;
    file.rewind()?;
    Ok(file)
}

fn contents(file: &mut File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn cannot_start(error: std::io::Error) -> Error {
    Error::usage(format!("cannot run git: {error}")).help("install git, or give a token as `GH_TOKEN`")
}
