//! Why a worker is lost, in words for the command line and as a status for a client.

use super::protocol::PluginInUse;
use crate::wire::status;
use dicegrid_model::{Error, ErrorKind, grouped};
use tonic::{Code, Status};

#[derive(Debug)]
pub struct WorkerLoss {
    pub cause: Cause,
    /// The library whose code the work has used, if any.
    pub plugin_in_use: Option<PluginInUse>,
    /// If not, the worker was lost already, and the work is not to blame.
    pub has_started: bool,
}

#[derive(Debug)]
pub enum Cause {
    /// With the signal or the exit status.
    Crash(String),
    /// With what has not happened, and for how long.
    Hang(String),
    /// With the limit, in bytes.
    Memory(u64),
    /// The work was cancelled, and did not end by itself.
    Cancelled,
}

impl Cause {
    /// For the log and the metrics.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Crash(_) => "crash",
            Self::Hang(_) => "hang",
            Self::Memory(_) => "memory",
            Self::Cancelled => "cancelled",
        }
    }
}

impl WorkerLoss {
    pub fn objective(&self) -> Option<&str> {
        self.plugin_in_use.as_ref()?.objective.as_deref()
    }

    pub fn to_error(&self) -> Error {
        match (&self.cause, &self.plugin_in_use) {
            (Cause::Cancelled, _) => Error::cancelled(),
            (_, Some(plugin_in_use)) => {
                Error::new(ErrorKind::Plugin, &plugin_in_use.library, self.message())
            }
            (_, None) => Error::io("", self.message()),
        }
    }

    /// None of these is UNAVAILABLE, which would have a client try the job on every replica.
    pub fn to_status(&self) -> Status {
        let (code, reason) = match self.cause {
            Cause::Crash(_) => (Code::Internal, "CRASH"),
            Cause::Hang(_) => (Code::Internal, "HANG"),
            Cause::Memory(_) => (Code::ResourceExhausted, "MEMORY"),
            Cause::Cancelled => (Code::Cancelled, "CANCELLED"),
        };
        status::with_reason(code, reason, &self.message())
    }

    fn message(&self) -> String {
        let subject = match (self.objective(), &self.plugin_in_use) {
            (Some(name), _) => format!("the job with the plugin `{name}`"),
            (None, Some(_)) => "loading the plugin".into(),
            (None, None) => "the job".into(),
        };
        match &self.cause {
            Cause::Crash(signal) if signal == "SIGKILL" => format!(
                "{subject} crashed: its worker was killed with SIGKILL, as happens when the \
                 machine runs out of memory"
            ),
            Cause::Crash(cause) => format!("{subject} crashed ({cause})"),
            Cause::Hang(symptom) => format!("{subject} hung: {symptom} (--max-hang-time)"),
            Cause::Memory(limit) => format!(
                "{subject} went over the memory limit of {} MiB (--max-memory)",
                grouped(limit >> 20)
            ),
            Cause::Cancelled => format!("{subject} was cancelled"),
        }
    }
}
