//! A socket that fails when the other side shows no sign of life.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, Sleep, sleep_until};

/// The client is pinged half way through.
pub const SILENCE: Duration = Duration::from_secs(20);
/// Of HTTP/2's preface.
const PREFACE_BYTES: usize = 24;

pub struct Vigilant<S> {
    socket: S,
    /// When the socket fails, unless a sign of life moves it.
    end: Instant,
    alarm: Pin<Box<Sleep>>,
    preface_left: usize,
    was_full: bool,
}

impl<S: Unpin> Vigilant<S> {
    /// The whole preface must come within the time for the `greeting`.
    pub fn new(socket: S, greeting: Duration) -> Self {
        let end = Instant::now() + greeting;
        Self {
            socket,
            end,
            alarm: Box::pin(sleep_until(end)),
            preface_left: PREFACE_BYTES,
            was_full: false,
        }
    }

    fn note_life(&mut self) {
        if self.preface_left == 0 {
            self.end = Instant::now() + SILENCE;
        }
    }

    fn wait<T>(&mut self, context: &mut Context) -> Poll<io::Result<T>> {
        loop {
            ready!(self.alarm.as_mut().poll(context));
            if self.alarm.deadline() >= self.end {
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            self.alarm.as_mut().reset(self.end);
        }
    }

    /// Writing succeeds even if the client is dead. But if the buffer was full and has room again,
    /// the client has read.
    fn write<T>(
        &mut self,
        context: &mut Context,
        write: impl FnOnce(Pin<&mut S>, &mut Context) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let written = write(Pin::new(&mut self.socket), context);
        let was_full = std::mem::replace(&mut self.was_full, written.is_pending());
        if written.is_pending() {
            return self.wait(context);
        }
        if was_full {
            self.note_life();
        }
        written
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Vigilant<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let read = Pin::new(&mut self.socket).poll_read(context, buffer);
        if read.is_pending() {
            return self.wait(context);
        }
        let bytes = buffer.filled().len() - before;
        self.preface_left = self.preface_left.saturating_sub(bytes);
        self.note_life();
        read
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Vigilant<S> {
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
