//! Names as records give them, and the tables that their numbers refer to.

use super::input::Input;
use crate::oasis::record as r;
use crate::property::Bytes;
use dicegrid_model::Result;

/// A string as a record gives it: by its number in a table, or spelt out.
#[derive(Clone, Debug)]
pub enum Name {
    Number(u64),
    Text(Bytes),
}

/// One of the four name tables that records can refer to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Table {
    Cells,
    Texts,
    PropertyNames,
    PropertyTexts,
}

impl Name {
    /// Reads a reference number, or else a string.
    pub fn read(input: &mut Input, is_by_number: bool) -> Result<Self> {
        match is_by_number {
            true => input.unsigned().map(Self::Number),
            false => input.text().map(Self::Text),
        }
    }

    /// Returns the length of a name that is spelt out, and 0 for a number.
    pub fn inline_len(&self) -> usize {
        match self {
            Self::Number(_) => 0,
            Self::Text(text) => text.len(),
        }
    }
}

impl Table {
    /// Returns the table that a name record of this kind adds to, and whether the record states its
    /// number.
    pub fn of_record(kind: u8) -> (Self, bool) {
        let table = match kind {
            r::CELLNAME..r::TEXTSTRING => Self::Cells,
            r::TEXTSTRING..r::PROPNAME => Self::Texts,
            r::PROPNAME..r::PROPSTRING => Self::PropertyNames,
            _ => Self::PropertyTexts,
        };
        (table, kind.is_multiple_of(2))
    }

    /// Returns the standard's name for the table's records.
    pub fn record(self) -> &'static str {
        ["CELLNAME", "TEXTSTRING", "PROPNAME", "PROPSTRING"][self as usize]
    }
}
