//! The daemon: starting and stopping.
//!
//! A connection of the `transport` brings a request to the `router`. One of the `calls` stores its
//! files in a `scratch` folder, and has a worker of the `pool` do the job. The daemon's own process
//! runs no plugin and decodes no large message.

mod calls;
mod drain;
mod health;
mod limits;
mod metrics;
mod pool;
mod router;
mod scratch;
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

/// How often the helper processes are looked after.
const MAINTENANCE_INTERVAL: Duration = Duration::from_secs(1);
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(1);

pub struct Config {
    pub listen: SocketAddr,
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
    // Each call and each job gets a thread of its own, so that these two stay free to answer.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads((limits.slots() + limits.jobs + 1) as usize)
        .enable_all()
        .build()
        .map_err(|error| Error::io("", error))?;
    let served = runtime.block_on(run(config, &pool, metrics, &mut sweeper));
    // That cancels the work that is left, and so ends its workers.
    runtime.shutdown_timeout(SHUTDOWN_TIMEOUT);
    drop(pool);
    drop(sweeper);
    served.inspect(|()| tracing::info!("stopped"))
}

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

async fn run(
    config: Config,
    pool: &Arc<Pool>,
    metrics: Arc<Metrics>,
    sweeper: &mut Sweeper,
) -> Result<()> {
    let limits = config.limits;
    let drain = Drain::default();
    let (health, health_routes) = Health::start().await;
    let calls = Calls::new(Shared {
        pool: pool.clone(),
        limits,
        metrics: metrics.clone(),
        drain: drain.clone(),
    });
    let router = Router::new(calls, health_routes, &config.credentials, limits)?;
    let transport = Transport::new(router, &config.credentials, limits, drain.clone())?;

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
    tokio::select! {
        () = transport.accept(&listener) => {}
        () = maintain_helpers(pool, sweeper, &health) => {}
        () = signal => {}
    }

    transport.close(listener);
    tracing::info!("draining");
    health.retire().await;
    drain.run(limits.drain_time).await;
    Ok(())
}

async fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    let failure = |error| Error::io(address, format_args!("cannot serve: {error}"));
    let listener = TcpListener::bind(address).await.map_err(failure)?;
    let bound = listener.local_addr().map_err(failure)?;
    Ok((listener, bound))
}

/// Replaces the processes that have died while they had nothing to do.
async fn maintain_helpers(pool: &Arc<Pool>, sweeper: &mut Sweeper, health: &Health) {
    loop {
        tokio::time::sleep(MAINTENANCE_INTERVAL).await;
        sweeper.restart_if_dead();
        pool.replace_unhealthy_workers().await;
        health.set(pool.can_work()).await;
    }
}
