//! The order in which plates are preferred: by cost, and then by tie-breakers.

use dicegrid_model::{Nm, Size};

/// How good a plate is: less is better. Ties in cost go to less area, the squarer plate, fewer
/// cuts, then fewer turned dies. The derived comparison takes the fields in that order.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    pub cost: f64,
    area: i128,
    longer_side: Nm,
    lines: u64,
    turned: u64,
}

impl Score {
    /// The score of a plate that is not allowed. Every allowed plate scores less.
    pub const RULED_OUT: Self = Self::below(f64::INFINITY);

    /// Returns the score of a plate with so many columns and rows together, and no turned die.
    pub fn new(cost: f64, outline: Size, lines: u64) -> Self {
        Self {
            cost,
            area: outline.area(),
            longer_side: outline.width.max(outline.height),
            lines,
            turned: 0,
        }
    }

    /// Returns the least score of this cost. A score is below it exactly if its cost is lower.
    pub const fn below(cost: f64) -> Self {
        Self {
            cost,
            area: 0,
            longer_side: 0,
            lines: 0,
            turned: 0,
        }
    }

    /// Returns the score with a number of turned dies. All plates that are ruled out stay equal.
    pub fn with_turned(self, turned: u64) -> Self {
        match self.cost {
            f64::INFINITY => self,
            _ => Self { turned, ..self },
        }
    }
}
