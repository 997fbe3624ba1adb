//! Short lists, exactly: the best plate for every part of the list, then the best way to split it into parts.

use super::Order;
use crate::answer::Answer;
use crate::budget::Budget;
use crate::problem::{Haul, Item, Terms};
use crate::single;
use rayon::prelude::*;

const MOST_PARTS: u64 = 4_096;
const MOST_DIES: u64 = 24;

/// Nothing if the list is too long or the budget too small.
pub fn solve(order: &Order, budget: &Budget) -> Option<Answer> {
    let grow = |parts: u64, item: &Item| {
        parts
            .checked_mul(item.count + 1)
            .filter(|&parts| parts <= MOST_PARTS)
    };
    let count = order
        .items
        .iter()
        .try_fold(1, grow)
        .filter(|_| Haul::of(order.items).dies <= MOST_DIES)? as usize;
    // A part's number has a digit for each item, so taking one part out of another is a subtraction.
    let part = |mut number: usize| -> Vec<Item> {
        let digit = |item: &Item| {
            let count = number as u64 % (item.count + 1);
            number /= item.count as usize + 1;
            Item { count, ..*item }
        };
        order.items.iter().map(digit).collect()
    };
    let parts: Vec<Vec<Item>> = (0..count).map(part).collect();
    let terms = Terms {
        quota: None,
        epsilon: 0.0,
        ..*order.terms
    };
    let work = budget.left() / count as u64 * 8;
    let alone = |part: &Vec<Item>| {
        let items: Vec<Item> = part.iter().copied().filter(|item| item.count > 0).collect();
        if items.is_empty() {
            return Some(Answer::none(f64::INFINITY));
        }
        let task = Some(budget.task(work)).filter(|task| !task.is_over())?;
        Some(single::solve(&items, &terms, &task, &|_| {}))
    };
    // All parts are solved even after one has failed, so that the work spent does not depend on threads.
    let alone: Vec<Option<Answer>> = parts.par_iter().map(alone).collect();
    let alone: Vec<Answer> = alone
        .into_iter()
        .map(|answer| answer.filter(Answer::is_proven))
        .collect::<Option<_>>()?;

    let is_within = |inner: usize, outer: usize| {
        parts[inner]
            .iter()
            .zip(&parts[outer])
            .all(|(a, b)| a.count <= b.count)
    };
    let plates_within = |outer: usize| {
        (1..=outer)
            .filter(|&inner| alone[inner].cost.is_finite() && is_within(inner, outer))
            .collect()
    };
    let plates_within: Vec<Vec<usize>> = (0..count).map(plates_within).collect();
    let enough: Vec<usize> = (1..count)
        .filter(|&part| Haul::of(&parts[part]).covers(order.need()))
        .collect();

    // For each number of plates and each part: its least cost, and the part on the last plate.
    let mut layers = vec![
        (0..count)
            .map(|part| (if part == 0 { 0.0 } else { f64::INFINITY }, 0))
            .collect::<Vec<_>>(),
    ];
    let mut best = (f64::INFINITY, 0, 0);
    while layers.len() as u64 <= order.most_plates
        && (order.terms.chooses_dies() || best.0 == f64::INFINITY)
    {
        let before = &layers[layers.len() - 1];
        let cheapest = |outer: usize| {
            let splits = plates_within[outer]
                .iter()
                .map(|&inner| (before[outer - inner].0 + alone[inner].cost, inner));
            splits
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((f64::INFINITY, 0))
        };
        let layer: Vec<_> = (0..count).map(cheapest).collect();
        for &part in &enough {
            best = if layer[part].0 < best.0 {
                (layer[part].0, layers.len(), part)
            } else {
                best
            };
        }
        layers.push(layer);
    }
    let (cost, plates, mut part) = best;
    let mut sheets = Vec::new();
    for layer in layers[1..=plates].iter().rev() {
        sheets.extend(alone[layer[part].1].sheets.iter().cloned());
        part -= layer[part].1;
    }
    Some(Answer {
        sheets,
        cost,
        bound: cost,
        fewest_plates: plates as u64,
        guarantee: None,
    })
}
