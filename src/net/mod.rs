//! The one HTTP client, which carries both git and the API: proxies, TLS, timeouts and redirects.

mod retry;
mod tls;
mod upload;

use std::future::Future;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::{HeaderMap, HeaderValue, Method, header};
use url::Url;

use crate::config::Network;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::report::console;

pub use retry::{Failure, retry};
pub use tls::is_handshake_failure;
pub use upload::Upload;

const MAX_REDIRECTS: usize = 5;

pub struct Http {
    runtime: tokio::runtime::Runtime,
    pub client: reqwest::Client,
    timeout: Duration,
}

pub struct Request {
    pub method: Method,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Request {
    pub fn new(method: Method, url: Url, body: impl Into<Bytes>) -> Self {
        Self { method, url, headers: HeaderMap::new(), body: body.into() }
    }

    pub fn json(method: Method, url: Url, body: &serde_json::Value) -> Self {
        Self::new(method, url, body.to_string()).header(header::CONTENT_TYPE, "application/json")
    }

    pub fn header(mut self, name: header::HeaderName, value: &str) -> Self {
        if let Ok(mut value) = HeaderValue::from_str(value) {
            value.set_sensitive(name == header::AUTHORIZATION || name.as_str().ends_with("token"));
            self.headers.insert(name, value);
        }
        self
    }
}

pub struct Reply {
    pub body: Vec<u8>,
    pub next_page: Option<Url>,
}

impl Reply {
    /// A reply that does not parse was most likely cut short, so it is worth another try.
    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_json::from_slice(&self.body)
            .map_err(|error| Failure::passing(format!("the reply is unreadable: {error}")))
    }
}

impl Http {
    pub fn new(network: &Network) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let client = reqwest::Client::builder()
            .tls_backend_preconfigured(tls::configuration()?)
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            // The runtime stands still during a build, so it would not notice a connection closing.
            .pool_idle_timeout(Duration::from_secs(2))
            .build()
            .map_err(|error| Error::usage(format!("cannot set up HTTP: {}", root_cause(&error))))?;
        Ok(Self { runtime, client, timeout: network.timeout() })
    }

    pub fn enter(&self) -> tokio::runtime::EnterGuard<'_> {
        self.runtime.enter()
    }

    /// Sends `request` through `carrier` and returns any reply below 300.
    ///
    /// A redirect keeps the method and the token, so it is followed only on the same server.
    pub fn send<E: std::error::Error>(
        &self,
        request: &Request,
        on_progress: &dyn Fn(u64),
        carrier: impl AsyncFn(http::Request<Upload>) -> Result<reqwest::Response, E>,
    ) -> Result<reqwest::Response, Failure> {
        let mut url = request.url.clone();
        for _ in 0..=MAX_REDIRECTS {
            let upload = Upload::new(request.body.clone());
            let sent = upload.counter();
            let mut outgoing = http::Request::new(upload);
            *outgoing.method_mut() = request.method.clone();
            *outgoing.uri_mut() = url.as_str().parse().map_err(Error::usage)?;
            *outgoing.headers_mut() = request.headers.clone();
            let response = self.wait(carrier(outgoing), || {
                on_progress(sent());
                sent()
            })?;
            console::debug(&format!("{} {url}: {}", request.method, response.status()));
            if response.status().is_success() {
                return Ok(response);
            }
            let location = response.headers().get(header::LOCATION).filter(|_| response.status().is_redirection());
            let Some(target) = location.and_then(|location| url.join(location.to_str().ok()?).ok()) else {
                let (status, headers) = (response.status(), response.headers().clone());
                return Err(Failure::from_reply(status, &headers, &self.read_all(response).unwrap_or_default()));
            };
            if target.origin() != url.origin() {
                let (from, to) = (url.origin().ascii_serialization(), target.origin().ascii_serialization());
                return Err(Error::remote(format!("{from} redirects to {to}, which the token was not given for"))
                    .help("if the repository has moved, use its new address")
                    .into());
            }
            url = target;
        }
        Err(Error::remote(format!("{} redirects without end", request.url)).into())
    }

    /// For a server that needs no client of its own.
    pub fn fetch(&self, request: &Request) -> Result<Reply, Failure> {
        self.fetch_showing(request, &|_| ())
    }

    pub fn fetch_showing(&self, request: &Request, on_progress: &dyn Fn(u64)) -> Result<Reply, Failure> {
        let response = self.send(request, on_progress, async |mut request| {
            request.headers_mut().insert(header::USER_AGENT, HeaderValue::from_static(env!("CARGO_PKG_NAME")));
            self.client.execute(request.map(reqwest::Body::wrap).try_into()?).await
        })?;
        self.reply(request, response)
    }

    pub fn reply(&self, request: &Request, response: reqwest::Response) -> Result<Reply, Failure> {
        let links = response.headers().get(header::LINK).and_then(|links| links.to_str().ok()).unwrap_or_default();
        let next =
            links.split(',').find(|link| link.contains("rel=\"next\"")).and_then(|link| link.split(['<', '>']).nth(1));
        let next_page = next.and_then(|next| request.url.join(next).ok());
        Ok(Reply { body: self.read_all(response)?, next_page })
    }

    pub fn read_chunk(&self, response: &mut reqwest::Response) -> Result<Option<Bytes>, Failure> {
        self.wait(response.chunk(), || 0)
    }

    pub fn read_all(&self, mut response: reqwest::Response) -> Result<Vec<u8>, Failure> {
        let mut body = Vec::new();
        while let Some(chunk) = self.read_chunk(&mut response)? {
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }

    /// The timeout runs from the last change of `progress`, so a large upload may take its time.
    fn wait<T, E: std::error::Error>(
        &self,
        work: impl Future<Output = Result<T, E>>,
        progress: impl Fn() -> u64,
    ) -> Result<T, Failure> {
        self.runtime.block_on(async {
            let mut work = std::pin::pin!(work);
            let (mut seen, mut since) = (0, Instant::now());
            while since.elapsed() < self.timeout {
                interrupt::check()?;
                if let Ok(result) = tokio::time::timeout(interrupt::POLL, &mut work).await {
                    return result.map_err(|error| Failure::passing(root_cause(&error)));
                }
                let now = progress();
                if now != seen {
                    (seen, since) = (now, Instant::now());
                }
            }
            Err(Failure::passing(format!("no answer within {} s", self.timeout.as_secs())))
        })
    }
}

fn root_cause(error: &impl std::error::Error) -> String {
    let deepest = std::iter::successors(error.source(), |cause| (*cause).source()).last();
    deepest.map_or_else(|| error.to_string(), ToString::to_string)
}
