//! Many customers' cells in one mask.
//!
//! `plan` decides which cells go in, under which names and in which unit, and `manifest` records
//! that. Neither knows a format. Between two files of one format, the cells are then copied raw,
//! since that is the fastest way and the safest.

mod copy;
mod manifest;
mod names;
mod plan;

pub use manifest::{Manifest, RecordedHashes};
pub use plan::{Merge, Selection};
