//! What comes out of the engine.

use dicegrid_model::{Job, Packing};
use serde::{Deserialize, Serialize};

/// The file that holds an outcome.
pub const RESULT: &str = "result.json";

#[derive(Clone, Debug)]
pub struct Outcome {
    pub job: Job,
    pub packing: Packing,
    /// The files beside `result.json`.
    pub files: Vec<StoredFile>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub sha256: String,
}

impl Outcome {
    /// The names of all its files, `result.json` first.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        let others = self.files.iter().map(|file| file.name.as_str());
        std::iter::once(RESULT).chain(others)
    }
}
