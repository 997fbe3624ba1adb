//! Lowers a grid's lines in blocks. On a long list a single line gains too little for the fit test
//! that it takes.

use crate::common::{Budget, Problem, RankGrid, Sweep};
use crate::plate::candidate::Candidate;
use crate::tuning::long_list::descent_step;

/// Lowers each block of lines by a small step, again and again while any block can go lower.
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
            let is_better = trial != grid && sweep.misses(&trial, 0).is_some();
            budget.spend(std::mem::take(&mut sweep.work));
            if is_better {
                grid = trial;
            }
            is_better
        });
    }
    Candidate::new(problem, grid, problem.total)
}
