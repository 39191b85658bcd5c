//! Requests to a forge's API. Replies go into small structs of our own, as octocrab's models reject
//! a reply that lacks any field, even when the write succeeded.

use std::cell::RefCell;
use std::time::Instant;

use http::{Method, header};
use octocrab::{OctoBody, Octocrab};
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::Address;
use super::pace::Pace;
use crate::config::{ForgeChoice, Network};
use crate::environment::Secret;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::net::{Failure, Http, Reply, Request};
use crate::report::console;

pub struct Client {
    /// Only for GitHub.
    octocrab: Option<Octocrab>,
    http: Http,
    token: Secret,
    pace: RefCell<Pace>,
    pub(super) address: Address,
    pub(super) network: Network,
}

impl Client {
    pub(super) fn new(address: Address, token: Secret, network: Network) -> Result<Self> {
        let http = Http::new(&network)?;
        let octocrab = (address.kind == ForgeChoice::Github).then(|| {
            let _runtime = http.enter();
            // Without a path: octocrab would put Enterprise's `/api/v3` before upload addresses too.
            let builder = Octocrab::builder().base_uri(address.api.origin().ascii_serialization());
            let built = builder.and_then(|builder| builder.build_with_reqwest(http.client.clone()));
            built.map_err(|_| Error::usage(format!("cannot use `{}` as GitHub's API", address.api)))
        });
        Ok(Self { octocrab: octocrab.transpose()?, http, token, pace: RefCell::default(), address, network })
    }

    /// The address of `path` below the repository; each of its parts is encoded.
    pub(super) fn url(&self, path: &[&str]) -> Url {
        let (mut url, repository) = (self.address.api.clone(), &self.address.repository);
        if let Ok(mut parts) = url.path_segments_mut() {
            match self.address.kind {
                ForgeChoice::Gitlab => parts.pop_if_empty().push("projects").push(repository).extend(path),
                _ => parts.pop_if_empty().push("repos").extend(repository.split('/')).extend(path),
            };
        }
        url
    }

    pub(super) fn send(&self, request: Request, on_progress: &dyn Fn(u64)) -> Result<Reply, Failure> {
        if !self.address.owns(&request.url) {
            let origin = request.url.origin().ascii_serialization();
            return Err(Error::remote(format!(
                "the server's reply points to {origin}, which the token was not given for"
            ))
            .help("check the addresses of the server and its API, such as `GITHUB_SERVER_URL` and `GITHUB_API_URL`")
            .into());
        }
        let request = match self.token.is_gitlab_job() {
            true => request.header(header::HeaderName::from_static("job-token"), self.token.expose()),
            false => request.header(header::AUTHORIZATION, &format!("Bearer {}", self.token.expose())),
        };
        let Some(octocrab) = &self.octocrab else { return self.http.fetch_showing(&request, on_progress) };
        let pause = (request.method != Method::GET).then(|| self.pace.borrow_mut().book(&self.network, Instant::now()));
        if let Some(pause) = pause.filter(|pause| !pause.is_zero()) {
            console::note(&format!("  waiting {} s, to stay within GitHub's limit on writes", pause.as_secs()));
            interrupt::sleep(pause)?;
        }
        let request = request.header(header::ACCEPT, "application/vnd.github+json");
        let response = self.http.send(&request, on_progress, async |request| {
            let response = octocrab.execute(request.map(OctoBody::new)).await;
            response.map(|response| response.map(reqwest::Body::wrap).into())
        })?;
        self.http.reply(&request, response)
    }

    pub(super) fn write<T: DeserializeOwned>(&self, method: Method, path: &[&str], body: &Value) -> Result<T, Failure> {
        self.send(Request::json(method, self.url(path), body), &|_| ())?.json()
    }

    /// `None` when there is no such thing.
    pub(super) fn get<T: DeserializeOwned>(&self, path: &[&str]) -> Result<Option<T>, Failure> {
        match self.send(Request::new(Method::GET, self.url(path), ""), &|_| ()) {
            Err(failure) if failure.rejection(404).is_some() => Ok(None),
            reply => reply?.json().map(Some),
        }
    }

    pub(super) fn delete(&self, path: &[&str]) -> Result<(), Failure> {
        match self.send(Request::new(Method::DELETE, self.url(path), ""), &|_| ()) {
            Err(failure) if failure.rejection(404).is_none() => Err(failure),
            _ => Ok(()),
        }
    }

    /// Reads a list, page by page, until `is_enough` says so or it ends.
    pub(super) fn list<T: DeserializeOwned>(
        &self,
        path: &[&str],
        is_enough: impl Fn(&[T]) -> bool,
    ) -> Result<Vec<T>, Failure> {
        let pages = self.pages(path, |page: &Vec<T>| page.is_empty() || is_enough(page))?;
        Ok(pages.into_iter().flatten().collect())
    }

    /// The pages of a reply, up to the one that `is_last` or that has no next.
    pub(super) fn pages<P: DeserializeOwned>(
        &self,
        path: &[&str],
        is_last: impl Fn(&P) -> bool,
    ) -> Result<Vec<P>, Failure> {
        self.pages_at(self.url(path), is_last)
    }

    pub(super) fn pages_at<P: DeserializeOwned>(
        &self,
        mut url: Url,
        is_last: impl Fn(&P) -> bool,
    ) -> Result<Vec<P>, Failure> {
        url.query_pairs_mut()
            .append_pair(if self.address.kind == ForgeChoice::Gitea { "limit" } else { "per_page" }, "100");
        let (mut pages, mut seen) = (Vec::new(), std::collections::HashSet::new());
        loop {
            let reply = match self.send(Request::new(Method::GET, url.clone(), ""), &|_| ()) {
                // GitHub links to pages beyond the most that it lists, and then refuses them.
                Err(failure)
                    if !pages.is_empty() && failure.rejection(422).is_some_and(|it| it.contains("Only the first")) =>
                {
                    return Ok(pages);
                }
                reply => reply?,
            };
            seen.insert(url);
            pages.push(reply.json()?);
            match reply.next_page {
                Some(next) if !pages.last().is_some_and(&is_last) && !seen.contains(&next) => url = next,
                _ => return Ok(pages),
            }
        }
    }
}
