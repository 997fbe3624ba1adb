//! What a workbook's reader sees differently from what its cells hold: struck, hidden and merged
//! cells.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// Cells are given by column and line.
#[derive(Default)]
pub struct Looks {
    pub marred: BTreeMap<(usize, u32), Mar>,
    pub merged: Vec<Area>,
    /// Where conditional formats may change what a cell says.
    pub conditional: Vec<(Area, Mar)>,
    pub hidden_lines: BTreeSet<u32>,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
}

/// Why a cell cannot be taken at its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mar {
    /// Wholly or in part.
    Struck,
    /// A digit is raised or lowered, as in a power or a footnote.
    RaisedDigit,
    /// Its number format shows nothing, or something else than it holds.
    Disguised,
}

#[derive(Clone, Debug)]
pub struct Area {
    pub columns: RangeInclusive<usize>,
    pub lines: RangeInclusive<u32>,
}
