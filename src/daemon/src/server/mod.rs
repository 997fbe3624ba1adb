//! The gRPC server. This file starts and stops it.
//!
//! A call passes through these modules:
//!
//! 1. `transport` accepts the connection, and speaks TLS and HTTP/2.
//! 2. `router` checks the bearer token, and picks the service.
//! 3. `calls` admits the call, and stores its files in a `scratch` folder.
//! 4. `pool` has a worker process run the job.
//! 5. `calls` sends the answer that the worker has left in the folder.
//!
//! The daemon's own process runs no plugin and decodes no large message. `drain` shuts it down
//! gracefully.

mod calls;
mod drain;
mod health;
mod limits;
mod metrics;
mod pool;
mod queue;
mod reflection;
mod router;
mod scratch;
mod standard_service;
mod transport;

pub use limits::Limits;
pub use scratch::sweep;

use crate::worker::{Launcher, WorkerLimits};
use crate::{Credentials, os};
use calls::{Calls, Shared};
use dicegrid_host::Libraries;
use dicegrid_model::{Error, Result};
use drain::Drain;
use health::Health;
use metrics::Metrics;
use pool::Pool;
use router::Router;
use scratch::Sweeper;
use std::{net::SocketAddr, sync::Arc, time::Duration};
use tokio::net::TcpListener;
use transport::Transport;

/// How often the workers and the sweeper are checked.
const MAINTENANCE_INTERVAL: Duration = Duration::from_secs(1);
/// How long the daemon waits for the runtime's threads when it exits.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(1);

/// The settings of a daemon.
pub struct Config {
    /// The address for gRPC.
    pub listen: SocketAddr,
    /// The address for Prometheus's metrics. With `None`, they are not served.
    pub metrics_listen: Option<SocketAddr>,
    pub credentials: Credentials,
    pub limits: Limits,
}

/// Serves until SIGTERM or SIGINT, then lets the calls under way finish. The running program must
/// answer to the arguments `worker` and `sweep` by calling [`crate::work`] and [`sweep`].
pub fn serve(config: Config, libraries: Libraries) -> Result<()> {
    expect_secure(&config)?;
    let limits = config.limits;
    let metrics = Arc::new(Metrics::new().map_err(|error| Error::io("metrics", error))?);
    let worker_limits = WorkerLimits {
        threads: limits.threads,
        memory_bytes: limits.memory_bytes,
        hang_time: limits.hang_time,
        solve_time: limits.solve_time,
    };
    let launcher = Launcher::with_limits(libraries, worker_limits);
    let mut sweeper = Sweeper::start().map_err(|error| Error::io("sweep", error))?;
    let pool = Arc::new(Pool::start(launcher, limits, metrics.clone())?);
    // Each call and each job gets a blocking thread, so that the two async threads stay free.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads((limits.slots() + limits.jobs + 1) as usize)
        .enable_all()
        .build()
        .map_err(|error| Error::io("", error))?;
    let served = runtime.block_on(run(config, &pool, metrics, &mut sweeper));
    // Shutting down cancels the work that is left, and so ends its workers.
    runtime.shutdown_timeout(SHUTDOWN_TIMEOUT);
    drop(pool);
    drop(sweeper);
    served.inspect(|()| tracing::info!("stopped"))
}

/// Fails if an address other than loopback would lack TLS or authentication without `insecure`, or
/// if client certificates are demanded without TLS.
fn expect_secure(config: &Config) -> Result<()> {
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
    Ok(())
}

/// Accepts connections until a signal to stop arrives, and then drains.
async fn run(
    config: Config,
    pool: &Arc<Pool>,
    metrics: Arc<Metrics>,
    sweeper: &mut Sweeper,
) -> Result<()> {
    // Build the layers, from the calls outwards.
    let limits = config.limits;
    let drain = Drain::default();
    let (health, health_service) = Health::start();
    let calls = Calls::new(Shared {
        pool: pool.clone(),
        limits,
        metrics: metrics.clone(),
        drain: drain.clone(),
    });
    let router = Router::new(calls, health_service, &config.credentials, limits)?;
    let transport = Transport::new(router, &config.credentials, limits, drain.clone())?;

    // Open the ports, and serve until the signal.
    let signal = os::stop_signal().map_err(|error| Error::io("signals", error))?;
    let (listener, address) = bind(config.listen).await?;
    let metrics_listener = match config.metrics_listen {
        Some(address) => Some(bind(address).await?),
        None => None,
    };
    tracing::info!("listening on {address}");
    if let Some((listener, address)) = metrics_listener {
        tracing::info!("metrics at http://{address}/metrics");
        tokio::spawn(transport::serve_metrics(listener, metrics));
    }
    if !os::CAN_MEASURE_MEMORY {
        tracing::warn!(
            "--max-memory has no effect, since a worker's memory is only measured on Linux"
        );
    }
    tokio::select! {
        () = transport.accept(&listener) => {}
        () = maintain_helpers(pool, sweeper, &health) => {}
        () = signal => {}
    }

    // Shut down gracefully.
    transport.close(listener);
    tracing::info!("draining");
    health.retire();
    drain.run(limits.drain_time).await;
    Ok(())
}

/// Listens on `address`. Also returns the address that was bound, which differs for port 0.
async fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    let failure = |error| Error::io(address, format_args!("cannot serve: {error}"));
    let listener = TcpListener::bind(address).await.map_err(failure)?;
    let bound = listener.local_addr().map_err(failure)?;
    Ok((listener, bound))
}

/// Keeps replacing the sweeper and the idle workers if they have died, and updates the health
/// status. Never returns.
async fn maintain_helpers(pool: &Arc<Pool>, sweeper: &mut Sweeper, health: &Health) {
    loop {
        tokio::time::sleep(MAINTENANCE_INTERVAL).await;
        sweeper.restart_if_dead();
        pool.replace_unhealthy_workers().await;
        health.set(pool.can_work());
    }
}
