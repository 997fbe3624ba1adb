//! How a caller follows and stops a run.

use crate::{Error, Goal, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// Bytes of the layout files that have been read.
    Measuring { done: u64, total: u64 },
    /// The best packing or a bound has improved.
    Solving { goals: Vec<Goal> },
    /// Bytes of layouts that have gone into a mask.
    Merging { done: u64, total: u64 },
}

/// Called from any thread of a run.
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

    fn go_on(&self) -> Result<()> {
        if self.is_cancelled() {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }
}

/// For a run that nobody follows.
pub struct Unwatched;

impl Monitor for Unwatched {}

/// Gives a function that is told of each batch of bytes, from any thread. It reports their sum as
/// `progress` puts it, and fails once the run is cancelled.
pub fn byte_counter(
    monitor: &dyn Monitor,
    progress: impl Fn(u64) -> Progress + Sync,
) -> impl Fn(u64) -> Result<()> + Sync {
    let done = AtomicU64::new(0);
    move |bytes| {
        monitor.progress(progress(done.fetch_add(bytes, Relaxed) + bytes));
        monitor.go_on()
    }
}
