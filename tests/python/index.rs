//! A pypiserver, and the means to run other tools.

use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::support::{Job, World, git};

pub const PASSWORD: &str = "index-secret-0123";
/// Builds take their backend from the tests' own environment, so that nothing is downloaded.
const OFFLINE: [(&str, &str); 3] = [("UV_OFFLINE", "1"), ("UV_NO_BUILD_ISOLATION", "1"), ("UV_NO_CACHE", "1")];

pub struct Index {
    server: Child,
    pub directory: PathBuf,
    pub url: String,
}

impl Index {
    /// Anybody may read; `me` and `__token__` may upload.
    pub fn start(world: &World, flags: &str) -> Self {
        let (directory, users) = (world.new_directory(), world.new_directory().join("users"));
        let digest = git::feed(Command::new("openssl").args(["dgst", "-sha1", "-binary"]), PASSWORD.as_bytes()).stdout;
        let digest = base64::Engine::encode(&base64::prelude::BASE64_STANDARD, digest);
        std::fs::write(&users, format!("me:{{SHA}}{digest}\n__token__:{{SHA}}{digest}\n")).unwrap();
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut command = Command::new("pypi-server");
        git::isolate(&mut command)
            .args(format!("run -i 127.0.0.1 -p {} --disable-fallback {flags} -P", address.port()).split_whitespace());
        let server = command.args([&users, &directory]).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let mut index = Self {
            server: server.expect("pypi-server: run these tests through .ci/python"),
            directory,
            url: format!("http://{address}/"),
        };
        while TcpStream::connect(address).is_err() {
            assert!(index.server.try_wait().unwrap().is_none(), "pypi-server has ended");
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        index
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(&self.directory)
            .unwrap()
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn give(&self, job: Job) -> Job {
        offline(job).env("TWINE_REPOSITORY_URL", &self.url).env("TWINE_PASSWORD", PASSWORD)
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        _ = (self.server.kill(), self.server.wait());
    }
}

pub fn offline(job: Job) -> Job {
    OFFLINE.iter().fold(job, |job, (name, value)| job.env(name, value))
}

/// Runs a shell script that must succeed, and gives its output.
#[track_caller]
pub fn shell(directory: &Path, script: &str) -> String {
    let mut command = Command::new("sh");
    let output =
        git::isolate(&mut command).envs(OFFLINE).current_dir(directory).args(["-ec", script]).output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    String::from_utf8(output.stdout).unwrap()
}

/// A `PATH` on which the program `name` is this script. It finds the real one as `$REAL`.
pub fn path_with(world: &World, name: &str, script: &str) -> String {
    let (directory, real) = (world.new_directory(), shell(Path::new("/"), "command -v twine"));
    std::fs::write(directory.join(name), format!("#!/bin/sh\nREAL={real}{script}\n")).unwrap();
    std::fs::set_permissions(directory.join(name), PermissionsExt::from_mode(0o755)).unwrap();
    format!("{}:{}", directory.display(), std::env::var("PATH").unwrap())
}

/// With it, the job dies once its first file is on the index.
pub fn path_that_kills(world: &World) -> String {
    path_with(world, "twine", r#""$REAL" "$@"; case "$*" in *upload*) kill -9 $PPID;; esac"#)
}
