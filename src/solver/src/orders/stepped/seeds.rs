//! Lines to start from, by the solver for one plate. It is better at fitting given copies into a
//! crowded field than a walk that also chooses the copies.

use super::sketch::Lines;
use crate::common::{Answer, Budget, Item, Surrogate, Terms, UNREPORTED, narrowed, own_area};
use crate::infeasibility;
use crate::orders::catalogue::Catalogue;
use crate::plate;
use crate::tuning::orders as tuning;
use crate::tuning::work::SHARE_FOR_A_LIMIT;
use dicegrid_model::{Job, Result, limits};
use rayon::prelude::*;

/// A small plate for the fewest copies that a shot can have. Only if none is found soon does it
/// take the rest of the budget.
pub fn plainest(catalogue: &Catalogue, budget: &Budget) -> Result<Lines> {
    const ANY_WILL_DO: f64 = 1e9;
    let largest_first =
        |items: &[Item]| Vec::from_iter(catalogue.kinds.iter().map(|kind| items[kind.item.die]));
    let quick = || budget.share(tuning::SHARE_FOR_THE_PLAINEST);
    let items = largest_first(&catalogue.strict_items);
    let for_a_shot = largest_first(&catalogue.items_for_a_shot());
    if for_a_shot != items
        && let Some(lines) = lines_of(catalogue, &solve(catalogue, &for_a_shot, 0.0, &quick()))
    {
        return Ok(lines);
    }
    let mut answer = solve(catalogue, &items, 0.0, &quick());
    if answer.seatings.is_empty() && !answer.is_proven() {
        answer = solve(catalogue, &items, ANY_WILL_DO, budget);
    }
    let explain = || infeasibility::explain(catalogue.job, &items, &answer, &catalogue.terms);
    lines_of(catalogue, &answer).ok_or_else(explain)
}

/// Plates for copies in proportion to the orders, whose own area fills more or less of the field.
pub fn proportional(catalogue: &Catalogue, budget: &Budget) -> Vec<Lines> {
    let field = catalogue.useful_length(0) as f64 * catalogue.useful_length(1) as f64;
    let count = tuning::seeds(catalogue.kinds.len(), budget.left());
    let mut lists: Vec<Vec<Item>> = (0..count)
        .map(|step| copies_within(catalogue, field * tuning::fullness_of_seed(step, count)))
        .collect();
    lists.dedup();
    let work = budget.left() / lists.len() as u64;
    let seed = |items: &Vec<Item>| {
        let task = budget.task(work);
        let answer = (!task.is_over()).then(|| solve(catalogue, items, 0.0, &task))?;
        lines_of(catalogue, &answer)
    };
    lists.par_iter().with_max_len(1).filter_map(seed).collect()
}

fn solve(catalogue: &Catalogue, items: &[Item], epsilon: f64, budget: &Budget) -> Answer {
    let terms = Terms {
        objective: &Surrogate::least_area(Some(catalogue.terms.objective)),
        epsilon,
        ..catalogue.terms_for_items()
    };
    least_plate(catalogue.job, items, &terms, budget)
}

/// The best plate for the items. If its lines cannot take its padding, a plate within tighter
/// limits takes its place, where one is found.
pub fn least_plate(job: &Job, items: &[Item], terms: &Terms, budget: &Budget) -> Answer {
    let limits = terms.limits_for_padding();
    if limits.is_empty() {
        return plate::solve(items, terms, budget, UNREPORTED);
    }
    let solve =
        |terms: &Terms| plate::solve(items, terms, &budget.share(SHARE_FOR_A_LIMIT), UNREPORTED);
    let is_sound = |answer: &Answer| {
        let plate = answer.seatings.first().map(|it| it.to_plate(job, terms));
        plate.is_some_and(|plate| terms.admits(job, &plate))
    };
    let best = solve(terms);
    if best.seatings.is_empty() || is_sound(&best) {
        return best;
    }
    let tighter = limits.into_iter().map(|limit| terms.with_plate(limit));
    let holding_each = tighter.filter(|terms| items.iter().all(|item| terms.holds(item)));
    holding_each
        .map(|terms| solve(&terms))
        .find(is_sound)
        .unwrap_or(best)
}

fn lines_of(catalogue: &Catalogue, answer: &Answer) -> Option<Lines> {
    let lines = answer
        .seatings
        .first()?
        .true_lines(catalogue.job, &catalogue.terms);
    Some([0, 1].map(|axis| {
        let rank = |&size| catalogue.rank_within(axis, size);
        lines[axis].iter().map(rank).collect()
    }))
}

/// The most copies in proportion to the orders whose own area is at most this, or else the fewest.
fn copies_within(catalogue: &Catalogue, area: f64) -> Vec<Item> {
    const HALVINGS: usize = 40;
    let at = |chips_per_copy: f64| -> Vec<Item> {
        let kinds = catalogue.kinds.iter();
        kinds
            .map(|kind| {
                let copies = kind.copies_for(1.0, chips_per_copy).min(kind.most);
                catalogue.strict_items[kind.item.die].with_count(copies.into())
            })
            .collect()
    };
    let yields = [catalogue.ordered_area() / area, limits::ORDER as f64];
    let fits = |chips_per_copy: f64| own_area(&at(chips_per_copy)) as f64 <= area;
    let [_, enough] = narrowed(yields, HALVINGS, fits);
    at(enough)
}
