//! The writer through which formats create their files.

use super::is_output_name;
use crate::disk::{self, unwritable};
use crate::outcome::StoredFile;
use dicegrid_bin_maps::MapFormat;
use dicegrid_layout::{FileFormat, Layouts};
use dicegrid_mask::Additions;
use dicegrid_model::{Error, Monitor, Result};
use std::io::{self, Write};
use std::path::Path;

/// Creates a run's files in one folder, and records the name and the SHA-256 of each. It also
/// carries what formats need besides the workpiece.
pub struct Writer<'a> {
    /// The formats of the masks, and those of the bin maps, that the run writes.
    pub masks: Vec<FileFormat>,
    pub bin_maps: Vec<MapFormat>,
    pub layouts: &'a Layouts,
    /// What is added to each plate. It is empty if the layouts were not read.
    pub additions: &'a [Additions],
    /// The masks' date stamp, in seconds since 1970.
    pub date: i64,
    pub monitor: &'a dyn Monitor,
    /// Returns the run's warnings, with no more of a path than a report may show.
    pub warnings_so_far: &'a (dyn Fn() -> Vec<String> + Sync),
    pub folder: &'a Path,
    /// The files that have been written so far.
    pub files: Vec<StoredFile>,
}

impl Writer<'_> {
    /// Writes a file from a function whose only errors are those of I/O.
    pub fn file(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let write = |out: &mut dyn Write| write(out).map_err(|error| unwritable(name, error));
        self.hashed_file(name, write).map(drop)
    }

    /// Writes a file, and returns its SHA-256. It refuses a name that no format claims.
    pub fn hashed_file(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<String> {
        self.monitor.check_running()?;
        if !is_output_name(name) {
            return Err(Error::io(name, "no format may write a file of this name"));
        }
        let sha256 = disk::write_hashed(self.folder, name, write)?;
        self.files.push(StoredFile {
            name: name.into(),
            sha256: sha256.clone(),
        });
        Ok(sha256)
    }
}
