//! Fills one plate with the dies of most total profit: a two-dimensional knapsack problem on a
//! grid.
//!
//! The caller gives each die a *profit*, scaled so that a full plate has about 1.
//!
//! 1. Replace the dies' weights by their profits, and keep a shortlist of those with most profit
//!    per area.
//! 2. Run the search for one plate (`plate/search`) with the most weight as its objective.
//! 3. Stop when the budget is over, or the profit reaches the bound of the fractional knapsack.
//! 4. Assign the dies to the best grid, and give them their true weights back.

use crate::common::{Amount, Assignment, Budget, Criteria, Fit, Item, Problem, Surrogate, bounds};
use crate::plate::HalvingSearch;
use crate::tuning::{plates as tuning, work};
use dicegrid_model::{Size, Weight};
use fastrand::Rng;
use std::cmp::Reverse;

/// The weight that stands for a profit of 1. The search takes profits as weights, which are whole
/// numbers.
const WEIGHT_PER_PROFIT: f64 = 1e12;
/// The step, in units of weight, to which profits per plate's area are rounded down for the
/// shortlist. Nearly equal dies thereby tie.
const LEAST_DIFFERENCE: f64 = 1e9;
/// The relative margin within which a profit counts as having reached its bound.
const ROUNDING: f64 = 1e-9;

/// Returns the most profitable plate that it finds within the budget. `profits` has the profit of
/// one copy of each item. Returns `None` if it finds no allowed plate with a die on it.
pub fn fill(
    items: &[Item],
    profits: &[f64],
    criteria: &Criteria,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Assignment> {
    let plate = criteria.plate?;
    // A stand-in has its profit as its weight, and its index in `items` as its die.
    let mut stand_ins = items.to_vec();
    for (index, (item, profit)) in stand_ins.iter_mut().zip(profits).enumerate() {
        item.die = index;
        item.weight = Weight((profit * WEIGHT_PER_PROFIT) as u128 + 1);
    }
    stand_ins.retain(|item| criteria.holds(item));
    let stand_ins = shortlist(stand_ins, plate, rng);
    budget.spend(work::STARTING_A_FILL + work::HANDLING_AN_ITEM * items.len() as u64);
    if stand_ins.is_empty() {
        return None;
    }

    let true_weight = (Amount::of(items) + criteria.fixed_amount()).weight;
    let objective = Surrogate::most_weight(criteria.objective, true_weight);
    let for_profit = Criteria {
        objective: &objective,
        quota: Some(Amount::of_dies(1)),
        seed: rng.u64(..),
        ..*criteria
    };
    let problem = Problem::new(&stand_ins, for_profit);
    let most = bounds::most_within(&stand_ins, criteria.most_area()?) + criteria.fixed_amount();
    let bound = -most.weight.to_f64() * (1.0 - ROUNDING);
    let mut search = HalvingSearch::new(&problem, budget);
    while search.best()?.cost() > bound && !budget.is_over() {
        search.run_round(budget);
    }

    let mut assignment = Fit::new(&problem).assignment(&search.best()?.grid);
    assignment.restore(items);
    let is_valid = !assignment.occupants().is_empty() && assignment.cost(criteria).is_finite();
    is_valid.then_some(assignment)
}

/// Returns the items of most weight per area, as many as the search can handle. Ties are in random
/// order, and no item keeps more copies than a plate has area for.
fn shortlist(mut items: Vec<Item>, plate: Size, rng: &mut Rng) -> Vec<Item> {
    let density =
        |item: &Item| item.weight.0 as f64 * plate.area() as f64 / item.cell.area() as f64;
    rng.shuffle(&mut items);
    items.sort_by_key(|item| Reverse((density(item) / LEAST_DIFFERENCE) as u64));

    let mut shortlist = Vec::new();
    let mut copies_left = tuning::SHORTLIST_COPIES;
    let mut area_left = tuning::SHORTLIST_PLATES * plate.area();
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
