//! Several plates: first their number, or the choice of dies, then what they cost together.

pub mod around_fixed;
mod batch;
mod cheapen;
mod cost_bound;
mod count_bound;
mod even;
mod exact;
mod fill;
mod incumbent;
mod repack;
mod sorted_fit;

pub use even::even_out;

use crate::common::{
    Amount, Assignment, Budget, Criteria, Item, Report, Solution, UNREPORTED, bounds, by_density,
    first_to_cover, first_to_fill,
};
use crate::plate;
use crate::tuning::plates as tuning;
use batch::Batch;
use incumbent::Incumbent;
use repack::Repacker;

/// Stands for a bound on one plate's cost where none is known.
const UNBOUNDED: f64 = f64::NEG_INFINITY;

pub fn solve(
    items: &[Item],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let batch = Batch::new(items, criteria, most_plates);
    let fewest_plates = count_bound::fewest_plates(&batch);
    if fewest_plates > most_plates {
        return Solution::impossible();
    }
    if let Some(solution) = exact::solve(&batch, &[], &budget.share(tuning::SHARE_FOR_EXACT)) {
        return solution;
    }

    let bound = cost_bound::least(&batch, fewest_plates..=batch.most_plates, UNBOUNDED);
    let mut incumbent = Incumbent::new(batch, fewest_plates, bound.value(), report);
    let first = first_packing(&batch);
    incumbent.offer(&first);

    let mut per_plate = UNBOUNDED;
    if criteria.chooses_dies() {
        per_plate = choose_dies(&mut incumbent, first, budget);
    } else {
        save_plates(&mut incumbent, first, budget);
    }
    if incumbent.has_packing() && !incumbent.is_done() {
        lower_cost(&mut incumbent, per_plate, budget);
    }
    incumbent.solution
}

/// Bounds on the number of plates, which is known to be at least `fewest`, and on the cost of at
/// most `plates`.
pub fn bounds(items: &[Item], criteria: &Criteria, fewest: u64, plates: u64) -> (u64, f64) {
    let batch = Batch::new(items, criteria, plates);
    let fewest = count_bound::fewest_plates(&batch).max(fewest);
    let cost = cost_bound::least(&batch, fewest..=plates.max(fewest), UNBOUNDED);
    (fewest, cost.value())
}

/// It comes at once, however long the list. It may have too many plates, or hold too little.
fn first_packing(batch: &Batch) -> Vec<Assignment> {
    let Batch {
        items, criteria, ..
    } = *batch;
    let Some(quota) = criteria.quota else {
        return sorted_fit::pack(items, batch);
    };
    let items = by_density(items, criteria.weight_matters(items));
    if !criteria.chooses_dies() {
        return sorted_fit::pack(&first_to_cover(&items, quota), batch);
    }
    let room = batch.area * i128::from(batch.most_plates);
    let mut plates = sorted_fit::pack(&first_to_fill(&items, room, quota), batch);
    plates.sort_by(|a, b| a.cost(criteria).total_cmp(&b.cost(criteria)));
    plates.truncate(batch.most_plates as usize);
    plates
}

/// Takes a plate away and repacks until the others hold enough, again and again.
fn save_plates(incumbent: &mut Incumbent, first: Vec<Assignment>, budget: &Budget) {
    let batch = incumbent.batch;
    if incumbent.solution.fewest_plates == 1 {
        try_one_plate(incumbent, &budget.share(tuning::SHARE_FOR_ONE_PLATE));
    }
    let budget = budget.share(tuning::SHARE_FOR_SAVING);
    let mut repacker = Repacker::new(batch, first);
    if !incumbent.has_fewest_plates() {
        repacker.rebuild(&budget);
        incumbent.offer(repacker.assignments());
    }
    while !incumbent.has_fewest_plates() && !budget.is_over() && !batch.has_failed() {
        if incumbent.solution.fewest_plates > batch.most_plates {
            return incumbent.solution.raise_bound(f64::INFINITY);
        }
        repacker.aim_at(match incumbent.plates() {
            0 => batch.most_plates,
            plates => plates - 1,
        });
        repacker.round(&budget);
        if repacker.holds_enough() {
            incumbent.offer(repacker.assignments());
        }
    }
}

/// The solver for one plate is far stronger than repacking, and can prove that one is too few.
fn try_one_plate(incumbent: &mut Incumbent, budget: &Budget) {
    let Batch {
        items, criteria, ..
    } = incumbent.batch;
    let solution = plate::solve(items, criteria, budget, incumbent.report);
    if !solution.assignments.is_empty() {
        incumbent.solution = solution;
    } else if solution.is_proven() {
        incumbent.solution.fewest_plates = 2;
    }
}

/// Repacks for the most worth on the plates allowed. Gives a bound on each plate's cost.
fn choose_dies(incumbent: &mut Incumbent, first: Vec<Assignment>, budget: &Budget) -> f64 {
    let batch = incumbent.batch;
    let any_die = batch.criteria.with_quota(Some(Amount::of_dies(1)));
    let best_plate_budget = budget.share(tuning::SHARE_FOR_THE_BEST_PLATE);
    let best_plate = plate::solve(batch.items, &any_die, &best_plate_budget, UNREPORTED);
    incumbent.offer(&best_plate.assignments);
    let per_plate = best_plate
        .bound
        .max(bounds::on_one_plate(batch.items, &any_die));
    let bound = cost_bound::least(&batch, 1..=batch.most_plates, per_plate);

    let budget = budget.share(tuning::SHARE_FOR_CHOOSING);
    let mut repacker = Repacker::new(batch, first);
    repacker.aim_at(batch.most_plates);
    if !repacker.holds_all() {
        repacker.rebuild(&budget);
        incumbent.offer(repacker.assignments());
    }
    loop {
        incumbent.raise_bound(bound);
        if incumbent.is_done() || budget.is_over() || repacker.holds_all() {
            return best_plate.bound;
        }
        repacker.round(&budget);
        incumbent.offer(repacker.assignments());
    }
}

/// The number of plates is settled by now, which also tightens the bound on their cost.
fn lower_cost(incumbent: &mut Incumbent, per_plate: f64, budget: &Budget) {
    let batch = incumbent.batch;
    let most = if batch.criteria.chooses_dies() {
        batch.most_plates
    } else {
        incumbent.plates()
    };
    let bound = cost_bound::least(&batch, incumbent.solution.fewest_plates..=most, per_plate);
    incumbent.raise_bound(bound);
    (incumbent.report)(incumbent.solution.figures());
    cheapen::run(incumbent, budget);
    incumbent.raise_bound(bound);
}
