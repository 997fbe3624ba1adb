//! The daemon: listening, security and shutdown.

mod call;
mod limits;
mod service;
mod uploads;
mod watcher;

pub use limits::Limits;

use crate::{Credentials, causes};
use call::Shared;
use dicegrid_host::Registry;
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1::dicegrid_service_server::{DicegridServiceServer, SERVICE_NAME};
use service::Service;
use std::{net::SocketAddr, sync::Arc, time::Duration};
use subtle::ConstantTimeEq;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Server, ServerTlsConfig, server::TcpIncoming};
use tonic::{Request, Status};
use tonic_health::ServingStatus;

pub struct Config {
    pub listen: SocketAddr,
    pub credentials: Credentials,
    pub limits: Limits,
}

/// Serves until SIGTERM or SIGINT, then lets the calls under way finish.
pub fn serve(config: Config, registry: Registry) -> Result<()> {
    let Credentials {
        identity,
        authority,
        token,
        insecure,
    } = &config.credentials;
    let is_secure = identity.is_some() && (token.is_some() || authority.is_some());
    if !(config.listen.ip().is_loopback() || is_secure || *insecure) {
        let message = "layouts are trade secrets, so an address other than loopback needs \
                       --tls-cert and --tls-key, and --token-file or --tls-ca; or else --insecure";
        return Err(Error::input(config.listen, message));
    }
    if authority.is_some() && identity.is_none() {
        return Err(Error::input(
            "--tls-ca",
            "client certificates need TLS: give --tls-cert and --tls-key",
        ));
    }
    // The jobs have threads of their own, so that these stay free to answer.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .enable_all()
        .build();
    runtime
        .map_err(|error| Error::io("", error))?
        .block_on(run(config, registry))
}

async fn run(
    Config {
        listen,
        credentials,
        limits,
    }: Config,
    registry: Registry,
) -> Result<()> {
    let failure = |error: &dyn std::error::Error| {
        Error::io(listen, format_args!("cannot serve: {}", causes(error)))
    };
    let mut server = Server::builder()
        .max_concurrent_streams(limits.jobs.saturating_add(limits.queue).saturating_add(64))
        .http2_keepalive_interval(Some(Duration::from_secs(10)))
        .http2_keepalive_timeout(Some(Duration::from_secs(10)));
    if let Some(identity) = credentials.identity()? {
        let tls = credentials.authority()?.into_iter().fold(
            ServerTlsConfig::new().identity(identity),
            ServerTlsConfig::client_ca_root,
        );
        server = server
            .tls_config(tls.timeout(Duration::from_secs(10)))
            .map_err(|error| failure(&error))?;
    }
    let token = credentials.token()?.map(|token| format!("Bearer {token}"));
    let guard = move |request: Request<()>| {
        let given = request
            .metadata()
            .get("authorization")
            .map_or(&[][..], |value| value.as_bytes());
        match &token {
            Some(token) if !bool::from(token.as_bytes().ct_eq(given)) => Err(
                Status::unauthenticated("the bearer token is missing or wrong"),
            ),
            _ => Ok(request),
        }
    };

    let shared = Arc::new(Shared::new(registry, limits));
    let service = DicegridServiceServer::new(Service(shared.clone()))
        .max_decoding_message_size(limits.message_bytes);
    let reflection = || {
        let builder = tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(dicegrid_proto::DESCRIPTORS);
        builder.register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let (health, health_service) = tonic_health::server::health_reporter();
    health
        .set_service_status(SERVICE_NAME, ServingStatus::Serving)
        .await;
    let router = server
        .add_service(health_service)
        .add_service(InterceptedService::new(service, guard.clone()))
        .add_service(InterceptedService::new(
            reflection().build_v1().map_err(|error| failure(&error))?,
            guard.clone(),
        ))
        .add_service(InterceptedService::new(
            reflection()
                .build_v1alpha()
                .map_err(|error| failure(&error))?,
            guard,
        ));

    let signal = stop_signal().map_err(|error| failure(&error))?;
    let incoming = TcpIncoming::bind(listen)
        .map_err(|error| failure(&error))?
        .with_nodelay(Some(true));
    tracing::info!(
        "listening on {}",
        incoming.local_addr().map_err(|error| failure(&error))?
    );
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let mut serving =
        tokio::spawn(router.serve_with_incoming_shutdown(incoming, async { drop(stopped.await) }));
    tokio::select! {
        ended = &mut serving => {
            let served = ended.map_err(|error| failure(&error))?;
            return served.map_err(|error| failure(&error));
        }
        () = signal => tracing::info!("draining"),
    }
    for name in ["", SERVICE_NAME] {
        health
            .set_service_status(name, ServingStatus::NotServing)
            .await;
    }
    drop(stop);
    shared.drain().await;
    // The last answers may still be on their way. A client that watches the health service never
    // hangs up.
    let _ = tokio::time::timeout(Duration::from_secs(5), serving).await;
    tracing::info!("stopped");
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
