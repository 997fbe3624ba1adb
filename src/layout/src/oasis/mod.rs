//! Reads and writes OASIS, as a stream of records that leave out whatever repeats the record
//! before.

mod read;
mod record;
mod write;

pub(crate) use read::Parser;
pub use write::Writer;
pub(crate) use write::{ODD_WIDTH, check_element, is_name, printable};
