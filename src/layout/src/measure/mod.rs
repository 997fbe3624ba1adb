//! How far a layout's cells reach, and what they are made of.
//!
//! `scan` reads each cell's own elements. `hierarchy` then adds what the cell places, so that
//! nothing is flattened. The result is a `Library`, from which a `Design` is one cell with all that
//! lies under it.

mod cell;
mod design;
mod frame;
mod hierarchy;
mod hull;
mod intrusion;
mod library;
mod outline;
mod scan;

pub use cell::Contents;
pub use design::{Design, Extent};
pub use library::Library;
pub use outline::Rounding;

use dicegrid_model::Layout;
use std::collections::BTreeMap;

/// A job's layouts, measured.
#[derive(Debug, Default)]
pub struct Layouts {
    /// By file.
    pub libraries: BTreeMap<String, Library>,
    /// By file and cell.
    pub designs: BTreeMap<(String, Option<String>), Design>,
}

impl Layouts {
    pub fn library(&self, layout: &Layout) -> &Library {
        &self.libraries[&layout.file]
    }

    pub fn design(&self, layout: &Layout) -> &Design {
        &self.designs[&(layout.file.clone(), layout.cell.clone())]
    }
}
