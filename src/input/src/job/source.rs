//! Where a job comes from.

use serde_json::{Map, Value as Json};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum JobSource<'a> {
    /// A job file, a die table, a layout or a folder of layouts.
    Path(&'a Path),
    /// What a job file would hold. Its paths start from the working folder.
    Tree(&'a Map<String, Json>),
}

impl<'a> JobSource<'a> {
    /// What messages call it.
    pub fn name(self) -> &'a Path {
        match self {
            Self::Path(path) => path,
            Self::Tree(_) => Path::new("job"),
        }
    }
}
