//! The formatting that can make a sheet look different from what its cells hold, such as
//! struck-through, hidden and merged cells.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// The formatting of one sheet, as far as it bears on the meaning. Columns count from 0, and lines
/// from 1.
#[derive(Default)]
pub struct Formatting {
    /// The distortion of each cell that has one, by column and line.
    pub distorted: BTreeMap<(usize, u32), Distortion>,
    /// The areas of merged cells.
    pub merged: Vec<Area>,
    /// The areas in which a conditional format may cause a distortion. Conditions are not
    /// evaluated.
    pub conditional: Vec<(Area, Distortion)>,
    pub hidden_lines: BTreeSet<u32>,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
}

/// A way in which formatting makes a person read a cell differently from its stored value. If a
/// text has several, the first in this order is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distortion {
    /// The text is struck through, wholly or in part.
    Struck,
    /// A digit is a superscript or a subscript, as in a power or a footnote.
    RaisedDigit,
    /// The number format hides the value, or displays it as something else.
    MisleadingFormat,
}

/// A rectangle of cells.
#[derive(Clone, Debug)]
pub struct Area {
    pub columns: RangeInclusive<usize>,
    pub lines: RangeInclusive<u32>,
}
