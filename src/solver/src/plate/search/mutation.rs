//! Changes a grid's numbers of lines, which annealing seldom does by itself.

use crate::common::{Grid, Problem, Rank};
use crate::tuning::search::{RESHAPE_DRAWS, RESHAPE_REACH};
use fastrand::Rng;

pub fn mutate(problem: &Problem, grid: &mut Grid, rng: &mut Rng) {
    if problem.places_all() && problem.is_plain() && rng.bool() {
        return reshape(grid, problem.total.dies as usize, rng);
    }
    for lines in grid {
        add_or_remove(lines, rng);
    }
}

/// Removes a line, doubles one, or does neither, with equal chances.
fn add_or_remove(lines: &mut Vec<Rank>, rng: &mut Rng) {
    let line = rng.u32(..lines.len().max(1) as u32) as usize;
    match rng.u32(..3) {
        0 if lines.len() > 1 => drop(lines.remove(line)),
        1 if !lines.is_empty() => lines.insert(line, lines[line]),
        _ => {}
    }
}

/// Spreads the same run of sizes over a few lines more on one axis, and fewer on the other.
fn reshape(grid: &mut Grid, dies: usize, rng: &mut Rng) {
    for lines in grid.iter_mut() {
        lines.retain(|&rank| rank > 0);
    }
    let short_axis = usize::from(grid[1].len() < grid[0].len());
    let draws = [(); RESHAPE_DRAWS].map(|()| {
        let change = rng.i32(-RESHAPE_REACH..=RESHAPE_REACH) as isize;
        grid[short_axis].len().saturating_add_signed(change).max(1)
    });
    let cells_with = |&lines: &usize| dies.next_multiple_of(lines);
    let few = draws.into_iter().min_by_key(cells_with).unwrap_or(1);
    // The other axis gives just a cell to each die, or else about as many cells as there were.
    let mut cells = dies;
    if !rng.bool() {
        cells = cells.max((grid[0].len() * grid[1].len()).saturating_sub(few / 2));
    }
    for (axis, count) in [(short_axis, few), (1 - short_axis, cells.div_ceil(few))] {
        let old = &grid[axis];
        grid[axis] = (0..count)
            .map(|line| old[line * old.len() / count])
            .collect();
    }
}
