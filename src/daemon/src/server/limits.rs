//! What the operator allows the calls.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Jobs that run at once, and calls beyond those that may upload, wait or download.
    pub jobs: u32,
    pub queue: u32,
    /// For each job. Without a number, all cores.
    pub threads: Option<usize>,
    /// For each job.
    pub memory_bytes: u64,
    pub solve_time: Duration,
    /// How long one call into a plugin may take.
    pub hang_time: Duration,
    /// How long a call may wait for the client to send or to take something.
    pub idle_time: Duration,
    /// How long calls may go on as usual after a signal to stop.
    pub drain_time: Duration,
    pub upload_bytes: u64,
    pub message_bytes: usize,
}

impl Limits {
    /// Calls for a job that may be under way at once.
    pub fn slots(&self) -> u32 {
        self.jobs + self.queue
    }
}

/// For the requests that hold next to nothing, and so need no place in the queue.
pub const SMALL_MESSAGE_BYTES: usize = 64 << 10;
