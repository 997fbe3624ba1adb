//! Lines to start from, by the solver for one plate. It is better at fitting given copies into a
//! crowded field than a walk that also chooses the copies.

use super::sketch::Lines;
use crate::common::{Budget, Criteria, Item, Solution, Surrogate, UNREPORTED, narrowed, own_area};
use crate::infeasibility;
use crate::orders::problem::OrderProblem;
use crate::plate;
use crate::tuning::orders as tuning;
use crate::tuning::work::SHARE_FOR_A_LIMIT;
use dicegrid_model::{Job, Result, limits};
use rayon::prelude::*;

/// A small plate for the fewest copies that a shot can have. Only if none is found soon does it
/// take the rest of the budget.
pub fn plainest(problem: &OrderProblem, budget: &Budget) -> Result<Lines> {
    const ANY_WILL_DO: f64 = 1e9;
    let largest_first =
        |items: &[Item]| Vec::from_iter(problem.kinds.iter().map(|kind| items[kind.item.die]));
    let quick = || budget.share(tuning::SHARE_FOR_THE_PLAINEST);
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

/// Plates for copies in proportion to the orders, whose own area fills more or less of the field.
pub fn proportional(problem: &OrderProblem, budget: &Budget) -> Vec<Lines> {
    let field = problem.useful_length(0) as f64 * problem.useful_length(1) as f64;
    let count = tuning::seeds(problem.kinds.len(), budget.left());
    let mut lists: Vec<Vec<Item>> = (0..count)
        .map(|step| copies_within(problem, field * tuning::fullness_of_seed(step, count)))
        .collect();
    lists.dedup();
    let work = budget.left() / lists.len() as u64;
    let seed = |items: &Vec<Item>| {
        let task = budget.task(work);
        let solution = (!task.is_over()).then(|| solve(problem, items, 0.0, &task))?;
        lines_of(problem, &solution)
    };
    lists.par_iter().with_max_len(1).filter_map(seed).collect()
}

fn solve(problem: &OrderProblem, items: &[Item], epsilon: f64, budget: &Budget) -> Solution {
    let criteria = Criteria {
        objective: &Surrogate::least_area(Some(problem.criteria.objective)),
        epsilon,
        ..problem.criteria_for_items()
    };
    least_plate(problem.job, items, &criteria, budget)
}

/// The best plate for the items. If its lines cannot take its padding, a plate within tighter
/// limits takes its place, where one is found.
pub fn least_plate(job: &Job, items: &[Item], criteria: &Criteria, budget: &Budget) -> Solution {
    let limits = criteria.limits_for_padding();
    if limits.is_empty() {
        return plate::solve(items, criteria, budget, UNREPORTED);
    }
    let solve = |criteria: &Criteria| {
        plate::solve(
            items,
            criteria,
            &budget.share(SHARE_FOR_A_LIMIT),
            UNREPORTED,
        )
    };
    let is_sound = |solution: &Solution| {
        let plate = solution
            .assignments
            .first()
            .map(|it| it.to_plate(job, criteria));
        plate.is_some_and(|plate| criteria.admits(job, &plate))
    };
    let best = solve(criteria);
    if best.assignments.is_empty() || is_sound(&best) {
        return best;
    }
    let tighter = limits.into_iter().map(|limit| criteria.with_plate(limit));
    let holding_each = tighter.filter(|criteria| items.iter().all(|item| criteria.holds(item)));
    holding_each
        .map(|criteria| solve(&criteria))
        .find(is_sound)
        .unwrap_or(best)
}

fn lines_of(problem: &OrderProblem, solution: &Solution) -> Option<Lines> {
    let lines = solution
        .assignments
        .first()?
        .true_lines(problem.job, &problem.criteria);
    Some([0, 1].map(|axis| {
        let rank = |&size| problem.rank_within(axis, size);
        lines[axis].iter().map(rank).collect()
    }))
}

/// The most copies in proportion to the orders whose own area is at most this, or else the fewest.
fn copies_within(problem: &OrderProblem, area: f64) -> Vec<Item> {
    const HALVINGS: usize = 40;
    let at = |chips_per_copy: f64| -> Vec<Item> {
        let kinds = problem.kinds.iter();
        kinds
            .map(|kind| {
                let copies = kind.copies_for(1.0, chips_per_copy).min(kind.most);
                problem.strict_items[kind.item.die].with_count(copies.into())
            })
            .collect()
    };
    let yields = [problem.ordered_area() / area, limits::ORDER as f64];
    let fits = |chips_per_copy: f64| own_area(&at(chips_per_copy)) as f64 <= area;
    let [_, enough] = narrowed(yields, HALVINGS, fits);
    at(enough)
}
