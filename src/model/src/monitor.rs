//! The interface through which a caller follows a run, and stops it.

use crate::{Error, Goal, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A report on how far a run has come.
#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// The call waits for a server's worker. `place` is its place in the queue, from 1.
    Queued { place: u64 },
    /// Layouts are being read. The numbers count bytes of their files.
    Measuring { done: u64, total: u64 },
    /// The best packing or a bound has improved.
    Solving { goals: Vec<Goal> },
    /// Layouts are being copied into a mask. The numbers count bytes of their files.
    Merging { done: u64, total: u64 },
}

/// The receiver of a run's progress and warnings, which can also stop the run. Any thread of the
/// run may call it.
pub trait Monitor: Sync {
    fn progress(&self, _progress: Progress) {}

    fn warn(&self, _warning: String) {}

    /// Whether the search should end now with the best packing so far.
    fn wants_result(&self) -> bool {
        false
    }

    /// Whether the run should end now without a result.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Returns an error if the run is cancelled, so that long work can stop with `?`.
    fn check_running(&self) -> Result<()> {
        if self.is_cancelled() {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }
}

/// A monitor that ignores everything and never stops the run.
pub struct Unwatched;

impl Monitor for Unwatched {}

/// Makes a callback that any thread can call with the number of bytes that it has just handled. The
/// callback reports the running total to the monitor, wrapped by `progress`, and fails once the run
/// is cancelled.
pub fn byte_counter(
    monitor: &dyn Monitor,
    progress: impl Fn(u64) -> Progress + Sync,
) -> impl Fn(u64) -> Result<()> + Sync {
    let done = AtomicU64::new(0);
    move |bytes| {
        monitor.progress(progress(done.fetch_add(bytes, Relaxed) + bytes));
        monitor.check_running()
    }
}
