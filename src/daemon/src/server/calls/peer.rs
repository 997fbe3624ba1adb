//! A client's connection, as its calls see it.

use crate::server::drain::Drain;
use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};
use tokio_util::task::{TaskTracker, task_tracker::TaskTrackerToken};

/// A handle to one connection. The connection and each of its calls have a clone.
#[derive(Clone)]
pub struct Peer {
    pub address: SocketAddr,
    /// The tracker that a graceful shutdown waits for.
    in_flight: TaskTracker,
    /// A token of that tracker, once one is taken. It lives until the last clone is dropped.
    hold: Arc<OnceLock<TaskTrackerToken>>,
}

impl Peer {
    pub fn new(address: SocketAddr, drain: &Drain) -> Self {
        Self {
            address,
            in_flight: drain.in_flight.clone(),
            hold: Arc::default(),
        }
    }

    /// Makes a graceful shutdown wait until the client hangs up. Nothing else shows that the end of
    /// a large answer has got through all the buffers on its way.
    pub fn delay_exit_until_hang_up(&self) {
        self.hold.get_or_init(|| self.in_flight.token());
    }
}
