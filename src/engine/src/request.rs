//! The [`Engine`] trait, and the requests that an engine takes.

use crate::formats::Formats;
use crate::inspection::Inspection;
use crate::outcome::Outcome;
use crate::sources::Sources;
use dicegrid_model::{Draft, Monitor, Result, Rules};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Something that carries out requests, in this process or elsewhere.
pub trait Engine {
    /// Carries out a request. Progress and warnings go to the monitor, which can also end the
    /// search early or cancel the run.
    fn run(&self, request: Request, monitor: &dyn Monitor) -> Result<Outcome>;

    /// Reports on a job's layouts. A layout that a run would refuse is no error here: the report
    /// says why.
    fn inspect(&self, request: InspectionRequest, monitor: &dyn Monitor) -> Result<Inspection>;
}

/// A request for what a run would say about a job's layouts.
#[derive(Clone, Debug)]
pub struct InspectionRequest {
    pub draft: Draft,
    pub sources: Sources,
    /// The formats that the run would write.
    pub formats: Formats,
    pub threads: Option<usize>,
}

/// Everything that a run depends on, except the objectives. It is plain data, so that it can be
/// sent to another process.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub task: Task,
    /// The folder that the files are written into, which must be empty. For a check, it is the
    /// folder that holds them.
    #[serde(with = "crate::any_path")]
    pub folder: PathBuf,
    pub sources: Sources,
    pub formats: Formats,
    /// The masks' date stamp, in seconds since 1970.
    pub date: i64,
    /// The caller's own warnings, such as those from reading the job. The report lists them.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The number of threads. `None` uses all cores.
    pub threads: Option<usize>,
}

/// What a request asks the engine to do.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    /// Packs a job, and writes its files.
    Pack(#[serde(with = "dicegrid_input::stored")] Draft),
    /// Writes the files of a saved result from the layouts as they are now. No die moves.
    Export(Box<Outcome>),
    /// Writes the files for sawing a saved result's wafers with other orders or another saw. The job
    /// is the result's own, of which only the keys that a recut may change are taken.
    Recut(
        Box<Outcome>,
        #[serde(with = "dicegrid_input::stored")] Draft,
    ),
    /// Verifies the result in the folder, and reads the files beside it back.
    Check,
}

impl Task {
    /// Returns the rules of the job to pack, or of the saved result. A check has none.
    pub fn rules_mut(&mut self) -> Option<&mut Rules> {
        match self {
            Self::Pack(draft) => Some(&mut draft.rules),
            Self::Export(saved) => Some(&mut saved.job.rules),
            Self::Recut(saved, _) => Some(&mut saved.job.rules),
            Self::Check => None,
        }
    }
}

impl Request {
    /// Makes a request that has no layouts, and writes only `result.json`.
    pub fn new(task: Task, folder: impl Into<PathBuf>) -> Self {
        Self {
            task,
            folder: folder.into(),
            sources: Sources::default(),
            formats: Formats::default(),
            date: 0,
            warnings: Vec::new(),
            threads: None,
        }
    }
}
