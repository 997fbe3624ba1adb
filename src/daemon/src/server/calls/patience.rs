//! Waits for a client as long as it keeps taking something of its answer.

use super::impatient::idled;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{pin::pin, time::Duration};
use tokio::time::{Instant, timeout_at};
use tonic::Status;

#[derive(Clone)]
pub struct Patience {
    idle_time: Duration,
    last_taken: Arc<Mutex<Instant>>,
}

impl Patience {
    pub fn new(idle_time: Duration) -> Self {
        let last_taken = Arc::new(Mutex::new(Instant::now()));
        Self {
            idle_time,
            last_taken,
        }
    }

    pub fn note_taken(&self) {
        *self.last_taken() = Instant::now();
    }

    pub async fn wait<T>(&self, event: impl Future<Output = T>) -> Result<T, Status> {
        let mut event = pin!(event);
        let mut since = Instant::now();
        loop {
            if let Ok(happened) = timeout_at(since + self.idle_time, &mut event).await {
                return Ok(happened);
            }
            match *self.last_taken() {
                taken if taken > since => since = taken,
                _ => return Err(idled()),
            }
        }
    }

    fn last_taken(&self) -> MutexGuard<'_, Instant> {
        (self.last_taken.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}
