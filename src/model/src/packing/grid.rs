//! Columns and rows that divide a plate into cells. A *line* is a column or a row.

use super::placement::Placement;
use crate::{Axis, Nm, Rect, Size};

/// The sizes of a plate's lines. They run from the middle of one street to the middle of the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    /// The widths of the columns, from the left.
    pub columns: Vec<Nm>,
    /// The heights of the rows, from the bottom.
    pub rows: Vec<Nm>,
}

impl Grid {
    pub fn size(&self) -> Size {
        Size::new(self.columns.iter().sum(), self.rows.iter().sum())
    }

    /// The columns for the x axis, and the rows for the y axis.
    pub fn lines(&self, axis: Axis) -> &[Nm] {
        match axis {
            Axis::X => &self.columns,
            Axis::Y => &self.rows,
        }
    }

    pub fn lines_mut(&mut self, axis: Axis) -> &mut Vec<Nm> {
        match axis {
            Axis::X => &mut self.columns,
            Axis::Y => &mut self.rows,
        }
    }

    /// The positions at which lines meet on one axis, rising, with both outer borders.
    pub fn borders(&self, axis: Axis) -> Vec<Nm> {
        let ends = self.lines(axis).iter().scan(0, |end, line| {
            *end += line;
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect()
    }

    /// The cell of each of the dies. Their lower left corners must lie within the grid.
    pub fn cells_of(&self, dies: &[Placement]) -> Vec<Rect> {
        let [xs, ys] = Axis::BOTH.map(|axis| self.borders(axis));
        let cell = |placement: &Placement| {
            let column = placement.line(Axis::X, &xs);
            let row = placement.line(Axis::Y, &ys);
            Rect::of_sides([xs[column], ys[row], xs[column + 1], ys[row + 1]])
        };
        dies.iter().map(cell).collect()
    }

    /// The same grid without its lines of size 0. No cell moves.
    pub fn without_zero_lines(mut self) -> Self {
        self.columns.retain(|&size| size > 0);
        self.rows.retain(|&size| size > 0);
        self
    }
}
