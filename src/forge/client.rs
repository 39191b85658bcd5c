//! Requests to GitHub's API. Replies go into small structs of our own, as octocrab's models reject
//! a reply that lacks any field, even when the write succeeded.

use http::{Method, header};
use octocrab::{OctoBody, Octocrab};
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::Address;
use crate::config::Network;
use crate::environment::Secret;
use crate::error::{Error, Result};
use crate::net::{Failure, Http, Request};

pub struct GitHub {
    octocrab: Octocrab,
    http: Http,
    token: Secret,
    pub(super) address: Address,
    pub(super) network: Network,
}

pub(super) struct Reply {
    body: Vec<u8>,
    next_page: Option<Url>,
}

impl Reply {
    /// A reply that does not parse was most likely cut short, so it is worth another try.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_json::from_slice(&self.body)
            .map_err(|error| Failure::passing(format!("the reply is unreadable: {error}")))
    }
}

impl GitHub {
    pub fn new(address: Address, token: Secret, network: Network) -> Result<Self> {
        let http = Http::new(&network)?;
        let octocrab = {
            let _runtime = http.enter();
            // Without a path: octocrab would put Enterprise's `/api/v3` before upload addresses too.
            let builder = Octocrab::builder().base_uri(address.api.origin().ascii_serialization());
            builder.and_then(|builder| builder.build_with_reqwest(http.client.clone()))
        };
        let octocrab = octocrab.map_err(|_| Error::usage(format!("cannot use `{}` as GitHub's API", address.api)))?;
        Ok(Self { octocrab, http, token, address, network })
    }

    /// The address of `path` below the repository; each of its parts is encoded.
    pub(super) fn url(&self, path: &[&str]) -> Url {
        let mut url = self.address.api.clone();
        if let Ok(mut parts) = url.path_segments_mut() {
            parts.pop_if_empty().push("repos").extend(self.address.repository.split('/')).extend(path);
        }
        url
    }

    pub(super) fn send(&self, request: Request, on_progress: &dyn Fn(u64)) -> Result<Reply, Failure> {
        if !self.address.owns(&request.url) {
            let origin = request.url.origin().ascii_serialization();
            return Err(Error::remote(format!("GitHub's reply points to {origin}, which the token was not given for"))
                .help("check `GITHUB_API_URL` and `GITHUB_SERVER_URL`")
                .into());
        }
        let request = request
            .header(header::ACCEPT, "application/vnd.github+json")
            .header(header::AUTHORIZATION, &format!("Bearer {}", self.token.expose()));
        let response = self.http.send(&request, on_progress, async |request| {
            let response = self.octocrab.execute(request.map(OctoBody::new)).await;
            response.map(|response| response.map(reqwest::Body::wrap).into())
        })?;
        let links = response.headers().get(header::LINK).and_then(|links| links.to_str().ok()).unwrap_or_default();
        let next =
            links.split(',').find(|link| link.contains("rel=\"next\"")).and_then(|link| link.split(['<', '>']).nth(1));
        let next_page = next.and_then(|next| request.url.join(next).ok());
        Ok(Reply { body: self.http.read_all(response)?, next_page })
    }

    pub(super) fn write<T: DeserializeOwned>(&self, method: Method, path: &[&str], body: &Value) -> Result<T, Failure> {
        let request = Request::new(method, self.url(path), body.to_string());
        self.send(request.header(header::CONTENT_TYPE, "application/json"), &|_| ())?.json()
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
        let mut url = self.url(path);
        url.set_query(Some("per_page=100"));
        let mut pages = Vec::new();
        loop {
            let reply = self.send(Request::new(Method::GET, url.clone(), ""), &|_| ())?;
            pages.push(reply.json()?);
            match reply.next_page {
                Some(next) if !pages.last().is_some_and(&is_last) && next != url => url = next,
                _ => return Ok(pages),
            }
        }
    }
}
