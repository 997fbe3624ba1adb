//! The limits that the operator sets on calls and jobs.

use std::time::Duration;

/// The daemon's limits, as the flags of `dicegrid serve` give them.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The number of jobs that run at once, which is the number of workers.
    pub jobs: u32,
    /// The number of further calls that may upload, wait or download.
    pub queue: u32,
    /// The number of threads for each job. `None` means all cores.
    pub threads: Option<usize>,
    /// The most memory that one job may hold.
    pub memory_bytes: u64,
    /// How long one job may search.
    pub solve_time: Duration,
    /// How long one call into a plugin may take.
    pub hang_time: Duration,
    /// How long a call may wait for the client to send or to take something.
    pub idle_time: Duration,
    /// How long calls may go on as usual after a signal to stop.
    pub drain_time: Duration,
    /// The most that one call may upload, over all its files.
    pub upload_bytes: u64,
    /// The largest size of one message, also once it is decompressed.
    pub message_bytes: usize,
}

impl Limits {
    /// Returns the number of calls with a job that may be under way at once. Each holds one slot.
    pub fn slots(&self) -> u32 {
        self.jobs + self.queue
    }
}

/// The size up to which a message is cheap to decode. It is the limit for the requests that hold
/// next to nothing, and so need no slot in the queue.
pub const SMALL_MESSAGE_BYTES: usize = 64 << 10;
