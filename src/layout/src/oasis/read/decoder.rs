//! Decodes one record after another. Names that are given by number stay numbers here.

use super::checksum::ValidationSignature;
use super::input::Input;
use super::modal::{ElementRecord, Geometry, Modal};
use super::name::{Name, Table};
use crate::limits;
use crate::oasis::record as r;
use crate::property::{Bytes, Property};
use crate::repetition::Repetition;
use crate::source::Stream;
use crate::unit::Unit;
use dicegrid_model::{Result, grouped};

/// The decoder of one file's records. `next` tells which of its methods reads the next record.
pub struct Decoder<'a> {
    pub input: Input<'a>,
    pub unit: Unit,
    modal: Modal,
    /// Whether the offsets of the name tables stand in the END record, rather than in START.
    has_table_offsets_at_end: bool,
    /// The number of points, listed copies and bytes of text that records may still stand for.
    allowance: u64,
}

/// A record that is neither an element nor a property. All but `Private` end the cell before them.
pub enum OtherRecord {
    /// An XELEMENT, which draws nothing.
    Private,
    /// A CELL record, which begins a cell.
    Cell(Name),
    /// An entry of a name table. Without a number, it has the next one of its table.
    Name(Table, Bytes, Option<u64>),
    /// A record that describes the file, with the standard's name for it.
    AboutFile(&'static str),
    /// The END record, with the file's checksum if it has one.
    End(Option<ValidationSignature>),
}

/// The class of the next record, as its first byte shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Element,
    Property,
    Other,
}

impl<'a> Decoder<'a> {
    /// Creates a decoder, and reads the magic bytes and the START record.
    pub fn new(stream: Stream<'a>) -> Result<Self> {
        let source = stream.source;
        let allowance = source.limits.reuse_allowance + limits::REUSE_RATIO * source.size();
        let mut input = Input::new(stream);
        if input.bytes(r::MAGIC.len())? != r::MAGIC {
            return Err(input.damaged("its line ends have been changed; send it as a binary file"));
        }
        if input.byte()? != r::START || &*input.text()? != r::VERSION {
            return Err(input.error("it does not start as OASIS of version 1.0 does"));
        }
        let unit = Unit::stated(1e-6 / input.real()?).map_err(|cause| input.error(cause))?;
        let has_table_offsets_at_end = input.unsigned()? != 0;
        let mut decoder = Self {
            input,
            unit,
            modal: Modal::default(),
            has_table_offsets_at_end,
            allowance,
        };
        if !has_table_offsets_at_end {
            decoder.skip_numbers(2 * r::TABLES)?;
        }
        Ok(decoder)
    }

    /// Returns the class of the next record, and so which method must read it. It first consumes
    /// the records that only pad, begin a CBLOCK or switch the xy mode.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Next> {
        loop {
            match self.input.peek()? {
                r::PLACEMENT..=r::CIRCLE | r::XGEOMETRY => return Ok(Next::Element),
                r::PROPERTY | r::LAST_PROPERTY => return Ok(Next::Property),
                r::PAD => drop(self.input.byte()?),
                r::XYABSOLUTE | r::XYRELATIVE => {
                    self.modal.is_relative = self.input.byte()? == r::XYRELATIVE;
                }
                r::CBLOCK => self.enter_block()?,
                _ => return Ok(Next::Other),
            }
        }
    }

    /// Reads an element's record. It also returns the input, for building errors while the record
    /// is borrowed.
    #[inline(always)]
    pub fn element(&mut self) -> Result<(ElementRecord<'_>, &Input<'a>)> {
        let kind = self.input.byte()?;
        let record = self.modal.element(kind, &mut self.input)?;
        let points = match record.geometry {
            Geometry::Polygon(points) | Geometry::Path { spine: points, .. } => points.len(),
            _ => 0,
        };
        let listed = match record.repetition {
            Some(Repetition::List(offsets)) => offsets.len(),
            _ => 0,
        };
        spend(&mut self.allowance, points + listed, &self.input)?;
        Ok((record, &self.input))
    }

    /// Reads a property's record.
    pub fn property(&mut self) -> Result<Property<Name>> {
        let kind = self.input.byte()?;
        self.modal.property(kind, &mut self.input)
    }

    /// Charges bytes of text that a record has stood for to the allowance. Fails if that is used
    /// up.
    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        spend(&mut self.allowance, bytes, &self.input)
    }

    /// Reads a record that is neither an element nor a property. Any but an XELEMENT resets the
    /// modal variables.
    pub fn other(&mut self) -> Result<OtherRecord> {
        let kind = self.input.byte()?;
        let record = match kind {
            r::XELEMENT => {
                self.input.unsigned()?;
                self.input.text()?;
                return Ok(OtherRecord::Private);
            }
            r::CELL_BY_NUMBER | r::CELL_BY_NAME => {
                OtherRecord::Cell(Name::read(&mut self.input, kind == r::CELL_BY_NUMBER)?)
            }
            r::CELLNAME..r::LAYERNAME => {
                let (table, is_numbered) = Table::of_record(kind);
                let text = self.input.text()?;
                let number = is_numbered.then(|| self.input.unsigned()).transpose()?;
                OtherRecord::Name(table, text, number)
            }
            r::LAYERNAME | r::TEXT_LAYERNAME => {
                self.input.text()?;
                self.skip_interval()?;
                self.skip_interval()?;
                OtherRecord::AboutFile("LAYERNAME")
            }
            r::XNAME | r::NUMBERED_XNAME => {
                self.input.unsigned()?;
                self.input.text()?;
                self.skip_numbers(usize::from(kind == r::NUMBERED_XNAME))?;
                OtherRecord::AboutFile("XNAME")
            }
            r::END => OtherRecord::End(self.signature()?),
            _ => return Err(self.input.unknown("record", kind.into())),
        };
        self.modal = Modal::default();
        Ok(record)
    }

    /// Reads the header of a CBLOCK, so that its unpacked bytes come next.
    fn enter_block(&mut self) -> Result<()> {
        self.input.byte()?;
        match self.input.unsigned()? {
            0 => {}
            method => return Err(self.input.unknown("CBLOCK", method)),
        }
        let unpacked = self.input.unsigned()?;
        let packed = self.input.unsigned()?;
        self.input.enter_block(packed, unpacked)
    }

    /// Reads the rest of the END record, and returns its checksum if it has one.
    fn signature(&mut self) -> Result<Option<ValidationSignature>> {
        if self.has_table_offsets_at_end {
            self.skip_numbers(2 * r::TABLES)?;
        }
        let _padding = self.input.text()?;
        match self.input.unsigned()? {
            0 => Ok(None),
            scheme @ (1 | 2) => Ok(Some(ValidationSignature {
                scheme,
                position: self.input.position(),
                value: u32::from_le_bytes(self.input.array()?),
            })),
            scheme => Err(self.input.unknown("checksum", scheme)),
        }
    }

    /// Skips a range of layers or datatypes in a LAYERNAME record.
    fn skip_interval(&mut self) -> Result<()> {
        match self.input.unsigned()? {
            0 => Ok(()),
            1..=3 => self.skip_numbers(1),
            4 => self.skip_numbers(2),
            kind => Err(self.input.unknown("range of layers", kind)),
        }
    }

    fn skip_numbers(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.input.unsigned().map(drop))
    }
}

/// Charges an amount to the allowance, and fails if that is used up. Two bytes can say "that long
/// list again", so without a limit a small file could take any time to read.
#[inline(always)]
fn spend(allowance: &mut u64, amount: usize, input: &Input) -> Result<()> {
    let over_limit = || {
        input.error(format_args!(
            "its records stand for more points, listed copies and bytes of text than the limit of \
             {} for each byte of the file, plus {}",
            grouped(limits::REUSE_RATIO),
            grouped(limits::REUSE_ALLOWANCE)
        ))
    };
    *allowance = allowance
        .checked_sub(amount as u64)
        .ok_or_else(over_limit)?;
    Ok(())
}
