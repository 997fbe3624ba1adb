//! Blocks: the cells of a plate's grid that are mounted again, and cut along a grid of their own.

use super::grid::Grid;
use crate::{Axis, Nm, Point, Rect};

/// One cell of a plate's grid, with the columns and rows that divide it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The cell's lower left corner on the plate.
    pub corner: Point,
    pub grid: Grid,
}

impl Block {
    /// The block's cell on the plate. Its sides are the middles of the first grid's streets.
    pub fn outline(&self) -> Rect {
        Rect::at(self.corner, self.grid.size())
    }

    /// The positions of the block's own cuts on one axis, rising, from its corner. Its borders are not
    /// among them, since the first grid has cut those.
    pub fn cuts(&self, axis: Axis) -> Vec<Nm> {
        let borders = self.grid.borders(axis);
        borders[1..borders.len() - 1].to_vec()
    }

    /// Lists the block's own cells on the plate, column by column.
    pub fn cells(&self) -> impl Iterator<Item = Rect> {
        self.grid.cells().map(|cell| cell.moved(self.corner))
    }
}

/// A place on a wafer whose block is mounted again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MountedBlock {
    /// The index of its shot in the shot map.
    pub shot: usize,
    /// The block's index among the plate's.
    pub block: usize,
    /// The block is taken from the first so many wafers.
    pub wafers: u64,
}
