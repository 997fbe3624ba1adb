//! The gRPC port's connections, from accepting them through TLS and HTTP/2 to closing them.
//!
//! tonic's own server has no timeout for a client that never speaks, closes a connection before the
//! last bytes of a slow download have arrived, and reports a deadline as CANCELLED. So this server
//! is put together from the same parts: tokio, rustls and hyper.

mod listener;
mod metrics;
mod timeout_socket;
mod tls;

pub use metrics::serve_metrics;

use super::calls::{Peer, ResettableExecutor};
use super::{drain::Drain, limits::Limits, router::Router};
use crate::{Credentials, os};
use dicegrid_model::Result;
use hyper::{server::conn::http2, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use listener::{HANDSHAKE_TIMEOUT, next_connection};
use std::convert::Infallible;
use std::{io, net::SocketAddr, pin::pin, sync::Arc, time::Duration};
use timeout_socket::{SILENCE_TIMEOUT, TimeoutSocket};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

/// The streams that a connection may open beyond the slots for calls. A client needs them for
/// health checks, and to be told that the queue is full.
const SPARE_STREAMS: u32 = 64;
/// HTTP/2's flow-control window. A client may send this much ahead, so that an upload does not wait
/// for each chunk to be stored.
const WINDOW_BYTES: u32 = 4 << 20;
/// The largest HTTP/2 frame that a client may send.
const FRAME_BYTES: u32 = 256 << 10;

/// The settings and state that all connections share.
pub struct Transport {
    router: Arc<Router>,
    /// The TLS settings, or `None` for plain HTTP/2.
    tls: Option<TlsAcceptor>,
    http: http2::Builder<ResettableExecutor>,
    handshake_timeout: Duration,
    drain: Drain,
}

impl Transport {
    pub fn new(
        router: Router,
        credentials: &Credentials,
        limits: Limits,
        drain: Drain,
    ) -> Result<Arc<Self>> {
        let mut http = http2::Builder::new(ResettableExecutor);
        http.timer(TokioTimer::new())
            .max_concurrent_streams(limits.slots() + SPARE_STREAMS)
            .initial_stream_window_size(WINDOW_BYTES)
            .initial_connection_window_size(WINDOW_BYTES)
            .max_frame_size(FRAME_BYTES)
            .keep_alive_interval(SILENCE_TIMEOUT / 2)
            // A ping can queue behind a slow download, so hyper's timeout is all but off.
            // `TimeoutSocket` decides instead when a client is dead.
            .keep_alive_timeout(Duration::from_secs(86_400));
        Ok(Arc::new(Self {
            router: Arc::new(router),
            tls: tls::acceptor(credentials)?,
            http,
            handshake_timeout: HANDSHAKE_TIMEOUT.min(limits.idle_time),
            drain,
        }))
    }

    /// Accepts connections, and serves each in a task of its own. Never returns.
    pub async fn accept(self: &Arc<Self>, listener: &TcpListener) {
        loop {
            let (socket, address) = next_connection(listener).await;
            self.spawn(socket, address);
        }
    }

    /// Closes the port. The connections in the kernel's backlog are still served, since closing
    /// would reset them.
    pub fn close(self: &Arc<Self>, listener: TcpListener) {
        let Ok(listener) = listener.into_std() else {
            return;
        };
        let waiting: Vec<_> = std::iter::from_fn(|| listener.accept().ok()).collect();
        drop(listener);
        for (socket, address) in waiting {
            let socket = socket.set_nonblocking(true).map(|()| socket);
            if let Ok(socket) = socket.and_then(TcpStream::from_std) {
                self.spawn(socket, address);
            }
        }
    }

    fn spawn(self: &Arc<Self>, socket: TcpStream, address: SocketAddr) {
        let transport = self.clone();
        self.drain.connections.spawn(async move {
            if let Err(error) = transport.serve_connection(socket, address).await {
                tracing::debug!(peer = %address, %error, "a connection has failed");
            }
        });
    }

    /// Does the TLS handshake, if there is TLS, and then serves the connection until it ends.
    async fn serve_connection(&self, socket: TcpStream, address: SocketAddr) -> io::Result<()> {
        os::limit_send_buffering(&socket);
        let Some(tls) = &self.tls else {
            return self.serve_http2(socket, address).await;
        };
        match timeout(self.handshake_timeout, tls.accept(socket).into_fallible()).await? {
            Ok(secured) => self.serve_http2(secured, address).await,
            Err((error, socket)) => {
                tls::log_refusal(&error, address);
                let _ = timeout(self.handshake_timeout, linger(socket)).await;
                Err(error)
            }
        }
    }

    /// Serves the connection's requests until it ends. Once the shutdown begins, the client gets
    /// GOAWAY, and its calls in flight go on.
    async fn serve_http2(
        &self,
        socket: impl AsyncRead + AsyncWrite + Unpin,
        address: SocketAddr,
    ) -> io::Result<()> {
        let mut socket = TimeoutSocket::new(socket, self.handshake_timeout);
        let peer = Peer::new(address, &self.drain);
        let service = service_fn(|request| {
            let router = self.router.clone();
            let peer = peer.clone();
            async move { Ok::<_, Infallible>(router.route(request, peer).await) }
        });
        {
            let io = TokioIo::new(&mut socket);
            let mut connection = pin!(self.http.serve_connection(io, service));
            let ended = tokio::select! {
                ended = &mut connection => ended,
                () = self.drain.has_begun.cancelled() => {
                    connection.as_mut().graceful_shutdown();
                    connection.await
                }
            };
            ended.map_err(io::Error::other)?;
        }
        linger(socket).await
    }
}

/// Closes the sending side, and discards what arrives until the client hangs up (a lingering
/// close). A socket that is closed while the client still sends is reset, and what the client has
/// not read by then is lost.
async fn linger(mut socket: impl AsyncRead + AsyncWrite + Unpin) -> io::Result<()> {
    let _ = socket.shutdown().await;
    let mut nowhere = tokio::io::sink();
    tokio::io::copy(&mut socket, &mut nowhere).await.map(drop)
}
