//! Copies cells record by record. Only names, the order of misplaced records and, under another
//! unit, lengths change.

use super::grammar;
use super::record::{self as r, BATCH, Reader, Record};
use crate::reader::Repair;
use crate::source::{Fingerprint, Stream};
use crate::unit::Unit;
use crate::writer::Emit;
use dicegrid_model::Result;
use std::collections::BTreeMap;

/// What measuring has found out about a cell.
pub struct CellToCopy {
    pub repair: Repair,
    /// After its name, up to its end.
    pub bytes: u64,
    pub places_renamed_cells: bool,
}

pub struct Copier<'a> {
    mask_unit: Unit,
    /// The mask's units in one of the file's.
    scale: i64,
    /// From old names to new ones.
    renamed: &'a BTreeMap<String, String>,
    emit: Emit<'a>,
    out: Vec<u8>,
}

impl<'a> Copier<'a> {
    pub fn new(
        file_unit: Unit,
        mask_unit: Unit,
        renamed: &'a BTreeMap<String, String>,
        emit: Emit<'a>,
    ) -> Self {
        Self {
            mask_unit,
            scale: file_unit.in_units_of(mask_unit),
            renamed,
            emit,
            out: Vec::with_capacity(2 * BATCH),
        }
    }

    /// Copies the cells that `wanted` knows by their names.
    pub fn copy(
        mut self,
        stream: Stream,
        wanted: impl Fn(&str) -> Option<CellToCopy>,
    ) -> Result<Fingerprint> {
        let mut reader = Reader::new(stream);
        let mut opening = Vec::new();
        loop {
            reader.advance()?;
            let record = reader.record();
            match record.kind() {
                r::ENDLIB => break,
                r::BGNSTR => opening = record.0.to_vec(),
                r::STRNAME => {
                    let name = record.text();
                    if let Some(cell) = wanted(&name) {
                        self.out.extend(&opening);
                        self.name(record);
                        self.cell(&name, cell, &mut reader)?;
                    }
                }
                _ => {}
            }
        }
        self.flush()?;
        reader.finish()
    }

    /// Copies what follows a cell's name, up to its ENDSTR.
    fn cell(&mut self, name: &str, cell: CellToCopy, reader: &mut Reader) -> Result<()> {
        let needs_repair = cell.repair != Repair::None;
        if !needs_repair && !cell.places_renamed_cells && self.scale == 1 {
            self.flush()?;
            return reader.pass(cell.bytes, self.emit);
        }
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
                r::XY | r::WIDTH | r::BGNEXTN | r::ENDEXTN if self.scale != 1 => {
                    let scaled = self.scaled(record);
                    scaled.ok_or_else(|| reader.error(self.mask_unit.overflow_of(name)))?;
                }
                _ => self.out.extend_from_slice(record.0),
            }
            if let Some(start) = element_start.take_if(|_| record.kind() == r::ENDEL) {
                let element = self.out.split_off(start);
                grammar::write_in_order(&element, &mut self.out);
            }
            if self.out.len() >= BATCH && element_start.is_none() {
                self.flush()?;
            }
            if record.kind() == r::ENDSTR {
                return Ok(());
            }
        }
    }

    fn flush(&mut self) -> Result<()> {
        (self.emit)(&self.out)?;
        self.out.clear();
        Ok(())
    }

    fn name(&mut self, record: Record) {
        // Decoding each name takes time, so it is done only where it can matter.
        if !self.renamed.is_empty()
            && let Some(new) = self.renamed.get(&record.text())
        {
            return r::write(&mut self.out, record.kind(), new.as_bytes());
        }
        self.out.extend_from_slice(record.0);
    }

    /// Gives nothing if a length overflows.
    fn scaled(&mut self, record: Record) -> Option<()> {
        self.out.extend_from_slice(&record.0[..4]);
        for &length in record.data().as_chunks().0 {
            let scaled = i64::from(i32::from_be_bytes(length)).checked_mul(self.scale)?;
            self.out.extend(i32::try_from(scaled).ok()?.to_be_bytes());
        }
        Some(())
    }
}
