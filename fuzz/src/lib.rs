//! The property that both fuzz targets check: whatever is accepted as a layout survives being
//! copied into a mask and read back.

use dicegrid_layout::{
    CellName, Design, Emit, Libraries, Library, ReadOptions, Role, Rounding, Selection, Source,
    Unit, oasis,
};
use dicegrid_model::{Error, Layer, MaskRules, Result};

/// The start of a GDSII mask: a HEADER record, and a UNITS record for a unit of 1 nm.
const GDSII_OPENING: &[u8] =
    b"\0\x06\0\x02\x02\x58\0\x14\x03\x05\x3e\x41\x89\x37\x4b\xc6\xa7\xf0\x39\x44\xb8\x2f\xa0\x9b\x5a\x54";
/// The end of a GDSII mask: an ENDLIB record.
const GDSII_ENDING: &[u8] = b"\0\x04\x04\0";
/// The size at which a copy is abandoned. Longer copies would only slow the fuzzer down.
const MAX_BYTES: usize = 1 << 20;
/// The error message for a copy that was abandoned.
const TOO_LONG: &str = "too long to fuzz";
/// Parts of the only error messages with which copying a valid layout may fail.
const EXPECTED_ERRORS: [&str; 3] = ["32-bit", "--formats", TOO_LONG];

/// A function that writes the selected cells as a complete mask in one format.
type WriteMask = fn(&Library, &Selection, Unit, Emit) -> Result<()>;

/// Reads the bytes as a layout and, if they are accepted, copies up to three top cells into masks
/// of both formats.
///
/// Panics if a copy fails for an unexpected reason. For a layout with a unit of 1 nm, it also
/// panics unless each mask reads back with the same cells, in the standard form.
pub fn read_and_copy(bytes: &[u8]) {
    let Ok(library) = read(bytes) else { return };
    for top in library.top_cells().into_iter().take(3) {
        let Ok(design) = library.design(Some(top), &rules()) else {
            continue;
        };
        for write in [as_gdsii, as_oasis] {
            match copy(&library, &design, write) {
                Ok(mask) if library.unit == Unit::NANOMETRE => assert_same_design(&design, &mask),
                Ok(_) => {}
                Err(error) => {
                    let message = error.to_string();
                    assert!(
                        EXPECTED_ERRORS.iter().any(|cause| message.contains(cause)),
                        "{message}"
                    );
                }
            }
        }
    }
}

/// Returns mask rules that exercise black boxes and the boundary layer.
fn rules() -> MaskRules {
    MaskRules {
        black_boxes: vec!["P*".into()],
        boundary_layer: Some(Layer {
            number: 8,
            datatype: 0,
        }),
        ..MaskRules::default()
    }
}

fn read(bytes: &[u8]) -> Result<Library> {
    let source = Source::memory("layout", bytes);
    let options = ReadOptions {
        rules: &rules(),
        rounding: &Rounding::default(),
        role: Role::Submission { snap: 5 },
    };
    Library::read(&source, options, &Libraries::new(), &|_| Ok(()))
}

/// Writes a design as a mask, and returns the mask's bytes. Every cell gets a name that both
/// formats accept, as the plan of a merge would give it.
fn copy(library: &Library, design: &Design, write: WriteMask) -> Result<Vec<u8>> {
    let new_name = |(index, name): (usize, &CellName)| match rules().is_black_box(name) {
        true => (name.clone(), format!("P{index}").into()),
        false => (name.clone(), format!("C{index}").into()),
    };
    let selection = Selection {
        cells: design.cells.keys().cloned().collect(),
        renamed: design.cells.keys().enumerate().map(new_name).collect(),
        ..Selection::default()
    };
    let mut mask = Vec::new();
    let mut emit = |bytes: &[u8]| {
        mask.extend(bytes);
        match mask.len() <= MAX_BYTES {
            true => Ok(()),
            false => Err(Error::io("", TOO_LONG)),
        }
    };
    let unit = library.unit.common(Unit::NANOMETRE);
    write(library, &selection, unit, &mut emit)?;
    Ok(mask)
}

fn as_gdsii(library: &Library, selection: &Selection, unit: Unit, emit: Emit) -> Result<()> {
    emit(GDSII_OPENING)?;
    library.copy_as_gdsii(selection, unit, None, &|_| Ok(()), emit)?;
    emit(GDSII_ENDING)
}

fn as_oasis(library: &Library, selection: &Selection, unit: Unit, emit: Emit) -> Result<()> {
    let mut writer = oasis::Writer::new(unit, emit)?;
    library.copy_as_oasis(selection, unit, None, &|_| Ok(()), &mut writer)?;
    writer.finish()
}

/// Asserts that a mask has the design's extent and number of cells, no irregular records and no new
/// layers.
fn assert_same_design(design: &Design, mask: &[u8]) {
    let again = read(mask).unwrap().design(None, &rules()).unwrap();
    let extent = |design: &Design| design.shapes.map(|shapes| shapes.rect);
    assert_eq!(extent(&again), extent(design));
    assert_eq!(again.cells.len(), design.cells.len());
    assert!(again.irregular.is_empty());
    // OASIS has no NODE element, so a layer that held only those may be gone.
    assert!((again.layers.keys()).all(|layer| design.layers.contains_key(layer)));
}
