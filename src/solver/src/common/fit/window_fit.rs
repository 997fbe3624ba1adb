//! The fit test for problems that are not monotone: a cell can be too large for a die, or some
//! lines are fixed. It is a maximum flow from kinds of die to pools of equal cells.
//!
//! 1. On each axis, group equal lines into classes.
//! 2. Make a pool of the cells of each pair of classes, less those that fixed dies take.
//! 3. Let the kinds take cells in the order of their priority (`pool_flow.rs`).
//!
//! The test takes a *range* of ranks (`common/ranks.rs`) for each line, and lets every cell choose
//! its sides within its lines' ranges. That is a relaxation: no grid within the ranges holds more.
//! For a single grid the test is exact.

use super::pool_flow::{CellPool, KindWindows, PoolFlow};
use crate::common::assignment::Match;
use crate::common::items::Amount;
use crate::common::problem::Problem;
use crate::common::ranks::{Rank, RankGrid};
use crate::tuning::work;
use std::collections::BTreeMap;
use std::ops::Range;

/// Lines of one axis that have the same range of ranks, from `low` to `high`.
#[derive(Clone)]
struct Class {
    low: Rank,
    high: Rank,
    /// The lines' indices. Those of fixed lines point into the axis's `order`, and those of new
    /// lines are their positions on the plate.
    members: Range<usize>,
}

/// The flow-based fit test for one problem. It keeps its buffers from grid to grid.
pub struct WindowFit<'a> {
    problem: &'a Problem<'a>,
    windows: KindWindows,
    /// The classes of each axis. Those of the fixed lines come first.
    classes: [Vec<Class>; 2],
    /// The number of classes of fixed lines on each axis.
    fixed_classes: [usize; 2],
    /// The fixed lines' positions on the plate, class after class. New lines are in order already.
    order: [Vec<usize>; 2],
    /// The number of fixed dies in each pair of fixed classes, column after column.
    taken: Vec<u32>,
    /// The pool of each pair of classes, column after column.
    pools: Vec<CellPool>,
    flow: PoolFlow,
    /// The work done since the caller last reset this.
    pub work: u64,
}

impl<'a> WindowFit<'a> {
    /// Prepares the test for a problem, and classifies its fixed lines once.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut windows = Vec::new();
        for (index, kind) in problem.kinds.iter().enumerate() {
            windows.extend(kind.windows().map(|window| (index, window)));
        }
        let mut fit = Self {
            problem,
            windows: KindWindows::new(windows, problem.sizes.each_ref().map(Vec::len)),
            classes: Default::default(),
            fixed_classes: [0; 2],
            order: Default::default(),
            taken: Vec::new(),
            pools: Vec::new(),
            flow: PoolFlow::default(),
            work: 0,
        };
        if let Some(fixed) = problem.criteria.fixed {
            let [of_column, of_row] = [0, 1].map(|axis| fit.classify_fixed_lines(axis));
            let [columns, rows] = fit.fixed_classes;
            fit.taken = vec![0; columns * rows];
            for &[column, row] in &fixed.taken {
                fit.taken[of_column[column] * rows + of_row[row]] += 1;
            }
        }
        fit
    }

    /// Groups an axis's fixed lines by rank, and returns the class of each line.
    fn classify_fixed_lines(&mut self, axis: usize) -> Vec<usize> {
        let lines = self.problem.criteria.fixed_lines(axis);
        let mut by_rank: BTreeMap<Rank, Vec<usize>> = BTreeMap::new();
        for (position, &size) in lines.iter().enumerate() {
            let rank = self.problem.rank_within(axis, size);
            by_rank.entry(rank).or_default().push(position);
        }
        let mut class_of_line = vec![0; lines.len()];
        for (class, (rank, positions)) in by_rank.into_iter().enumerate() {
            for &line in &positions {
                class_of_line[line] = class;
            }
            let first = self.order[axis].len();
            self.order[axis].extend(positions);
            self.classes[axis].push(Class {
                low: rank,
                high: rank,
                members: first..self.order[axis].len(),
            });
        }
        self.fixed_classes[axis] = self.classes[axis].len();
        class_of_line
    }

    /// Returns an amount that no grid between `low` and `high` exceeds. Returns `None` as soon as
    /// more than `allowed` dies stay out.
    pub fn amount(&mut self, low: &RankGrid, high: &RankGrid, allowed: u64) -> Option<Amount> {
        self.lay_out(low, high);
        let problem = self.problem;
        let mut misses = 0;
        let mut amount = Amount::default();
        for index in problem.kinds_by_priority() {
            let kind = &problem.kinds[index];
            self.flow.assign_cells(index, kind.count as u32);
            let held = u64::from(self.flow.held[index]);
            amount = amount.plus(held, kind.weight);
            misses += kind.count - held;
            if misses > allowed {
                break;
            }
        }
        let ranks = problem.sizes[0].len() + problem.sizes[1].len();
        self.work += self.flow.work + work::sorting_pools(ranks, self.pools.len());
        // If all must be placed, a kind can mix weights, so only the whole list's weight is exact.
        (misses <= allowed).then_some(if misses == 0 { problem.total } else { amount })
    }

    /// Returns how many copies of each kind the last test placed.
    pub fn held(&self) -> &[u32] {
        &self.flow.held
    }

    /// Returns the kind and the cell of each die that a grid holds. The cells' indices count the
    /// fixed lines too.
    pub fn matches(&mut self, grid: &RankGrid) -> Vec<Match> {
        self.amount(grid, grid, u64::MAX);
        let positions = |axis: usize, class: &Class| -> Vec<usize> {
            let position = |index| self.order[axis].get(index).copied().unwrap_or(index);
            class.members.clone().map(position).collect()
        };
        let is_free = |cell: &[usize; 2]| self.problem.criteria.is_free(cell);
        let mut matches = Vec::new();
        let mut pool = 0;
        for across in &self.classes[0] {
            let columns = positions(0, across);
            for up in &self.classes[1] {
                let rows = positions(1, up);
                let in_row = |row| columns.iter().map(move |&column| [column, row]);
                let free = rows.into_iter().flat_map(in_row).filter(is_free);
                matches.extend(self.flow.holders(pool).zip(free));
                pool += 1;
            }
        }
        matches
    }

    /// Builds the pools for these ranges of lines, and resets the flow.
    fn lay_out(&mut self, low: &RankGrid, high: &RankGrid) {
        for axis in 0..2 {
            self.classify_new_lines(axis, &low[axis], &high[axis]);
        }
        let [fixed_columns, fixed_rows] = self.fixed_classes;
        self.pools.clear();
        for (column, across) in self.classes[0].iter().enumerate() {
            for (row, up) in self.classes[1].iter().enumerate() {
                let mut cells = (across.members.len() * up.members.len()) as u32;
                if column < fixed_columns && row < fixed_rows {
                    cells -= self.taken[column * fixed_rows + row];
                }
                let low = [across.low, up.low];
                let ranks = [across.high, up.high];
                self.pools.push(CellPool { ranks, low, cells });
            }
        }
        self.flow.lay_out(&self.windows, &self.pools, |_, _| 0);
    }

    /// Replaces an axis's classes of new lines. Neighbours with equal ranges share a class.
    fn classify_new_lines(&mut self, axis: usize, low: &[Rank], high: &[Rank]) {
        let classes = &mut self.classes[axis];
        let fixed = self.fixed_classes[axis];
        classes.truncate(fixed);
        let ranges = low.iter().zip(high).take_while(|&(_, &high)| high > 0);
        for ((&low, &high), position) in ranges.zip(self.order[axis].len()..) {
            let members = position..position + 1;
            match classes[fixed..].last_mut() {
                Some(last) if (last.low, last.high) == (low, high) => last.members.end += 1,
                _ => classes.push(Class { low, high, members }),
            }
        }
    }
}
