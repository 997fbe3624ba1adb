//! gRPC's standard health service.

use super::limits::SMALL_MESSAGE_BYTES;
use dicegrid_proto::v1::dicegrid_service_server::SERVICE_NAME;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tonic::{codec::CompressionEncoding::Gzip, service::Routes};
use tonic_health::{ServingStatus, server::HealthReporter};

/// The service names that have a status. The empty one stands for the whole server.
const NAMES: [&str; 2] = ["", SERVICE_NAME];

/// The handle by which the daemon sets its health status.
pub struct Health {
    reporter: HealthReporter,
    is_serving: AtomicBool,
}

impl Health {
    /// Creates the service with the status SERVING. Returns the handle and the service's routes.
    pub async fn start() -> (Self, Routes) {
        let (reporter, service) = tonic_health::server::health_reporter();
        let service = service
            .accept_compressed(Gzip)
            .max_decoding_message_size(SMALL_MESSAGE_BYTES);
        let health = Self {
            reporter,
            is_serving: AtomicBool::new(true),
        };
        health.publish(ServingStatus::Serving).await;
        (health, Routes::new(service))
    }

    /// Sets the status. Clients that watch it are told only if it has changed.
    pub async fn set(&self, is_serving: bool) {
        if self.is_serving.swap(is_serving, Relaxed) != is_serving {
            let status = match is_serving {
                true => ServingStatus::Serving,
                false => ServingStatus::NotServing,
            };
            self.publish(status).await;
        }
    }

    /// Sets NOT_SERVING for good. Also ends the streams of the clients that watch the status, which
    /// would keep their connections open.
    pub async fn retire(mut self) {
        self.set(false).await;
        for name in NAMES {
            self.reporter.clear_service_status(name).await;
        }
        self.publish(ServingStatus::NotServing).await;
    }

    async fn publish(&self, status: ServingStatus) {
        for name in NAMES {
            self.reporter.set_service_status(name, status).await;
        }
    }
}
