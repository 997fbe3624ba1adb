//! The reasons for which a worker is lost, as an error for the command line and as a status for a
//! client.

use super::protocol::PluginInUse;
use crate::wire::status;
use crate::wire::vocabulary::Vocabulary;
use dicegrid_model::{Error, ErrorKind, grouped};
use tonic::{Code, Status};

/// The death of a worker during a command, whether it crashed or was killed.
#[derive(Debug)]
pub struct WorkerLoss {
    pub cause: Cause,
    /// The plugin whose code the job has used, if any.
    pub plugin_in_use: Option<PluginInUse>,
    /// Whether the worker had acknowledged the command. If not, it was lost already, and the job is
    /// not to blame.
    pub has_started: bool,
}

/// The reason for which a worker was lost.
#[derive(Debug)]
pub enum Cause {
    /// The process has died. The text is the signal or the exit status.
    Crash(String),
    /// The job has hung. The text says what has not happened, and for how long.
    Hang(String),
    /// The process has gone over this limit on its memory, in bytes.
    Memory(u64),
    /// The job was cancelled, and did not end by itself in time.
    Cancelled,
}

impl Cause {
    /// Returns the cause's name in the log and the metrics.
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
    /// Returns the name of the plugin's objective, if the job has used one.
    pub fn objective(&self) -> Option<&str> {
        self.plugin_in_use.as_ref()?.objective.as_deref()
    }

    /// Converts the loss to an error, which names the plugin's library if there is one.
    pub fn to_error(&self) -> Error {
        match (&self.cause, &self.plugin_in_use) {
            (Cause::Cancelled, _) => Error::cancelled(),
            (_, Some(plugin_in_use)) => {
                Error::new(ErrorKind::Plugin, &plugin_in_use.library, self.message())
            }
            (_, None) => Error::io("", self.message()),
        }
    }

    /// Converts the loss to a gRPC status. That is never UNAVAILABLE, which would have a client try
    /// the job on every replica.
    pub fn to_status(&self, vocabulary: Vocabulary) -> Status {
        let (code, reason) = match self.cause {
            Cause::Crash(_) => (Code::Internal, "CRASH"),
            Cause::Hang(_) => (Code::Internal, "HANG"),
            Cause::Memory(_) => (Code::ResourceExhausted, "MEMORY"),
            Cause::Cancelled => (Code::Cancelled, "CANCELLED"),
        };
        status::with_reason(code, reason, &vocabulary.reword(&self.message()))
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
