//! Copies cells record by record. Only names and, under another unit, lengths change.

use crate::record::{self as r, Reader};
use crate::{Library, Unit, Watch};
use dicegrid_model::Result;
use std::collections::{BTreeMap, BTreeSet};

/// What to take from one file.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub cells: BTreeSet<String>,
    /// From old names to new ones.
    pub renamed: BTreeMap<String, String>,
}

const BATCH: usize = 1 << 20;

/// `unit` must divide the library's. `emit` gets the bytes in batches.
pub fn copy_cells(
    library: &Library,
    selection: &Selection,
    unit: Unit,
    watch: Watch,
    mut emit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::new(library.source.open(false, watch)?)?;
    let (scale, mut out) = (library.unit.in_units_of(unit), Vec::with_capacity(2 * BATCH));
    let (mut opening, mut cell) = (Vec::new(), None);
    loop {
        reader.advance()?;
        let record = reader.record();
        match record.kind() {
            r::ENDLIB => break,
            r::BGNSTR => opening = record.0.to_vec(),
            r::STRNAME => {
                cell = selection.cells.get(&record.text());
                out.extend(cell.iter().flat_map(|_| &opening));
            }
            _ => {}
        }
        let Some(name) = cell else { continue };
        match record.kind() {
            r::STRNAME | r::SNAME if !selection.renamed.is_empty() => match selection.renamed.get(&record.text()) {
                Some(new) => write_name(&mut out, record.kind(), new),
                None => out.extend_from_slice(record.0),
            },
            r::XY | r::WIDTH | r::BGNEXTN | r::ENDEXTN if scale != 1 => {
                out.extend_from_slice(&record.0[..4]);
                for &length in record.data().as_chunks().0 {
                    let scaled = i64::from(i32::from_be_bytes(length))
                        .checked_mul(scale)
                        .and_then(|scaled| i32::try_from(scaled).ok());
                    let unit = unit.nanometres();
                    let overflow = || {
                        reader.error(format_args!(
                            "the cell `{name}` is beyond 32-bit coordinates in the mask's unit of {unit} nm"
                        ))
                    };
                    out.extend_from_slice(&scaled.ok_or_else(overflow)?.to_be_bytes());
                }
            }
            kind => {
                out.extend_from_slice(record.0);
                cell = cell.filter(|_| kind != r::ENDSTR);
            }
        }
        if out.len() >= BATCH {
            emit(&out)?;
            out.clear();
        }
    }
    library.expect(&reader.finish()?)?;
    emit(&out)
}

fn write_name(out: &mut Vec<u8>, kind: u8, name: &str) {
    let padded = name.len().next_multiple_of(2);
    out.extend((padded as u16 + 4).to_be_bytes());
    out.extend([kind, 6]);
    out.extend(name.bytes().chain([0]).take(padded));
}
