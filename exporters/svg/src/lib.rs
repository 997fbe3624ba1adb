//! Draws plates and wafers to scale, as SVG.
//!
//! The maps of a plate and of a wafer share their page, their legend and their palette.
//! [`on_chuck`] draws either one as it lies on a saw, and [`customer`] has the pictures of a
//! customer's page. [`blocks_map`] shows which blocks to take from a wafer, and [`comparison`] one job in
//! several ways of dicing.

mod blocks;
mod chuck;
mod comparison;
pub mod customer;
mod cuts;
mod legend;
mod page;
mod palette;
mod plate;
mod verify;
mod wafer;

pub use blocks::{blocks_map, places_of_kind};
pub use chuck::{Landmarks, block_on_chuck, on_chuck};
pub use comparison::{Panel, comparison};
pub use page::size_in_mm;
pub use palette::Palette;
pub use verify::{verify, verify_blocks_map};

use dicegrid_model::Workpiece;

/// Draws the map of a plate or a wafer as a whole SVG document.
pub fn draw(workpiece: Workpiece) -> String {
    match workpiece.shot_map {
        Some(map) => wafer::wafer_map(workpiece, map),
        None => plate::plate_map(workpiece),
    }
}
