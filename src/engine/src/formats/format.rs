//! The trait that every output format implements.

use super::naming::Naming;
use super::writer::Writer;
use crate::outcome::StoredFile;
use dicegrid_bin_maps::MapFormat;
use dicegrid_layout::FileFormat;
use dicegrid_model::{Dicing, Job, Monitor, Result, Workpiece};
use std::path::Path;

/// The outcome of verifying a file: its faults, or an error if it cannot be read at all.
pub type Verdict = std::result::Result<Vec<String>, Box<dyn std::error::Error>>;

/// A kind of output file, which can be written and verified.
pub trait Format: Sync {
    /// Returns the format's name in `--formats`. In gRPC it is `FORMAT_` and this name in capitals.
    fn name(&self) -> &'static str;

    /// Returns how the format's files are named. No two formats may claim one name, except that the
    /// masks share their manifest.
    fn naming(&self) -> Naming;

    /// Whether an existing file with one of the format's names was written by the user and not by
    /// dicegrid. Such a file is replaced only if the format is asked for by name.
    fn is_users_file(&self, _file: &Path) -> bool {
        false
    }

    /// Whether the format is written when the user chooses no formats.
    fn is_usual(&self) -> bool {
        true
    }

    /// Returns the layout format if this format is a mask, which holds the customers' layouts.
    fn mask(&self) -> Option<FileFormat> {
        None
    }

    /// Whether the format's files depend on the layouts. `export` reads the layouts only if some
    /// format does.
    fn needs_layouts(&self) -> bool {
        self.mask().is_some()
    }

    /// Returns the format of bin maps if this format is one. The customers' folders get those too.
    fn bin_map(&self) -> Option<MapFormat> {
        None
    }

    /// Whether the format is given the job with all its names, even if the job is anonymous.
    fn sees_names(&self) -> bool {
        self.mask().is_some()
    }

    /// Whether the format's files state the lot or the wafers' IDs.
    fn states_wafer_ids(&self, _dicing: Dicing) -> bool {
        false
    }

    /// Whether the format's files state the SHA-256 of the layouts.
    fn states_hashes(&self) -> bool {
        self.mask().is_some()
    }

    /// Whether the format has files only if the job has a wafer.
    fn needs_wafer(&self) -> bool {
        self.naming().needs_wafer()
    }

    /// Names what a job lacks, besides a wafer, for the format to have any file.
    fn missing_in(&self, _job: &Job) -> Option<&'static str> {
        None
    }

    /// Writes whichever files the format has for a workpiece. With [`Naming::PerWorkpiece`] it is
    /// called for each plate and each wafer. Otherwise it is called once, with the first plate.
    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()>;

    /// Reads the format's files back, compares them with the packing, and returns a verdict for each.
    /// `files` is never empty. Files of earlier releases must pass.
    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict>;
}

/// A file to verify, with what a format may need to know about it.
#[derive(Clone, Copy)]
pub struct WrittenFile<'a> {
    /// The file's name within the output folder.
    pub name: &'a str,
    pub path: &'a Path,
    /// What the file is about. For a file about the whole run, that is the first plate.
    pub workpiece: Workpiece<'a>,
    pub extension: &'a str,
    /// All the files that the result lists.
    pub files: &'a [StoredFile],
    pub monitor: &'a dyn Monitor,
}
