//! Runs jobs in child processes, so that a crash, a hang or a lack of memory ends only the job.
//!
//! 1. A [`Launcher`] starts this same program as `dicegrid worker`, and returns a [`Worker`], the
//!    parent's handle to it. `inside` is the code that runs in the child.
//! 2. The parent sends commands and the child sends reports, over a pair of pipes. `protocol`
//!    defines both.
//! 3. While a job runs, the parent watches the child's memory and heartbeat, and a watchdog thread
//!    in the child looks for hangs. If either fails the job, the child is killed, and `loss` says
//!    why.
//!
//! A worker ends when its parent's pipe closes, so it never outlives the parent.

mod handle;
mod inside;
mod launcher;
mod loss;
mod protocol;
mod snapshot;

pub use handle::{Notifier, Supervisor, Worker};
pub use inside::{precheck, work};
pub use launcher::Launcher;
pub use protocol::{ANSWER, Answer, Call, CallKind, REQUEST, StopLevel, Work, WorkerLimits};
