//! What goes into the engine.

use crate::formats::Formats;
use crate::inspection::Inspection;
use crate::outcome::Outcome;
use crate::sources::Sources;
use dicegrid_model::{Draft, Monitor, Result};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub trait Engine {
    /// Progress and warnings go to the monitor, which can also end the search early or cancel the
    /// run.
    fn run(&self, request: Request, monitor: &dyn Monitor) -> Result<Outcome>;

    /// A layout that a run would refuse is no error here: the report says why.
    fn inspect(&self, inquiry: Inquiry, monitor: &dyn Monitor) -> Result<Inspection>;
}

/// Asks what a run would say about a job's layouts.
#[derive(Clone, Debug)]
pub struct Inquiry {
    pub draft: Draft,
    pub sources: Sources,
    /// Those that the run would write.
    pub formats: Formats,
    pub threads: Option<usize>,
}

/// All that a run depends on, but for the objectives. It is plain data, so that another process can
/// be given it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub task: Task,
    /// Where the files are written, or for a check, where they lie. A folder to write into must be
    /// empty.
    #[serde(with = "crate::any_path")]
    pub folder: PathBuf,
    pub sources: Sources,
    pub formats: Formats,
    /// The masks' date stamp, in seconds since 1970.
    pub date: i64,
    /// Without a number, all cores work.
    pub threads: Option<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    /// Packs a job, and writes its files.
    Pack(#[serde(with = "dicegrid_input::stored")] Draft),
    /// Writes the files of a saved result from the layouts as they are now. No die moves.
    Export(Outcome),
    /// Verifies the result in the folder, and reads the files beside it back.
    Check,
}

impl Request {
    /// A request without layouts, for `result.json` alone.
    pub fn new(task: Task, folder: impl Into<PathBuf>) -> Self {
        Self {
            task,
            folder: folder.into(),
            sources: Sources::default(),
            formats: Formats::default(),
            date: 0,
            threads: None,
        }
    }
}
