//! A socket with an inactivity timeout, which detects dead clients.
//!
//! The client must first send HTTP/2's whole preface within the handshake's timeout. After that,
//! each sign of life moves the deadline to [`SILENCE_TIMEOUT`] from now. A sign of life is a read
//! that completes, or room in a send buffer that was full.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, Sleep, sleep_until};

/// How long a client may show no sign of life. It is pinged half way through.
pub const SILENCE_TIMEOUT: Duration = Duration::from_secs(20);
/// The length of the preface with which a client opens an HTTP/2 connection.
const PREFACE_BYTES: usize = 24;

/// A socket whose pending reads and writes fail with `TimedOut` once its deadline has passed.
pub struct TimeoutSocket<S> {
    socket: S,
    /// The time at which the socket fails, unless a sign of life moves it.
    deadline: Instant,
    /// A timer for the deadline or an earlier one. It is reset only when it fires.
    timer: Pin<Box<Sleep>>,
    /// The bytes of the preface that have not arrived yet.
    preface_left: usize,
    /// Whether the latest write found the send buffer full.
    was_full: bool,
}

impl<S: Unpin> TimeoutSocket<S> {
    /// Wraps a socket. The whole preface must arrive within `handshake_timeout`.
    pub fn new(socket: S, handshake_timeout: Duration) -> Self {
        let deadline = Instant::now() + handshake_timeout;
        Self {
            socket,
            deadline,
            timer: Box::pin(sleep_until(deadline)),
            preface_left: PREFACE_BYTES,
            was_full: false,
        }
    }

    /// Moves the deadline after a sign of life, unless the preface is still incomplete.
    fn extend_deadline(&mut self) {
        if self.preface_left == 0 {
            self.deadline = Instant::now() + SILENCE_TIMEOUT;
        }
    }

    /// Returns `Pending` until the deadline has passed, and then the error.
    fn poll_timeout<T>(&mut self, context: &mut Context) -> Poll<io::Result<T>> {
        loop {
            ready!(self.timer.as_mut().poll(context));
            if self.timer.deadline() >= self.deadline {
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            self.timer.as_mut().reset(self.deadline);
        }
    }

    /// Polls one writing operation under the timeout.
    ///
    /// Success alone is no sign of life, since writing succeeds even if the client is dead. But if
    /// the buffer was full and has room again, the client has read.
    fn write<T>(
        &mut self,
        context: &mut Context,
        write: impl FnOnce(Pin<&mut S>, &mut Context) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let written = write(Pin::new(&mut self.socket), context);
        let was_full = std::mem::replace(&mut self.was_full, written.is_pending());
        if written.is_pending() {
            return self.poll_timeout(context);
        }
        if was_full {
            self.extend_deadline();
        }
        written
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for TimeoutSocket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let read = Pin::new(&mut self.socket).poll_read(context, buffer);
        if read.is_pending() {
            return self.poll_timeout(context);
        }
        let bytes = buffer.filled().len() - before;
        self.preface_left = self.preface_left.saturating_sub(bytes);
        self.extend_deadline();
        read
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for TimeoutSocket<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.write(context, |socket, context| socket.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.write(context, |socket, context| {
            socket.poll_write_vectored(context, parts)
        })
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.write(context, S::poll_flush)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.write(context, S::poll_shutdown)
    }
}
