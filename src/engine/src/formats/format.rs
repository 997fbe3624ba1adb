//! What the engine needs of an output format.

use super::naming::Naming;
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

    /// How its files are named. No two formats may claim one name, but for a mask's manifest.
    fn naming(&self) -> Naming;

    /// Whether a file of one of its names is the user's own. Such a one is left alone.
    fn is_foreign(&self, _file: &Path) -> bool {
        false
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

    /// Writes whichever files the format has for a workpiece. With [`Naming::PerWorkpiece`] it is
    /// called for each plate and each wafer. Otherwise it is called once, with the first plate.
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
