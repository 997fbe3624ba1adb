//! Copies cells record by record. Only names, the order of misplaced records and, under another unit, lengths change.

use crate::library::SHAPES;
use crate::record::{self as r, Reader, Record};
use crate::{Library, Repair, Unit, Watch, grammar};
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
    let mut copier = Copier {
        library,
        selection,
        unit,
        out: Vec::with_capacity(2 * BATCH),
    };
    let mut opening = Vec::new();
    loop {
        reader.advance()?;
        let record = reader.record();
        match record.kind() {
            r::ENDLIB => break,
            r::BGNSTR => opening = record.0.to_vec(),
            r::STRNAME => {
                if let Some(name) = selection.cells.get(&record.text()) {
                    copier.out.extend(&opening);
                    copier.name(record);
                    copier.cell(name, &mut reader, &mut emit)?;
                }
            }
            _ => {}
        }
    }
    library.expect(&reader.finish()?)?;
    emit(&copier.out)
}

struct Copier<'a> {
    library: &'a Library,
    selection: &'a Selection,
    unit: Unit,
    out: Vec<u8>,
}

impl Copier<'_> {
    /// Copies what follows a cell's name, up to its ENDSTR.
    fn cell(
        &mut self,
        name: &str,
        reader: &mut Reader,
        emit: &mut impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let scale = self.library.unit.in_units_of(self.unit);
        let unit = self.unit.nanometres();
        let overflow = |reader: &Reader| {
            reader.error(format_args!(
                "the cell `{name}` is beyond 32-bit coordinates in the mask's unit of {unit} nm"
            ))
        };
        let cell = self.library.cell(name);
        // A reader computes paths' outlines and references' shapes in 32 bits too.
        let mut reaches = cell
            .iter()
            .flat_map(|cell| cell.clouds[SHAPES].spots())
            .flat_map(|spot| spot.at);
        if reaches.any(|reach| reach.abs() * scale as f64 > f64::from(i32::MAX)) {
            return Err(overflow(reader));
        }

        let needs_repair = cell.is_some_and(|cell| cell.verdict.repair != Repair::None);
        let mut element_start = None;
        loop {
            reader.advance()?;
            let record = reader.record();
            if needs_repair && grammar::of(record.kind()).is_some() {
                element_start = Some(self.out.len());
            }
            match record.kind() {
                r::STRCLASS => {}
                r::SNAME => self.name(record),
                r::XY | r::WIDTH | r::BGNEXTN | r::ENDEXTN if scale != 1 => {
                    self.scaled(record, scale).ok_or_else(|| overflow(reader))?;
                }
                _ => self.out.extend_from_slice(record.0),
            }
            if let Some(start) = element_start.take_if(|_| record.kind() == r::ENDEL) {
                let element = self.out.split_off(start);
                grammar::write_in_order(&element, &mut self.out);
            }
            if self.out.len() >= BATCH && element_start.is_none() {
                emit(&self.out)?;
                self.out.clear();
            }
            if record.kind() == r::ENDSTR {
                return Ok(());
            }
        }
    }

    fn name(&mut self, record: Record) {
        let renamed = &self.selection.renamed;
        let new = if renamed.is_empty() {
            None
        } else {
            renamed.get(&record.text())
        };
        match new {
            Some(new) => r::write(&mut self.out, record.kind(), new.as_bytes()),
            None => self.out.extend_from_slice(record.0),
        }
    }

    /// Gives nothing if a length overflows.
    fn scaled(&mut self, record: Record, scale: i64) -> Option<()> {
        self.out.extend_from_slice(&record.0[..4]);
        for &length in record.data().as_chunks().0 {
            let scaled = i64::from(i32::from_be_bytes(length)).checked_mul(scale)?;
            self.out.extend(i32::try_from(scaled).ok()?.to_be_bytes());
        }
        Some(())
    }
}
