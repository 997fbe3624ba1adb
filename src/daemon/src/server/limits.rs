//! What the operator allows the calls.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Jobs that run at once, and calls beyond those that may upload, wait or download.
    pub jobs: u32,
    pub queue: u32,
    /// For each job. Without a number, all cores.
    pub threads: Option<usize>,
    pub solve_time: Duration,
    /// How long a stream may neither send nor take a message.
    pub idle_time: Duration,
    /// How long running searches may go on after a signal to stop.
    pub drain_time: Duration,
    pub upload_bytes: u64,
    pub message_bytes: usize,
}
