//! Finds grids from which the search for a stepped plate starts, by the solver for one plate.
//!
//! That solver packs a given number of copies of each die on the least area. It fits them into a
//! crowded field better than an annealing that must also choose the copies. So this file guesses
//! the copies: once the fewest, and several times in proportion to the orders.

use crate::common::{Budget, Criteria, Item, Solution, Surrogate, UNREPORTED, narrowed, own_area};
use crate::orders::kinds::OrderKind;
use crate::orders::problem::{Lines, OrderProblem};
use crate::tuning::orders as tuning;
use crate::tuning::work::SHARE_FOR_A_LIMIT;
use crate::{infeasibility, plate};
use dicegrid_model::{Job, Result, limits};
use rayon::prelude::*;

/// Returns the lines of a small plate with as few copies as possible. Fails if none is found.
///
/// It takes a small share of the budget, and the rest only if that share finds nothing.
pub fn minimal(problem: &OrderProblem, budget: &Budget) -> Result<Lines> {
    /// An `epsilon` so large that the solver stops at its first plate.
    const ANY_WILL_DO: f64 = 1e9;
    let largest_first =
        |items: &[Item]| Vec::from_iter(problem.kinds.iter().map(|kind| items[kind.item.die]));
    let quick = || budget.share(tuning::SHARE_FOR_THE_MINIMAL);
    // If `min_dies_per_shot` asks for further copies, try with those first.
    let items = largest_first(&problem.strict_items);
    let for_a_shot = largest_first(&problem.items_for_a_shot());
    if for_a_shot != items
        && let Some(lines) = lines_of(problem, &solve(problem, &for_a_shot, 0.0, &quick()))
    {
        return Ok(lines);
    }
    let mut solution = solve(problem, &items, 0.0, &quick());
    if solution.assignments.is_empty() && !solution.is_proven() {
        solution = solve(problem, &items, ANY_WILL_DO, budget);
    }
    let explain = || infeasibility::explain(problem.job, &items, &solution, &problem.criteria);
    lines_of(problem, &solution).ok_or_else(explain)
}

/// Returns the lines of several plates whose copies are in proportion to the orders. They differ in
/// the part of the field that the copies cover.
pub fn proportional(problem: &OrderProblem, budget: &Budget) -> Vec<Lines> {
    let field = problem.useful_length(0) as f64 * problem.useful_length(1) as f64;
    let count = tuning::proportional_starts(problem.kinds.len(), budget.left());
    let areas = (0..count).map(|index| field * tuning::fullness_of_start(index, count));
    let mut lists = Vec::from_iter(areas.map(|area| copies_within(problem, area)));
    lists.dedup();
    let work = budget.left() / lists.len() as u64;
    let pack = |items: &Vec<Item>| {
        let task = budget.task(work);
        let solution = (!task.is_over()).then(|| solve(problem, items, 0.0, &task))?;
        lines_of(problem, &solution)
    };
    lists.par_iter().with_max_len(1).filter_map(pack).collect()
}

/// Packs the items on the least area that the job's objective allows, to within `epsilon`.
fn solve(problem: &OrderProblem, items: &[Item], epsilon: f64, budget: &Budget) -> Solution {
    let criteria = Criteria {
        objective: &Surrogate::least_area(Some(problem.criteria.objective)),
        epsilon,
        ..problem.criteria_for_items()
    };
    least_plate(problem.job, items, &criteria, budget)
}

/// Runs the solver for one plate. If padding would put its plate beyond the limits, this tries
/// again within tighter limits, and returns the first plate that can be padded, or else the
/// original one.
pub fn least_plate(job: &Job, items: &[Item], criteria: &Criteria, budget: &Budget) -> Solution {
    let limits = criteria.limits_for_padding();
    if limits.is_empty() {
        return plate::solve(items, criteria, budget, UNREPORTED);
    }
    let solve = |criteria: Criteria| {
        let budget = budget.share(SHARE_FOR_A_LIMIT);
        plate::solve(items, &criteria, &budget, UNREPORTED)
    };
    let can_be_padded = |solution: &Solution| {
        let assignment = solution.assignments.first();
        assignment.is_some_and(|it| criteria.admits(job, &it.to_plate(job, criteria)))
    };
    let best = solve(*criteria);
    if best.assignments.is_empty() || can_be_padded(&best) {
        return best;
    }
    let tighter = limits.into_iter().map(|limit| criteria.with_plate(limit));
    let holding_each = tighter.filter(|criteria| items.iter().all(|item| criteria.holds(item)));
    holding_each.map(solve).find(can_be_padded).unwrap_or(best)
}

/// Converts the lines of a solution's plate to the problem's ranks. Returns `None` if it has no
/// plate.
fn lines_of(problem: &OrderProblem, solution: &Solution) -> Option<Lines> {
    let assignment = solution.assignments.first()?;
    let sizes = assignment.true_lines(problem.job, &problem.criteria);
    Some([0, 1].map(|axis| {
        let rank = |&size| problem.rank_within(axis, size);
        sizes[axis].iter().map(rank).collect()
    }))
}

/// Returns the most copies in proportion to the orders whose cells cover at most this area. Each
/// kind gets at least its fewest copies, even if they cover more.
fn copies_within(problem: &OrderProblem, area: f64) -> Vec<Item> {
    const HALVINGS: usize = 40;
    // Each kind gets its order over a common divisor, and the least divisor that fits is bisected.
    let items_for = |divisor: f64| {
        let item = |kind: &OrderKind| {
            let copies = kind.copies_for(1.0, divisor).min(kind.most);
            problem.strict_items[kind.item.die].with_count(copies.into())
        };
        Vec::from_iter(problem.kinds.iter().map(item))
    };
    let divisors = [problem.ordered_area() / area, limits::ORDER as f64];
    let fits = |divisor: f64| own_area(&items_for(divisor)) as f64 <= area;
    let [_, divisor] = narrowed(divisors, HALVINGS, fits);
    items_for(divisor)
}
