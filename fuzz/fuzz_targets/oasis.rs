//! Reads any bytes as the records of an OASIS cell, so that no try is wasted on a file's start and
//! end.
//!
//! With cargo-fuzz installed:
//!
//!     cargo fuzz run --sanitizer none oasis
#![no_main]

/// START for a unit of 1 nm, a cell's name, and its CELL record.
const OPENING: &[u8] = b"%SEMI-OASIS\r\n\x01\x031.0\0\xe8\x07\x01\x03\x03TOP\x0d\0";
/// END, with no tables, no padding and no checksum.
const ENDING: &[u8] = b"\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

libfuzzer_sys::fuzz_target!(|records: &[u8]| {
    dicegrid_fuzz::read_and_copy(&[OPENING, records, ENDING].concat());
});
