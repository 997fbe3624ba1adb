//! Finds the grid of least cost for the dies of one plate, with a lower bound on that cost.
//!
//! This file picks the method by the length of the list, and by whether the problem is *monotone*.
//! It is monotone if no line is fixed and larger lines never hold fewer dies. They can hold fewer
//! where a cell can be too large for a die.
//!
//! - A short list goes to `short_list`, where a heuristic search (`search`) and a branch and bound
//!   (`proof`) alternate until the cost meets the bound.
//! - A long list of which only a few dies will be placed is first cut down to a short one
//!   (`choice`).
//! - Any other long list goes to `long_list` if it is monotone. That lowers the lines of a few
//!   first grids (`quantiles`), and takes its bound from area.
//! - A long list that is not monotone only gets a grid in which each class of similar dies has
//!   lines of its own.

mod candidate;
mod choice;
mod long_list;
mod proof;
mod quantiles;
mod search;
mod short_list;

pub use search::HalvingSearch;

use crate::common::{
    Amount, Assignment, Budget, Criteria, Figures, Item, Problem, Report, Score, Solution,
    UNREPORTED, bounds,
};
use crate::tuning::long_list::LONG_LIST;
use crate::tuning::proof::SLICE_WITHOUT_SEARCH;
use crate::tuning::windows::SHORTLIST;
use choice::{GreedyChoice, by_classes};
use proof::Proof;

/// Packs the items on one plate at the least cost that it can find within the budget. The items do
/// not include the plate's fixed dies. `report` is told of each better cost or bound.
pub fn solve(items: &[Item], criteria: &Criteria, budget: &Budget, report: Report) -> Solution {
    if items.is_empty() {
        return only_fixed(criteria);
    }
    let monotone = criteria.fixed.is_none() && !items.iter().any(Item::has_largest_cell);
    let dies = Amount::of(items).dies;
    let is_long =
        dies >= LONG_LIST || (!monotone && long_list::is_too_large_for_flow(items, criteria));
    // Start from a quick bound. No grid is smaller than its fixed lines, or than its dies' area.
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
    let longest = if monotone { LONG_LIST - 1 } else { SHORTLIST };
    let is_shortened = |choice: &GreedyChoice| choice.most <= longest && longest < dies;
    let solution = match GreedyChoice::of(items, criteria) {
        Some(choice) if is_shortened(&choice) => {
            solve(&choice.shortlist(longest), criteria, budget, &report)
        }
        _ if !monotone => Solution::of_plate(by_classes(items, criteria), criteria, bound),
        Some(choice) => long_list::place_chosen(&choice, criteria, bound, budget, &report),
        None => return long_list::place_and_bound(items, criteria, bound, budget, &report),
    };
    Solution { bound, ..solution }
}

/// Returns the best plate that [`solve`] finds, for a subproblem whose bound is of no interest.
pub fn best(items: &[Item], criteria: &Criteria, budget: &Budget) -> Option<Assignment> {
    solve(items, criteria, budget, UNREPORTED).assignments.pop()
}

/// Solves a plate to which no die is added. It is impossible unless the plate has fixed dies and
/// the quota asks for no others.
fn only_fixed(criteria: &Criteria) -> Solution {
    let assignment = Assignment::around(Vec::new(), criteria);
    let is_enough = Amount::default().covers(criteria.quota.unwrap_or_default());
    if !is_enough || criteria.fixed_amount().dies == 0 {
        return Solution::impossible();
    }
    let cost = assignment.cost(criteria);
    Solution::of_plate(Some(assignment), criteria, cost)
}

/// Raises a true lower `bound` on one plate's cost by branch and bound alone, and returns it.
///
/// It stops once the bound reaches `enough`, since the caller needs no more. It also stops once a
/// grid turns up that costs at most `too_little`, since the bound can then never be of use.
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
        let found = proof.advance(Score::below(limit), false, SLICE_WITHOUT_SEARCH, budget);
        limit = found.map_or(limit, |grid| grid.cost().min(limit));
    }
    proof.bound
}
