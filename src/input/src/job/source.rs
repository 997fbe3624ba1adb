//! The forms in which a caller can give a job.

use serde_json::{Map, Value as Json};
use std::path::Path;

/// A job to be read, either from the file system or from memory.
#[derive(Clone, Copy)]
pub enum JobSource<'a> {
    /// A job file, a die table, a layout or a folder of layouts.
    Path(&'a Path),
    /// The contents of a job file as JSON. Its paths are relative to the working folder.
    Tree(&'a Map<String, Json>),
}

impl<'a> JobSource<'a> {
    /// Returns the job's name in messages.
    pub fn name(self) -> &'a Path {
        match self {
            Self::Path(path) => path,
            Self::Tree(_) => Path::new("job"),
        }
    }
}
