//! The places on a plate that could take another die.
//!
//! In a grid those are the empty cells, also within blocks. Under `dicing: free` they are the *maximal
//! empty rectangles*, which no die's cell overlaps and which cannot grow. Those may overlap each other.

use crate::tuning::room::{MOST_DIES_WITHOUT_A_GRID, SMALLEST_DIE};
use dicegrid_model::{Axis, Block, Job, Nm, Plate, Point, Rect, ceil_to, floor_to, limits};
use std::cmp::Reverse;
use std::collections::HashSet;

pub struct EmptyCells {
    /// The cells, by falling area.
    cells: Vec<Rect>,
    /// Without a grid, the shortest side of a rectangle that is still of use. It is `None` for a grid.
    least_side: Option<Nm>,
}

impl EmptyCells {
    pub fn of(job: &Job, plate: &Plate) -> Self {
        Self::at_most(job, plate, limits::DIES as usize)
    }

    /// Finds the empty cells, but looks at no more than so many of a grid.
    pub fn at_most(job: &Job, plate: &Plate, most: usize) -> Self {
        let mut empty = Self {
            cells: Vec::new(),
            least_side: None,
        };
        if let Some(grid) = &plate.grid {
            let taken: HashSet<Rect> = plate
                .dies_in_cells(&job.rules)
                .map(|(_, cell)| cell)
                .collect();
            let plain_cells = grid
                .cells()
                .filter(|cell| plate.block_with_corner(cell.min).is_none());
            let cells = plain_cells.chain(plate.blocks.iter().flat_map(Block::cells));
            empty
                .cells
                .extend(cells.filter(|cell| !taken.contains(cell)).take(most));
            empty.cells.reverse();
        } else if job.rules.has_lanes() && plate.dies.len() <= MOST_DIES_WITHOUT_A_GRID {
            let sides = job
                .dies
                .iter()
                .flat_map(|die| [die.size.width, die.size.height]);
            empty.least_side =
                Some(sides.fold(SMALLEST_DIE.width, Nm::min) + job.rules.street.narrower());
            empty.cells.push(Rect::at(Point::default(), plate.size));
            // From the bottom up, few rectangles are open at a time.
            let pieces = plate.dies_in_cells(&job.rules);
            let mut taken = Vec::from_iter(pieces.map(|(_, piece)| on_the_cut_grid(job, piece)));
            taken.sort_by_key(|cell| cell.min.y);
            taken.into_iter().for_each(|cell| empty.cut_out(cell));
        }
        empty.sort();
        empty
    }

    /// Lists the cells by rising area.
    pub fn smallest_first(&self) -> impl Iterator<Item = Rect> {
        self.cells.iter().rev().copied()
    }

    /// Lists cells of which no two overlap, by rising area. Of those that do overlap, it takes the largest.
    pub fn without_overlaps(self) -> Vec<Rect> {
        let mut cells: Vec<Rect> = Vec::new();
        for cell in self.cells {
            if self.least_side.is_none() || !cells.iter().any(|other| other.overlaps(cell)) {
                cells.push(cell);
            }
        }
        cells.reverse();
        cells
    }

    pub fn retain(&mut self, keeps: impl Fn(Rect) -> bool) {
        self.cells.retain(|&cell| keeps(cell));
    }

    /// Drops the smallest cell, which is of no use.
    pub fn drop_smallest(&mut self) {
        self.cells.pop();
    }

    /// Notes that a die now takes this part of an empty cell. In a grid, it uses up the whole cell.
    pub fn take(&mut self, part: Rect) {
        if self.least_side.is_some() {
            self.cut_out(part);
            self.sort();
        } else if let Some(index) = self.cells.iter().rposition(|cell| cell.overlaps(part)) {
            self.cells.remove(index);
        }
    }

    fn sort(&mut self) {
        self.cells.sort_by_key(|cell| Reverse(cell.size().area()));
    }

    /// Replaces each rectangle that overlaps `taken` by its parts on the four sides of that, as far as those
    /// are maximal.
    fn cut_out(&mut self, taken: Rect) {
        let mut parts = Vec::new();
        for cell in self.cells.extract_if(.., |cell| cell.overlaps(taken)) {
            let [left, bottom, right, top] = cell.sides();
            parts.push(Rect::of_sides([left, bottom, taken.min.x, top]));
            parts.push(Rect::of_sides([left, bottom, right, taken.min.y]));
            parts.push(Rect::of_sides([taken.max.x, bottom, right, top]));
            parts.push(Rect::of_sides([left, taken.max.y, right, top]));
        }
        let least_side = self.least_side.unwrap_or(1);
        parts.retain(|part| part.size().width.min(part.size().height) >= least_side);
        parts.sort_by_key(|part| Reverse(part.size().area()));
        for part in parts {
            if !self.cells.iter().any(|cell| cell.contains(part)) {
                self.cells.push(part);
            }
        }
    }
}

/// Grows a piece of a plate to the steps on which a cell may begin.
pub fn on_the_cut_grid(job: &Job, piece: Rect) -> Rect {
    let step = job.rules.cut_grid();
    let [left, bottom] = Axis::BOTH.map(|axis| floor_to(piece.min.on(axis), step));
    let [right, top] = Axis::BOTH.map(|axis| ceil_to(piece.max.on(axis), step));
    Rect::of_sides([left, bottom, right, top])
}
