//! Maps to scale: one of a plate, one of a wafer. Both share a page, a legend and a palette.

mod legend;
mod page;
mod palette;
mod plate;
mod verify;
mod wafer;

pub use verify::verify;

use dicegrid_model::Workpiece;

pub fn draw(workpiece: Workpiece) -> String {
    let Workpiece {
        job,
        plate,
        number,
        plates,
        wafer,
    } = workpiece;
    match wafer {
        Some(map) => wafer::wafer_map(job, plate, map, number),
        None => plate::plate_map(job, plate, number, plates),
    }
}
