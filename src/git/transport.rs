//! Git's smart HTTP for libgit2, over our own client.
//!
//! libgit2's client hides status codes and rate-limit headers, and ignores proxies for plain HTTP.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::{Buf, Bytes};
use git2::transport::{Service, SmartSubtransport, SmartSubtransportStream, Transport};
use http::{Method, header};

use super::Route;
use crate::config::Network;
use crate::error::{Error, Result};
use crate::net::{Failure, Http, Request};

/// Some servers answer with git's protocol only to a client whose name starts so.
const USER_AGENT: &str = concat!("git/2.0 (tagwright ", env!("CARGO_PKG_VERSION"), ")");

pub struct Connection {
    http: Http,
    route: Route,
    /// libgit2 passes on only an error's text, so the real failure waits here.
    failure: Mutex<Option<Failure>>,
    /// The refs as the server last listed them for a fetch, and for a push. libgit2 would ask anew before each.
    advertised: Mutex<[Option<Bytes>; 2]>,
}

impl Connection {
    /// Makes libgit2 use this connection for the route's scheme. Call it once in a process.
    pub fn install(route: Route, network: &Network) -> Result<Arc<Self>> {
        let connection = Arc::new(Self {
            http: Http::new(network)?,
            route,
            failure: Mutex::default(),
            advertised: Mutex::default(),
        });
        let shared = Arc::clone(&connection);
        let factory = move |remote: &git2::Remote| Transport::smart(remote, true, Subtransport(Arc::clone(&shared)));
        // SAFETY: no other thread uses libgit2.
        unsafe { git2::transport::register(connection.route.url.scheme(), factory)? };
        Ok(connection)
    }

    pub fn url(&self) -> &str {
        self.route.url.as_str()
    }

    pub fn take_failure(&self) -> Option<Failure> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    pub fn forget_refs(&self) {
        *self.advertised.lock().unwrap_or_else(PoisonError::into_inner) = [None, None];
    }

    fn advertisement(&self, service: Service) -> Result<Bytes, Failure> {
        let mut advertised = self.advertised.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match &mut advertised[usize::from(matches!(service, Service::ReceivePackLs))] {
            Some(known) => known.clone(),
            unknown => {
                unknown.insert(with_utf8_names(&self.http.read_all(self.send(service, Vec::new())?)?).into()).clone()
            }
        })
    }

    fn send(&self, service: Service, body: Vec<u8>) -> Result<reqwest::Response, Failure> {
        let is_fetch = matches!(service, Service::UploadPackLs | Service::UploadPack);
        let program = if is_fetch { "git-upload-pack" } else { "git-receive-pack" };
        let (method, path, reply) = match service {
            Service::UploadPackLs | Service::ReceivePackLs => {
                (Method::GET, format!("info/refs?service={program}"), "advertisement")
            }
            Service::UploadPack | Service::ReceivePack => (Method::POST, program.to_owned(), "result"),
        };
        let url = format!("{}/{path}", self.url().trim_end_matches('/')).parse().map_err(Error::usage)?;
        let reply = format!("application/x-{program}-{reply}");
        let mut request = Request::new(method, url, body)
            .header(header::USER_AGENT, USER_AGENT)
            .header(header::AUTHORIZATION, &format!("Basic {}", self.route.token.for_git()));
        if request.method == Method::POST {
            let kind = format!("application/x-{program}-request");
            request = request.header(header::CONTENT_TYPE, &kind).header(header::ACCEPT, &reply);
        }
        let response = self.http.send(&request, &|_| (), async |request| {
            self.http.client.execute(request.map(reqwest::Body::wrap).try_into()?).await
        })?;
        if !response
            .headers()
            .get(header::CONTENT_TYPE)
            .is_some_and(|kind| kind.as_bytes().starts_with(reply.as_bytes()))
        {
            return Err(Failure::passing(format!("{} does not answer as a git server does", self.url())));
        }
        Ok(response)
    }
}

struct Subtransport(Arc<Connection>);

impl SmartSubtransport for Subtransport {
    fn action(&self, _url: &str, service: Service) -> Result<Box<dyn SmartSubtransportStream>, git2::Error> {
        let connection = Arc::clone(&self.0);
        Ok(Box::new(Exchange {
            connection,
            service,
            written: Vec::new(),
            response: None,
            has_listed: false,
            unread: Bytes::new(),
        }))
    }

    fn close(&self) -> Result<(), git2::Error> {
        Ok(())
    }
}

/// One request and its reply. libgit2 writes the whole request first; its first read sends it.
struct Exchange {
    connection: Arc<Connection>,
    service: Service,
    written: Vec<u8>,
    response: Option<reqwest::Response>,
    has_listed: bool,
    unread: Bytes,
}

impl Exchange {
    fn fill(&mut self) -> Result<(), Failure> {
        if matches!(self.service, Service::UploadPackLs | Service::ReceivePackLs) {
            if !std::mem::replace(&mut self.has_listed, true) {
                self.unread = self.connection.advertisement(self.service)?;
            }
            return Ok(());
        }
        let response = match &mut self.response {
            Some(response) => response,
            unsent => unsent.insert(self.connection.send(self.service, std::mem::take(&mut self.written))?),
        };
        while self.unread.is_empty() {
            let Some(chunk) = self.connection.http.read_chunk(response)? else { break };
            self.unread = chunk;
        }
        Ok(())
    }
}

/// git2 panics on a ref whose name is not UTF-8. Each such byte becomes a `%`, which keeps the lines' lengths.
fn with_utf8_names(listing: &[u8]) -> Vec<u8> {
    listing.utf8_chunks().flat_map(|it| it.valid().bytes().chain(it.invalid().iter().map(|_| b'%'))).collect()
}

impl Read for Exchange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Err(failure) = self.fill() {
            *self.connection.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(failure);
            return Err(io::Error::other("the request failed"));
        }
        let size = buffer.len().min(self.unread.len());
        self.unread.copy_to_slice(&mut buffer[..size]);
        Ok(size)
    }
}

impl Write for Exchange {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.written.write(data)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
