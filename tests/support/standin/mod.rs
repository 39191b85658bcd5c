//! A stateful stand-in for GitHub, on loopback, with the addresses of GitHub Enterprise.
//!
//! It serves git through `git http-backend`, demands the token, makes published releases immutable,
//! and lets a test break any request before or after it is carried out. GitLab's and Gitea's APIs have their own paths on it.

mod api;
mod backend;
mod branches;
mod checks;
mod gitea;
mod gitlab;
pub mod http;
mod pulls;
mod shapes;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

pub use api::{Asset, Release, State};
pub use branches::Protection;
pub use checks::Check;
use http::{Request, Response};
pub use pulls::{End, Pull};

pub const TOKEN: &str = "ghs_StandInToken0123456789";
/// What a fork's pull request gets.
pub const READ_TOKEN: &str = "ghs_ReadOnlyToken0123456789";
pub const REPOSITORY: &str = "acme/demo";

const GIT_USERS: [&str; 4] = ["x-access-token", "oauth2", "gitlab-ci-token", "x-token-auth"];

pub enum Fault {
    None,
    /// Answers this instead of carrying the request out.
    Reply(Response),
    /// Carries the request out, runs the closure, and hangs up without an answer.
    LoseReply(Box<dyn FnOnce()>),
    /// Carries the request out, then answers this.
    Mislead(Response),
    HangUp,
    /// Says nothing until the client gives up.
    Stall,
}

/// Sees each request with its number, counted from when the hook was set.
type Hook = Box<dyn FnMut(&Request, usize) -> Fault + Send>;

struct Shared {
    url: String,
    git_directory: PathBuf,
    tls: Option<native_tls::TlsAcceptor>,
    state: Mutex<State>,
    hook: Mutex<(Hook, usize)>,
    requests: Mutex<Vec<Request>>,
    is_stopped: AtomicBool,
}

pub struct StandIn {
    shared: Arc<Shared>,
    pub port: u16,
}

impl StandIn {
    /// Serves the bare repository at `git_directory` as `acme/demo`.
    pub fn start(git_directory: &Path, tls: Option<native_tls::TlsAcceptor>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let shared = Arc::new(Shared {
            url: format!("{}://127.0.0.1:{port}", if tls.is_some() { "https" } else { "http" }),
            git_directory: git_directory.to_owned(),
            tls,
            state: Mutex::default(),
            hook: Mutex::new((Box::new(|_, _| Fault::None), 0)),
            requests: Mutex::default(),
            is_stopped: AtomicBool::new(false),
        });
        let server = Arc::clone(&shared);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !server.is_stopped.load(Ordering::SeqCst)) {
                let server = Arc::clone(&server);
                std::thread::spawn(move || match &server.tls {
                    Some(tls) => _ = tls.accept(stream).map(|stream| server.serve(stream)),
                    None => server.serve(stream),
                });
            }
        });
        Self { shared, port }
    }

    pub fn url(&self) -> &str {
        &self.shared.url
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.shared.state.lock().unwrap()
    }

    pub fn releases(&self) -> Vec<Release> {
        self.state().releases.clone()
    }

    /// The requests since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.shared.requests.lock().unwrap())
    }

    pub fn intercept(&self, hook: impl FnMut(&Request, usize) -> Fault + Send + 'static) {
        *self.shared.hook.lock().unwrap() = (Box::new(hook), 0);
    }

    /// Answers the first `times` requests that match `pattern` with `response`.
    pub fn fail(&self, pattern: &'static str, times: usize, response: Response) {
        let mut faults = std::iter::repeat_n(response, times).map(Fault::Reply);
        self.intercept(move |request, _| request.is(pattern).then(|| faults.next()).flatten().unwrap_or(Fault::None));
    }

    /// Runs `action` before the first request that matches `pattern`.
    pub fn before(&self, pattern: &'static str, action: impl FnOnce() + Send + 'static) {
        let mut action = Some(action);
        self.intercept(move |request, _| {
            action.take_if(|_| request.is(pattern)).into_iter().for_each(|action| action());
            Fault::None
        });
    }

    pub fn heal(&self) {
        self.intercept(|_, _| Fault::None);
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.shared.is_stopped.store(true, Ordering::SeqCst);
        _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}

impl Shared {
    fn serve(&self, mut stream: impl Read + Write) {
        let Some(request) = Request::read(&mut stream) else { return };
        self.requests.lock().unwrap().push(request.clone());
        let fault = {
            let (hook, count) = &mut *self.hook.lock().unwrap();
            *count += 1;
            hook(&request, *count - 1)
        };
        match fault {
            Fault::None => self.carry_out(&request).write(&mut stream),
            Fault::Reply(response) => response.write(&mut stream),
            Fault::LoseReply(then) => {
                self.carry_out(&request);
                then();
            }
            Fault::Mislead(response) => {
                self.carry_out(&request);
                response.write(&mut stream);
            }
            Fault::HangUp => {}
            Fault::Stall => _ = stream.read(&mut [0]),
        }
    }

    fn carry_out(&self, request: &Request) -> Response {
        let basic = |user, token| format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{token}")));
        let git_path = [".git/", "/"].iter().find_map(|end| request.path.strip_prefix(&format!("/{REPOSITORY}{end}")));
        let given = request.header("authorization");
        let is_gitlab = request.path.starts_with("/api/v4/");
        let has = |token| {
            let is_given = |expected: String| given.is_some_and(|given| given.eq_ignore_ascii_case(&expected));
            match git_path {
                Some(_) => GIT_USERS.iter().any(|user| is_given(basic(user, token))),
                None => {
                    is_given(format!("Bearer {token}")) || (is_gitlab && request.header("job-token") == Some(token))
                }
            }
        };
        let writes = request.is_write() || request.query.contains("git-receive-pack");
        let is_open = !writes && given.is_none() && self.state.lock().unwrap().is_public;
        match git_path {
            _ if has(TOKEN) || is_open || (has(READ_TOKEN) && !writes) => {}
            _ if has(READ_TOKEN) => return Response::error(403, "Resource not accessible by integration"),
            Some(_) => return Response::empty(401).with("WWW-Authenticate", "Basic realm=\"GitHub\""),
            None => return Response::error(401, "Bad credentials"),
        }
        if let Some(path) = git_path {
            return backend::serve(&self.git_directory, path, request);
        }
        let state = &mut self.state.lock().unwrap();
        let has_tag =
            |tag: &str| !crate::support::git::run(&self.git_directory, &format!("tag --list {tag}")).is_empty();
        if let Some(parts) = request.parts_below(&format!("/api/v4/projects/{}/", REPOSITORY.replace('/', "%2F"))) {
            return gitlab::serve(state, request, &Vec::from_iter(parts.iter().map(String::as_str)), has_tag);
        } else if let Some(parts) = request.parts_below(&format!("/api/v1/repos/{REPOSITORY}/")) {
            return gitea::serve(&self.url, state, request, &Vec::from_iter(parts.iter().map(String::as_str)), has_tag);
        }
        let response = api::Api { url: &self.url, git_directory: &self.git_directory, state }.serve(request);
        record(request, &response);
        response
    }
}

/// With `STANDIN_LOG` set, keeps each API exchange for `.ci/check_openapi.py`.
fn record(request: &Request, response: &Response) {
    let Some(path) = std::env::var_os("STANDIN_LOG") else { return };
    let line = json!({
        "method": request.method,
        "path": request.path.splitn(4, '/').nth(3).map(|path| format!("/{path}")),
        "query": request.query,
        "content_type": request.header("content-type"),
        "request": request.json(),
        "status": response.status,
        "response": serde_json::from_slice::<serde_json::Value>(&response.body).ok(),
    });
    let mut log = std::fs::OpenOptions::new().create(true).append(true).open(path).unwrap();
    log.write_all(format!("{line}\n").as_bytes()).unwrap();
}
