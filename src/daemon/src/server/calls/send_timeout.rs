//! The idle timeout on sending: a call waits for its client as long as that keeps reading some of
//! the answer.

use super::receive_timeout::idle_timeout_status;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{pin::pin, time::Duration};
use tokio::time::{Instant, timeout_at};
use tonic::Status;

/// A timeout that starts again whenever the client makes progress. Clones share their state.
#[derive(Clone)]
pub struct SendTimeout {
    idle_time: Duration,
    /// The time at which the client last took bytes of the answer.
    last_progress: Arc<Mutex<Instant>>,
}

impl SendTimeout {
    pub fn new(idle_time: Duration) -> Self {
        let last_progress = Arc::new(Mutex::new(Instant::now()));
        Self {
            idle_time,
            last_progress,
        }
    }

    /// Records that the client has taken bytes of the answer.
    pub fn note_progress(&self) {
        *self.last_progress() = Instant::now();
    }

    /// Waits for `event`. Fails if the client takes nothing for the idle time meanwhile.
    pub async fn wait<T>(&self, event: impl Future<Output = T>) -> Result<T, Status> {
        let mut event = pin!(event);
        let mut since = Instant::now();
        loop {
            if let Ok(happened) = timeout_at(since + self.idle_time, &mut event).await {
                return Ok(happened);
            }
            match *self.last_progress() {
                taken if taken > since => since = taken,
                _ => return Err(idle_timeout_status()),
            }
        }
    }

    fn last_progress(&self) -> MutexGuard<'_, Instant> {
        (self.last_progress.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}
