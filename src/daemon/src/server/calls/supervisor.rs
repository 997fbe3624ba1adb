//! The link between a call and its running job: progress goes to the client, and requests to stop
//! go to the worker.

use crate::server::scratch::Scratch;
use crate::wire::framing::framed_event;
use crate::worker::{Notifier, StopLevel, Supervisor};
use bytes::Bytes;
use dicegrid_proto::v1::event::Kind;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio_util::sync::CancellationToken;

/// The folder and the slot of a call, which its job keeps even when the call has gone. The fields
/// are dropped in turn, so the folder is removed before the slot is free.
pub struct Resources {
    pub folder: Scratch,
    pub _slot: OwnedSemaphorePermit,
}

/// The client's request to stop or cancel the job, which the call and its supervisor share.
#[derive(Default)]
pub struct StopRequest {
    /// The highest level that has been asked for.
    level: Mutex<StopLevel>,
    /// The means to wake the thread that supervises the worker, once the job has one.
    notifier: OnceLock<Notifier>,
}

impl StopRequest {
    /// Raises the level, unless it is higher already, and wakes the supervising thread.
    pub fn raise(&self, stop_level: StopLevel) {
        let mut level = self.level();
        *level = stop_level.max(*level);
        self.notifier.get().inspect(|notifier| notifier.notify());
    }

    fn level(&self) -> MutexGuard<'_, StopLevel> {
        (self.level.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

/// The supervisor of one call's job.
pub struct CallSupervisor {
    pub stop_request: Arc<StopRequest>,
    /// The time at which the search must end, for the client's deadline or the server's limit.
    pub end_of_search: Instant,
    /// A token that is cancelled when the shutdown ends all searches.
    pub is_overdue: CancellationToken,
    /// The sender for progress events, if the call streams its answers.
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

    fn progress(&self, event: Kind) {
        send_event(&self.progress, event);
    }
}

/// Sends an event if the call streams its answers, and the client has room for it. A job never waits for a slow
/// client.
pub fn send_event(progress: &Option<mpsc::WeakSender<Bytes>>, event: Kind) {
    let client = progress.as_ref().and_then(mpsc::WeakSender::upgrade);
    if let (Some(client), Ok(frame)) = (client, framed_event(event)) {
        let _ = client.try_send(frame.into());
    }
}
