//! Runs the real git, cut off from this machine's configuration.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

/// An environment with nothing that could point a program at a real server or repository.
pub fn isolate(command: &mut Command) -> &mut Command {
    let fixed = [("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_CONFIG_GLOBAL", "/dev/null"), ("LANG", "C.UTF-8")];
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).envs(fixed)
}

/// One of git's programs. By its full path, it starts without a copy of the test process.
pub fn program(name: &str) -> Command {
    static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(|| {
        let output = isolate(&mut Command::new("git")).arg("--exec-path").output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim_end().into()
    });
    Command::new(DIRECTORY.join(name))
}

/// What `git init` and `git config` would write. Most of the suite's time goes into starting git.
pub fn init(git_directory: &Path, settings: &str) {
    for name in ["objects/info", "objects/pack", "refs/heads", "refs/tags"] {
        std::fs::create_dir_all(git_directory.join(name)).unwrap();
    }
    let is_bare = !git_directory.ends_with(".git");
    let core = format!("[core]\nrepositoryformatversion = 0\nfilemode = true\nbare = {is_bare}\n");
    std::fs::write(git_directory.join("config"), core + settings).unwrap();
    std::fs::write(git_directory.join("HEAD"), "ref: refs/heads/main\n").unwrap();
}

pub fn origin(url: &str) -> String {
    format!("[remote \"origin\"]\nurl = {url}\nfetch = +refs/heads/*:refs/remotes/origin/*\n")
}

pub fn command(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = program("git");
    let settings =
        ["user.name=Dev", "user.email=dev@example.com", "safe.directory=*", "gc.auto=0", "maintenance.auto=false"];
    isolate(&mut command).current_dir(directory).args(settings.iter().flat_map(|it| ["-c", it])).args(arguments);
    command
}

pub fn feed(command: &mut Command, input: &[u8]) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let stdin = child.stdin.take().filter(|_| !input.is_empty());
    std::thread::scope(|scope| {
        stdin.map(|mut stdin| scope.spawn(move || stdin.write_all(input)));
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
