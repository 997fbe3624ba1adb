//! What a worker and its parent tell each other: a line of JSON for each message. Both are the same
//! build, so nothing here has to stay stable.

use crate::wire::status;
use dicegrid_engine::{Request, Sources};
use dicegrid_model::{Error, ErrorKind, Fault};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::{path::Path, time::Duration};
use tonic::Status;

// A call's messages can be large, so they lie in its folder and never in the daemon's memory.
/// The file with the call's task, as the client encoded it.
pub const REQUEST: &str = "request";
/// The file with the messages that answer it, in gRPC's frames.
pub const ANSWER: &str = "answer";

#[derive(Serialize, Deserialize)]
pub enum Command {
    /// Comes first, and once.
    Prepare(Setup),
    Work(Box<Work>),
    /// About the latest work.
    SetStopLevel(StopLevel),
    /// Comes last, unless the parent has died.
    Quit,
}

#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// Those of a later list replace those of an earlier one.
    pub libraries: Vec<Vec<Library>>,
    pub limits: Option<WorkerLimits>,
}

#[derive(Serialize, Deserialize)]
pub struct Library {
    pub path: OsString,
    /// What to load instead, if the file has changed.
    pub copy: Option<OsString>,
    /// What the first worker found in it.
    pub objective: Option<String>,
}

impl AsRef<Path> for Library {
    fn as_ref(&self) -> &Path {
        Path::new(&self.path)
    }
}

/// What a daemon allows a worker. The command line's has no bounds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct WorkerLimits {
    /// Without a number, all cores.
    pub threads: Option<usize>,
    pub memory_bytes: u64,
    pub hang_time: Duration,
    pub solve_time: Duration,
}

#[derive(Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "a command has it in a box")]
pub enum Work {
    /// For the command line. The outcome is the `result.json` in the request's folder.
    Run(Request),
    Call(Call),
}

/// A call to the daemon whose files have all arrived.
#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    pub kind: CallKind,
    pub folder: OsString,
    pub uploads: Sources,
    pub solve_time: Duration,
    pub message_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CallKind {
    Pack,
    PackStream,
    Export,
    Check,
    Inspect,
}

impl CallKind {
    pub fn streams_answers(self) -> bool {
        matches!(self, Self::PackStream | Self::Export)
    }
}

/// What the parent wants of the work under way. It only ever rises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum StopLevel {
    #[default]
    Continue,
    /// The user is content with the best packing so far.
    Stop,
    /// The same, but the user has not asked for it, and must be warned.
    CutShort,
    Cancel,
}

#[derive(Serialize, Deserialize)]
pub enum Report {
    /// The order has arrived.
    Started,
    /// A library's code is about to run, and is to blame for what may follow.
    UsesPlugin(PluginInUse),
    /// An `Event`, encoded. JSON has no number for an infinite bound.
    Progress(Vec<u8>),
    Warning(String),
    /// The worker is busy, and not frozen.
    Heartbeat,
    /// The worker's last word. It says what has not happened, and for how long.
    Hung(String),
    /// Ends the setup. It holds a `ListObjectivesResponse`, encoded.
    Ready(Vec<u8>),
    Done(Answer),
    /// Ends the setup, or a run.
    Failed(ErrorData),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PluginInUse {
    /// None while the library is being loaded.
    pub objective: Option<String>,
    pub library: String,
}

/// What follows the messages in a call's [`ANSWER`].
#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    /// Those in the call's folder that are to be streamed.
    pub files: Vec<String>,
    pub refusal: Option<StatusData>,
}

/// A status other than OK.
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

/// An error, whole.
#[derive(Serialize, Deserialize)]
pub struct ErrorData {
    /// The name of its kind.
    reason: String,
    /// Places and messages.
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

pub fn send(message: &impl Serialize, pipe: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    pipe.write_all(&line)?;
    pipe.flush()
}

/// They end when the pipe closes, or holds anything else.
pub fn messages<T: DeserializeOwned>(pipe: impl Read) -> impl Iterator<Item = T> {
    let lines = BufReader::new(pipe).lines();
    lines.map_while(|line| serde_json::from_str(&line.ok()?).ok())
}
