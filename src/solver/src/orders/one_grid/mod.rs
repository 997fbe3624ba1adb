//! One grid across the whole wafer, as for a contact mask. The search is over the lines, their
//! order and the grid's place; a flow finds the best dies for the cells.

mod assignment;
mod cells;
mod face;
mod tidying;
mod walk;

use super::anneal::SuccessiveHalving;
use super::incumbent::Incumbent;
use super::problem::OrderProblem;
use super::rating::Rated;
use crate::common::Budget;
use crate::tuning::orders as tuning;
use assignment::plate_of;
use dicegrid_model::{Axis, Plate};
use fastrand::Rng;
use tidying::{Tidying, rate_slots};
use walk::Walk;

pub fn search(problem: &OrderProblem, budget: &Budget, incumbent: &mut Incumbent) {
    let saw = &problem.job.rules.saw;
    let slots = saw.slots as usize;
    if saw.slots_are_given {
        return search_within(problem, slots, budget, incumbent);
    }

    // The usual saw's slots bind nothing, but a grid within them is preferred if it costs no wafer.
    let share = match problem.likely_lines() > slots {
        true => tuning::SHARE_FOR_ANY_SLOTS,
        false => 1.0,
    };
    search_within(problem, usize::MAX, &budget.share(share), incumbent);
    let is_too_long = |plate: &Plate| Axis::BOTH.iter().any(|&axis| plate.slots(axis) > slots);
    if incumbent.best().is_some_and(is_too_long) && !budget.is_over() {
        let mut shorter = incumbent.rival();
        search_within(problem, slots, budget, &mut shorter);
        incumbent.prefer_at_no_more_wafers(shorter);
    }
}

/// Finds the least load, and then the shortest index tables that it allows.
fn search_within(problem: &OrderProblem, slots: usize, budget: &Budget, incumbent: &mut Incumbent) {
    let mut rng = Rng::with_seed(problem.criteria.seed);
    let walk = Walk::new(problem, slots);
    let first = walk.first_grid();
    let (orientations, lines) = (problem.orientations.len(), problem.likely_lines());
    let entrants = tuning::grids(orientations, lines, budget.left());
    let is_too_large = !tuning::can_improve_a_random_grid(orientations, lines, budget.left());
    let starts = match is_too_large && first.rating.load.is_finite() {
        true => vec![first.clone(); entrants],
        false => (0..entrants).map(|_| walk.start(&mut rng)).collect(),
    };
    let halving = SuccessiveHalving {
        budget: &budget.share(1.0 - tuning::SHARE_FOR_TIDYING),
        finalists: tuning::FINALISTS,
        low_enough: incumbent.low_enough(),
    };
    let mut offer = |best: &Rated<_>| incumbent.offer(plate_of(problem, &best.state));
    let mut ties = halving.run(&walk, starts, &mut rng, &mut offer);
    // A search that is stopped early may not have caught up with the first grid.
    if first.rating.load < ties[0].rating.load {
        offer(&first);
        ties = vec![first];
    }
    let most_load = ties[0].rating.load;
    if most_load == f64::INFINITY || budget.is_late() {
        return;
    }

    ties.retain(|rated| rated.rating.load == most_load);
    for tie in &mut ties {
        tie.rating = rate_slots(&tie.state);
    }
    let entrants = ties.len().max(tuning::FINALISTS);
    let starts = ties.into_iter().cycle().take(entrants).collect();
    let halving = SuccessiveHalving {
        budget: &budget.task(tuning::work_for_tidying(budget.spent(), budget.left())),
        low_enough: 0.0,
        ..halving
    };

    halving.run(&Tidying { walk, most_load }, starts, &mut rng, offer);
}
