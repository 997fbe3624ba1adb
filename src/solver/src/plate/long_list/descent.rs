//! Shrinks a grid for a long list of dies, hundreds or more, by block coordinate descent.
//!
//! On a long list, lowering a single line gains too little for the fit test that it takes. So lines
//! are lowered together:
//!
//! 1. Divide the sorted lines of each axis into *blocks*, which are ranges of positions.
//! 2. Lower all lines of one block by a small step, and keep the result if all dies still fit.
//! 3. Go round the blocks until each has failed once. The line at each position only gets
//!    smaller, so a block that has failed would fail again.

use crate::common::{Budget, Problem, RankGrid, Sweep};
use crate::plate::candidate::Candidate;
use crate::tuning::long_list::descent_step;

/// Lowers blocks of `block` lines until none can go lower or the budget is over. The grid must hold
/// all dies, and so does the result. `sweep` is the fit test.
pub fn descend(
    problem: &Problem,
    mut sweep: Sweep,
    mut grid: RankGrid,
    block: usize,
    budget: &Budget,
) -> Candidate {
    let step_on =
        |axis: usize| descent_step(problem.size(axis, grid[axis][0]), grid[axis].len(), block);
    let steps = [0, 1].map(step_on);
    // Each block that may still go lower, by its axis and its first line.
    let mut open = Vec::new();
    for (axis, lines) in grid.iter().enumerate() {
        open.extend((0..lines.len()).step_by(block).map(|first| (axis, first)));
    }
    while !open.is_empty() {
        open.retain(|&(axis, first)| {
            if budget.is_over() {
                return false;
            }
            let mut trial = grid.clone();
            for rank in trial[axis].iter_mut().skip(first).take(block) {
                *rank = problem.rank_within(axis, problem.size(axis, *rank) - steps[axis]);
            }
            trial[axis].sort_unstable_by(|a, b| b.cmp(a));
            let mut holds_all = || sweep.misses(&trial, 0) == Some(0);
            let is_better = trial != grid && holds_all();
            budget.spend(std::mem::take(&mut sweep.work));
            if is_better {
                grid = trial;
            }
            is_better
        });
    }
    Candidate::new(problem, grid, problem.total)
}
