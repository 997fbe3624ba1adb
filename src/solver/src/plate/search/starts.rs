//! Builds the first grids of the search, in many shapes (numbers of columns and rows).
//!
//! For a monotone problem, in which larger lines never hold fewer dies and none is fixed:
//!
//! 1. If the dies could be the pieces of one full grid, reconstruct that grid ([`reassemble`]).
//! 2. Select the dies to build around: all of them, or those of most value per area.
//! 3. For each shape and orientation rule, put the lines at the quantiles of those dies' sides (see
//!    `plate/quantiles.rs`).
//! 4. Raise the lines until the dies fit. If the objective chooses the dies, shrink the grid to the
//!    plate instead.
//!
//! Other problems get their first grids from [`without_quantiles`].

use super::penalty::PenaltyAnnealer;
use super::repair::RepairAnnealer;
use crate::common::{
    Amount, Budget, Fit, Item, Problem, Rank, RankGrid, Turning, by_density, first_to_cover,
    first_to_fill, own_area,
};
use crate::plate::candidate::Candidate;
use crate::plate::choice::by_classes;
use crate::plate::quantiles::{self, Quantiles, Shape};
use crate::tuning::search as tuning;
use crate::tuning::windows::MOST_KINDS_FOR_EMPTY_START;
use fastrand::Rng;
use std::iter::repeat_n;

/// Returns first grids that hold what they must, in no particular order. On a monotone problem it
/// stops when the budget is over, but not before it has a grid.
pub fn all(problem: &Problem, budget: &Budget) -> Vec<Candidate> {
    if !problem.is_monotone() {
        return without_quantiles(problem, budget);
    }
    let mut fit = Fit::new(problem);
    let if_it_holds = |fit: &mut Fit, grid: RankGrid| {
        let amount = fit.amount(&grid)?;
        Some(Candidate::new(problem, grid, amount))
    };
    let mut starts = Vec::new();
    if problem.places_all() && problem.turning == Turning::All {
        let grids = full_shapes(problem.total.dies).filter_map(|shape| reassemble(problem, shape));
        starts.extend(grids.filter_map(|grid| if_it_holds(&mut fit, grid)));
    }
    for selection in selections(problem) {
        let rules = Quantiles::all(problem, &selection);
        for shape in shapes(problem, Amount::of(&selection).dies) {
            for quantiles in &rules {
                let start = if problem.criteria.chooses_dies() {
                    // Annealing for no work only shrinks the grid to the plate, and chooses its
                    // dies. The budget may interrupt that, except for the first grid.
                    let grid = quantiles.grid(shape, 0);
                    let unless_first = Some(budget).filter(|_| !starts.is_empty());
                    let rng = Rng::with_seed(starts.len() as u64);
                    RepairAnnealer::new(problem, &grid, rng, unless_first)
                        .map(|annealer| annealer.anneal(0, budget))
                } else {
                    let holds = |grid: &RankGrid| fit.amount(grid).is_some();
                    let grid = quantiles.holding(shape, tuning::SHIFT_STEPS, holds);
                    if_it_holds(&mut fit, grid)
                };
                starts.extend(start);
                budget.spend(fit.take_work());
                if budget.is_over() && !starts.is_empty() {
                    return starts;
                }
            }
        }
    }
    starts
}

/// Returns the first grids of a problem that is not monotone. Lines at quantiles need not suit any
/// die there, and would ignore the fixed lines.
///
/// One grid gives each class of similar dies its own lines. Another starts empty. Lines are added
/// to both until they hold enough.
fn without_quantiles(problem: &Problem, budget: &Budget) -> Vec<Candidate> {
    let of_classes = by_classes(&problem.items, &problem.criteria);
    let mut grids = Vec::from_iter(of_classes.map(|assignment| assignment.grid(problem)));
    if grids.is_empty() || problem.kinds.len() <= MOST_KINDS_FOR_EMPTY_START {
        grids.push(RankGrid::default());
    }
    let complete = |grid| PenaltyAnnealer::new(problem, &grid, Rng::with_seed(0)).complete(budget);
    grids.into_iter().filter_map(complete).collect()
}

/// Returns the lists of dies to build first grids around. If the objective chooses the dies, there
/// are two lists of different total area, and otherwise there is one.
fn selections(problem: &Problem) -> Vec<Vec<Item>> {
    let Problem { criteria, need, .. } = *problem;
    if problem.places_all() {
        return vec![problem.items.clone()];
    }
    let items = by_density(&problem.items, criteria.weight_matters(&problem.items));
    if !criteria.chooses_dies() {
        return vec![first_to_cover(&items, need)];
    }
    let areas = match criteria.most_area() {
        Some(area) => tuning::areas_on_a_plate(area),
        None => tuning::areas_without_a_plate(own_area(&items)),
    };
    areas.map(|area| first_to_fill(&items, area, need)).into()
}

/// Lists the shapes to try for so many dies. The squarest come first, in case time runs out.
fn shapes(problem: &Problem, dies: u64) -> Vec<Shape> {
    let mut shapes;
    if problem.places_all() {
        shapes = quantiles::shapes(dies, tuning::SHAPE_GROWTH, &tuning::SHAPE_SLACKS);
        let more = Vec::from_iter(full_shapes(dies).filter(|full| !shapes.contains(full)));
        shapes.extend(more);
    } else {
        shapes = quantiles::shapes(dies, tuning::SHAPE_GROWTH_UNDER_A_QUOTA, &[1.0]);
    }
    shapes.sort_by_key(|[columns, rows]| columns + rows);
    // A grid stands for its mirror image here, unless it must first be fitted to the plate.
    if problem.turning == Turning::All && !problem.criteria.chooses_dies() {
        shapes.retain(|[columns, rows]| columns <= rows);
    }
    shapes
}

/// Lists the shapes that have exactly one cell for each die.
fn full_shapes(dies: u64) -> impl Iterator<Item = Shape> {
    let dies = dies as usize;
    (1..=dies)
        .filter(move |&columns| dies.is_multiple_of(columns))
        .map(move |columns| [columns, dies / columns])
}

/// Reconstructs a grid of this shape by counting sides, on the guess that the dies are its pieces.
/// All dies must be free to turn. Returns `None` if the counts do not add up, and the caller must
/// still test any grid that it gets.
///
/// In such a grid each column's width is the side of one die in every row, and each row's height of
/// one die in every column. So a size that x columns and y rows have occurs x · rows + y · columns
/// times among the sides. A search seldom finds such a grid, because the grids near it are no
/// better than any other.
fn reassemble(problem: &Problem, [columns, rows]: Shape) -> Option<RankGrid> {
    let mut uses = vec![0; problem.sizes[0].len()];
    for kind in &problem.kinds {
        for side in kind.sides {
            uses[side as usize] += kind.count as usize;
        }
    }
    let mut grid = RankGrid::default();
    for (rank, &uses) in uses.iter().enumerate().rev() {
        let left_for_rows = |as_columns: usize| uses - as_columns * rows;
        let adds_up = |&as_columns: &usize| left_for_rows(as_columns).is_multiple_of(columns);
        let as_columns = (0..=uses / rows).rev().find(adds_up)?;
        grid[0].extend(repeat_n(rank as Rank, as_columns));
        grid[1].extend(repeat_n(rank as Rank, left_for_rows(as_columns) / columns));
    }
    (grid[0].len() == columns).then_some(grid)
}
