//! Groups the cells of a grid on the wafer into *pools*: sets of cells that no die can tell apart.
//!
//! The flow that allocates cells to dies works on pools, so it is the faster the fewer they are.
//!
//! 1. Find where each line lies on the wafer.
//! 2. Classify the cells. An *interior* cell is good for every die that fits it. A *boundary* cell
//!    touches the rim, a straight edge or an obstacle, so it may be good for some dies only. Cells too far
//!    out for any die are left out.
//! 3. Make one pool of each boundary cell, and one of all interior cells of each size.
//! 4. Test each orientation of each die in each boundary cell, and tell the flow where it is bad.
//!
//! `usable_area.rs` has the geometry, and defines a die's reach.

use super::usable_area::{CellBatch, PlacedLine, UsableArea};
use crate::common::{CellPool, PoolFlow, Rank};
use crate::orders::kinds::Orientation;
use crate::orders::problem::Lines;
use crate::tuning::work;
use dicegrid_model::{Nm, Point, Rect};

/// A grid with its position on the wafer. It is the state of the annealing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlacedGrid {
    /// The columns from the left, and the rows from the bottom.
    pub lines: Lines,
    /// The grid's lower left corner, from the wafer's centre.
    pub origin: [Nm; 2],
}

/// The class of a cell that may hold a good die.
enum Cell {
    Interior,
    /// A boundary cell is obstructed if it overlaps a mark, the notch or an area to keep out of.
    Boundary {
        is_obstructed: bool,
    },
}

/// The classified cells of the grid that was last laid out. Its memory is reused for the next grid.
#[derive(Default)]
pub struct Cells {
    /// The positions of the columns and the rows.
    pub lines: [Vec<PlacedLine>; 2],
    /// The distinct ranks of the lines on each axis, rising.
    ranks: [Vec<Rank>; 2],
    /// Each line's index into `ranks`.
    rank_indices: [Vec<usize>; 2],
    /// The column and the row of each boundary cell.
    boundary: Vec<[usize; 2]>,
    /// The positions of the boundary cells, in the same order and four at a time.
    batches: Vec<CellBatch>,
    /// The indices into `boundary` of the cells that overlap an obstacle.
    obstructed: Vec<usize>,
    /// The number of interior cells of each size, by `size_index`.
    interior: Vec<u32>,
    /// One pool for each boundary cell, and then one for each size that has interior cells.
    pools: Vec<CellPool>,
}

impl Cells {
    /// Classifies a grid's cells, and resets `flow` to their pools, with every cell free.
    pub fn lay_out(&mut self, area: &UsableArea, grid: &PlacedGrid, flow: &mut PoolFlow) {
        (0..2).for_each(|axis| self.place_lines(area, grid, axis));
        self.classify(area);
        self.build_pools(grid);
        let orientations = &area.problem.orientations;
        let bad_pools = |index: usize, word| self.bad_pools(area, &orientations[index], word);
        flow.lay_out(&area.problem.windows, &self.pools, bad_pools);

        let (batches, obstructed) = (self.batches.len(), self.obstructed.len());
        flow.work += work::sorting_cells(grid.lines[0].len(), grid.lines[1].len());
        flow.work += work::trying_dies(orientations.len(), batches, obstructed);
    }

    /// Returns the lower left corner of a die's least cell, if that lies in the corner of the given
    /// cell that faces the wafer's centre.
    pub fn inner_corner(&self, orientation: &Orientation, [column, row]: [usize; 2]) -> Point {
        let x = self.lines[0][column].inner_start(orientation.cell.width);
        let y = self.lines[1][row].inner_start(orientation.cell.height);
        Point::new(x, y)
    }

    /// Lists the cells of each pool, as column and row.
    pub fn by_pool(&self, area: &UsableArea) -> Vec<Vec<[usize; 2]>> {
        let mut by_size = vec![Vec::new(); self.interior.len()];
        for_each_cell(&self.lines, area, |at, cell| {
            if let Cell::Interior = cell {
                by_size[size_index(&self.ranks, &self.rank_indices, at)].push(at);
            }
        });
        by_size.retain(|cells| !cells.is_empty());
        let boundary = self.boundary.iter().map(|&at| vec![at]);
        boundary.chain(by_size).collect()
    }

    /// Returns a bit for each of the 64 pools from `64 * word` on, set if the die is not good
    /// there.
    fn bad_pools(&self, area: &UsableArea, orientation: &Orientation, word: usize) -> u64 {
        let boundary_cells = self.boundary.len().saturating_sub(64 * word).min(64);
        if boundary_cells == 0 {
            return 0;
        }
        let reach = [0, 1].map(|axis| area.reach(axis, orientation.side(axis)));
        let mut good = 0;
        for (index, batch) in self.batches[16 * word..].iter().take(16).enumerate() {
            good |= batch.good_cells(reach, area.radius_squared) << (4 * index);
        }
        // Only the exact test knows the obstacles.
        for &pool in self.obstructed.iter().filter(|&pool| pool / 64 == word) {
            let corner = self.inner_corner(orientation, self.boundary[pool]);
            if !area.holds(orientation, corner) {
                good &= !(1 << (pool % 64));
            }
        }
        !good & (u64::MAX >> (64 - boundary_cells))
    }

    /// Sets `lines`, `ranks` and `rank_indices` for one axis.
    fn place_lines(&mut self, area: &UsableArea, grid: &PlacedGrid, axis: usize) {
        let ranks = &mut self.ranks[axis];
        ranks.clone_from(&grid.lines[axis]);
        ranks.sort_unstable();
        ranks.dedup();
        self.lines[axis].clear();
        self.rank_indices[axis].clear();
        let mut start = grid.origin[axis];
        for &rank in &grid.lines[axis] {
            let end = start + area.problem.size(axis, rank);
            self.lines[axis].push(area.line(axis, start, end));
            self.rank_indices[axis].push(ranks.partition_point(|&other| other < rank));
            start = end;
        }
    }

    /// Counts the interior cells, and lists the boundary cells and the obstructed ones among them.
    fn classify(&mut self, area: &UsableArea) {
        let sizes = self.ranks[0].len() * self.ranks[1].len();
        self.interior.clear();
        self.interior.resize(sizes, 0);
        self.boundary.clear();
        self.obstructed.clear();
        for_each_cell(&self.lines, area, |at, cell| match cell {
            Cell::Interior => self.interior[size_index(&self.ranks, &self.rank_indices, at)] += 1,
            Cell::Boundary { is_obstructed } => {
                if is_obstructed {
                    self.obstructed.push(self.boundary.len());
                }
                self.boundary.push(at);
            }
        });
    }

    /// Sets `pools` and `batches` from the classified cells.
    fn build_pools(&mut self, grid: &PlacedGrid) {
        self.pools.clear();
        let batches = self.boundary.len().div_ceil(4);
        self.batches.resize(batches, CellBatch::default());
        for (index, &[column, row]) in self.boundary.iter().enumerate() {
            self.batches[index / 4].set(index % 4, [&self.lines[0][column], &self.lines[1][row]]);
            let ranks = [grid.lines[0][column], grid.lines[1][row]];
            self.pools.push(CellPool::new(ranks, 1));
        }
        let [widths, heights] = &self.ranks;
        for (&width, counts) in widths.iter().zip(self.interior.chunks(heights.len())) {
            for (&height, &cells) in heights.iter().zip(counts).filter(|pair| *pair.1 > 0) {
                self.pools.push(CellPool::new([width, height], cells));
            }
        }
    }
}

/// Numbers the size of the cell at a column and a row, by width and then by height. The first two
/// arguments are the fields of [`Cells`].
fn size_index(ranks: &Lines, rank_indices: &[Vec<usize>; 2], [column, row]: [usize; 2]) -> usize {
    rank_indices[0][column] * ranks[1].len() + rank_indices[1][row]
}

/// Calls `visit` with the column, the row and the class of each cell, row after row. It skips the
/// cells in which even the smallest sides would cross the rim.
fn for_each_cell(
    [columns, rows]: &[Vec<PlacedLine>; 2],
    area: &UsableArea,
    mut visit: impl FnMut([usize; 2], Cell),
) {
    let least_reach = [0, 1].map(|axis| area.reach(axis, area.problem.size(axis, 0)));
    for (row, y) in rows.iter().enumerate() {
        let is_in_row = |rect: &Rect| rect.min.y < y.end && y.start < rect.max.y;
        let has_obstacle = area.obstacles.iter().any(is_in_row);
        // What the row leaves of the squared radius for x: with the lowest die, and with the
        // highest.
        let room_for_any = area.radius_squared - y.distance_squared(least_reach[1]);
        let full_reach = area.reach(1, y.size());
        let room_for_all = match full_reach <= y.most_reach {
            true => area.radius_squared - y.distance_squared(full_reach),
            false => -1.0,
        };
        for (column, x) in columns.iter().enumerate() {
            let is_in_cell = |it: &Rect| is_in_row(it) && it.min.x < x.end && x.start < it.max.x;
            let is_obstructed = has_obstacle && area.obstacles.iter().any(is_in_cell);
            let full_reach = area.reach(0, x.size());
            let is_usable =
                full_reach <= x.most_reach && x.distance_squared(full_reach) <= room_for_all;
            if is_usable && !is_obstructed {
                visit([column, row], Cell::Interior);
            } else if x.distance_squared(least_reach[0]) <= room_for_any {
                visit([column, row], Cell::Boundary { is_obstructed });
            }
        }
    }
}
