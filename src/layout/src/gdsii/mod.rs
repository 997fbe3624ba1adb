//! GDSII, as a stream of records.

mod copy;
mod element;
mod grammar;
mod parser;
pub mod record;
mod write;

pub(crate) use copy::{CellToCopy, Copier};
pub(crate) use parser::Parser;
pub(crate) use write::{Writer, admit, admit_properties, bytes_of_copies};

/// Tells the user what a repair does to a cell.
pub const REPAIRS: &str =
    "in order, with each shape's points joined, a missing WIDTH as 0, and no STRCLASS";

/// Every file starts with a HEADER record, whose data is of type 2.
pub(crate) fn is_start_of_file(bytes: &[u8]) -> bool {
    matches!(bytes, [0, _, record::HEADER, 2, ..])
}
