//! Merges many customers' cells into one mask.
//!
//! `plan` decides which cells go in, under which names and in which unit, and `manifest` records
//! that. Cells that `duplicates` finds alike go in once. From GDSII to GDSII the cells are then
//! copied record by record, since that is the fastest way and the safest. Between any other formats
//! they are written anew, element by element.

mod copy;
mod difference;
mod digest;
mod duplicates;
mod manifest;
mod names;
mod needed;
mod plan;
mod refusals;

pub use copy::Compromises;
pub(crate) use digest::Digests;
pub use manifest::{Manifest, MaskFile};
pub use plan::{MergePlan, Selection};
