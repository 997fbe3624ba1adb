//! Follows a call's work, and tells it when to stop.

use crate::server::scratch::Scratch;
use crate::wire::framing::framed_event;
use crate::worker::{Bell, Overseer, Wish};
use bytes::Bytes;
use dicegrid_proto::v1::event::Kind;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio_util::sync::CancellationToken;

/// What the work holds on to, even when the call has gone. The folder goes first, then the place.
pub struct Lease {
    pub folder: Scratch,
    pub _place: OwnedSemaphorePermit,
}

/// What the client wants of the work.
#[derive(Default)]
pub struct Wishes {
    strongest: Mutex<Wish>,
    bell: OnceLock<Bell>,
}

impl Wishes {
    pub fn raise(&self, wish: Wish) {
        let mut strongest = self.strongest();
        *strongest = wish.max(*strongest);
        self.bell.get().inspect(|bell| bell.ring());
    }

    fn strongest(&self) -> MutexGuard<'_, Wish> {
        (self.strongest.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Watcher {
    pub wishes: Arc<Wishes>,
    /// For the client's deadline, or for the server's limit.
    pub end_of_search: Instant,
    /// Is set when the server wants all searches to end.
    pub is_overdue: CancellationToken,
    pub progress: Option<mpsc::WeakSender<Bytes>>,
    pub _lease: Arc<Lease>,
}

impl Overseer for Watcher {
    fn take_bell(&self, bell: Bell) {
        let _ = self.wishes.bell.set(bell);
    }

    fn wish(&self) -> Wish {
        let is_due = Instant::now() >= self.end_of_search || self.is_overdue.is_cancelled();
        let wish = *self.wishes.strongest();
        match is_due {
            true => wish.max(Wish::CutShort),
            false => wish,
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
