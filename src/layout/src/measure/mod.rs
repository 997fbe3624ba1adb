//! How far a layout's cells reach, and what they are made of.
//!
//! `scan` reads each cell's own elements. `hierarchy` then adds what the cell places, so that
//! nothing is flattened. The result is a `Library`, from which a `Design` is one cell with all that
//! lies under it.

pub(crate) mod cell;
mod design;
mod frame;
pub(crate) mod geometry;
pub(crate) mod grid;
pub(crate) mod hierarchy;
pub(crate) mod hull;
mod intrusion;
mod library;
mod outline;
mod pen;
mod replace;
mod scan;
pub(crate) mod signature;
mod sketch;

pub use cell::Contents;
pub use design::{Design, Extent};
pub use library::{Brief, LayerChanges, Libraries, Library, Role};
pub use outline::Rounding;
