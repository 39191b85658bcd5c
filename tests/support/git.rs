//! Runs the real git, cut off from this machine's configuration.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// An environment with nothing that could point a program at a real server or repository.
pub fn isolate(command: &mut Command) -> &mut Command {
    let fixed = [("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_CONFIG_GLOBAL", "/dev/null"), ("LANG", "C.UTF-8")];
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).envs(fixed)
}

pub fn command(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    let settings =
        ["user.name=Dev", "user.email=dev@example.com", "safe.directory=*", "gc.auto=0", "maintenance.auto=false"];
    isolate(&mut command).current_dir(directory).args(settings.iter().flat_map(|it| ["-c", it])).args(arguments);
    command
}

pub fn feed(command: &mut Command, input: &[u8]) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    })
}

#[track_caller]
pub fn bytes(directory: &Path, arguments: &[&str], input: &[u8]) -> Vec<u8> {
    let output = feed(&mut command(directory, arguments), input);
    assert!(output.status.success(), "git {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// `line` is split at spaces.
#[track_caller]
pub fn run(directory: &Path, line: &str) -> String {
    String::from_utf8_lossy(&bytes(directory, &line.split(' ').collect::<Vec<_>>(), b"")).trim_end().to_owned()
}
