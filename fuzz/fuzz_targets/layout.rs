//! A fuzz target that reads arbitrary bytes as a layout file.
//!
//! With cargo-fuzz installed:
//!
//!     cargo fuzz run --sanitizer none layout fuzz/corpus/layout examples/layouts
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dicegrid_fuzz::read_and_copy(bytes));
