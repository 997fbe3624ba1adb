//! Masks as GDSII. gds21 writes what dicegrid draws, and the customers' cells are streamed in after
//! it.

mod draw;
mod verify;

pub use verify::verify;

use dicegrid_layout::{Layouts, Merge};
use dicegrid_model::{Monitor, Progress, Result, Workpiece, byte_counter};
use draw::Pen;

/// `date` is in seconds since 1970. `emit` gets the file's bytes in order.
pub fn write(
    workpiece: Workpiece,
    layouts: &Layouts,
    merge: &Merge,
    date: i64,
    monitor: &dyn Monitor,
    emit: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut pen = Pen::new(merge, date, emit)?;
    pen.plate(workpiece, layouts)?;
    pen.wafer(workpiece)?;
    let ending = pen.into_ending();

    let libraries = merge.files.keys().map(|&file| &layouts.libraries[file]);
    let total = libraries.map(|library| library.source.size()).sum();
    let watch = byte_counter(monitor, |done| Progress::Merging { done, total });
    for (&file, selection) in &merge.files {
        layouts.libraries[file].copy_as_gdsii(selection, merge.unit, &watch, emit)?;
    }
    emit(&ending)
}
