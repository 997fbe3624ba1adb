//! One plate filled with the dies of highest price, by the same search that solves single plates.

use crate::budget::Budget;
use crate::fit::Fit;
use crate::problem::{Haul, Item, Problem, Terms};
use crate::search::Search;
use crate::sheet::{Seat, Sheet};
use crate::{bounds, own_area};
use dicegrid_model::{GoalKind, GridFacts, Objective, Size, Weight};
use fastrand::Rng;

/// The search sees no more copies than this, or than this many plates could hold.
const SHORTLIST: u64 = 2_000;
const PLATES_IN_VIEW: i128 = 12;

/// The most weight, within what the job's own objective allows.
struct Priced<'a> {
    own: &'a dyn Objective,
    own_weight: Weight,
    goal: GoalKind,
}

impl Objective for Priced<'_> {
    fn goal(&self) -> &GoalKind {
        &self.goal
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        match self.own.cost(&GridFacts {
            weight: self.own_weight,
            ..*grid
        }) {
            f64::INFINITY => f64::INFINITY,
            _ => -grid.weight.to_f64(),
        }
    }

    fn pad(&self, size: Size) -> Size {
        self.own.pad(size)
    }
}

/// Searches until the budget is over or nothing could be better. `prices` follow `items`, and are about 1 for a plate.
pub fn fill(
    items: &[Item],
    prices: &[f64],
    terms: &Terms,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Sheet> {
    let plate = terms.plate?;
    let priced = items.iter().zip(prices).enumerate();
    let priced = priced.map(|(die, (item, price))| Item {
        die,
        weight: Weight((price * 1e12) as u128 + 1),
        ..*item
    });
    let priced = shortlist(
        priced.filter(|item| item.fits_in(plate)).collect(),
        plate,
        rng,
    );
    budget.spend(10 * items.len() as u64 + 1_000);
    if priced.is_empty() {
        return None;
    }

    let goal = GoalKind {
        chooses_dies: true,
        ..GoalKind::default()
    };
    let objective = Priced {
        own: terms.objective,
        own_weight: Haul::of(items).weight,
        goal,
    };
    let quota = Some(Haul {
        dies: 1,
        weight: Weight::ZERO,
    });
    let problem = Problem::new(
        &priced,
        Terms {
            objective: &objective,
            quota,
            seed: rng.u64(..),
            ..*terms
        },
    );
    let ideal = -bounds::most_within(&priced, plate.area()).weight.to_f64() * (1.0 - 1e-9);
    let mut search = Search::new(&problem, budget);
    while search.best()?.key().cost > ideal && !budget.is_over() {
        search.round(budget);
    }
    let restore = |seat: Seat| Seat {
        item: Item {
            count: 1,
            ..items[seat.item.die]
        },
        ..seat
    };
    let sheet = Fit::new(&problem)
        .sheet(&search.best()?.grid)
        .with_items(restore);
    (!sheet.seats().is_empty() && sheet.key(terms).cost.is_finite()).then_some(sheet)
}

/// The dies of highest price for their area, with equals in random order, and no more copies than a plate holds.
fn shortlist(mut items: Vec<Item>, plate: Size, rng: &mut Rng) -> Vec<Item> {
    items.iter_mut().for_each(|item| {
        item.count = i128::from(item.count).min(plate.area() / item.cell.area()) as u64
    });
    rng.shuffle(&mut items);
    items.sort_by_key(|item| {
        std::cmp::Reverse(
            (item.weight.0 as f64 * plate.area() as f64 / item.cell.area() as f64 / 1e9) as u64,
        )
    });
    let mut copies = 0;
    let mut area = 0;
    items.retain_mut(|item| {
        item.count = if area < PLATES_IN_VIEW * plate.area() {
            item.count.min(SHORTLIST - copies)
        } else {
            0
        };
        (copies, area) = (copies + item.count, area + own_area(&[*item]));
        item.count > 0
    });
    items
}
