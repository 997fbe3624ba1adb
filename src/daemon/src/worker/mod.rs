//! Jobs in processes of their own, so that a crash, a hang or a lack of memory ends only the job.
//!
//! A [`Launcher`] starts this same program as `dicegrid worker`, and gives a [`Worker`] to hand it
//! work by. `inside` is what runs there. The two speak the `protocol` over a pair of pipes. A
//! worker ends when its parent's pipe closes, so it never outlives the parent.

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
