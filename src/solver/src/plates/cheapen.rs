//! Lowers the summed cost on plates whose number is settled: each plate by itself, then two at a time.

use super::fill::fill;
use super::repack::merged;
use super::{Keeper, Order, haul_of, without};
use crate::budget::Budget;
use crate::problem::{Haul, Item, Terms};
use crate::sheet::Sheet;
use crate::single;
use dicegrid_model::Size;
use fastrand::Rng;
use rayon::prelude::*;

const ATTEMPTS: usize = 4;

pub fn run(keeper: &mut Keeper, budget: &Budget) {
    let order = keeper.order;
    let mut sheets = keeper.answer.sheets.clone();
    if sheets.len() == 1 && !order.terms.chooses_dies() {
        sheets = single::solve(order.items, order.terms, budget, &|_| {}).sheets;
        return keeper.offer(&sheets);
    }
    polish(&order, &mut sheets, &budget.share(0.3));
    keeper.offer(&sheets);
    let mut rng = Rng::with_seed(order.terms.seed);
    let pairing = budget.share(0.8);
    while sheets.len() > 1 && !pairing.is_over() && !keeper.is_done() {
        let seeds = [(); ATTEMPTS].map(|()| rng.u64(..));
        let work = pairing.left() / ATTEMPTS as u64;
        let attempt = |seed| {
            regroup(
                &order,
                &sheets,
                &mut Rng::with_seed(seed),
                &pairing.task(work),
            )
        };
        let attempts: Vec<_> = seeds
            .into_par_iter()
            .with_max_len(1)
            .filter_map(attempt)
            .collect();
        if let Some((_, pair, [first, second])) =
            attempts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
        {
            (sheets[pair[0]], sheets[pair[1]]) = (first, second);
            pairing.spend(100 * Haul::of(order.items).dies);
            keeper.offer(&sheets);
        }
    }
    if !keeper.is_done() {
        polish(&order, &mut sheets, budget);
        keeper.offer(&sheets);
    }
}

/// Solves each plate as a job of its own. Under a quota, it may trade its dies for those left.
fn polish(order: &Order, sheets: &mut Vec<Sheet>, budget: &Budget) {
    let mut left = order.left(sheets);
    let mut placed = haul_of(sheets.iter());
    for index in (0..sheets.len()).rev().take_while(|_| !budget.is_over()) {
        let others = placed.minus(sheets[index].haul());
        let need = order.need().minus(others);
        let pool = merged(&left, [&sheets[index]]);
        let terms = Terms {
            quota: order.terms.quota.map(|_| Haul {
                dies: need.dies.max(1),
                ..need
            }),
            ..*order.terms
        };
        budget.spend(10 * pool.len() as u64);
        let better = single::solve(
            &pool,
            &terms,
            &budget.share(1.0 / (index + 1) as f64),
            &|_| {},
        )
        .sheets
        .pop();
        if let Some(better) = better.filter(|better| better.key(&terms) < sheets[index].key(&terms))
        {
            sheets[index] = better;
        }
        if need == Haul::default() && sheets[index].key(&terms).cost >= 0.0 {
            sheets.remove(index);
            (left, placed) = (pool, others);
        } else {
            let haul = sheets[index].haul();
            left = without(&pool, &sheets[index..=index]);
            placed = Haul {
                dies: others.dies + haul.dies,
                weight: others.weight + haul.weight,
            };
        }
    }
}

/// Deals two plates' dies anew: a tight fill of a random part of the plate, and the rest. Gives what that saves.
fn regroup(
    order: &Order,
    sheets: &[Sheet],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<(f64, [usize; 2], [Sheet; 2])> {
    let count = sheets.len() as u32;
    let first = rng.u32(..sheets.len() as u32);
    let pair = [first, (first + rng.u32(1..count)) % count].map(|index| index as usize);
    let pool = Sheet::items_on(pair.map(|index| &sheets[index]));
    let work = (400 * Haul::of(&pool).dies.min(200).pow(2)) << rng.u32(..4);
    let task = || budget.task(work.min(budget.left()));

    let terms = Terms {
        quota: None,
        ..*order.terms
    };
    let [width, height] = [order.plate.width, order.plate.height]
        .map(|side| side - (side as f64 * 0.7 * rng.f64().powi(3)) as i64);
    let price =
        |item: &Item| item.cell.area() as f64 / order.plate.area() as f64 * (1.0 + 0.1 * rng.f64());
    let prices: Vec<f64> = pool.iter().map(price).collect();
    let tight = fill(
        &pool,
        &prices,
        &Terms {
            plate: Some(Size::new(width, height)),
            ..terms
        },
        rng,
        &task(),
    )?;
    let rest =
        Some(without(&pool, std::slice::from_ref(&tight))).filter(|rest| !rest.is_empty())?;
    let new = [
        single::solve(&rest, &terms, &task(), &|_| {})
            .sheets
            .pop()?,
        tight,
    ];
    let saving = pair
        .iter()
        .map(|&index| sheets[index].key(&terms).cost)
        .sum::<f64>()
        - order.cost(&new);
    (saving > 0.0).then_some((saving, pair, new))
}
