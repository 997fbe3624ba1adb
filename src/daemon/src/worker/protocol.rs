//! The protocol between a worker and its parent: the parent sends [`Command`]s, and the worker
//! sends [`Report`]s.
//!
//! 1. The parent sends `Prepare`. The worker loads the plugins, and ends with `Ready` or `Failed`.
//! 2. For each job, the parent sends `Work`, and perhaps `SetStopLevel` while it runs. The worker
//!    ends with `Done` or `Failed`.
//! 3. The parent sends `Quit`.
//!
//! The worker acknowledges `Prepare` and `Work` with `Started`. Its other reports come between that
//! and the last one.
//!
//! Each message is one line of JSON. Both sides are the same build, so nothing here has to stay
//! stable. A call's own gRPC messages can be large, so they lie in its folder as [`REQUEST`] and
//! [`ANSWER`], and are never kept in the daemon's memory.

use crate::wire::status;
use crate::wire::vocabulary::Vocabulary;
use dicegrid_engine::{Request, Sources};
use dicegrid_model::{Error, ErrorKind, Fault};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::{path::Path, time::Duration};
use tonic::Status;

/// The name of the file with the call's task, as the client encoded it.
pub const REQUEST: &str = "request";
/// The name of the file with the messages that answer the call, in gRPC's frames.
pub const ANSWER: &str = "answer";

/// A message from the parent to a worker.
#[derive(Serialize, Deserialize)]
pub enum Command {
    /// Loads the plugins. It comes first, and only once.
    Prepare(Setup),
    /// Starts a job.
    Work(Box<Work>),
    /// Asks the latest job to stop.
    SetStopLevel(StopLevel),
    /// Ends the worker. It comes last, unless the parent has died.
    Quit,
}

/// The plugins and limits that a new worker starts with.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// The lists of libraries to load. The objectives of a later list replace those of an earlier
    /// one.
    pub libraries: Vec<Vec<Library>>,
    /// The worker's limits. The command line's worker has none.
    pub limits: Option<WorkerLimits>,
}

/// A plugin's shared library that a worker is to load.
#[derive(Serialize, Deserialize)]
pub struct Library {
    /// The library's own path, which messages name.
    pub path: OsString,
    /// The path of a snapshot to load instead, if the file has changed.
    pub copy: Option<OsString>,
    /// The name of the objective that the first worker found in it.
    pub objective: Option<String>,
}

impl AsRef<Path> for Library {
    fn as_ref(&self) -> &Path {
        Path::new(&self.path)
    }
}

/// The limits that a daemon sets on a worker.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct WorkerLimits {
    /// The number of threads for a job. `None` means all cores.
    pub threads: Option<usize>,
    /// The most memory that the worker may hold.
    pub memory_bytes: u64,
    /// How long one call into a plugin may take, and how long the worker may be silent.
    pub hang_time: Duration,
    /// How long a job may search.
    pub solve_time: Duration,
}

/// A job for a worker.
#[derive(Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "a command has it in a box")]
pub enum Work {
    /// A run of the command line. Its outcome is the `result.json` in the request's folder.
    Run(Request),
    /// A call to the daemon.
    Call(Call),
}

/// A call to the daemon whose files have all arrived.
#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    pub kind: CallKind,
    /// The call's temporary folder.
    pub folder: OsString,
    pub uploads: Sources,
    /// The longest time limit that the job may ask for.
    pub solve_time: Duration,
    /// The most that the files in the answer of `Pack` may take together.
    pub message_bytes: usize,
    pub vocabulary: Vocabulary,
}

/// The gRPC methods that run a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CallKind {
    Pack,
    PackStream,
    Export,
    Recut,
    Check,
    Inspect,
}

impl CallKind {
    /// Returns whether the method answers with a stream of messages.
    pub fn streams_answers(self) -> bool {
        matches!(self, Self::PackStream | Self::Export | Self::Recut)
    }
}

/// How urgently the parent wants the running job to end. During a job, the level only rises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum StopLevel {
    /// The job goes on.
    #[default]
    Continue,
    /// The search ends with the best packing so far, as the user has asked.
    Stop,
    /// The search ends likewise, but the user has not asked for it, and must be warned.
    CutShort,
    /// The job ends without a result.
    Cancel,
}

/// A message from a worker to its parent.
#[derive(Serialize, Deserialize)]
pub enum Report {
    /// The command has arrived.
    Started,
    /// A library's code is about to run, and is to blame for what may follow.
    UsesPlugin(PluginInUse),
    /// The job has made progress. It holds an encoded `Event`, since JSON has no number for an
    /// infinite bound.
    Progress(Vec<u8>),
    /// A warning for the user, or during the setup, for the log.
    Warning(String),
    /// The worker is busy, and not frozen.
    Heartbeat,
    /// The watchdog has found a hang, and ends the worker. The text says what has not happened, and
    /// for how long.
    Hung(String),
    /// The setup has succeeded. It holds an encoded `ListObjectivesResponse`.
    Ready(Vec<u8>),
    /// The job is over. A call ends so even if it is refused.
    Done(Answer),
    /// The setup, or a run of the command line, has failed.
    Failed(ErrorData),
}

/// The plugin whose code a worker runs, which is named if the worker is lost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PluginInUse {
    /// The name of its objective, or `None` while the library is being loaded.
    pub objective: Option<String>,
    /// The path of its library.
    pub library: String,
}

/// The part of a call's answer that follows the messages in its [`ANSWER`] file.
#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    /// The names of the files in the call's folder that are to be streamed.
    pub files: Vec<String>,
    /// The status that the call ends with, if it has failed.
    pub refusal: Option<StatusData>,
}

/// A gRPC status other than OK, in a form that can be serialised.
#[derive(Serialize, Deserialize)]
pub struct StatusData {
    code: i32,
    message: String,
    details: Vec<u8>,
}

impl From<Status> for StatusData {
    fn from(status: Status) -> Self {
        Self {
            code: status.code().into(),
            message: status.message().into(),
            details: status.details().into(),
        }
    }
}

impl From<StatusData> for Status {
    fn from(refusal: StatusData) -> Self {
        Self::with_details(refusal.code.into(), refusal.message, refusal.details.into())
    }
}

/// An [`Error`] with all its faults, in a form that can be serialised.
#[derive(Serialize, Deserialize)]
pub struct ErrorData {
    /// The name of the error's kind, such as `INPUT`.
    reason: String,
    /// The place and the message of each fault.
    faults: Vec<(String, String)>,
}

impl From<Error> for ErrorData {
    fn from(error: Error) -> Self {
        let pair = |fault: &Fault| (fault.place.clone(), fault.message.clone());
        Self {
            reason: status::reason_of(error.kind()).into(),
            faults: error.faults().iter().map(pair).collect(),
        }
    }
}

impl From<ErrorData> for Error {
    fn from(ErrorData { reason, faults }: ErrorData) -> Self {
        let kind = status::kind_of(&reason).unwrap_or(ErrorKind::Io);
        let faults = faults.into_iter();
        let faults = faults.map(|(place, message)| Fault { place, message });
        let error = Self::if_any(kind, faults.collect()).err();
        error.unwrap_or_else(|| Self::new(kind, "", "the worker gave no cause"))
    }
}

/// Writes one message as a line of JSON, and flushes the pipe.
pub fn send(message: &impl Serialize, pipe: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    pipe.write_all(&line)?;
    pipe.flush()
}

/// Reads the messages from a pipe. The iterator ends when the pipe closes, or at a line that is no
/// message.
pub fn messages<T: DeserializeOwned>(pipe: impl Read) -> impl Iterator<Item = T> {
    let lines = BufReader::new(pipe).lines();
    lines.map_while(|line| serde_json::from_str(&line.ok()?).ok())
}
