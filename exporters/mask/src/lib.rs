//! Writes masks as GDSII and as OASIS, and verifies them.
//!
//! A mask starts with the cells that dicegrid draws. The customers' cells follow, and are streamed
//! from their files. The file for one mask of the process is written in the same way, without the
//! elements on other layers.

mod additions;
mod draw;
mod gdsii;
mod verify;

pub use additions::Additions;
pub use verify::{extent_of, verify, verify_layer_file};

use dicegrid_layout::{
    CellWriter, Compromise, Compromises, Emit, FileFormat, Layouts, Library, MergePlan, OnProgress,
    Selection, oasis,
};
use dicegrid_model::{
    Error, ErrorKind, Fault, LayerMask, Monitor, Progress, Result, Workpiece, byte_counter,
    escaped, listed,
};

/// Everything that is needed to write the mask of one workpiece.
#[derive(Clone, Copy)]
pub struct Mask<'a> {
    pub workpiece: Workpiece<'a>,
    pub layouts: &'a Layouts,
    pub merge: &'a MergePlan<'a>,
    pub additions: &'a Additions,
    /// The mask of the process whose layers alone are written. Without it, all are.
    pub only: Option<&'a LayerMask>,
    /// The date stamp, in seconds since 1970. Only GDSII has dates.
    pub date: i64,
    pub monitor: &'a dyn Monitor,
}

impl Mask<'_> {
    /// Writes the whole mask in one format, and passes its bytes to `emit`.
    pub fn write(&self, format: FileFormat, emit: Emit) -> Result<()> {
        let unit = self.merge.unit;
        match format {
            FileFormat::Gdsii => {
                let mut writer = gdsii::Writer::new(unit, self.date, emit)?;
                self.draw_own_cells(&mut writer)?;
                let ending = writer.into_ending();
                self.copy_each(format, |library, selection, watch| {
                    library.copy_as_gdsii(selection, unit, self.only, watch, emit)
                })?;
                emit(&ending)
            }
            FileFormat::Oasis => {
                let mut writer = oasis::Writer::new(unit, emit)?;
                self.draw_own_cells(&mut writer)?;
                self.warn_of_names(format);
                self.copy_each(format, |library, selection, watch| {
                    library.copy_as_oasis(selection, unit, self.only, watch, &mut writer)
                })?;
                writer.finish()
            }
        }
    }

    fn draw_own_cells(&self, writer: &mut dyn CellWriter) -> Result<()> {
        draw::own_cells(
            self.workpiece,
            self.layouts,
            self.merge,
            self.additions,
            self.only,
            writer,
        )
    }

    /// Calls `copy` for each file of the merge, and warns of what the format cannot hold exactly.
    fn copy_each(
        &self,
        format: FileFormat,
        mut copy: impl FnMut(&Library, &Selection, OnProgress) -> Result<Compromises>,
    ) -> Result<()> {
        let libraries = &self.layouts.libraries;
        let files = &self.merge.files;
        let total = files
            .keys()
            .map(|&file| libraries[file].source.size())
            .sum();
        let watch = byte_counter(self.monitor, |done| Progress::Merging { done, total });
        let mut left = files.iter();
        while let Some((&file, selection)) = left.next() {
            let compromises = match copy(&libraries[file], selection, &watch) {
                Err(error) if error.kind() == ErrorKind::Input => {
                    // The mask cannot be finished. Do a dry run of the remaining files, to report
                    // their faults in the same run.
                    let dry_run = |(&file, selection)| {
                        libraries[file].dry_run(selection, self.merge.unit, format, &watch)
                    };
                    let errors = [error]
                        .into_iter()
                        .chain(left.map(dry_run).filter_map(Result::err));
                    let faults = errors.flat_map(|error| error.faults().to_vec()).collect();
                    self.monitor.check_running()?;
                    return Error::if_any(ErrorKind::Input, faults);
                }
                other => other?,
            };
            let describe = |(compromise, cell): (&Compromise, _)| {
                format!("{} (as in `{cell}`)", compromise.describe())
            };
            let described: Vec<String> = compromises.iter().map(describe).collect();
            // The file with all layers has had the same warning.
            if !described.is_empty() && self.only.is_none() {
                let message = format!("in the {} mask, {}", format.name(), described.join("; "));
                let warning = Fault::new(&libraries[file].source.name, message);
                self.monitor.warn(warning.to_string());
            }
        }
        Ok(())
    }

    /// Warns of the dies whose names the format cannot hold unchanged.
    fn warn_of_names(&self, format: FileFormat) {
        let Workpiece { job, plate, .. } = self.workpiece;
        let names = plate
            .dies
            .iter()
            .map(|placement| &job.dies[placement.die].name);
        let changed: std::collections::BTreeSet<_> = names
            .filter(|&name| format.spelling(name) != **name)
            .collect();
        if !changed.is_empty() && job.rules.mask.layers.names.is_some() && self.only.is_none() {
            let message = format!(
                "in the {} mask, the names of these dies get `?` for characters beyond printable \
                 ASCII: {}",
                format.name(),
                listed(changed.iter().map(|name| format!("`{name}`")))
            );
            self.monitor.warn(escaped(&message));
        }
    }
}
