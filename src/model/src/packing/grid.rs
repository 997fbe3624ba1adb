//! Columns and rows that divide a plate into cells. A *line* is a column or a row.

use crate::{Axis, MICROMETRE, Nm, Point, Rect, Size};

/// The sizes of a plate's lines. They run from the middle of one street to the middle of the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Grid {
    /// The widths of the columns, from the left.
    pub columns: Vec<Nm>,
    /// The heights of the rows, from the bottom.
    pub rows: Vec<Nm>,
}

impl Grid {
    /// The least gap beside a die that becomes an empty line, if the chip may be larger instead. A narrower
    /// strip has little tape to hold it.
    pub const LEAST_EMPTY_LINE: Nm = 200 * MICROMETRE;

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

    /// Lists all cells, column by column.
    pub fn cells(&self) -> impl Iterator<Item = Rect> + use<> {
        let borders = self.all_borders();
        let rows = self.rows.len();
        (0..self.columns.len() * rows).map(move |index| borders.cell([index / rows, index % rows]))
    }

    /// The borders on both axes, by which cells are looked up.
    pub(crate) fn all_borders(&self) -> Borders {
        Borders(Axis::BOTH.map(|axis| self.borders(axis)))
    }

    /// The same grid without its lines of size 0. No cell moves.
    pub fn without_zero_lines(mut self) -> Self {
        self.columns.retain(|&size| size > 0);
        self.rows.retain(|&size| size > 0);
        self
    }
}

/// The borders of a grid's columns, and those of its rows.
pub(crate) struct Borders([Vec<Nm>; 2]);

impl Borders {
    /// Returns the cell that holds a point, which must lie within the grid.
    pub fn cell_at(&self, point: Point) -> Rect {
        self.cell(Axis::BOTH.map(|axis| {
            let borders = &self.0[axis as usize];
            borders.partition_point(|&border| border <= point.on(axis)) - 1
        }))
    }

    fn cell(&self, [column, row]: [usize; 2]) -> Rect {
        let [xs, ys] = &self.0;
        Rect::of_sides([xs[column], ys[row], xs[column + 1], ys[row + 1]])
    }
}
