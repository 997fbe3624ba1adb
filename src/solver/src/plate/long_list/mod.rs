//! Packs one plate for a list that is too long to anneal or to prove.
//!
//! `whole` has the method for placing all dies of a list: a few first grids, whose lines are then
//! lowered. This file applies it in three ways:
//!
//! - [`place_and_bound`] places all dies, and then tightens the bound.
//! - [`place_chosen`] places a part of the list, which it chooses greedily.
//! - [`warm_start`] gives the search a first grid on a list that is not quite as long.

mod bundles;
mod descent;
mod whole;

use super::candidate::Candidate;
use super::choice::{GreedyChoice, by_classes};
use crate::common::{
    Amount, Assignment, Budget, Criteria, Fit, Item, Problem, Report, Solution, UNREPORTED, bounds,
    first_to_cover,
};
use crate::tuning::long_list::{self as tuning, SHARE_FOR_PLACING, WARM_START_DIES};
use crate::tuning::{windows, work};
use std::collections::HashSet;
use whole::place_all;

/// Places all dies. If the grid's cost is far above `bound`, the rest of the budget goes to a
/// tighter bound.
pub fn place_and_bound(
    items: &[Item],
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let for_placing = budget.share(SHARE_FOR_PLACING);
    let mut solution = place_all(items, criteria, bound, &for_placing, report);
    let has_time = budget.left() > work::starting_to_branch(items.len()) && !budget.is_over();
    if has_time && !whole::is_close(solution.cost, bound, criteria) {
        let budget = budget.task(work::MOST_FOR_BRANCHING.min(budget.left()));
        solution.raise_bound(bounds::by_row_shares(items, criteria, &budget));
    }
    solution
}

/// Builds a first grid for the search by the method for long lists. Returns `None` if few dies are
/// placed or the solution `so_far` is close to its bound, since the search then needs no help, or
/// if no grid is found.
pub fn warm_start(problem: &Problem, so_far: &Solution, budget: &Budget) -> Option<Candidate> {
    let (items, criteria) = (&problem.items, &problem.criteria);
    let bound = so_far.bound;
    if problem.total.dies < WARM_START_DIES || whole::is_close(so_far.cost, bound, criteria) {
        return None;
    }
    let solution = match GreedyChoice::of(items, criteria) {
        None => place_all(items, criteria, bound, budget, UNREPORTED),
        Some(choice) if choice.most < WARM_START_DIES => return None,
        Some(choice) => place_chosen(&choice, criteria, bound, budget, UNREPORTED),
    };
    let grid = solution.assignments.first()?.grid(problem);
    let amount = Fit::new(problem).amount(&grid)?;
    Some(Candidate::new(problem, grid, amount))
}

/// Places the first dies of the greedy order. It tries ever fewer of them, down to the quota, and
/// returns the cheapest plate.
pub fn place_chosen(
    choice: &GreedyChoice,
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let share = match choice.most == choice.least {
        true => 1.0,
        false => tuning::SHARE_FOR_A_TRY,
    };
    let whole = criteria.with_quota(None);
    let mut best = Solution::none(bound);
    for percent in tuning::PERCENTS_TRIED {
        let dies = (choice.most * percent / 100).max(choice.least);
        let budget = budget.share(share);
        let quota = choice.quota;
        let chosen = first_to_cover(&choice.items, Amount { dies, ..quota });
        let solution = place_all(&chosen, &whole, bound, &budget, UNREPORTED);
        if solution.cost < best.cost {
            best = solution;
            report(best.figures());
        }
        // Once some dies fit the plate, fewer would only bring less.
        let has_filled_the_plate = criteria.plate.is_some() && best.cost.is_finite();
        if dies == choice.least || has_filled_the_plate {
            break;
        }
    }
    best
}

/// Returns whether the flow, the fit test for a problem that is not monotone, would take too much
/// time or memory. Its size is estimated from the grid that [`by_classes`] builds.
pub fn is_too_large_for_flow(items: &[Item], criteria: &Criteria) -> bool {
    let fixed_lines = criteria.fixed_lines(0).len() + criteria.fixed_lines(1).len();
    if items.len() + fixed_lines <= windows::SURELY_FEW_SIZES {
        return false;
    }
    // The search may pass through grids that are over the limit, unless it can leave dies out.
    let criteria = match criteria.chooses_dies() {
        true => *criteria,
        false => criteria.unlimited(),
    };
    let is_too_large = |assignment: Assignment| {
        let sizes_on = |axis| HashSet::<_>::from_iter(assignment.lines(axis)).len();
        let [widths, heights] = [0, 1].map(sizes_on);
        (2 * items.len() + widths + heights) * widths * heights > windows::MOST_SIZES_BY_CELLS
    };
    items.len() > windows::MOST_KINDS || by_classes(items, &criteria).is_some_and(is_too_large)
}
