//! Questions that need a layout's shapes one by one, and not only its extent.
//!
//! `walk` visits the shapes in the parts of a layout that matter. `intrusion` uses it to find one that
//! lies where none may, `overhang` to find those outside a die, and `cover` to put boxes around all of them.

mod cover;
mod intrusion;
mod overhang;
mod overlap;
mod walk;

pub use intrusion::Intrusion;
pub use overhang::Overhangs;
pub use overlap::rectangles_of_path;
