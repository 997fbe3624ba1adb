//! Draws the pictures of a customer's page, each as an SVG element.
//!
//! They take a packing that holds only that customer's dies. They draw no cut and no line of the
//! grid either, since those would show the sizes of the other dies.

mod chip;
mod places;

pub use chip::chip_drawing;
pub use places::{plate_figure, wafer_figure};
