//! gRPC's standard health service.
//!
//! tonic's own ends a `Watch` of an unknown service with NOT_FOUND, where the protocol has it say SERVICE_UNKNOWN
//! and stay open.

use super::limits::SMALL_MESSAGE_BYTES;
use super::standard_service::StandardService;
use dicegrid_proto::v1::dicegrid_service_server::SERVICE_NAME;
use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, codec::CompressionEncoding::Gzip};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse, health_server};

/// The service names that have a status. The empty one stands for the whole server.
const NAMES: [&str; 2] = ["", SERVICE_NAME];

/// The handle by which the daemon says whether it is serving.
pub struct Health(watch::Sender<bool>);

impl Health {
    /// Creates the service with the status SERVING. Returns the handle and the service.
    pub fn start() -> (Self, StandardService) {
        let (sender, is_serving) = watch::channel(true);
        let service = health_server::HealthServer::new(Service { is_serving })
            .accept_compressed(Gzip)
            .max_decoding_message_size(SMALL_MESSAGE_BYTES);
        (Self(sender), StandardService::new(service))
    }

    pub fn set(&self, is_serving: bool) {
        self.0.send_replace(is_serving);
    }

    /// Sets NOT_SERVING for good. Dropping the handle ends the streams of the clients that watch the status,
    /// which would keep their connections open.
    pub fn retire(self) {
        self.set(false);
    }
}

struct Service {
    is_serving: watch::Receiver<bool>,
}

fn answer(service: &str, is_serving: bool) -> HealthCheckResponse {
    let status = match is_serving {
        _ if !NAMES.contains(&service) => ServingStatus::ServiceUnknown,
        true => ServingStatus::Serving,
        false => ServingStatus::NotServing,
    };
    HealthCheckResponse {
        status: status.into(),
    }
}

#[tonic::async_trait]
impl health_server::Health for Service {
    type WatchStream = ReceiverStream<Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        let answer = answer(&request.get_ref().service, *self.is_serving.borrow());
        match answer.status() {
            ServingStatus::ServiceUnknown => Err(Status::not_found("there is no such service")),
            _ => Ok(Response::new(answer)),
        }
    }

    /// Sends the status at once, and again whenever it changes.
    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let service = request.into_inner().service;
        let mut is_serving = self.is_serving.clone();
        let (client, answers) = mpsc::channel(1);
        tokio::spawn(async move {
            let mut sent = None;
            loop {
                let answer = answer(&service, *is_serving.borrow_and_update());
                if sent.replace(answer) != Some(answer) && client.send(Ok(answer)).await.is_err() {
                    return;
                }
                tokio::select! {
                    changed = is_serving.changed() => if changed.is_err() { return },
                    () = client.closed() => return,
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(answers)))
    }
}
