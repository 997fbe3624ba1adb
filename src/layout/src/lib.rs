//! Customers' layouts: measured without flattening, and merged without change.
//!
//! A file format is a module that turns bytes into cells and elements, and those into bytes, as
//! `gdsii` and `oasis` do. `measure` and `merge` work on the elements, and `findings` tells what
//! is doubtful in them.
//!
//! Nothing here holds a file in memory. What is kept of a cell is its name, its layers and a few
//! extreme points.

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
mod source;
mod unit;
mod writer;

pub use element::{Element, Ends, Kind, Transform};
pub use finding::{Finding, Location, serialize_sides};
pub use findings::JobFinding;
pub use format::{FileFormat, open};
pub use layouts::{DesignKey, Layouts};
pub use measure::{Brief, Contents, Design, Extent, Libraries, Library, Role, Rounding};
pub use merge::{Compromises, Manifest, MaskFile, Merge, Selection};
pub use property::Properties;
pub use reader::{CellReader, Event};
pub use repetition::Repetition;
pub use source::{Holding, Source, Watch, hex, naming};
pub use unit::Unit;
pub use writer::{CellWriter, Compromise, Emit};
