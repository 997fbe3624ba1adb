//! Reads, copies and writes GDSII, as a stream of records.
//!
//! `record` splits the bytes into records. `parser` gathers those into elements, with the help of
//! `element` and `grammar`. `copy` moves records from a GDSII file into a mask, and `write` and
//! `arrays` make records from the elements of another format.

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

/// The words that tell the user what a repair does to a cell's records.
pub const REPAIRS: &str =
    "in order, with each shape's points joined, a missing WIDTH as 0, and no STRCLASS";
