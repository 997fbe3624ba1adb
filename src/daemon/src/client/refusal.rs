//! Explains why a call has failed, also where a proxy and not the daemon has ended it, and whether sending it
//! again can help.

use super::connection::tls_failure;
use crate::wire::status::{CALL_ID, QUEUE_IS_FULL};
use crate::{error_chain, wire};
use dicegrid_model::Error;
use http::{Request, Response, StatusCode};
use std::task::{Context, Poll};
use tonic::codegen::{BoxFuture, Service, StdError};
use tonic::{Code, Status, body::Body, transport::Channel};

const EXAMPLE: &str = "examples/nginx.conf has settings that work";

/// A channel that turns an HTTP error without a gRPC status into a status that explains it. tonic
/// would take the error's web page for a garbled message.
#[derive(Clone)]
pub struct GrpcOnly(pub Channel);

impl Service<Request<Body>> for GrpcOnly {
    type Response = Response<Body>;
    type Error = StdError;
    type Future = BoxFuture<Response<Body>, StdError>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), StdError>> {
        self.0.poll_ready(context).map_err(Into::into)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let response = self.0.call(request);
        Box::pin(async move {
            let response = response.await?;
            let has_status = response.headers().contains_key("grpc-status");
            match response.status() {
                code if code == StatusCode::OK || has_status => Ok(response),
                code => Err(proxy_status(code).into()),
            }
        })
    }
}

/// Returns the status for a proxy's HTTP error, with its likely cause.
fn proxy_status(code: StatusCode) -> Status {
    let meaning = match code {
        StatusCode::PAYLOAD_TOO_LARGE => {
            "the upload is over its limit (in nginx, client_max_body_size)"
        }
        StatusCode::BAD_GATEWAY | StatusCode::SERVICE_UNAVAILABLE => {
            "it reaches no daemon, or the daemon has died during the call"
        }
        StatusCode::GATEWAY_TIMEOUT | StatusCode::REQUEST_TIMEOUT => {
            "the job takes longer than it waits (in nginx, grpc_read_timeout and \
             client_body_timeout)"
        }
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => "it does not let this client in",
        StatusCode::TOO_MANY_REQUESTS => "it limits the rate of calls",
        _ => "it may not pass gRPC on at this address",
    };
    let message =
        format!("a proxy or web server has answered with HTTP {code}: {meaning}; {EXAMPLE}");
    match code {
        StatusCode::BAD_GATEWAY
        | StatusCode::SERVICE_UNAVAILABLE
        | StatusCode::TOO_MANY_REQUESTS => Status::unavailable(message),
        _ => Status::failed_precondition(message),
    }
}

/// Why one attempt at a call has failed.
pub enum Failure {
    /// Something has gone wrong on this machine.
    Here(Error),
    Call(Status),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Here(error)
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        Self::Call(status)
    }
}

/// A cause of failure that another attempt may not meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransientCause {
    QueueFull,
    Unavailable,
    /// The call has ended without a status from the daemon.
    BrokenOff,
}

impl TransientCause {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::QueueFull => "the server's queue is full",
            Self::Unavailable => "the server is not available",
            Self::BrokenOff => "the call was broken off",
        }
    }
}

impl Failure {
    /// Returns the cause, if sending the call again can help. The .proto file states these rules for other clients.
    pub fn transient_cause(&self) -> Option<TransientCause> {
        let Self::Call(status) = self else {
            return None;
        };
        // An older daemon sends no ID, but it gives a reason if the job is at fault.
        let is_from_daemon =
            status.metadata().contains_key(CALL_ID) || !status.details().is_empty();
        match status.code() {
            _ if tls_failure("", &cause_of(status)).is_some() => None,
            Code::Unavailable => Some(TransientCause::Unavailable),
            Code::ResourceExhausted if status.message().starts_with(QUEUE_IS_FULL) => {
                Some(TransientCause::QueueFull)
            }
            Code::Internal | Code::Unknown | Code::Cancelled if !is_from_daemon => {
                Some(TransientCause::BrokenOff)
            }
            _ => None,
        }
    }

    pub fn into_error(self, url: &str) -> Error {
        match self {
            Self::Here(error) => error,
            Self::Call(status) => to_error(&status, url),
        }
    }
}

/// Returns the message of a status, or those of the errors behind it if it was made on this machine.
fn cause_of(status: &Status) -> String {
    std::error::Error::source(status).map_or_else(|| status.message().into(), error_chain)
}

/// Turns a failed call's status into an error for the user. It tries in turn: an error of the job
/// itself, a failure of TLS, a reset by a proxy, and the bare status with a hint.
fn to_error(status: &Status, url: &str) -> Error {
    if let Some(error) = wire::status::from_wire(status) {
        return error;
    }
    let cause = cause_of(status);
    if let Some(error) = tls_failure(url, &cause) {
        return error;
    }
    // The daemon ends a call with a status, unless the client has long stopped reading. A proxy
    // that has passed headers on can only reset.
    if cause.contains("stream error received") {
        let cause = format_args!(
            "a proxy has broken the call off: the upload is over its limit (in nginx, \
             client_max_body_size), the job takes longer than it waits (grpc_read_timeout, \
             client_body_timeout), or the daemon behind it has died; {EXAMPLE}"
        );
        return Error::io(url, cause);
    }
    // The server's reason for a refusal can get lost as the connection ends, so this guesses it.
    let hint = match (
        cause.starts_with("transport error") && !cause.contains("connect error"),
        url.starts_with("https://"),
    ) {
        (false, _) => "",
        (true, false) => "; the server has hung up, and if it has TLS, use https://",
        (true, true) => {
            "; the server has hung up, and if it demands a client certificate, give --tls-cert and \
             --tls-key"
        }
    };
    let id = status
        .metadata()
        .get(CALL_ID)
        .and_then(|id| id.to_str().ok());
    let id = id.map_or(String::new(), |id| {
        format!("; the server's log has this call as {id}")
    });
    Error::io(url, format_args!("{:?}: {cause}{hint}{id}", status.code()))
}
