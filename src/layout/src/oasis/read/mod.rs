//! From bytes to elements: `input` unpacks, `fields` reads numbers and lists, `decoder` fills in
//! what a record leaves out, and `parser` looks up the names.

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
