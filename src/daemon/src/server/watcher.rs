//! Follows a call's work, and tells it when to stop.

use crate::wire::result::progress_to_wire;
use dicegrid_model::{Monitor, Progress};
use dicegrid_proto::v1::event::Kind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use tokio::sync::mpsc;
use tonic::Status;

pub struct Watcher {
    /// When the search must end: for the client's deadline, and for the server's limit.
    deadline: Option<Instant>,
    limit: OnceLock<Instant>,
    is_closing: Arc<AtomicBool>,
    is_stopped: AtomicBool,
    is_cancelled: AtomicBool,
    was_cut_short: AtomicBool,
    events: Option<mpsc::WeakSender<Result<Kind, Status>>>,
    warnings: Mutex<Vec<String>>,
}

impl Watcher {
    pub fn new(
        deadline: Option<Instant>,
        is_closing: Arc<AtomicBool>,
        events: Option<mpsc::Sender<Result<Kind, Status>>>,
    ) -> Self {
        Self {
            deadline,
            limit: OnceLock::new(),
            is_closing,
            is_stopped: AtomicBool::new(false),
            is_cancelled: AtomicBool::new(false),
            was_cut_short: AtomicBool::new(false),
            events: events.map(|events| events.downgrade()),
            warnings: Mutex::default(),
        }
    }

    pub fn start_clock(&self, solve_time: Duration) {
        self.limit.get_or_init(|| Instant::now() + solve_time);
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    pub fn take_warnings(&self) -> Vec<String> {
        if self.was_cut_short.swap(false, Relaxed) {
            let warning = "a deadline or the server ended the search early, so another run may \
                           give another result";
            self.warn(warning.into());
        }
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Monitor for Watcher {
    /// The work never waits for a slow client.
    fn progress(&self, progress: Progress) {
        // Bytes are counted in steps of 256 kB, and a client hears of one step in 64.
        let is_minor = match progress {
            Progress::Measuring { done, total } | Progress::Merging { done, total } => {
                done < total && (done >> 18) % 64 != 0
            }
            Progress::Solving { .. } => false,
        };
        if let Some(events) = self
            .events
            .as_ref()
            .filter(|_| !is_minor)
            .and_then(mpsc::WeakSender::upgrade)
        {
            let _ = events.try_send(Ok(progress_to_wire(progress)));
        }
    }

    fn warn(&self, warning: String) {
        self.warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(warning);
    }

    fn wants_result(&self) -> bool {
        let now = Instant::now();
        if self
            .deadline
            .iter()
            .chain(self.limit.get())
            .any(|&end| now >= end)
            || self.is_closing.load(Relaxed)
        {
            self.was_cut_short.store(true, Relaxed);
            return true;
        }
        self.is_stopped.load(Relaxed)
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}
