//! Maps to scale: one of a plate and one of a wafer, which share a page, a legend and a palette;
//! and either as it lies on a saw.

mod chuck;
mod cuts;
mod legend;
mod page;
mod palette;
mod plate;
mod verify;
mod wafer;

pub use chuck::{Landmarks, on_chuck};
pub use page::size_in_mm;
pub use palette::Palette;
pub use verify::verify;

use dicegrid_model::Workpiece;

pub fn draw(workpiece: Workpiece) -> String {
    match workpiece.shot_map {
        Some(map) => wafer::wafer_map(workpiece, map),
        None => plate::plate_map(workpiece),
    }
}
