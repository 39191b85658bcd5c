//! Git's smart HTTP, through the real `git http-backend`.

use std::path::Path;

use super::http::{Request, Response};
use crate::support::git;

pub fn serve(git_directory: &Path, path: &str, request: &Request) -> Response {
    let mut command = git::program("git-http-backend");
    git::isolate(&mut command).envs([
        ("GIT_CONFIG_PARAMETERS", "'safe.directory=*' 'receive.autogc=false'"),
        ("GIT_PROJECT_ROOT", git_directory.to_str().unwrap()),
        ("GIT_HTTP_EXPORT_ALL", "1"),
        ("REMOTE_USER", "x-access-token"),
        ("PATH_INFO", &format!("/{path}")),
        ("REQUEST_METHOD", &request.method),
        ("QUERY_STRING", &request.query),
        ("CONTENT_LENGTH", &request.body.len().to_string()),
        ("CONTENT_TYPE", request.header("content-type").unwrap_or_default()),
        ("HTTP_CONTENT_ENCODING", request.header("content-encoding").unwrap_or_default()),
        ("HTTP_GIT_PROTOCOL", request.header("git-protocol").unwrap_or_default()),
    ]);
    let output = git::feed(&mut command, &request.body).stdout;
    let split = output.windows(4).position(|window| window == b"\r\n\r\n").expect("a CGI reply");
    let mut response = Response { body: output[split + 4..].to_vec(), ..Response::empty(200) };
    for (name, value) in str::from_utf8(&output[..split]).unwrap().lines().filter_map(|line| line.split_once(": ")) {
        match name {
            "Status" => response.status = value[..3].parse().unwrap(),
            "Content-Length" => {}
            _ => response = response.with(name, value),
        }
    }
    response
}
