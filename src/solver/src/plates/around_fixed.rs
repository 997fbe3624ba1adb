//! Packs several plates of which the first ones have fixed lines and dies.
//!
//! 1. If the list is very short, solve it exactly (`exact`), and stop.
//! 2. If one plate is fixed and the objective does not choose dies, try to put all that is needed
//!    on that plate.
//! 3. Otherwise fill the fixed plates greedily, one after the other, each as full as possible.
//! 4. Pack the remaining dies on further plates, as a job of their own.
//!
//! Steps 3 and 4 give no bound on the cost, so the caller adds one from area.

use super::exact;
use super::fill::fill;
use super::problem::{PlatesProblem, without};
use crate::common::{
    Amount, Assignment, Budget, Criteria, Fixed, Item, Solution, UNREPORTED, by_density,
    first_to_cover,
};
use crate::plate;
use crate::tuning::{plates::SHARE_FOR_EXACT, windows as tuning};
use fastrand::Rng;

/// Packs the items on the fixed plates and on further ones, at most `most_plates` in all. The items
/// are the dies that are not fixed, in the order of the job. The solution's first plates are the
/// fixed ones.
pub fn solve(
    items: &[Item],
    fixed: &[Fixed],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
) -> Solution {
    let criteria = criteria.without_fixed_dies(fixed);
    let further = most_plates - fixed.len() as u64;
    let problem = PlatesProblem::new(items, &criteria, further);
    if let Some(solution) = exact::solve(&problem, fixed, &budget.share(SHARE_FOR_EXACT)) {
        return solution;
    }

    let mut fewest_plates = fixed.len() as u64;
    if let ([only], false) = (fixed, criteria.chooses_dies()) {
        let criteria = criteria.with_fixed(Some(only));
        let budget = budget.share(tuning::SHARE_FOR_ONE_PLATE);
        let solution = plate::solve(items, &criteria, &budget, UNREPORTED);
        if !solution.assignments.is_empty() {
            return solution;
        }
        // If it is proven that the fixed plate is not enough, a second one is needed.
        fewest_plates += u64::from(solution.is_proven());
    }
    let mut solution = Solution::none(f64::NEG_INFINITY);
    solution.fewest_plates = fewest_plates;
    if let Some(assignments) = fill_in_turn(&problem, fixed, budget) {
        let cost = |(index, assignment): (usize, &Assignment)| {
            assignment.cost(&criteria.with_fixed(fixed.get(index)))
        };
        solution.cost = assignments.iter().enumerate().map(cost).sum();
        solution.assignments = assignments;
    }
    solution
}

/// Fills the fixed plates one after the other, and then packs further plates. Returns all the
/// plates, or `None` if they do not hold enough.
fn fill_in_turn(
    problem: &PlatesProblem,
    fixed: &[Fixed],
    budget: &Budget,
) -> Option<Vec<Assignment>> {
    let criteria = problem.criteria;
    let mut left = problem.items.to_vec();
    // Where just a quota must be met, take only the dies of most value per area that meet it.
    if let Some(quota) = criteria.quota.filter(|_| !criteria.chooses_dies()) {
        left = first_to_cover(&by_density(&left, criteria.weight_matters(&left)), quota);
        left.sort_by_key(|item| item.die);
    }
    let mut need = problem.need();
    let mut assignments = Vec::new();
    let for_fixed = budget.share(tuning::SHARE_FOR_FIXED_PLATES);
    for (index, plate) in fixed.iter().enumerate() {
        let fair_share = for_fixed.share(1.0 / (fixed.len() - index) as f64);
        let assignment = fullest(&left, problem, plate, &fair_share)?;
        left = without(&left, [&assignment]);
        need = need.minus(assignment.amount());
        assignments.push(assignment);
    }

    // Add further plates if dies are still needed, or if more dies lower the cost.
    let is_enough = left.is_empty() || (criteria.quota.is_some() && need == Amount::default());
    if problem.most_plates > 0 && !left.is_empty() && (!is_enough || criteria.chooses_dies()) {
        let dies = need.dies.max(1);
        let criteria = criteria.with_quota(criteria.quota.and(Some(Amount { dies, ..need })));
        let further = super::solve(&left, &criteria, problem.most_plates, budget, UNREPORTED);
        if !further.assignments.is_empty() {
            return Some([assignments, further.assignments].concat());
        }
    }
    is_enough.then_some(assignments)
}

/// Fills one fixed plate with the best dies: those that cost least if the objective chooses dies,
/// and otherwise those of most area. If no die can be added, the plate keeps just its fixed ones.
/// Returns `None` if no valid plate is found.
fn fullest(
    items: &[Item],
    problem: &PlatesProblem,
    fixed: &Fixed,
    budget: &Budget,
) -> Option<Assignment> {
    let criteria = problem.criteria.with_fixed(Some(fixed));
    let solve = |items: &[Item], quota| plate::best(items, &criteria.with_quota(quota), budget);
    if criteria.chooses_dies() {
        // A plate must not be empty, so one without fixed dies needs a new one.
        let quota = Amount::of_dies(u64::from(fixed.amount.dies == 0));
        return solve(items, Some(quota));
    }
    let profits: Vec<f64> = items.iter().map(|item| problem.share_of(item)).collect();
    let mut rng = Rng::with_seed(criteria.seed);
    fill(items, &profits, &criteria, &mut rng, budget).or_else(|| solve(&[], None))
}
