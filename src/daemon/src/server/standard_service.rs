//! One type for gRPC's standard services, health and reflection, whatever their own types.

use http::{Request, Response};
use std::convert::Infallible;
use tonic::body::Body;
use tower::util::BoxCloneSyncService;

/// A generated gRPC server. It answers a path that is not its own with UNIMPLEMENTED.
pub type StandardService = BoxCloneSyncService<Request<Body>, Response<Body>, Infallible>;
