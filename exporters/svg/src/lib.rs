//! Maps to scale: one of a plate, one of a wafer. Both share a page, a legend and a palette.

mod legend;
mod page;
mod palette;
mod plate;
mod wafer;

pub use plate::plate_map;
pub use wafer::wafer_map;
