//! Customers' GDSII files, as streams of records: measured without flattening, and copied without change.
//!
//! Nothing here holds a file in memory. What is kept of a cell is its name, its layers and a few extreme points.

mod cloud;
mod copy;
mod design;
mod element;
mod grammar;
mod library;
pub mod limits;
mod outline;
mod parser;
pub mod record;
mod source;
mod unit;

pub use copy::{Selection, copy_cells};
pub use design::{Design, Extent};
pub use element::{Element, Ends, Kind, Transform};
pub use library::{Contents, Library};
pub use outline::Rounding;
pub use parser::{Event, Parser};
pub use source::{Source, Watch, hex};
pub use unit::Unit;

use grammar::Repair;
