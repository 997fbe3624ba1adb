//! Reads any bytes as a layout. What is accepted must also copy, and read again with the same
//! layers, in the standard form.
//!
//! With cargo-fuzz installed:
//!
//!     cargo fuzz run --sanitizer none layout fuzz/corpus/layout examples/layouts
#![no_main]

use dicegrid_layout::{Library, Rounding, Selection, Source, Unit};
use dicegrid_model::{Layer, MaskRules};

/// HEADER and UNITS for a unit of 1 nm, and ENDLIB.
const OPENING: &[u8] =
    b"\0\x06\0\x02\x02\x58\0\x14\x03\x05\x3e\x41\x89\x37\x4b\xc6\xa7\xf0\x39\x44\xb8\x2f\xa0\x9b\x5a\x54";
const ENDING: &[u8] = b"\0\x04\x04\0";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let boundary_layer = Some(Layer {
        number: 8,
        datatype: 0,
    });
    let rules = MaskRules {
        black_boxes: vec!["P*".into()],
        boundary_layer,
        ..MaskRules::default()
    };
    let read = |bytes: &[u8]| {
        Library::read(
            &Source::memory("layout", bytes),
            &rules,
            &Rounding::default(),
            &|_| Ok(()),
        )
    };
    let Ok(library) = read(bytes) else { return };
    for top in library.top_cells().into_iter().take(3) {
        let Ok(design) = library.design(Some(top), &rules) else {
            continue;
        };
        let selection = Selection {
            cells: design.cells.into_keys().collect(),
            ..Selection::default()
        };
        let mut copy = OPENING.to_vec();
        let mut emit = |bytes: &[u8]| {
            copy.extend(bytes);
            Ok(())
        };
        let unit = library.unit.common(Unit::NANOMETRE);
        let copied = library.copy_as_gdsii(&selection, unit, &|_| Ok(()), &mut emit);
        let is_beyond_32_bits = copied
            .as_ref()
            .is_err_and(|error| error.to_string().contains("32-bit"));
        if library.unit == Unit::NANOMETRE && !is_beyond_32_bits {
            copied.unwrap();
            let again = read(&[&copy, ENDING].concat())
                .unwrap()
                .design(Some(top), &rules)
                .unwrap();
            assert_eq!(again.shapes.is_some(), design.shapes.is_some());
            assert!(again.irregular.is_empty());
            assert!(again.layers.keys().eq(design.layers.keys()));
        }
    }
});
