//! Several plates, of which the first have fixed lines. Those are filled one after the other, and
//! what is left makes a job of its own.

use super::batch::{Batch, without};
use super::exact;
use super::fill::fill;
use crate::common::{
    Amount, Assignment, Budget, Criteria, Fixed, Item, Solution, UNREPORTED, by_density,
    first_to_cover,
};
use crate::plate;
use crate::tuning::{plates::SHARE_FOR_EXACT, windows as tuning};
use fastrand::Rng;

/// The items are those that are not fixed, in the order of the job. The solution's first plates are
/// the fixed ones.
pub fn solve(
    items: &[Item],
    fixed: &[Fixed],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
) -> Solution {
    let criteria = criteria.without_fixed_dies(fixed);
    let further = most_plates - fixed.len() as u64;
    let batch = Batch::new(items, &criteria, further);
    if let Some(solution) = exact::solve(&batch, fixed, &budget.share(SHARE_FOR_EXACT)) {
        return solution;
    }

    let mut fewest_plates = fixed.len() as u64;
    if let ([only], false) = (fixed, criteria.chooses_dies()) {
        let criteria = criteria.with_fixed(Some(only));
        let solution = plate::solve(
            items,
            &criteria,
            &budget.share(tuning::SHARE_FOR_ONE_PLATE),
            UNREPORTED,
        );
        if !solution.assignments.is_empty() {
            return solution;
        }
        fewest_plates += u64::from(solution.is_proven());
    }
    let mut solution = Solution {
        fewest_plates,
        ..Solution::none(f64::NEG_INFINITY)
    };
    if let Some(assignments) = fill_in_turn(&batch, fixed, budget) {
        let cost = |(index, assignment): (usize, &Assignment)| {
            assignment.cost(&criteria.with_fixed(fixed.get(index)))
        };
        solution.cost = assignments.iter().enumerate().map(cost).sum();
        solution.assignments = assignments;
    }
    solution
}

fn fill_in_turn(batch: &Batch, fixed: &[Fixed], budget: &Budget) -> Option<Vec<Assignment>> {
    let criteria = batch.criteria;
    let mut left = batch.items.to_vec();
    if let Some(quota) = criteria.quota.filter(|_| !criteria.chooses_dies()) {
        left = first_to_cover(&by_density(&left, criteria.weight_matters(&left)), quota);
        left.sort_by_key(|item| item.die);
    }
    let mut need = batch.need();
    let mut assignments = Vec::new();
    let for_fixed = budget.share(tuning::SHARE_FOR_FIXED_PLATES);
    for (index, plate) in fixed.iter().enumerate() {
        let fair_share = for_fixed.share(1.0 / (fixed.len() - index) as f64);
        let assignment = fullest(&left, batch, plate, &fair_share)?;
        left = without(&left, [&assignment]);
        need = need.minus(assignment.amount());
        assignments.push(assignment);
    }

    let is_enough = left.is_empty() || (criteria.quota.is_some() && need == Amount::default());
    if batch.most_plates > 0 && !left.is_empty() && (!is_enough || criteria.chooses_dies()) {
        let quota = criteria.quota.map(|_| Amount {
            dies: need.dies.max(1),
            ..need
        });
        let further = super::solve(
            &left,
            &criteria.with_quota(quota),
            batch.most_plates,
            budget,
            UNREPORTED,
        );
        if !further.assignments.is_empty() {
            return Some([assignments, further.assignments].concat());
        }
    }
    is_enough.then_some(assignments)
}

/// The dies that are worth most on a fixed plate: to the objective if it chooses, else by area.
fn fullest(items: &[Item], batch: &Batch, fixed: &Fixed, budget: &Budget) -> Option<Assignment> {
    let criteria = batch.criteria.with_fixed(Some(fixed));
    let solve = |items: &[Item], quota| plate::best(items, &criteria.with_quota(quota), budget);
    if criteria.chooses_dies() {
        return solve(
            items,
            Some(Amount::of_dies(u64::from(fixed.amount.dies == 0))),
        );
    }
    let prices: Vec<f64> = items.iter().map(|item| batch.share_of(item)).collect();
    let mut rng = Rng::with_seed(criteria.seed);
    fill(items, &prices, &criteria, &mut rng, budget).or_else(|| solve(&[], None))
}
