//! Follows a call's work, and tells it when to stop.

use crate::server::scratch::Scratch;
use crate::wire::framing::framed_event;
use crate::worker::{Notifier, StopLevel, Supervisor};
use bytes::Bytes;
use dicegrid_proto::v1::event::Kind;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio_util::sync::CancellationToken;

/// What the work holds on to, even when the call has gone. The folder goes first, then the place.
pub struct Resources {
    pub folder: Scratch,
    pub _slot: OwnedSemaphorePermit,
}

/// What the client wants of the work.
#[derive(Default)]
pub struct StopRequest {
    level: Mutex<StopLevel>,
    notifier: OnceLock<Notifier>,
}

impl StopRequest {
    pub fn raise(&self, stop_level: StopLevel) {
        let mut level = self.level();
        *level = stop_level.max(*level);
        self.notifier.get().inspect(|notifier| notifier.notify());
    }

    fn level(&self) -> MutexGuard<'_, StopLevel> {
        (self.level.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct CallSupervisor {
    pub stop_request: Arc<StopRequest>,
    /// For the client's deadline, or for the server's limit.
    pub end_of_search: Instant,
    /// Is set when the server wants all searches to end.
    pub is_overdue: CancellationToken,
    pub progress: Option<mpsc::WeakSender<Bytes>>,
    pub _resources: Arc<Resources>,
}

impl Supervisor for CallSupervisor {
    fn set_notifier(&self, notifier: Notifier) {
        let _ = self.stop_request.notifier.set(notifier);
    }

    fn stop_level(&self) -> StopLevel {
        let is_due = Instant::now() >= self.end_of_search || self.is_overdue.is_cancelled();
        let stop_level = *self.stop_request.level();
        match is_due {
            true => stop_level.max(StopLevel::CutShort),
            false => stop_level,
        }
    }

    /// The work never waits for a slow client.
    fn progress(&self, event: Kind) {
        let client = self.progress.as_ref().and_then(mpsc::WeakSender::upgrade);
        if let (Some(client), Ok(frame)) = (client, framed_event(event)) {
            let _ = client.try_send(frame.into());
        }
    }
}
