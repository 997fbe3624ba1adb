//! The summary of a grid that its cost depends on: how long it is and how many lines it has.

use crate::common::items::Amount;
use dicegrid_model::{GridFacts, Nm, Size};

/// A grid's length and its number of lines, on each axis. An objective sees no more of the lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// The summed widths of the columns, and the summed heights of the rows.
    pub length: [Nm; 2],
    /// The numbers of columns and of rows.
    pub lines: [u64; 2],
}

impl Extent {
    /// Returns the extent of a grid with one cell of this size. Bounds use it: no grid of this size
    /// costs less, since none has fewer lines.
    pub fn of_one_cell(length: [Nm; 2]) -> Self {
        Self {
            length,
            lines: [1, 1],
        }
    }

    /// Returns the extent of a grid with these column widths and row heights.
    pub fn of_lines(lines: &[Vec<Nm>; 2]) -> Self {
        Self {
            length: [0, 1].map(|axis| lines[axis].iter().sum()),
            lines: [0, 1].map(|axis| lines[axis].len() as u64),
        }
    }

    /// Describes the grid to an objective. `outline` is the plate's size with padding and margins.
    pub fn facts(self, outline: Size, Amount { dies, weight }: Amount) -> GridFacts {
        GridFacts {
            size: outline,
            columns: self.lines[0],
            rows: self.lines[1],
            dies,
            weight,
        }
    }

    /// Returns the extent with columns and rows swapped.
    pub fn transposed(self) -> Self {
        Self {
            length: [self.length[1], self.length[0]],
            lines: [self.lines[1], self.lines[0]],
        }
    }

    /// Returns the extent with one axis made longer, and the same numbers of lines.
    pub fn longer(mut self, axis: usize, by: Nm) -> Self {
        self.length[axis] += by;
        self
    }

    /// Returns the grid's area, in nm².
    pub fn area(self) -> f64 {
        self.length[0] as f64 * self.length[1] as f64
    }
}
