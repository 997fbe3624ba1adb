//! Accepting TCP connections, for the gRPC port and the metrics port alike.

use std::{io, net::SocketAddr, time::Duration};
use tokio::net::{TcpListener, TcpStream};

/// How long a new connection may take over each step before its first request: the TLS handshake,
/// and HTTP/2's preface.
pub const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

/// Waits for the next connection, and retries after any error.
pub async fn next_connection(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match listener.accept().await {
            Ok(connection) => return connection,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            // The process is most likely out of file descriptors, so a retry at once would fail
            // too.
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        }
    }
}
