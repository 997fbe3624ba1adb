//! One plate for a list too long to anneal or to prove: a few starts, their lines lowered in ever
//! smaller blocks.
//!
//! It also gives the search a head start on lists that are somewhat shorter.

mod bundles;

mod descent;
mod whole;

use super::choice::{Choice, by_classes};

use super::candidate::Candidate;
use crate::common::{
    Amount, Assignment, Budget, Criteria, Fit, Item, Problem, Report, Solution, UNREPORTED, bounds,
    first_to_cover,
};

use crate::tuning::long_list::{self as tuning, HEAD_START_DIES, SHARE_FOR_PLACING};
use crate::tuning::{windows, work};
use std::collections::HashSet;
use whole::place_all;

/// Places all dies. If the grid is far from the bound, what is left of the budget raises that.
pub fn place_and_bound(
    items: &[Item],
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let mut solution = place_all(
        items,
        criteria,
        bound,
        &budget.share(SHARE_FOR_PLACING),
        report,
    );
    let has_time = budget.left() > work::starting_to_branch(items.len()) && !budget.is_over();
    if has_time && !whole::is_close(solution.cost, bound, criteria) {
        let budget = budget.task(work::MOST_FOR_BRANCHING.min(budget.left()));
        solution.raise_bound(bounds::by_row_shares(items, criteria, &budget));
    }
    solution
}

/// A grid for a search that has come this far, if it is likely to need one.
pub fn head_start(problem: &Problem, so_far: &Solution, budget: &Budget) -> Option<Candidate> {
    let Problem {
        items, criteria, ..
    } = problem;
    let bound = so_far.bound;
    if problem.total.dies < HEAD_START_DIES || whole::is_close(so_far.cost, bound, criteria) {
        return None;
    }
    let solution = match Choice::of(items, criteria) {
        None => place_all(items, criteria, bound, budget, UNREPORTED),
        Some(choice) if choice.most < HEAD_START_DIES => return None,
        Some(choice) => place_chosen(&choice, criteria, bound, budget, UNREPORTED),
    };
    let grid = solution.assignments.first()?.grid(problem);
    let amount = Fit::new(problem).amount(&grid)?;
    Some(Candidate::new(problem, grid, amount))
}

/// Tries ever fewer of the first dies.
pub fn place_chosen(
    choice: &Choice,
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let is_one_try = choice.most == choice.least;
    let share = if is_one_try {
        1.0
    } else {
        tuning::SHARE_FOR_A_TRY
    };
    let whole = criteria.with_quota(None);
    let mut best = Solution::none(bound);
    for percent in tuning::PERCENTS_TRIED {
        let dies = (choice.most * percent / 100).max(choice.least);
        let budget = budget.share(share);
        let chosen = first_to_cover(
            &choice.items,
            Amount {
                dies,
                ..choice.quota
            },
        );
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

/// Whether the fit test for a problem that is not plain would take too long, or too much memory.
pub fn is_beyond_the_flow(items: &[Item], criteria: &Criteria) -> bool {
    let fixed_lines = criteria.fixed_lines(0).len() + criteria.fixed_lines(1).len();
    if items.len() + fixed_lines <= windows::SURELY_FEW_SIZES {
        return false;
    }
    // The search may pass through grids that are over the limit, unless it can leave dies out.
    let criteria = if criteria.chooses_dies() {
        *criteria
    } else {
        criteria.unlimited()
    };
    let is_too_large = |assignment: Assignment| {
        let [widths, heights] =
            [0, 1].map(|axis| HashSet::<_>::from_iter(assignment.lines(axis)).len());
        (2 * items.len() + widths + heights) * widths * heights > windows::MOST_SIZES_BY_CELLS
    };
    items.len() > windows::MOST_KINDS || by_classes(items, &criteria).is_some_and(is_too_large)
}
