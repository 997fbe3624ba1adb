//! A first grid whose cells each have a grid of their own.
//!
//! Each tile has a cell of the first grid, and a column and a row within that cell. A cell's own lines are
//! as large as their largest tiles, and a row of the first grid is as high as its highest cell.
//!
//! The columns of the first grid are treated differently. If each were as wide as its widest cell, most
//! moves would change nothing, and the annealing would have nothing to follow. So their widths are part
//! of the state, and a cell may stick out of its column at a price that rises as the annealing cools.
//!
//! `cell.rs` measures one cell, `moves.rs` changes the arrangement, and `plates.rs` converts to and from
//! plates.

mod cell;
mod moves;
mod plates;

use super::{Arrangement, Limits};
use crate::common::{Criteria, geometric};
use crate::floorplan::Tile;
use crate::tight::tiles::Tiles;
use crate::tuning::{tight as tuning, work};
use cell::{Cell, Line};
use dicegrid_model::{Axis, Nm, Plate, Size};
use fastrand::Rng;

#[derive(Clone)]
pub struct NestedGrid<'a> {
    tiles: &'a Tiles<'a>,
    /// The plate whose lines, blocks and dies stay. Its lines are the first ones.
    kept: Option<&'a Plate>,
    /// The widths of the columns. Some columns and rows are spare, and have no size.
    columns: Vec<Nm>,
    rows: Vec<Row>,
    /// The cells, row by row.
    cells: Vec<Cell>,
    /// The indices of the cells that the last move has changed.
    changed: Vec<usize>,
    /// The work of that move.
    work: u64,
    scratch: Vec<Line>,
}

/// What follows from the cells of one row.
#[derive(Clone, Copy, Default)]
struct Row {
    height: Nm,
    blocks: u64,
    /// The area by which its cells stick out, or miss a size that the saw could cut, in nm².
    misfit: f64,
}

impl<'a> NestedGrid<'a> {
    /// Returns the sizes of the kept plate's columns or rows.
    fn kept_lines(&self, axis: Axis) -> &'a [Nm] {
        self.kept
            .map_or(&[], |kept| kept.lines(self.tiles.mirrored_axis(axis)))
    }

    fn cells_in_row(&self, row: usize) -> &[Cell] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    /// Returns the least size of a cell that has this size now. A block must be large enough to be mounted.
    fn least_size(&self, cell: &Cell, size: Size) -> Size {
        let side = self.tiles.job.rules.saw.min_block;
        if side == 0 || !cell.is_block(size) {
            return cell.measures.least;
        }
        let side = dicegrid_model::ceil_to(side, self.tiles.job.rules.cut_grid());
        cell.measures.least.around(Size::new(side, side))
    }

    /// Returns the least width of a column that holds all its cells, unless the column is kept.
    fn least_width(&self, column: usize) -> Nm {
        if let Some(&kept) = self.kept_lines(Axis::X).get(column) {
            return kept;
        }
        let cells = self.cells[column..].iter().step_by(self.columns.len());
        let least = |(cell, row): (&Cell, &Row)| {
            self.least_size(cell, Size::new(self.columns[column], row.height))
                .width
        };
        cells.zip(&self.rows).map(least).max().unwrap_or(0)
    }

    /// Works out a row's height, blocks and misfit from its cells.
    fn measure_row(&mut self, index: usize) {
        let cells = || self.cells_in_row(index).iter().zip(&self.columns);
        let highest = |height: Nm| {
            let least = |(cell, &width)| self.least_size(cell, Size::new(width, height)).height;
            cells().map(least).max().unwrap_or(0)
        };
        let min_index = self.tiles.job.rules.saw.min_index;
        let height = match self.kept_lines(Axis::Y).get(index) {
            Some(&kept) => kept,
            // A die may need trimming only because another makes the row high.
            None if self.tiles.job.rules.saw.min_block > 0 => highest(highest(0)),
            None => highest(0),
        };
        let mut row = Row {
            height,
            ..Row::default()
        };
        for (cell, &width) in cells().filter(|(cell, _)| !cell.occupants.is_empty()) {
            let size = Size::new(width, row.height);
            let least = self.least_size(cell, size);
            row.blocks += u64::from(cell.is_block(size));
            for axis in Axis::BOTH {
                let rest = size.on(axis) - cell.measures.least.on(axis);
                let is_too_narrow_to_cut =
                    rest < min_index && size.on(axis) > cell.measures.most.on(axis);
                let miss = match is_too_narrow_to_cut {
                    true => rest.min(min_index - rest),
                    false => (least.on(axis) - size.on(axis)).max(0),
                };
                row.misfit += miss as f64 * least.on(axis.other()) as f64;
            }
        }
        self.rows[index] = row;
        self.work += work::measuring_a_row(self.columns.len());
    }

    fn measure_rows(&mut self) {
        (0..self.rows.len()).for_each(|row| self.measure_row(row));
    }

    /// Measures the changed cells and their rows. Returns `None` if a tile's cell would be too large.
    fn measure_changes(&mut self) -> Option<()> {
        for &cell in &self.changed {
            self.work += work::measuring_a_cell(self.cells[cell].occupants.len());
            self.cells[cell].measure(self.tiles, &mut self.scratch)?;
        }
        for index in 0..self.changed.len() {
            self.measure_row(self.changed[index] / self.columns.len());
        }
        Some(())
    }

    /// Returns the sums over all rows, with the kept blocks.
    fn total(&self) -> Row {
        let of_kept = Row {
            blocks: self.kept.map_or(0, |kept| kept.blocks.len() as u64),
            ..Row::default()
        };
        self.rows.iter().fold(of_kept, |sum, row| Row {
            height: sum.height + row.height,
            blocks: sum.blocks + row.blocks,
            misfit: sum.misfit + row.misfit,
        })
    }
}

impl Arrangement for NestedGrid<'_> {
    const TEMPERATURES: [f64; 2] = tuning::TEMPERATURES_OF_BLOCKS;

    fn change(&mut self, rng: &mut Rng) -> Option<()> {
        self.make_random_move(rng)
    }

    fn insert(&mut self, tile: Tile, rng: &mut Rng) -> Option<()> {
        self.put_anywhere(tile, rng)?;
        self.settle(rng)
    }

    fn take(&mut self, successor: Option<Tile>, rng: &mut Rng) -> Option<Tile> {
        let (cell, index) = self.any_occupant(rng)?;
        let cell = self.cell_to_change(cell);
        let taken = match successor {
            Some(successor) => std::mem::replace(&mut cell.occupants[index].tile, successor),
            None => cell.remove(index),
        };
        self.settle(rng)?;
        Some(taken)
    }

    fn copy_from(&mut self, other: &mut Self) {
        for index in self.changed.drain(..).chain(other.changed.drain(..)) {
            let (cell, original) = (&mut self.cells[index], &other.cells[index]);
            cell.occupants.clone_from(&original.occupants);
            cell.measures = original.measures;
        }
        self.columns.clone_from(&other.columns);
        self.rows.clone_from(&other.rows);
    }

    fn width(&self) -> Nm {
        self.columns.iter().sum()
    }

    fn excess(&mut self, limits: Limits) -> (f64, u64) {
        let total = self.total();
        let width = self.width() as f64;
        let above = (total.height - limits.ceiling) as f64 * width;
        let rows = self.rows.iter().filter(|row| row.height > 0).count() as f64;
        let first_price = tuning::FIRST_PRICE_OF_MISFIT;
        let last_price = first_price.max(rows * tuning::LAST_PRICE_OF_MISFIT);
        let price = geometric([first_price, last_price], limits.progress);
        let too_many = total.blocks.saturating_sub(limits.most_blocks) as f64;
        let of_blocks = too_many * tuning::PRICE_OF_A_BLOCK * price * width * total.height as f64;
        let work = std::mem::take(&mut self.work) + work::adding_up_rows(self.rows.len());
        (above + price * total.misfit + of_blocks, work)
    }

    fn size_within(&self, limits: Limits) -> Option<Size> {
        let total = self.total();
        let is_within = total.height <= limits.ceiling && total.blocks <= limits.most_blocks;
        let width = || {
            (0..self.columns.len())
                .map(|column| self.least_width(column))
                .sum()
        };
        is_within.then(|| Size::new(width(), total.height))
    }

    fn plate(&mut self, criteria: &Criteria) -> Option<Plate> {
        let narrowest = (0..self.columns.len()).map(|column| self.least_width(column));
        let with_columns = |columns| self.plate_with_columns(columns, criteria);
        with_columns(narrowest.collect()).or_else(|| with_columns(self.columns.clone()))
    }
}
