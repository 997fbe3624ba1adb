//! Measures how far a layout's cells reach, and what they are made of.
//!
//! `scan` reads each cell's own elements. `hierarchy` then adds the cells that it places, from the
//! bottom up, so that nothing is flattened. The result is a `Library`, from which a `Design` is one
//! cell with all cells under it.

pub(crate) mod cell;
pub(crate) mod cell_shapes;
mod child;
mod clearance;
mod compact_position;
mod design;
pub(crate) mod flaws;
mod frame;
pub(crate) mod geometry;
mod grid;
pub(crate) mod hierarchy;
pub(crate) mod hull;
mod hull_builder;
mod layer_extents;
mod library;
mod options;
pub(crate) mod outermost;
mod outline;
mod placeholder;
pub(crate) mod quick_hash;
mod replace;
mod scan;
mod shapes;
mod summary;

pub use cell::Contents;
pub use clearance::labels_by_die;
pub use design::{Design, Extent};
pub use frame::shots_within_reach;
pub use layer_extents::LayerExtents;
pub use library::{Libraries, Library};
pub use options::{LayerChanges, ReadOptions, Role};
pub use outline::Rounding;
pub use placeholder::Placeholder;
pub(crate) use scan::CONTEXT_INFO;
pub use shapes::{Intrusion, Overhangs};
