//! Copies cells from GDSII to GDSII, record by record.
//!
//! Only names, mapped layers, irregular records and, under another unit, lengths change. A cell
//! that needs none of that is copied as one block of bytes.

use super::grammar;
use super::record::{self as r, BATCH_BYTES, Reader, Record};
use crate::cell_name::CellName;
use crate::measure::LayerChanges;
use crate::reader::Repair;
use crate::source::{Fingerprint, Stream};
use crate::unit::{Scale, Unit};
use crate::writer::Emit;
use dicegrid_model::{Layer, Result};
use std::collections::BTreeMap;

/// What the copier needs to know about a cell from measuring it.
pub struct CellToCopy {
    pub repair: Repair,
    /// The number of bytes from after the cell's name up to its end.
    pub bytes: u64,
    pub places_renamed_cells: bool,
    pub has_changed_layers: bool,
    /// Whether the mask has the cell without any of its elements.
    pub is_emptied: bool,
}

/// The state of copying one GDSII file's cells into a GDSII mask.
pub struct Copier<'a> {
    mask_unit: Unit,
    scale: Scale,
    layer_changes: &'a LayerChanges,
    /// The new name of each renamed cell, by its old name.
    renamed: &'a BTreeMap<CellName, CellName>,
    emit: Emit<'a>,
    /// The records that have not been emitted yet.
    out: Vec<u8>,
}

impl<'a> Copier<'a> {
    pub fn new(
        file_unit: Unit,
        mask_unit: Unit,
        layer_changes: &'a LayerChanges,
        renamed: &'a BTreeMap<CellName, CellName>,
        emit: Emit<'a>,
    ) -> Self {
        Self {
            mask_unit,
            scale: file_unit.scale_to(mask_unit),
            layer_changes,
            renamed,
            emit,
            out: Vec::with_capacity(2 * BATCH_BYTES),
        }
    }

    /// Copies each cell for whose name `wanted` returns `Some`. Returns the fingerprint of the file
    /// that was read.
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
                        self.write_name(record);
                        self.copy_cell(&name, cell, &mut reader)?;
                    }
                }
                _ => {}
            }
        }
        self.flush()?;
        reader.finish()
    }

    /// Copies what follows a cell's name, up to its ENDSTR.
    fn copy_cell(&mut self, name: &str, cell: CellToCopy, reader: &mut Reader) -> Result<()> {
        if cell.is_emptied {
            r::write(&mut self.out, r::ENDSTR, &[]);
            return Ok(());
        }
        let needs_repair = cell.repair != Repair::None;
        let edits_elements = needs_repair || cell.has_changed_layers;
        let is_scaled = self.scale != Scale::ONE;
        if !edits_elements && !cell.places_renamed_cells && !is_scaled {
            self.flush()?;
            return reader.forward(cell.bytes, self.emit);
        }
        // An element that may be edited stays in `out`, from this index, until its ENDEL.
        let mut element_start = None;
        let mut element = Vec::new();
        // A length may overflow in an element that is then dropped, so the error must wait.
        let mut has_overflowed = false;
        loop {
            reader.advance()?;
            let record = reader.record();
            if edits_elements && grammar::of(record.kind()).is_some() {
                element_start = Some(self.out.len());
            }
            match record.kind() {
                r::STRCLASS => {}
                r::SNAME => self.write_name(record),
                r::XY | r::WIDTH | r::BGNEXTN | r::ENDEXTN if is_scaled => {
                    has_overflowed |= !self.write_scaled(record);
                }
                _ => self.out.extend_from_slice(record.0),
            }
            // The element is complete: drop it, repair it or keep it.
            if let Some(start) = element_start.take_if(|_| record.kind() == r::ENDEL) {
                element.clear();
                element.extend(self.out.drain(start..));
                if cell.has_changed_layers && !self.change_layer(&mut element) {
                    has_overflowed = false;
                } else if needs_repair {
                    grammar::write_in_order(&element, &mut self.out);
                } else {
                    self.out.extend(&element);
                }
            }
            if has_overflowed && element_start.is_none() {
                return Err(reader.error(self.mask_unit.overflow_message(name)));
            }
            if self.out.len() >= BATCH_BYTES && element_start.is_none() {
                self.flush()?;
            }
            if record.kind() == r::ENDSTR {
                return Ok(());
            }
        }
    }

    /// Moves an element to its layer on the mask by rewriting its records. Returns `false` if the
    /// layer is dropped.
    fn change_layer(&self, element: &mut Vec<u8>) -> bool {
        let is_type = |kind| matches!(kind, r::DATATYPE | r::TEXTTYPE | r::BOXTYPE | r::NODETYPE);
        let value_of = |is_wanted: fn(u8) -> bool| {
            let record = r::split(element).find(|record| is_wanted(record.kind()))?;
            record.exactly().map(u16::from_be_bytes).map(u32::from)
        };
        // A placement has no layer, and a NODE may lack its type.
        let Some(number) = value_of(|kind| kind == r::LAYER) else {
            return true;
        };
        let stated_type = value_of(is_type);
        let datatype = stated_type.unwrap_or(0);
        let old = Layer { number, datatype };
        let Some(new) = self.layer_changes.apply(old) else {
            return false;
        };
        if new == old {
            return true;
        }
        let [number, datatype] = [new.number, new.datatype].map(|part| (part as u16).to_be_bytes());
        let mut moved = Vec::with_capacity(element.len());
        for record in r::split(element) {
            match record.kind() {
                r::LAYER => r::write(&mut moved, r::LAYER, &number),
                kind if is_type(kind) => r::write(&mut moved, kind, &datatype),
                _ => moved.extend(record.0),
            }
            if record.kind() == r::LAYER && stated_type.is_none() {
                r::write(&mut moved, r::NODETYPE, &datatype);
            }
        }
        *element = moved;
        true
    }

    fn flush(&mut self) -> Result<()> {
        (self.emit)(&self.out)?;
        self.out.clear();
        Ok(())
    }

    /// Writes a STRNAME or SNAME record, with the cell's new name if it has one.
    fn write_name(&mut self, record: Record) {
        // Decoding each name takes time, so it is done only where it can matter.
        if !self.renamed.is_empty()
            && let Some(new) = self.renamed.get(record.text().as_str())
        {
            return r::write(&mut self.out, record.kind(), new.as_bytes());
        }
        self.out.extend_from_slice(record.0);
    }

    /// Writes a record of lengths in the mask's unit. Returns whether they all fit 32 bits.
    fn write_scaled(&mut self, record: Record) -> bool {
        let mut fits = true;
        self.out.extend_from_slice(&record.0[..4]);
        for &length in record.data().as_chunks().0 {
            let scaled = self.scale.apply_to_i32(i32::from_be_bytes(length));
            fits &= scaled.is_some();
            self.out.extend(scaled.unwrap_or(0).to_be_bytes());
        }
        fits
    }
}
