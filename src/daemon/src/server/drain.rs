//! Graceful shutdown: the stages by which the daemon stops, and what it waits for.
//!
//! 1. Clients are told to begin no call. The calls in flight go on for the drain time.
//! 2. Searches end with their best packing so far, and have [`FINISH_TIMEOUT`] to answer.
//! 3. The calls that are left fail.
//!
//! The daemon exits as soon as nothing is in flight, at whichever stage.

use std::time::Duration;
use tokio::time::timeout;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

/// How long the searches that were ended after the drain time have to write and send their results.
const FINISH_TIMEOUT: Duration = Duration::from_secs(5);
/// How long to wait for a client to take a small answer and hang up. One that is not listening
/// never does.
const HANG_UP_TIMEOUT: Duration = Duration::from_secs(1);

/// The state of the shutdown, which all calls and connections share. Each stage has a token, which
/// is cancelled when the stage begins.
#[derive(Clone, Default)]
pub struct Drain {
    /// The first stage: no connection is accepted, and clients are told to begin no call.
    pub has_begun: CancellationToken,
    /// The second stage: searches end with their best packing so far.
    pub is_overdue: CancellationToken,
    /// The last stage: the calls that are left fail.
    pub is_over: CancellationToken,
    /// The calls under way, and the connections that may still be delivering a large answer.
    pub in_flight: TaskTracker,
    /// The tasks of all open connections.
    pub connections: TaskTracker,
}

impl Drain {
    /// Goes through the stages, and returns when the daemon may exit.
    pub async fn run(&self, drain_time: Duration) {
        self.has_begun.cancel();
        self.in_flight.close();
        self.connections.close();
        if timeout(drain_time, self.settled()).await.is_ok() {
            return;
        }
        self.is_overdue.cancel();
        if timeout(FINISH_TIMEOUT, self.settled()).await.is_ok() {
            return;
        }
        self.is_over.cancel();
        let _ = timeout(HANG_UP_TIMEOUT, self.connections.wait()).await;
        if !self.in_flight.is_empty() {
            let connections = self.connections.len();
            tracing::warn!(connections, "cut off: an answer may not have arrived whole");
        }
    }

    /// Waits until nothing is in flight. It looks again after waiting for the connections, since a
    /// call that a client began before it heard of the shutdown can arrive late.
    async fn settled(&self) {
        loop {
            self.in_flight.wait().await;
            let _ = timeout(HANG_UP_TIMEOUT, self.connections.wait()).await;
            if self.in_flight.is_empty() {
                return;
            }
        }
    }
}
