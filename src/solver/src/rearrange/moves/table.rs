//! Columns and rows with something in some of their cells. A plate's first grid is such a table, and so is each
//! of its cells.

use crate::common::draw;
use dicegrid_model::{Axis, Grid, Nm, Point, Rect, Size};
use fastrand::Rng;

/// A column and a row.
pub type Cell = [usize; 2];

/// What lies in a cell.
pub trait Content {
    /// Returns the smallest cell that holds it.
    fn least_size(&self) -> Size;
}

pub struct Table<T> {
    /// The sizes of the lines. Those of size 0 are as good as absent.
    pub grid: Grid,
    pub entries: Vec<(Cell, T)>,
    /// The numbers of columns and of rows, from the first, that may not move or change.
    pub fixed: [usize; 2],
}

impl<T: Content> Table<T> {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            entries: Vec::new(),
            fixed: [0, 0],
        }
    }

    /// Makes a function that gives the rectangle of a cell.
    pub fn outlines(&self) -> impl Fn(Cell) -> Rect + use<T> {
        let [xs, ys] = Axis::BOTH.map(|axis| self.grid.borders(axis));
        move |[column, row]| Rect::of_sides([xs[column], ys[row], xs[column + 1], ys[row + 1]])
    }

    /// Makes a function that gives the cell in which a point lies.
    pub fn cells(&self) -> impl Fn(Point) -> Cell + use<T> {
        let borders = Axis::BOTH.map(|axis| self.grid.borders(axis));
        move |point| {
            Axis::BOTH
                .map(|axis| borders[axis as usize].partition_point(|&at| at <= point.on(axis)) - 1)
        }
    }

    /// Returns the least size of each line on an axis. That of an empty line is 0.
    pub fn least_lines(&self, axis: Axis) -> Vec<Nm> {
        let mut lines = vec![0; self.grid.lines(axis).len()];
        for (cell, content) in &self.entries {
            let line = &mut lines[cell[axis as usize]];
            *line = content.least_size().on(axis).max(*line);
        }
        lines
    }

    /// Makes those lines of an axis that are wanted and not fixed as small as they can be.
    pub fn tighten(&mut self, axis: Axis, is_wanted: impl Fn(usize) -> bool) {
        let least = self.least_lines(axis);
        let lines = self.grid.lines_mut(axis);
        for line in (self.fixed[axis as usize]..lines.len()).filter(|&line| is_wanted(line)) {
            lines[line] = least[line];
        }
    }

    /// Does that for the column and the row of a cell.
    pub fn tighten_around(&mut self, cell: Cell) {
        for axis in Axis::BOTH {
            self.tighten(axis, |line| line == cell[axis as usize]);
        }
    }

    /// Draws a line that is not fixed.
    pub fn any_line(&self, axis: Axis, rng: &mut Rng) -> Option<usize> {
        rng.choice(self.fixed[axis as usize]..self.grid.lines(axis).len())
    }

    /// Adds a line of size 0 at a random position, and returns its index.
    pub fn add_line(&mut self, axis: Axis, rng: &mut Rng) -> usize {
        let lines = self.grid.lines_mut(axis);
        let new = rng.usize(self.fixed[axis as usize]..=lines.len());
        lines.insert(new, 0);
        for (cell, _) in &mut self.entries {
            cell[axis as usize] += usize::from(cell[axis as usize] >= new);
        }
        new
    }

    /// Draws a cell. One in so many of the lines that it draws is new.
    pub fn any_cell(&mut self, one_in: u32, rng: &mut Rng) -> Cell {
        Axis::BOTH.map(|axis| match rng.choice(0..self.grid.lines(axis).len()) {
            Some(line) if rng.u32(..one_in) > 0 => line,
            _ => self.add_line(axis, rng),
        })
    }

    /// Exchanges two lines, moves one, or reverses the order of several. Their contents go with them.
    pub fn reorder(&mut self, rng: &mut Rng) -> Option<()> {
        let axis = draw(&Axis::BOTH, rng);
        let [one, other] = [self.any_line(axis, rng)?, self.any_line(axis, rng)?];
        (one != other).then_some(())?;
        let lines = self.grid.lines_mut(axis);
        let mut order = Vec::from_iter(0..lines.len());
        match rng.u8(..3) {
            0 => order.swap(one, other),
            1 => order[one.min(other)..=one.max(other)].reverse(),
            _ => {
                order.remove(one);
                order.insert(other, one);
            }
        }
        *lines = Vec::from_iter(order.iter().map(|&old| lines[old]));
        let mut positions = vec![0; order.len()];
        for (new, old) in order.into_iter().enumerate() {
            positions[old] = new;
        }
        for (cell, _) in &mut self.entries {
            cell[axis as usize] = positions[cell[axis as usize]];
        }
        Some(())
    }
}

impl<T: Content> Content for Table<T> {
    fn least_size(&self) -> Size {
        if let [(_, only)] = &self.entries[..] {
            return only.least_size();
        }
        let [width, height] = Axis::BOTH.map(|axis| self.least_lines(axis).iter().sum());
        Size::new(width, height)
    }
}
