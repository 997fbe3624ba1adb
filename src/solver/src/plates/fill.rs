//! One plate filled with the dies of highest price, by the same search that solves single plates.

use crate::common::{Amount, Assignment, Budget, Criteria, Fit, Item, Problem, Surrogate, bounds};
use crate::plate::Search;
use crate::tuning::{plates as tuning, work};
use dicegrid_model::{Size, Weight};
use fastrand::Rng;
use std::cmp::Reverse;

/// The search takes prices as weights, which are whole numbers. A price of 1 is this many units.
const UNITS_OF_A_PRICE: f64 = 1e12;
/// Prices for a plate's area that differ by fewer units than this count as equal.
const LEAST_DIFFERENCE: f64 = 1e9;
const ROUNDING: f64 = 1e-9;

/// Searches until the budget is over or nothing could be better. `prices` follow `items`, and are
/// about 1 for a plate.
pub fn fill(
    items: &[Item],
    prices: &[f64],
    criteria: &Criteria,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Assignment> {
    let plate = criteria.plate?;
    let stand_ins = items
        .iter()
        .zip(prices)
        .enumerate()
        .map(|(die, (item, price))| Item {
            die,
            weight: Weight((price * UNITS_OF_A_PRICE) as u128 + 1),
            ..*item
        });
    let stand_ins = shortlist(
        stand_ins.filter(|item| criteria.holds(item)).collect(),
        plate,
        rng,
    );
    budget.spend(work::STARTING_A_FILL + work::HANDLING_AN_ITEM * items.len() as u64);
    if stand_ins.is_empty() {
        return None;
    }

    let true_weight = (Amount::of(items) + criteria.fixed_amount()).weight;
    let objective = Surrogate::most_weight(criteria.objective, true_weight);
    let priced_criteria = Criteria {
        objective: &objective,
        quota: Some(Amount::of_dies(1)),
        seed: rng.u64(..),
        ..*criteria
    };
    let problem = Problem::new(&stand_ins, priced_criteria);
    let most = bounds::most_within(&stand_ins, criteria.most_area()?).weight
        + criteria.fixed_amount().weight;
    let ideal = -most.to_f64() * (1.0 - ROUNDING);
    let mut search = Search::new(&problem, budget);
    while search.best()?.cost() > ideal && !budget.is_over() {
        search.round(budget);
    }

    let mut assignment = Fit::new(&problem).assignment(&search.best()?.grid);
    assignment.restore(items);
    (!assignment.occupants().is_empty() && assignment.cost(criteria).is_finite())
        .then_some(assignment)
}

/// The dies of highest price for their area, with equals in random order, and no more copies than a
/// plate holds.
fn shortlist(mut items: Vec<Item>, plate: Size, rng: &mut Rng) -> Vec<Item> {
    let price_of_a_plate =
        |item: &Item| item.weight.0 as f64 * plate.area() as f64 / item.cell.area() as f64;
    rng.shuffle(&mut items);
    items.sort_by_key(|item| Reverse((price_of_a_plate(item) / LEAST_DIFFERENCE) as u64));

    let mut shortlist = Vec::new();
    let mut copies_left = tuning::COPIES_IN_VIEW;
    let mut area_left = tuning::PLATES_IN_VIEW * plate.area();
    for item in items {
        if copies_left == 0 || area_left <= 0 {
            break;
        }
        let on_a_plate = i128::from(item.count).min(plate.area() / item.cell.area()) as u64;
        let item = item.with_count(on_a_plate.min(copies_left));
        copies_left -= item.count;
        area_left -= item.area();
        shortlist.push(item);
    }
    shortlist
}
