//! The order of plates.

use dicegrid_model::{Nm, Size};

/// How good a plate is: less is better. Ties in cost go to less area, the squarer plate, fewer
/// cuts, then fewer turned dies.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    pub cost: f64,
    area: i128,
    longer_side: Nm,
    lines: u64,
    turned: u64,
}

impl Score {
    pub const RULED_OUT: Self = Self::below(f64::INFINITY);

    /// For a plate on which no die is turned.
    pub fn new(cost: f64, outline: Size, lines: u64) -> Self {
        Self {
            cost,
            area: outline.area(),
            longer_side: outline.width.max(outline.height),
            lines,
            turned: 0,
        }
    }

    /// The scores less than this one are those that cost less.
    pub const fn below(cost: f64) -> Self {
        Self {
            cost,
            area: 0,
            longer_side: 0,
            lines: 0,
            turned: 0,
        }
    }

    pub fn with_turned(self, turned: u64) -> Self {
        match self.cost {
            f64::INFINITY => self,
            _ => Self { turned, ..self },
        }
    }
}
