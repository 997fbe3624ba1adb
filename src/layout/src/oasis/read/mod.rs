//! Reads OASIS, from bytes to elements.
//!
//! `input` unpacks the bytes, and `fields` reads numbers and lists from them. `decoder` reads
//! records, and has `modal` fill in what they leave out. `parser` looks up names in the `tables`,
//! and makes elements.

mod checksum;
mod decoder;
mod fields;
mod input;
mod modal;
mod name;
mod parser;
mod tables;
mod trapezoid;

pub(crate) use parser::Parser;
