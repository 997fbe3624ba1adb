//! The idle timeout on receiving: a request's body fails if the client sends nothing for too long.

use bytes::Bytes;
use http_body::{Body, Frame};
use hyper::body::Incoming;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::time::{Sleep, sleep};
use tonic::Status;

/// A request's body that fails with DEADLINE_EXCEEDED after waiting `idle_time` for a frame. Any
/// bytes restart the timer, so a large message may take its time on a slow line.
pub struct TimeoutBody {
    body: Incoming,
    idle_time: Duration,
    /// The timer of the current wait, if the body is waiting.
    timer: Option<Pin<Box<Sleep>>>,
    pub timeout_switch: TimeoutSwitch,
}

/// A handle that turns a body's timeout off, once the client has sent all that it must.
#[derive(Clone, Default)]
pub struct TimeoutSwitch(Arc<AtomicBool>);

impl TimeoutSwitch {
    pub fn turn_off(&self) {
        self.0.store(true, Relaxed);
    }
}

impl TimeoutBody {
    pub fn new(body: Incoming, idle_time: Duration) -> Self {
        Self {
            body,
            idle_time,
            timer: None,
            timeout_switch: TimeoutSwitch::default(),
        }
    }
}

impl Body for TimeoutBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        if let Poll::Ready(frame) = Pin::new(&mut self.body).poll_frame(context) {
            self.timer = None;
            // tonic would take CANCELLED for the request's proper end.
            let broken = |_| Status::aborted("the client has gone");
            return Poll::Ready(frame.map(|frame| frame.map_err(broken)));
        }
        if self.timeout_switch.0.load(Relaxed) {
            return Poll::Pending;
        }
        let idle_time = self.idle_time;
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(idle_time)));
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Some(Err(idle_timeout_status())))
    }
}

/// Returns the status for a client that has neither sent nor read for the idle time.
pub fn idle_timeout_status() -> Status {
    Status::deadline_exceeded("the stream idled for too long")
}
