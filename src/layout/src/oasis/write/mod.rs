//! Writes OASIS, from elements to bytes.
//!
//! `support` says what OASIS can hold. `elements` encodes the records of a cell from `fields`, and
//! `blocks` compresses them.

mod blocks;
mod elements;
mod fields;
mod support;

pub use support::{ODD_WIDTH, printable};
pub(crate) use support::{check_element, is_name};

use super::record as r;
use crate::element::{Element, Kind};
use crate::property::Properties;
use crate::unit::Unit;
use crate::writer::{CellWriter, Emit};
use blocks::Blocks;
use dicegrid_model::Result;
use elements::Encoder;
use fields::Fields;
use std::collections::HashMap;

/// The writer of a whole OASIS file.
///
/// Cells are referred to by number, and their names follow in one table at the end. All other
/// strings stand where they are used, so that nothing else must be remembered.
pub struct Writer<'a> {
    blocks: Blocks<'a>,
    encoder: Encoder,
    cell_numbers: HashMap<String, u64>,
}

impl<'a> Writer<'a> {
    /// Begins a file of this database unit with its START record.
    pub fn new(unit: Unit, emit: Emit<'a>) -> Result<Self> {
        const TABLE_OFFSETS_AT_END: u64 = 1;
        let mut start = [r::MAGIC, &[r::START]].concat();
        start.text(r::VERSION);
        start.real(1e9 / unit.femtometres() as f64);
        start.unsigned(TABLE_OFFSETS_AT_END);
        let mut blocks = Blocks::new(emit);
        blocks.add_plain(start)?;
        Ok(Self {
            blocks,
            encoder: Encoder::default(),
            cell_numbers: HashMap::new(),
        })
    }

    /// Ends the file with the table of cell names and the END record.
    pub fn finish(mut self) -> Result<()> {
        const STRICT: u64 = 1;
        const NO_CHECKSUM: u64 = 0;
        let position = self.blocks.flush()?;
        let mut names: Vec<_> = self.cell_numbers.into_iter().collect();
        names.sort_by_key(|&(_, number)| number);
        let mut table = Vec::new();
        for (name, _) in names {
            table.push(r::CELLNAME);
            table.text(name.as_bytes());
        }
        self.blocks.add_compressed(table)?;

        let mut end = vec![r::END];
        end.unsigned(STRICT);
        end.unsigned(position);
        // The file has none of the other tables, so their flags and offsets are zero.
        end.extend([0; 2 * (r::TABLES - 1)]);
        // The padding's length takes two bytes, and the final "no checksum" one.
        let padding = vec![0; r::END_BYTES - end.len() - 3];
        end.text(&padding);
        end.unsigned(NO_CHECKSUM);
        self.blocks.add_plain(end)?;
        self.blocks.flush().map(drop)
    }

    /// Returns a cell's reference number, and assigns the next one to a new name.
    fn number_of(&mut self, cell: &str) -> u64 {
        if let Some(&number) = self.cell_numbers.get(cell) {
            return number;
        }
        let number = self.cell_numbers.len() as u64;
        self.cell_numbers.insert(cell.into(), number);
        number
    }

    /// Queues the records encoded so far as one CBLOCK, or as they are if compression gains nothing.
    fn end_block(&mut self) -> Result<()> {
        let records = std::mem::take(&mut self.encoder.out);
        self.blocks.add_compressed(records)
    }
}

impl CellWriter for Writer<'_> {
    fn open_cell(&mut self, name: &str, properties: &Properties) -> Result<()> {
        let mut opening = vec![r::CELL_BY_NUMBER];
        opening.unsigned(self.number_of(name));
        self.encoder = Encoder::default();
        // The encoder only buffers the properties, so they come after the CELL record.
        self.encoder.properties(properties);
        self.blocks.add_plain(opening)
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        match element.kind {
            // OASIS has no NODE elements. The manifest lists the layers that lose some.
            Kind::Node => return Ok(()),
            Kind::Polygon => self.encoder.polygon(element),
            Kind::Path => self.encoder.path(element),
            Kind::Label => self.encoder.text(element),
            Kind::Reference | Kind::Array => {
                let cell = self.number_of(&element.name);
                self.encoder.placement(element, cell);
            }
        }
        match self.encoder.out.len() < blocks::BLOCK_BYTES {
            true => Ok(()),
            false => self.end_block(),
        }
    }

    fn close_cell(&mut self) -> Result<()> {
        self.end_block()
    }
}
