//! The stages by which the daemon stops, and what it waits for.

use std::time::Duration;
use tokio::time::timeout;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

/// After the drain time: for the searches that were ended to write and send what they have.
const FINISH_TIMEOUT: Duration = Duration::from_secs(5);
/// For a client to take a small answer and hang up. One that is not listening never does.
const HANG_UP_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
pub struct Drain {
    /// No connection is accepted, and clients are told to begin no call.
    pub has_begun: CancellationToken,
    /// Searches end with their best so far.
    pub is_overdue: CancellationToken,
    /// The calls that are left fail.
    pub is_over: CancellationToken,
    /// The calls under way, and the connections that may still be delivering a large answer.
    pub in_flight: TaskTracker,
    pub connections: TaskTracker,
}

impl Drain {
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

    /// A call that a client began before it heard of the stop can arrive late.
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
