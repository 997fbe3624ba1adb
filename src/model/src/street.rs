//! Streets: the lanes between the dies in which the saw runs.

use crate::{Axis, Nm, Point, in_um};
use std::fmt;

/// The widths of the streets, which may differ between the two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Street {
    pub between_columns: Nm,
    pub between_rows: Nm,
}

impl Street {
    pub const fn new(between_columns: Nm, between_rows: Nm) -> Self {
        Self {
            between_columns,
            between_rows,
        }
    }

    /// Makes streets of one width in both directions.
    pub const fn even(width: Nm) -> Self {
        Self::new(width, width)
    }

    /// Returns the width that the street adds to a die's side along this axis.
    pub fn on(self, axis: Axis) -> Nm {
        match axis {
            Axis::X => self.between_columns,
            Axis::Y => self.between_rows,
        }
    }

    /// Returns half the width on each axis, rounded down.
    pub fn half(self) -> Point {
        Point::new(self.between_columns / 2, self.between_rows / 2)
    }

    pub fn narrower(self) -> Nm {
        self.between_columns.min(self.between_rows)
    }

    /// Returns both widths if they differ. Output files always hold the narrower width, and add
    /// this pair only then.
    pub fn if_uneven(self) -> Option<[Nm; 2]> {
        let widths = [self.between_columns, self.between_rows];
        (widths[0] != widths[1]).then_some(widths)
    }
}

impl fmt::Display for Street {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.if_uneven().map(|widths| widths.map(in_um)) {
            None => write!(f, "{} µm", in_um(self.narrower())),
            Some([x, y]) => write!(f, "{x} µm between columns and {y} µm between rows"),
        }
    }
}
