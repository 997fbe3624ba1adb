//! What the engine needs of an output format.

use super::writer::Writer;
use crate::outcome::StoredFile;
use dicegrid_layout::FileFormat;
use dicegrid_model::{Monitor, Result, Workpiece};
use std::path::Path;

/// What is wrong with a file, or else why it cannot be read at all.
pub type Verdict = std::result::Result<Vec<String>, Box<dyn std::error::Error>>;

pub trait Format: Sync {
    /// Its name in `--formats`. On the wire it is `FORMAT_` and the same in capitals.
    fn name(&self) -> &'static str;

    /// What may follow `plate-N.`, or `wafer-N.`, in the names of its files.
    fn extensions(&self, is_wafer: bool) -> &'static [&'static str];

    /// Is there if it has one file about the whole run. It is then given only the first plate.
    fn sole_file(&self) -> Option<&'static str> {
        None
    }

    /// Whether a file of one of its names is the user's own. Such a one is left alone.
    fn is_foreign(&self, _file: &Path) -> bool {
        false
    }

    /// Whether it has files only for wafers.
    fn needs_wafer(&self) -> bool {
        self.extensions(false).is_empty() && self.sole_file().is_none()
    }

    /// Whether it is written without being asked for.
    fn is_usual(&self) -> bool {
        true
    }

    /// Is there if it holds the customers' layouts.
    fn mask(&self) -> Option<FileFormat> {
        None
    }

    /// Whether its files depend on the layouts. Only then does `export` read them.
    fn needs_layouts(&self) -> bool {
        self.mask().is_some()
    }

    /// Is called for each plate and each wafer, and writes whichever files it has for that.
    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()>;

    /// Reads one of its files back, and holds it against the packing. Files of earlier releases
    /// must pass.
    fn verify(&self, workpiece: Workpiece, file: Written) -> Verdict;
}

/// A file to verify.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub path: &'a Path,
    pub extension: &'a str,
    /// All that the result lists.
    pub files: &'a [StoredFile],
    pub monitor: &'a dyn Monitor,
}
