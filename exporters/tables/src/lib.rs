//! Writes the CSV tables of a run, and reads them back.
//!
//! Each module makes one kind of [`Table`]. Lengths are in millimetres. Places are measured from the
//! wafer's centre, or on a plate from its grid's lower left corner.

pub mod fields;
mod mask_order;
mod pick_list;
mod placement;
mod shipping;
mod stepper;
mod table;

pub use mask_order::{OrderedMask, mask_order};
pub use pick_list::pick_list;
pub use placement::placement_table;
pub use shipping::shipping_list;
pub use stepper::stepper_table;
pub use table::Table;
