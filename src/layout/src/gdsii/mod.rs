//! GDSII, as a stream of records.

mod arrays;
mod copy;
mod element;
mod grammar;
mod parser;
pub mod record;
mod write;

pub(crate) use copy::{CellToCopy, Copier};
pub(crate) use parser::Parser;
pub(crate) use write::{Writer, bytes_of_copies, check_element};

/// Tells the user what a repair does to a cell.
pub const REPAIRS: &str =
    "in order, with each shape's points joined, a missing WIDTH as 0, and no STRCLASS";
