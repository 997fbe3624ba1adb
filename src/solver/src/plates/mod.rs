//! Packs dies on several plates: a two-dimensional bin packing in which each bin is a grid.
//!
//! The first goal is the fewest plates, and the second their summed cost. If the objective chooses
//! the dies, the cost is the only goal, on up to the allowed number of plates.
//!
//! 1. Bound the number of plates from below (`count_bound`).
//! 2. If the list is very short, solve it exactly by dynamic programming (`exact`), and stop.
//! 3. Build a first packing from the sorted dies (`sorted_fit`).
//! 4. Improve it by ruin and recreate (`repack`), towards fewer plates or more valuable dies.
//! 5. With the number of plates settled, lower their cost (`lower_cost`) and bound it
//!    (`cost_bound`).
//!
//! `around_fixed` handles jobs whose first plates have fixed lines, and `even` moves dies onto
//! plates that hold too few.

pub mod around_fixed;
mod best;
mod cost_bound;
mod count_bound;
mod even;
mod exact;
mod fill;
mod lower_cost;
mod problem;
mod repack;
mod sorted_fit;

pub use even::even_out;

use crate::common::{
    Amount, Assignment, Budget, Criteria, Item, Report, Solution, UNREPORTED, bounds, by_density,
    first_to_cover, first_to_fill,
};
use crate::plate;
use crate::tuning::plates as tuning;
use best::BestPacking;
use problem::PlatesProblem;
use repack::Repacker;
use std::ops::RangeInclusive;

/// The lower bound on one plate's cost that is used where none is known.
const UNBOUNDED: f64 = f64::NEG_INFINITY;

/// Packs the items on at most `most_plates` plates, by the steps above. The items must be in the
/// order of the job. `report` is told of better packings as they are found.
pub fn solve(
    items: &[Item],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let problem = PlatesProblem::new(items, criteria, most_plates);
    let fewest_plates = count_bound::fewest_plates(&problem);
    if fewest_plates > most_plates {
        return Solution::impossible();
    }
    if let Some(solution) = exact::solve(&problem, &[], &budget.share(tuning::SHARE_FOR_EXACT)) {
        return solution;
    }

    let bound = cost_bound::least(&problem, fewest_plates..=problem.most_plates, UNBOUNDED);
    let mut best = BestPacking::new(problem, fewest_plates, bound.value(), report);
    let first = first_packing(&problem);
    best.offer(&first);

    let mut per_plate = UNBOUNDED;
    if criteria.chooses_dies() {
        per_plate = choose_dies(&mut best, first, budget);
    } else {
        save_plates(&mut best, first, budget);
    }
    if best.has_packing() && !best.is_done() {
        minimise_cost(&mut best, per_plate, budget);
    }
    best.solution
}

/// Returns lower bounds on the number of plates and on their summed cost, without packing anything.
/// The number is already known to be at least `fewest`. The bound on the cost holds for packings on
/// at most `plates` plates.
pub fn bounds(items: &[Item], criteria: &Criteria, fewest: u64, plates: u64) -> (u64, f64) {
    let problem = PlatesProblem::new(items, criteria, plates);
    let fewest = count_bound::fewest_plates(&problem).max(fewest);
    let cost = cost_bound::least(&problem, fewest..=plates.max(fewest), UNBOUNDED);
    (fewest, cost.value())
}

/// Returns a lower bound on the number of plates that holds wherever the dies lie on them.
pub fn fewest_without_a_grid(items: &[Item], criteria: &Criteria, most_plates: u64) -> u64 {
    count_bound::without_a_grid(&PlatesProblem::new(items, criteria, most_plates))
}

/// Returns a lower bound on the summed cost of a number of plates in the range, which also holds wherever
/// the dies lie. It is `cost`, that of a known packing, if the two differ only by rounding.
pub fn cost_without_a_grid(
    items: &[Item],
    criteria: &Criteria,
    plates: RangeInclusive<u64>,
    cost: f64,
) -> f64 {
    let problem = PlatesProblem::new(items, criteria, *plates.end());
    cost_bound::least(&problem, *plates.start()..=problem.most_plates, UNBOUNDED).against(cost)
}

/// Builds a packing at once, however long the list. It may have too many plates, or hold too
/// little. Under a quota it takes the dies of most value per area.
fn first_packing(problem: &PlatesProblem) -> Vec<Assignment> {
    let (items, criteria) = (problem.items, problem.criteria);
    let Some(quota) = criteria.quota else {
        return sorted_fit::pack(items, problem);
    };
    let items = by_density(items, criteria.weight_matters(items));
    if !criteria.chooses_dies() {
        return sorted_fit::pack(&first_to_cover(&items, quota), problem);
    }
    let room = problem.area * i128::from(problem.most_plates);
    let mut plates = sorted_fit::pack(&first_to_fill(&items, room, quota), problem);
    plates.sort_by(|a, b| a.cost(criteria).total_cmp(&b.cost(criteria)));
    plates.truncate(problem.most_plates as usize);
    plates
}

/// Minimises the number of plates. It aims at one plate fewer than the best packing has, repacks
/// until those hold enough, and repeats that until the bound is met or the budget is over.
fn save_plates(best: &mut BestPacking, first: Vec<Assignment>, budget: &Budget) {
    let problem = best.problem;
    if best.solution.fewest_plates == 1 {
        try_one_plate(best, &budget.share(tuning::SHARE_FOR_ONE_PLATE));
    }
    let budget = budget.share(tuning::SHARE_FOR_SAVING);
    let mut repacker = Repacker::new(problem, first);
    if !best.has_fewest_plates() {
        repacker.rebuild(&budget);
        best.offer(repacker.assignments());
    }
    while !best.has_fewest_plates() && !budget.is_over() && !problem.has_failed() {
        // One plate is proven to be too few, and no more are allowed.
        if best.solution.fewest_plates > problem.most_plates {
            return best.solution.raise_bound(f64::INFINITY);
        }
        // Aim at one plate fewer than the best packing has, or without one at the most allowed.
        repacker.aim_at(best.plates().checked_sub(1).unwrap_or(problem.most_plates));
        repacker.run_round(&budget);
        if repacker.holds_enough() {
            best.offer(repacker.assignments());
        }
    }
}

/// Tries to put the dies on a single plate. The solver for one plate is far stronger than
/// repacking, and can also prove that one plate is too few.
fn try_one_plate(best: &mut BestPacking, budget: &Budget) {
    let (items, criteria) = (best.problem.items, best.problem.criteria);
    let solution = plate::solve(items, criteria, budget, best.report);
    if !solution.assignments.is_empty() {
        best.solution = solution;
    } else if solution.is_proven() {
        best.solution.fewest_plates = 2;
    }
}

/// Repacks the allowed plates for the most valuable dies, where the objective chooses them. Returns
/// a lower bound on the cost of any one plate.
fn choose_dies(best: &mut BestPacking, first: Vec<Assignment>, budget: &Budget) -> f64 {
    let problem = best.problem;
    // No plate costs less than the best single plate that has the whole list to choose from.
    let any_die = problem.criteria.with_quota(Some(Amount::of_dies(1)));
    let best_plate_budget = budget.share(tuning::SHARE_FOR_THE_BEST_PLATE);
    let best_plate = plate::solve(problem.items, &any_die, &best_plate_budget, UNREPORTED);
    best.offer(&best_plate.assignments);
    let by_area = bounds::on_one_plate(problem.items, &any_die);
    let per_plate = best_plate.bound.max(by_area);
    let bound = cost_bound::least(&problem, 1..=problem.most_plates, per_plate);

    let budget = budget.share(tuning::SHARE_FOR_CHOOSING);
    let mut repacker = Repacker::new(problem, first);
    repacker.aim_at(problem.most_plates);
    if !repacker.holds_all() {
        repacker.rebuild(&budget);
        best.offer(repacker.assignments());
    }
    loop {
        best.raise_bound(bound);
        if best.is_done() || budget.is_over() || repacker.holds_all() {
            return best_plate.bound;
        }
        repacker.run_round(&budget);
        best.offer(repacker.assignments());
    }
}

/// Lowers the summed cost once the number of plates is settled, which also tightens the bound on
/// it. No plate costs less than `per_plate`.
fn minimise_cost(best: &mut BestPacking, per_plate: f64, budget: &Budget) {
    let problem = best.problem;
    let most = match problem.criteria.chooses_dies() {
        true => problem.most_plates,
        false => best.plates(),
    };
    let bound = cost_bound::least(&problem, best.solution.fewest_plates..=most, per_plate);
    best.raise_bound(bound);
    (best.report)(best.solution.figures());
    lower_cost::run(best, budget);
    best.raise_bound(bound);
}
