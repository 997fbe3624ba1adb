//! The cells of a grid that lies on the wafer, as pools. Most cells are good for every die that
//! fits, so only their size tells them apart. Each cell at the rim or a mark is *doubtful*, and a
//! pool of its own.

use super::face::{Face, Quartet, Span};
use crate::common::{CellPool, PoolFlow, Rank};
use crate::orders::problem::Orientation;
use crate::tuning::work;
use dicegrid_model::{Nm, Point, Rect};

/// Lines in their order, and where they lie.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlacedGrid {
    pub lines: [Vec<Rank>; 2],
    /// Where the first line starts, from the wafer's centre.
    pub origin: [Nm; 2],
}

enum Cell {
    Good,
    /// It is obstructed if it touches an obstacle.
    Doubtful {
        is_obstructed: bool,
    },
}

#[derive(Default)]
pub struct Cells {
    pub spans: [Vec<Span>; 2],
    /// The distinct ranks on each axis, and each line's index among them.
    classes: [Vec<Rank>; 2],
    class_of_line: [Vec<usize>; 2],
    /// Their columns and rows.
    doubtful: Vec<[usize; 2]>,
    /// The doubtful cells once more, four at a time.
    quartets: Vec<Quartet>,
    /// Indices into the doubtful cells.
    obstructed: Vec<usize>,
    /// The good cells, by pair of classes.
    counts: Vec<u32>,
    /// The doubtful cells, then a pool for each pair of classes that has good cells.
    pools: Vec<CellPool>,
}

impl Cells {
    pub fn lay_out(&mut self, face: &Face, grid: &PlacedGrid, pools: &mut PoolFlow) {
        for axis in 0..2 {
            self.measure(face, grid, axis);
        }
        self.sort(face);
        self.gather_pools(grid);
        let barred = |orientation: usize, word: usize| {
            self.barred(face, &face.problem.orientations[orientation], word)
        };
        pools.lay_out(&face.problem.windows, &self.pools, barred);

        let orientations = face.problem.orientations.len();
        pools.work += work::sorting_cells(grid.lines[0].len(), grid.lines[1].len());
        pools.work += work::trying_dies(orientations, self.quartets.len(), self.obstructed.len());
    }

    /// The lower left corner of a die's least cell, within the cell of this column and row.
    pub fn inner_corner(&self, orientation: &Orientation, [column, row]: [usize; 2]) -> Point {
        Point::new(
            self.spans[0][column].inner_start(orientation.cell.width),
            self.spans[1][row].inner_start(orientation.cell.height),
        )
    }

    /// The column and row of each cell, for each pool.
    pub fn by_pool(&self, face: &Face) -> Vec<Vec<[usize; 2]>> {
        let mut by_classes = vec![Vec::new(); self.counts.len()];
        self.for_each(face, |at, cell| {
            if let Cell::Good = cell {
                by_classes[self.classes_of(at)].push(at);
            }
        });
        by_classes.retain(|cells| !cells.is_empty());
        let doubtful = self.doubtful.iter().map(|&at| vec![at]);
        doubtful.chain(by_classes).collect()
    }

    /// One word of the set of pools in which a die is not good.
    fn barred(&self, face: &Face, orientation: &Orientation, word: usize) -> u64 {
        let doubtful = self.doubtful.len().saturating_sub(64 * word).min(64);
        if doubtful == 0 {
            return 0;
        }
        let reach = [
            face.reach(0, orientation.cell.width),
            face.reach(1, orientation.cell.height),
        ];
        let mut good = 0;
        for (index, quartet) in self.quartets[16 * word..].iter().take(16).enumerate() {
            good |= quartet.within(reach, face.radius_squared) << (4 * index);
        }
        for &pool in self.obstructed.iter().filter(|&pool| pool / 64 == word) {
            if !face.holds(
                orientation,
                self.inner_corner(orientation, self.doubtful[pool]),
            ) {
                good &= !(1 << (pool % 64));
            }
        }
        !good & (u64::MAX >> (64 - doubtful))
    }

    fn measure(&mut self, face: &Face, grid: &PlacedGrid, axis: usize) {
        let classes = &mut self.classes[axis];
        classes.clone_from(&grid.lines[axis]);
        classes.sort_unstable();
        classes.dedup();
        self.spans[axis].clear();
        self.class_of_line[axis].clear();
        let mut start = grid.origin[axis];
        for &rank in &grid.lines[axis] {
            let end = start + face.problem.size(axis, rank);
            self.spans[axis].push(face.span(axis, start, end));
            self.class_of_line[axis].push(classes.partition_point(|&other| other < rank));
            start = end;
        }
    }

    fn sort(&mut self, face: &Face) {
        let mut counts = std::mem::take(&mut self.counts);
        let mut doubtful = std::mem::take(&mut self.doubtful);
        let mut obstructed = std::mem::take(&mut self.obstructed);
        counts.clear();
        counts.resize(self.classes[0].len() * self.classes[1].len(), 0);
        doubtful.clear();
        obstructed.clear();
        self.for_each(face, |at, cell| match cell {
            Cell::Good => counts[self.classes_of(at)] += 1,
            Cell::Doubtful { is_obstructed } => {
                if is_obstructed {
                    obstructed.push(doubtful.len());
                }
                doubtful.push(at);
            }
        });
        self.counts = counts;
        self.doubtful = doubtful;
        self.obstructed = obstructed;
    }

    fn gather_pools(&mut self, grid: &PlacedGrid) {
        self.pools.clear();
        self.quartets
            .resize(self.doubtful.len().div_ceil(4), Quartet::default());
        for (index, &[column, row]) in self.doubtful.iter().enumerate() {
            let spans = [&self.spans[0][column], &self.spans[1][row]];
            self.quartets[index / 4].set(index % 4, spans);
            let ranks = [grid.lines[0][column], grid.lines[1][row]];
            self.pools.push(CellPool::new(ranks, 1));
        }
        let [widths, heights] = &self.classes;
        for (&width, counts) in widths.iter().zip(self.counts.chunks(heights.len())) {
            for (&height, &cells) in heights.iter().zip(counts).filter(|pair| *pair.1 > 0) {
                self.pools.push(CellPool::new([width, height], cells));
            }
        }
    }

    fn classes_of(&self, [column, row]: [usize; 2]) -> usize {
        self.class_of_line[0][column] * self.classes[1].len() + self.class_of_line[1][row]
    }

    /// Passes over the cells that are lost to every die.
    fn for_each(&self, face: &Face, mut visit: impl FnMut([usize; 2], Cell)) {
        let least_reach = |axis: usize| face.reach(axis, face.problem.size(axis, 0));
        let (least_across, least_up) = (least_reach(0), least_reach(1));
        let full_reach = |axis: usize, span: &Span| face.reach(axis, span.end - span.start);
        for (row, y) in self.spans[1].iter().enumerate() {
            let is_level = |rect: &Rect| rect.min.y < y.end && y.start < rect.max.y;
            let has_obstacle = face.obstacles.iter().any(is_level);
            let room_for_any = face.radius_squared - y.farthest(least_up);
            let room_for_all = match full_reach(1, y) <= y.to_the_flat {
                true => face.radius_squared - y.farthest(full_reach(1, y)),
                false => -1.0,
            };
            for (column, x) in self.spans[0].iter().enumerate() {
                let is_in_the_way =
                    |rect: &Rect| is_level(rect) && rect.min.x < x.end && x.start < rect.max.x;
                let is_obstructed = has_obstacle && face.obstacles.iter().any(is_in_the_way);
                if x.farthest(full_reach(0, x)) <= room_for_all && !is_obstructed {
                    visit([column, row], Cell::Good);
                } else if x.farthest(least_across) <= room_for_any {
                    visit([column, row], Cell::Doubtful { is_obstructed });
                }
            }
        }
    }
}
