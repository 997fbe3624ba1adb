//! Lowers the summed cost of a packing by local search, once its number of plates is settled.
//!
//! 1. Solve each plate again as a job of its own ([`improve_each`]).
//! 2. Again and again, divide the dies of two random plates anew, and keep the new pair if it costs
//!    less ([`regroup_pairs`]).
//! 3. Solve each plate again, with the rest of the budget.

use super::best::BestPacking;
use super::fill::fill;
use super::problem::{PlatesProblem, amount_of, merged, without};
use crate::common::{Amount, Assignment, Budget, Item, run_seeded};
use crate::plate;
use crate::tuning::{plates as tuning, work};
use dicegrid_model::{Nm, Size};
use fastrand::Rng;

/// Improves the best packing, which must exist, by the steps above. A single plate whose dies the
/// objective does not choose just goes to the solver for one plate.
pub fn run(best: &mut BestPacking, budget: &Budget) {
    let problem = best.problem;
    if best.plates() == 1 && !problem.criteria.chooses_dies() {
        return best.offer(plate::best(problem.items, problem.criteria, budget).as_slice());
    }
    let mut assignments = best.solution.assignments.clone();
    let for_each = budget.share(tuning::SHARE_FOR_EACH_PLATE);
    improve_each(&problem, &mut assignments, &for_each);
    best.offer(&assignments);
    let for_pairs = budget.share(tuning::SHARE_FOR_PAIRS);
    regroup_pairs(best, &mut assignments, &for_pairs);
    if !best.is_done() {
        improve_each(&problem, &mut assignments, budget);
        best.offer(&assignments);
    }
}

/// Solves each plate as a job of its own, and keeps the new plate if it is better. Under a quota, a
/// plate may exchange its dies for unplaced ones, and is removed if it is neither needed nor of any
/// gain.
fn improve_each(problem: &PlatesProblem, assignments: &mut Vec<Assignment>, budget: &Budget) {
    let mut unplaced = problem.unplaced(assignments);
    let mut placed = amount_of(assignments);
    let last_first = (0..assignments.len()).rev();
    for index in last_first.take_while(|_| !budget.is_over()) {
        // The plate must supply what the others leave of the need, from its own dies and the
        // unplaced ones.
        let assignment = &mut assignments[index];
        let on_others = placed.minus(assignment.amount());
        let need = problem.need().minus(on_others);
        let dies = need.dies.max(1);
        let quota = problem.criteria.quota.and(Some(Amount { dies, ..need }));
        let criteria = problem.criteria.with_quota(quota);
        let items = merged(&unplaced, [&*assignment]);
        budget.spend(work::HANDLING_AN_ITEM * items.len() as u64);

        let fair_share = budget.share(1.0 / (index + 1) as f64);
        if let Some(new) = plate::best(&items, &criteria, &fair_share)
            && new.score(&criteria) < assignment.score(&criteria)
        {
            *assignment = new;
        }
        // Remove the plate if the others meet the need and it does not lower the summed cost.
        if need == Amount::default() && assignment.cost(&criteria) >= 0.0 {
            assignments.remove(index);
            unplaced = items;
            placed = on_others;
        } else {
            unplaced = without(&items, [&*assignment]);
            placed = on_others + assignment.amount();
        }
    }
    debug_assert_eq!(unplaced, problem.unplaced(assignments));
    debug_assert_eq!(placed, amount_of(assignments));
}

/// Regroups a few random pairs of plates in parallel and applies the greatest saving, until the
/// budget is over or the packing is good enough.
fn regroup_pairs(best: &mut BestPacking, assignments: &mut [Assignment], budget: &Budget) {
    let problem = best.problem;
    let mut rng = Rng::with_seed(problem.criteria.seed);
    while assignments.len() > 1 && !budget.is_over() && !best.is_done() {
        let work = budget.left() / tuning::ATTEMPTS as u64;
        let attempt = |_, mut rng| regroup(&problem, assignments, &mut rng, &budget.task(work));
        let attempts = run_seeded(0..tuning::ATTEMPTS, &mut rng, attempt);
        let successes = attempts.into_iter().flatten();
        let Some(chosen) = successes.max_by(|a, b| a.saving.total_cmp(&b.saving)) else {
            continue;
        };
        for (index, new) in chosen.pair.into_iter().zip(chosen.new) {
            assignments[index] = new;
        }
        budget.spend(work::OFFERING_A_DIE * Amount::of(problem.items).dies);
        best.offer(assignments);
    }
}

/// Two new plates that hold the dies of two old ones at less cost.
struct Regrouping {
    /// The indices of the old plates.
    pair: [usize; 2],
    /// The plates that take their places.
    new: [Assignment; 2],
    /// The old plates' cost less the new ones'.
    saving: f64,
}

/// Divides the dies of two random plates anew. One new plate is a rectangle of random size, filled
/// as tightly as possible, and the other takes the remaining dies. Returns `None` unless that gives
/// two plates that cost less.
fn regroup(
    problem: &PlatesProblem,
    assignments: &[Assignment],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Regrouping> {
    let count = assignments.len() as u32;
    let first = rng.u32(..count);
    let second = (first + rng.u32(1..count)) % count;
    let pair = [first as usize, second as usize];
    let old = pair.map(|index| &assignments[index]);
    let items = Assignment::items_on(old);
    let doublings = rng.u32(..tuning::REGROUPING_EFFORTS);
    let work = tuning::regrouping_work(Amount::of(&items).dies) << doublings;
    let task = || budget.task(work.min(budget.left()));

    // The cube of a uniform draw leaves most parts nearly whole.
    let mut shortened =
        |side: Nm| side - (side as f64 * tuning::MOST_CUT_OFF * rng.f64().powi(3)) as Nm;
    let Size { width, height } = problem.plate;
    let part = Size::new(shortened(width), shortened(height));
    let profit =
        |item: &Item| problem.share_of(item) * (1.0 + tuning::REGROUPING_NOISE * rng.f64());
    let profits: Vec<f64> = items.iter().map(profit).collect();
    let criteria = problem.criteria.with_quota(None);
    let tight = fill(&items, &profits, &criteria.with_plate(part), rng, &task())?;

    let rest = without(&items, [&tight]);
    if rest.is_empty() {
        return None;
    }
    let other = plate::best(&rest, &criteria, &task())?;
    let new = [other, tight];
    let saving = problem.cost(old) - problem.cost(&new);
    (saving > 0.0).then_some(Regrouping { pair, new, saving })
}
