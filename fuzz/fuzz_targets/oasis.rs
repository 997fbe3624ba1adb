//! A fuzz target that reads arbitrary bytes as the records of one OASIS cell. It supplies a valid
//! start and end of the file, so that the fuzzer wastes no attempts on those.
//!
//! With cargo-fuzz installed:
//!
//!     cargo fuzz run --sanitizer none oasis
#![no_main]

/// The start of the file: the magic bytes, a START record for a unit of 1 nm, one cell's name, and
/// that cell's CELL record.
const OPENING: &[u8] = b"%SEMI-OASIS\r\n\x01\x031.0\0\xe8\x07\x01\x03\x03TOP\x0d\0";
/// The end of the file: an END record with no tables, no padding and no checksum.
const ENDING: &[u8] = b"\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

libfuzzer_sys::fuzz_target!(|records: &[u8]| {
    dicegrid_fuzz::read_and_copy(&[OPENING, records, ENDING].concat());
});
