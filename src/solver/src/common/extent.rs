//! A grid without its dies.

use crate::common::items::Amount;
use dicegrid_model::{GridFacts, Nm, Size};

/// All that an objective sees of a grid: its length and its number of lines, by axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub length: [Nm; 2],
    pub lines: [u64; 2],
}

impl Extent {
    /// No grid of this size costs less, since none has fewer lines.
    pub fn of_one_cell(length: [Nm; 2]) -> Self {
        Self {
            length,
            lines: [1, 1],
        }
    }

    pub fn of_lines(lines: &[Vec<Nm>; 2]) -> Self {
        Self {
            length: [0, 1].map(|axis| lines[axis].iter().sum()),
            lines: [0, 1].map(|axis| lines[axis].len() as u64),
        }
    }

    pub fn facts(self, outline: Size, Amount { dies, weight }: Amount) -> GridFacts {
        GridFacts {
            size: outline,
            columns: self.lines[0],
            rows: self.lines[1],
            dies,
            weight,
        }
    }

    pub fn transposed(self) -> Self {
        Self {
            length: [self.length[1], self.length[0]],
            lines: [self.lines[1], self.lines[0]],
        }
    }

    pub fn longer(mut self, axis: usize, by: Nm) -> Self {
        self.length[axis] += by;
        self
    }

    pub fn area(self) -> f64 {
        self.length[0] as f64 * self.length[1] as f64
    }
}
