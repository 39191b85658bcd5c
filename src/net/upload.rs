//! A request body that counts how much of it has been sent.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};

const CHUNK: usize = 64 * 1024;

pub struct Upload {
    rest: Bytes,
    sent: Arc<AtomicU64>,
}

impl Upload {
    pub(super) fn new(body: Bytes) -> Self {
        Self { rest: body, sent: Arc::default() }
    }

    pub(super) fn counter(&self) -> impl Fn() -> u64 + use<> {
        let sent = Arc::clone(&self.sent);
        move || sent.load(Ordering::Relaxed)
    }
}

impl Body for Upload {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let size = self.rest.len().min(CHUNK);
        self.sent.fetch_add(size as u64, Ordering::Relaxed);
        Poll::Ready((size > 0).then(|| Ok(Frame::data(self.rest.split_to(size)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.rest.len() as u64)
    }
}
