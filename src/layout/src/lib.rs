//! Measures customers' GDSII and OASIS layouts without flattening them, and merges them into a mask
//! without changing their shapes.
//!
//! Each file format is a module that turns bytes into cells and elements and back, as `gdsii` and
//! `oasis` do. `source` opens and unpacks the files. `measure` and `merge` work on the elements,
//! and `findings` warns of what is doubtful in them.
//!
//! Nothing here holds a file in memory. Of each cell, only a summary is kept: its name, its layers,
//! a few extreme points and the like.
//!
//! # Words
//!
//! - A *cell* is a named part of a layout, never a cell of a plate's grid.
//! - A *library* is one measured file, and a *design* is one of its cells with all cells under it.
//! - A *placement* is a reference to a cell or an array of them. It is *slanted* if its angle is
//!   not a multiple of 90°.
//! - A file's *label* is the name by which the job and the result know it. A label in a cell is a
//!   text element.
//! - A *black box* is a cell that the foundry fills in, so it must keep its name.
//! - A *defect* keeps a cell off a mask. A *flaw* only leads to a warning, called a *finding*.
//! - The *frame* is the reticle's frame. The model's `Layout::frame` is something else: the die
//!   box, which is the die's outline in its layout's coordinates.

mod cell_name;
mod element;
mod finding;
mod findings;
mod format;
pub mod gdsii;
mod layouts;
pub mod limits;
mod measure;
mod merge;
pub mod oasis;
mod property;
mod reader;
mod repetition;
mod reticle;
mod source;
mod unit;
mod writer;

pub use cell_name::CellName;
pub use element::{Element, Ends, Kind, Transform};
pub use finding::{Finding, Location, serialize_sides};
pub use findings::{JobFinding, Tally};
pub use format::{FileFormat, open};
pub use layouts::{DesignKey, Layouts};
pub use measure::{
    Contents, Design, Extent, Intrusion, LayerExtents, Libraries, Library, Overhangs, Placeholder,
    ReadOptions, Role, Rounding, labels_by_die, shots_within_reach,
};
pub use merge::{Compromises, Manifest, MaskFile, MergePlan, Selection};
pub use property::Properties;
pub use reader::{CellReader, Event};
pub use repetition::Repetition;
pub use reticle::Reticle;
pub use source::{Holding, OnProgress, Source, hex, naming};
pub use unit::Unit;
pub use writer::{CellWriter, Compromise, Emit};
