//! What dicegrid adds to a mask on process layers, so that it can be ordered as it is: labels, dicing
//! marks and dummy fill. Also the masks that each take some of the layers.
//!
//! This module has the rules, and the geometry that follows from a job and its packing alone. The
//! mask's exporter draws it.

mod dicing_marks;
mod dummy_fill;
pub mod font;
mod label_text;
mod labels;
mod layer_mask;

pub use dicing_marks::{DicingMark, DicingMarks};
pub use dummy_fill::{DummyFill, FilledLayer, Stagger};
pub use label_text::LabelFields;
pub use labels::{LabelPlace, Labels};
pub use layer_mask::LayerMask;
