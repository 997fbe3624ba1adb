//! Checks each request's content type and bearer token, and hands the request to its service.

use super::calls::{CallId, Calls, Method, Peer, TimeoutBody};
use super::{limits::Limits, reflection, standard_service::StandardService};
use crate::Credentials;
use dicegrid_model::{Error, Result};
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use http::{Request, Response, StatusCode};
use hyper::body::Incoming;
use std::{sync::Arc, time::Duration};
use subtle::ConstantTimeEq;
use tonic::{Status, body::Body};
use tower::ServiceExt;

/// The path prefix of the health service. It needs no token, since a load balancer sends none.
const HEALTH: &str = "/grpc.health.v1.Health/";

/// The entry point of every request, on all connections.
pub struct Router {
    calls: Arc<Calls>,
    health: StandardService,
    reflection: StandardService,
    /// The value that the header `authorization` must have, if a token is demanded.
    authorization: Option<String>,
    idle_time: Duration,
}

impl Router {
    pub fn new(
        calls: Calls,
        health: StandardService,
        credentials: &Credentials,
        limits: Limits,
    ) -> Result<Self> {
        Ok(Self {
            calls: Arc::new(calls),
            health,
            reflection: reflection::service().map_err(|error| Error::io("reflection", error))?,
            authorization: credentials.authorization()?,
            idle_time: limits.idle_time,
        })
    }

    /// Answers one request. A path that is no method of `DicegridService` goes to the standard
    /// services.
    pub async fn route(&self, request: Request<Incoming>, peer: Peer) -> Response<Body> {
        // gRPC answers every failure with HTTP 200, which a plain HTTP probe would take for health.
        if !is_grpc(&request) {
            let mut response = Response::default();
            *response.status_mut() = StatusCode::UNSUPPORTED_MEDIA_TYPE;
            return response;
        }
        let path = request.uri().path();
        let method = Method::at(path);
        if !path.starts_with(HEALTH) && !self.has_token(&request) {
            let status = Status::unauthenticated("the bearer token is missing or wrong");
            return self.calls.refuse(CallId::new(), method, &peer, status);
        }
        let mut request = request.map(|body| TimeoutBody::new(body, self.idle_time));
        if let Some(method) = method {
            return self.calls.handle(method, request, peer).await;
        }
        if request.uri().path() == reflection::OLDER_PATH {
            *request.uri_mut() = reflection::current_uri();
        }
        let service = match request.uri().path().starts_with(HEALTH) {
            true => self.health.clone(),
            false => self.reflection.clone(),
        };
        let Ok(response) = service.oneshot(request.map(Body::new)).await;
        response
    }

    /// Returns whether the request has the right token, or none is demanded. The comparison takes
    /// constant time.
    fn has_token(&self, request: &Request<Incoming>) -> bool {
        let given = request.headers().get(AUTHORIZATION);
        let (scheme, token) = split_scheme(given.map_or(&[][..], |value| value.as_bytes()));
        let matches = |wanted: &String| {
            let (wanted_scheme, wanted_token) = split_scheme(wanted.as_bytes());
            scheme.eq_ignore_ascii_case(wanted_scheme) && wanted_token.ct_eq(token).into()
        };
        self.authorization.as_ref().is_none_or(matches)
    }
}

/// Whether a request's content type is `application/grpc`, alone or with a subtype such as `+proto`.
fn is_grpc(request: &Request<Incoming>) -> bool {
    let content_type = request.headers().get(CONTENT_TYPE);
    let content_type = content_type.map(|value| value.as_bytes().to_ascii_lowercase());
    let rest = content_type
        .as_ref()
        .and_then(|it| it.strip_prefix(b"application/grpc"));
    matches!(rest, Some([] | [b'+' | b';', ..]))
}

/// Splits the value of the header `authorization` into its scheme and its token.
fn split_scheme(value: &[u8]) -> (&[u8], &[u8]) {
    let end = value.iter().position(|&byte| byte == b' ');
    let (scheme, token) = value.split_at(end.unwrap_or(value.len()));
    (scheme, token.trim_ascii_start())
}
