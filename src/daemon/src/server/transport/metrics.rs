//! Serves `/metrics` over plain HTTP/1.

use super::listener::{HANDSHAKE_TIMEOUT, next_connection};
use crate::server::metrics::Metrics;
use http::{Response, StatusCode, header::CONTENT_TYPE};
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use std::{future::ready, sync::Arc};
use tokio::{net::TcpListener, time::timeout};

/// Serves the metrics, and never returns. A connection gets one answer, and is closed after
/// [`HANDSHAKE_TIMEOUT`] at the latest.
pub async fn serve_metrics(listener: TcpListener, metrics: Arc<Metrics>) {
    loop {
        let (socket, _) = next_connection(&listener).await;
        let metrics = metrics.clone();
        let service = service_fn(move |request| ready(answer(request.uri().path(), &metrics)));
        let connection = http1::Builder::new()
            .keep_alive(false)
            .serve_connection(TokioIo::new(socket), service);
        tokio::spawn(timeout(HANDSHAKE_TIMEOUT, connection));
    }
}

fn answer(path: &str, metrics: &Metrics) -> http::Result<Response<String>> {
    let (status, text) = match (path == "/metrics").then(|| metrics.to_text()) {
        Some(Ok(text)) => (StatusCode::OK, text),
        Some(Err(error)) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
        None => (
            StatusCode::NOT_FOUND,
            "The metrics are at /metrics.\n".into(),
        ),
    };
    Response::builder()
        .status(status)
        .header(CONTENT_TYPE, prometheus::TEXT_FORMAT)
        .body(text)
}
