//! Customers' layouts: measured without flattening, and merged without change.
//!
//! A file format is a module that turns bytes into cells and elements, as `gdsii` does. `measure`
//! and `merge` see only those, so they know no format.
//!
//! Nothing here holds a file in memory. What is kept of a cell is its name, its layers and a few
//! extreme points.

mod element;
mod format;
pub mod gdsii;
pub mod limits;
mod measure;
mod merge;
mod reader;
mod source;
mod unit;

pub use element::{Element, Ends, Kind, Transform};
pub use format::{FileFormat, open};
pub use measure::{Contents, Design, Extent, Layouts, Library, Rounding};
pub use merge::{Manifest, Merge, RecordedHashes, Selection};
pub use reader::{CellReader, Event};
pub use source::{Source, Watch, hex};
pub use unit::Unit;
