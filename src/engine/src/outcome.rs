//! The outcome of a run, which is what an engine returns.

use dicegrid_model::{Job, Packing};
use serde::{Deserialize, Serialize};

/// The name of the file that stores an outcome.
pub const RESULT: &str = "result.json";

/// A job with its packing and the list of its files. It is serialised as `result.json`.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub job: Job,
    pub packing: Packing,
    /// The warnings from reading the job and from the search, which an export could not give again.
    pub job_warnings: Vec<String>,
    /// The files beside `result.json`.
    pub files: Vec<StoredFile>,
}

/// An output file, as `result.json` lists it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub sha256: String,
}

impl Outcome {
    /// Lists the names of all the outcome's files, `result.json` first.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        let others = self.files.iter().map(|file| file.name.as_str());
        std::iter::once(RESULT).chain(others)
    }
}
