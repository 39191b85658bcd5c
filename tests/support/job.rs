//! Runs the real binary in a checkout.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::standin::REPOSITORY;
use super::{TOKEN, World, git};

pub struct Checkout<'a> {
    pub world: &'a World,
    pub path: PathBuf,
}

pub struct Job {
    command: Command,
    /// Holds the runner's files.
    runner: PathBuf,
}

#[derive(Debug, Default)]
pub struct Finished {
    /// `None` when a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub outputs: BTreeMap<String, String>,
    pub summary: String,
}

impl Checkout<'_> {
    #[track_caller]
    pub fn git(&self, line: &str) -> String {
        git::run(&self.path, line)
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.path.join(path)).unwrap()
    }

    pub fn write(&self, path: &str, content: &str) -> &Self {
        super::Author(self.path.clone()).write(path, content);
        self
    }

    /// The command line, split at spaces, with the token and the stand-in's addresses.
    pub fn job(&self, line: &str) -> Job {
        self.job_of(Path::new(env!("CARGO_BIN_EXE_tagwright")), line)
    }

    /// The `real` program if there is one, else `tagwright as TOOL`.
    pub fn job_as(&self, real: Option<&Path>, tool: &str, line: &str) -> Job {
        real.map_or_else(|| self.job(&format!("as {tool} {line}")), |real| self.job_of(real, line))
    }

    fn job_of(&self, program: &Path, line: &str) -> Job {
        let mut command = Command::new(program);
        git::isolate(&mut command).current_dir(&self.path).args(line.split_whitespace());
        let (url, runner) = (self.world.github.url(), self.world.new_directory());
        command.env("HOME", &runner);
        Job { command, runner }
            .env("GH_TOKEN", TOKEN)
            .env("GITHUB_SERVER_URL", url)
            .env("GITHUB_API_URL", &format!("{url}/api/v3"))
            .env("GITHUB_REPOSITORY", REPOSITORY)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Finished {
        self.job(line).run()
    }

    /// The Action, on a push of the checked-out commit.
    pub fn action(&self, inputs: &[(&str, &str)]) -> Job {
        let mut job = self.job("action").without("GH_TOKEN").env("INPUT_GITHUB_TOKEN", TOKEN).with_outputs();
        job.command.env("GITHUB_WORKSPACE", &self.path);
        job.command.envs(inputs.iter().map(|(name, value)| (format!("INPUT_{}", name.to_uppercase()), value)));
        job.env("GITHUB_ACTIONS", "true")
            .env("GITHUB_RUN_ID", "1")
            .env("GITHUB_RUN_ATTEMPT", "1")
            .env("GITHUB_SHA", &self.git("rev-parse HEAD"))
            .event("push", &format!("refs/heads/{}", self.world.author.branch()), serde_json::json!({}))
    }

    #[track_caller]
    pub fn assert_clean_at(&self, commit: &str) {
        assert_eq!(self.git("status --porcelain"), "");
        let both = self.git(&format!("rev-parse HEAD {commit}^{{commit}}"));
        let (head, expected) = both.split_once('\n').unwrap();
        assert_eq!(head, expected);
    }
}

impl Job {
    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.command.env(name, value);
        self
    }

    /// One more argument, which may hold spaces.
    pub fn argument(mut self, argument: &str) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    /// With no token and no word of GitHub.
    pub fn offline(self) -> Self {
        ["GH_TOKEN", "GITHUB_SERVER_URL", "GITHUB_API_URL", "GITHUB_REPOSITORY"].into_iter().fold(self, Self::without)
    }

    pub fn with_outputs(mut self) -> Self {
        for name in ["GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY"] {
            self.command.env(name, self.runner.join(name));
        }
        self
    }

    pub fn rerun(self) -> Self {
        self.env("GITHUB_RUN_ATTEMPT", "2")
    }

    pub fn event(mut self, name: &str, git_ref: &str, payload: Value) -> Self {
        let file = self.runner.join("event.json");
        std::fs::write(&file, payload.to_string()).unwrap();
        self.command.env("GITHUB_EVENT_PATH", file);
        self.env("GITHUB_EVENT_NAME", name).env("GITHUB_REF", git_ref)
    }

    #[track_caller]
    pub fn run(self) -> Finished {
        self.run_and(|_| ())
    }

    /// Ends it with SIGTERM once `phrase` is on its stderr, which is then not kept.
    #[track_caller]
    pub fn run_until(mut self, phrase: &str) -> Finished {
        let mut child = self.command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        for _ in
            BufReader::new(child.stderr.take().unwrap()).lines().filter(|line| line.as_ref().unwrap().contains(phrase))
        {
            kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        }
        Finished { code: child.wait().unwrap().code(), ..Finished::default() }
    }

    /// `meanwhile` gets the running process.
    #[track_caller]
    pub fn run_and(mut self, meanwhile: impl FnOnce(&Child)) -> Finished {
        let child = self.command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        meanwhile(&child);
        let output = child.wait_with_output().unwrap();
        let file = |name| std::fs::read_to_string(self.runner.join(name)).unwrap_or_default();
        let finished = Finished {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
            outputs: parse_outputs(&file("GITHUB_OUTPUT")),
            summary: file("GITHUB_STEP_SUMMARY"),
        };
        let everything = format!("{finished:?}");
        assert!(!everything.contains(TOKEN) && !everything.contains("panicked"), "{everything}");
        finished
    }
}

impl Finished {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    /// Each of `phrases` is on stdout or stderr.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        phrases.iter().for_each(|phrase| assert!(all.contains(phrase), "no `{phrase}` in:\n{all}"));
        self
    }

    #[track_caller]
    pub fn sets(self, outputs: &[(&str, &str)]) -> Self {
        for (name, value) in outputs {
            assert_eq!(self.outputs.get(*name).map(String::as_str), Some(*value), "output {name}\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// Reads `GITHUB_OUTPUT` by the runner's rules, and fails where the runner would.
pub fn parse_outputs(text: &str) -> BTreeMap<String, String> {
    let mut outputs = BTreeMap::new();
    let mut lines = text.split('\n');
    while let Some(line) = lines.find(|line| !line.is_empty()) {
        let (name, value) = match line.split_once("<<").filter(|(name, _)| !name.contains('=')) {
            Some((name, delimiter)) => {
                assert!(lines.clone().any(|line| line == delimiter), "`{name}` never ends");
                (name, lines.by_ref().take_while(|line| *line != delimiter).collect::<Vec<_>>().join("\n"))
            }
            None => line.split_once('=').map(|(name, value)| (name, value.to_owned())).expect("name=value"),
        };
        outputs.insert(name.to_owned(), value);
    }
    outputs
}
