//! Checks each request's bearer token, and hands the request to its service.

use super::calls::{Calls, Method, Peer, TimeoutBody};
use super::limits::{Limits, SMALL_MESSAGE_BYTES};
use crate::Credentials;
use dicegrid_model::{Error, Result};
use http::{Request, Response, header::AUTHORIZATION};
use hyper::body::Incoming;
use std::{sync::Arc, time::Duration};
use subtle::ConstantTimeEq;
use tonic::{Status, body::Body, codec::CompressionEncoding::Gzip, service::Routes};
use tower::ServiceExt;

/// The path prefix of the health service. It needs no token, since a load balancer sends none.
const HEALTH: &str = "/grpc.health.v1.Health/";

/// The entry point of every request, on all connections.
pub struct Router {
    calls: Arc<Calls>,
    /// The routes of gRPC's standard services: health and reflection.
    standard: Routes,
    /// The value that the header `authorization` must have, if a token is demanded.
    authorization: Option<String>,
    idle_time: Duration,
}

impl Router {
    pub fn new(
        calls: Calls,
        health: Routes,
        credentials: &Credentials,
        limits: Limits,
    ) -> Result<Self> {
        Ok(Self {
            calls: Arc::new(calls),
            standard: with_reflection(health).map_err(|error| Error::io("reflection", error))?,
            authorization: credentials.authorization()?,
            idle_time: limits.idle_time,
        })
    }

    /// Answers one request. A path that is no method of `DicegridService` goes to the standard
    /// services.
    pub async fn route(&self, request: Request<Incoming>, peer: Peer) -> Response<Body> {
        let path = request.uri().path();
        let method = Method::at(path);
        if !path.starts_with(HEALTH) && !self.has_token(&request) {
            let status = Status::unauthenticated("the bearer token is missing or wrong");
            return self.calls.refuse(method, &peer, status);
        }
        let request = request.map(|body| TimeoutBody::new(body, self.idle_time));
        match method {
            Some(method) => self.calls.handle(method, request, peer).await,
            None => {
                let Ok(response) = self.standard.clone().oneshot(request).await;
                response
            }
        }
    }

    /// Returns whether the request has the right token, or none is demanded. The comparison takes
    /// constant time.
    fn has_token(&self, request: &Request<Incoming>) -> bool {
        let given = request.headers().get(AUTHORIZATION);
        let given = given.map_or(&[][..], |value| value.as_bytes());
        let matches = |wanted: &String| wanted.as_bytes().ct_eq(given).into();
        self.authorization.as_ref().is_none_or(matches)
    }
}

/// Adds both versions of the reflection service, `v1` and `v1alpha`.
fn with_reflection(routes: Routes) -> std::result::Result<Routes, tonic_reflection::server::Error> {
    let builder = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(dicegrid_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let current = (builder().build_v1()?)
        .accept_compressed(Gzip)
        .max_decoding_message_size(SMALL_MESSAGE_BYTES);
    let older = (builder().build_v1alpha()?)
        .accept_compressed(Gzip)
        .max_decoding_message_size(SMALL_MESSAGE_BYTES);
    Ok(routes.add_service(current).add_service(older).prepare())
}
