//! The random changes to a nested grid.

use super::NestedGrid;
use super::cell::Cell;
use crate::common::draw;
use crate::floorplan::Tile;
use crate::tuning::tight::{self as tuning, BlockMove};
use dicegrid_model::{Axis, Size};
use fastrand::Rng;

impl NestedGrid<'_> {
    pub(super) fn make_random_move(&mut self, rng: &mut Rng) -> Option<()> {
        let (cell, index) = self.any_occupant(rng)?;
        let tile = self.cells[cell].occupants[index].tile;
        match draw(tuning::BLOCK_MOVES, rng) {
            BlockMove::Exchange => {
                let (other_cell, other_index) = self.any_occupant(rng)?;
                let other = self.cells[other_cell].occupants[other_index].tile;
                (other.die != tile.die).then_some(())?;
                self.cell_to_change(cell).occupants[index].tile =
                    self.in_place_of(tile, other.die, rng)?;
                self.cell_to_change(other_cell).occupants[other_index].tile =
                    self.in_place_of(other, tile.die, rng)?;
            }
            BlockMove::Relocate => {
                self.cell_to_change(cell).remove(index);
                self.put_anywhere(self.tiles.draw(tile.die, rng)?, rng)?;
            }
            BlockMove::Turn => {
                self.cell_to_change(cell).occupants[index].tile =
                    self.tiles.get(tile.die, !tile.turned)?;
            }
            BlockMove::ExchangeCells => {
                let other = rng.usize(..self.cells.len());
                (!self.cells[other].is_closed).then_some(())?;
                self.cells.swap(cell, other);
                self.changed.extend([cell, other]);
                if rng.bool() {
                    self.transpose(other);
                }
            }
            BlockMove::Transpose => self.transpose(cell),
            BlockMove::Resize => return self.fit_column_to(cell, rng),
        }
        self.settle(rng)
    }

    /// Draws a tile, and returns its cell and its index there. Returns `None` if it finds none soon.
    pub(super) fn any_occupant(&self, rng: &mut Rng) -> Option<(usize, usize)> {
        let mut cells =
            (0..tuning::TRIES_FOR_A_TILE).map(|_| rng.u32(..self.cells.len() as u32) as usize);
        let cell = cells.find(|&cell| !self.cells[cell].occupants.is_empty())?;
        Some((
            cell,
            rng.u32(..self.cells[cell].occupants.len() as u32) as usize,
        ))
    }

    pub(super) fn cell_to_change(&mut self, index: usize) -> &mut Cell {
        self.changed.push(index);
        &mut self.cells[index]
    }

    /// Returns the tile of a die that is to replace another tile, mostly in the more similar orientation.
    fn in_place_of(&self, replaced: Tile, die: usize, rng: &mut Rng) -> Option<Tile> {
        let difference = |tile: &Tile| {
            let Size { width, height } = tile.size - replaced.size;
            width.abs() + height.abs()
        };
        match rng.bool() {
            true => self.tiles.of(die).min_by_key(difference),
            false => self.tiles.draw(die, rng),
        }
    }

    /// Puts a tile into a random cell. As a rule it joins one of that cell's lines, and opens a line on the
    /// other axis.
    pub(super) fn put_anywhere(&mut self, tile: Tile, rng: &mut Rng) -> Option<()> {
        let cell = self.cell_to_change(rng.usize(..self.cells.len()));
        let is_new = draw(tuning::NEW_LINES, rng);
        let lines = [0, 1].map(|axis| match cell.measures.lines[axis] {
            count if count == 0 || is_new[axis] => count,
            count => rng.usize(..count),
        });
        cell.add(tile, lines)
    }

    /// Exchanges a cell's columns with its rows, and turns the tiles that may turn.
    fn transpose(&mut self, cell: usize) {
        let tiles = self.tiles;
        let cell = self.cell_to_change(cell);
        cell.measures.lines.reverse();
        for occupant in &mut cell.occupants {
            occupant.lines.reverse();
            occupant.tile = tiles
                .get(occupant.tile.die, !occupant.tile.turned)
                .unwrap_or(occupant.tile);
        }
    }

    /// Makes a column as wide as one of its cells needs. Half the time, another column makes up for that.
    fn fit_column_to(&mut self, cell: usize, rng: &mut Rng) -> Option<()> {
        let first_free = self.kept_lines(Axis::X).len();
        let (row, column) = (cell / self.columns.len(), cell % self.columns.len());
        (column >= first_free).then_some(())?;
        let size = Size::new(self.columns[column], self.rows[row].height);
        let growth = self.least_size(&self.cells[cell], size).width - size.width;
        self.columns[column] += growth;
        let other = rng.usize(first_free..self.columns.len());
        if rng.bool() && other != column {
            self.columns[other] = (self.columns[other] - growth).max(0);
        }
        self.measure_rows();
        Some(())
    }

    /// Measures what a move has changed. Now and then it also fits the columns of the changed cells to their
    /// widest cells, and always if such a column was spare.
    pub(super) fn settle(&mut self, rng: &mut Rng) -> Option<()> {
        self.measure_changes()?;
        let refits = rng.f32() < tuning::SHARE_OF_REFITS;
        let mut has_refitted = false;
        for index in 0..self.changed.len() {
            let column = self.changed[index] % self.columns.len();
            if refits || self.columns[column] == 0 {
                let width = self.least_width(column);
                has_refitted |= std::mem::replace(&mut self.columns[column], width) != width;
            }
        }
        if has_refitted {
            self.measure_rows();
        }
        Some(())
    }
}
