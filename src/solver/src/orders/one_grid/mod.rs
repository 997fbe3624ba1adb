//! Searches for one grid that covers the whole wafer, as for a contact mask.
//!
//! Simulated annealing chooses the sizes of the lines, their order and the grid's position. For
//! given lines, `orders/allocation.rs` finds the best dies for the cells. The steps are:
//!
//! 1. Minimise the load from many starts, by successive halving (`least_load`).
//! 2. At that load, minimise the slots that the cuts take in the saw's index table
//!    (`fewest_slots`).
//! 3. If the job gives no limit on slots but the grid needs more than a usual saw has, do both
//!    again within that saw's slots.
//!
//! `moves` changes a grid, `usable_area` and `cells` find where its dies are good, and `assignment`
//! turns it into a plate. `orders/mod.rs` defines the load.

mod assignment;
mod cells;
mod fewest_slots;
mod least_load;
mod moves;
mod usable_area;

use super::halving::SuccessiveHalving;
use super::incumbent::Incumbent;
use super::problem::OrderProblem;
use super::rating::Rated;
use crate::common::Budget;
use crate::tuning::orders as tuning;
use dicegrid_model::{Axis, Plate};
use fastrand::Rng;
use fewest_slots::{SlotSearch, rate_slots};
use least_load::LoadSearch;

/// Runs the search, and offers the plates that it finds to the incumbent.
pub fn search(problem: &OrderProblem, budget: &Budget, incumbent: &mut Incumbent) {
    let saw = &problem.job.rules.saw;
    let slots = saw.slots as usize;
    if saw.slots_are_given {
        return search_within(problem, slots, budget, incumbent);
    }

    // The default number of slots is no limit, but a grid within it is preferred if that costs no
    // wafer.
    let share = match problem.likely_lines() > slots {
        true => tuning::SHARE_FOR_ANY_SLOTS,
        false => 1.0,
    };
    search_within(problem, usize::MAX, &budget.share(share), incumbent);
    let needs_more = |plate: &Plate| Axis::BOTH.iter().any(|&axis| plate.slots(axis) > slots);
    if incumbent.best().is_some_and(needs_more) && !budget.is_over() {
        let mut within_slots = incumbent.silent_and_empty();
        search_within(problem, slots, budget, &mut within_slots);
        incumbent.prefer_at_no_more_wafers(within_slots);
    }
}

/// Minimises the load and then the slots, among grids that need at most `slots` on each axis.
fn search_within(problem: &OrderProblem, slots: usize, budget: &Budget, incumbent: &mut Incumbent) {
    // Choose the starts: random grids, unless there is too little work to improve one.
    let mut rng = Rng::with_seed(problem.criteria.seed);
    let search = LoadSearch::new(problem, slots);
    let first = search.first_grid();
    let (orientations, lines) = (problem.orientations.len(), problem.likely_lines());
    let population = tuning::starts_of_one_grid(orientations, lines, budget.left());
    let is_too_large = !tuning::can_improve_a_random_grid(orientations, lines, budget.left());
    let starts = match is_too_large && first.rating.load.is_finite() {
        true => vec![first.clone(); population],
        false => Vec::from_iter((0..population).map(|_| search.random_grid(&mut rng))),
    };

    // Minimise the load.
    let halving = SuccessiveHalving {
        budget: &budget.share(1.0 - tuning::SHARE_FOR_FEWEST_SLOTS),
        final_population: tuning::FINAL_POPULATION,
        target_load: incumbent.target_load(),
    };
    let mut offer = |best: &Rated<_>| incumbent.offer(assignment::plate_of(problem, &best.state));
    let mut grids = halving.run(&search, starts, &mut rng, &mut offer);
    // A search that is stopped early may not have caught up with the first grid.
    if first.rating.load < grids[0].rating.load {
        offer(&first);
        grids = vec![first];
    }
    let most_load = grids[0].rating.load;
    if most_load == f64::INFINITY || budget.is_late() {
        return;
    }

    // Minimise the slots, starting from all grids that have the least load.
    grids.retain(|grid| grid.rating.load == most_load);
    for grid in &mut grids {
        grid.rating = rate_slots(&grid.state);
    }
    let population = grids.len().max(tuning::FINAL_POPULATION);
    let starts = grids.into_iter().cycle().take(population).collect();
    let halving = SuccessiveHalving {
        budget: &budget.task(tuning::work_for_fewest_slots(budget.spent(), budget.left())),
        target_load: 0.0,
        ..halving
    };
    halving.run(&SlotSearch { search, most_load }, starts, &mut rng, offer);
}
