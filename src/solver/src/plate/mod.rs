//! One plate.
//!
//! On a short list, a search and a proof take turns until they meet. A long list allows neither, so
//! it gets a few starts whose lines are lowered, and a bound from area.
//!
//! Where a cell can be too large for a die, or some lines are fixed, the problem is not *plain*. It
//! then has another fit test and another walk, and on a long list only a grid of classes.

mod candidate;
mod choice;
mod long_list;
mod proof;
mod quantiles;
mod search;
mod short_list;

pub use search::Search;

use crate::common::{
    Amount, Assignment, Budget, Criteria, Figures, Item, Problem, Report, Score, Solution,
    UNREPORTED, bounds,
};
use crate::tuning::long_list::LONG_LIST;
use crate::tuning::proof::TURN_WITHOUT_SEARCH;
use crate::tuning::windows::SHORTLIST;
use choice::{Choice, by_classes};
use proof::Proof;

pub fn solve(items: &[Item], criteria: &Criteria, budget: &Budget, report: Report) -> Solution {
    if items.is_empty() {
        return only_fixed(criteria);
    }
    let is_monotone = criteria.fixed.is_none() && !items.iter().any(Item::has_largest_cell);
    let is_long = Amount::of(items).dies >= LONG_LIST
        || (!is_monotone && long_list::is_beyond_the_flow(items, criteria));
    let bound = match criteria.fixed {
        Some(fixed) => criteria.cost(fixed.extent(), Amount::of(items)),
        None if is_long => bounds::with_waste(items, criteria),
        None => bounds::on_one_plate(items, criteria),
    };
    if bound == f64::INFINITY {
        return Solution::impossible();
    }
    if !is_long {
        return short_list::solve(&Problem::new(items, *criteria), bound, budget, report);
    }

    // What is proven about a part of the list does not hold for the whole, so only `bound` is
    // passed on.
    let report = |figures: Figures| report(Figures { bound, ..figures });
    let longest = if is_monotone {
        LONG_LIST - 1
    } else {
        SHORTLIST
    };
    let is_shortened = |choice: &Choice| choice.most <= longest && longest < Amount::of(items).dies;
    let solution = match Choice::of(items, criteria) {
        Some(choice) if is_shortened(&choice) => {
            solve(&choice.shortlist(longest), criteria, budget, &report)
        }
        _ if !is_monotone => Solution::of_plate(by_classes(items, criteria), criteria, bound),
        Some(choice) => long_list::place_chosen(&choice, criteria, bound, budget, &report),
        None => return long_list::place_and_bound(items, criteria, bound, budget, &report),
    };
    Solution { bound, ..solution }
}

/// The best plate that `solve` finds, for a subproblem whose bound is of no interest.
pub fn best(items: &[Item], criteria: &Criteria, budget: &Budget) -> Option<Assignment> {
    solve(items, criteria, budget, UNREPORTED).assignments.pop()
}

/// The plate to which nothing is added.
fn only_fixed(criteria: &Criteria) -> Solution {
    let assignment = Assignment::around(Vec::new(), criteria);
    let is_enough = criteria
        .quota
        .is_none_or(|quota| Amount::default().covers(quota));
    if !is_enough || criteria.fixed_amount().dies == 0 {
        return Solution::impossible();
    }
    let cost = assignment.cost(criteria);
    Solution::of_plate(Some(assignment), criteria, cost)
}

/// Raises a true `bound` on the cost by the proof alone. It stops once the bound is `enough`, or a
/// grid turns up that costs no more than `too_little`.
pub fn prove(
    items: &[Item],
    criteria: Criteria,
    bound: f64,
    [too_little, enough]: [f64; 2],
    budget: &Budget,
) -> f64 {
    let problem = Problem::new(items, criteria);
    let mut proof = Proof::new(&problem, bound);
    let mut limit = enough;
    while proof.bound < limit && limit > too_little && !budget.is_over() {
        let found = proof.advance(Score::below(limit), false, TURN_WITHOUT_SEARCH, budget);
        limit = found.map_or(limit, |grid| grid.cost().min(limit));
    }
    proof.bound
}
