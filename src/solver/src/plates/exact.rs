//! Short lists, exactly: the best plate for every part of the list, then the best way to split the
//! list into parts.

use super::batch::Batch;
use crate::common::answer::{Answer, UNREPORTED};
use crate::common::budget::Budget;
use crate::common::items::{Haul, Item};
use crate::common::terms::Terms;
use crate::plate;
use crate::tuning::plates as tuning;
use rayon::prelude::*;

/// Some copies of each item. A part's number has a digit for each item, so taking one part out of
/// another is a subtraction. Part 0 is empty.
type Part = Vec<Item>;

/// The best way to put a part on some number of plates.
#[derive(Clone, Copy)]
struct Split {
    cost: f64,
    /// The number of the part on the last plate.
    last_plate: usize,
}

const NO_SPLIT: Split = Split {
    cost: f64::INFINITY,
    last_plate: 0,
};

/// Gives nothing if the list is too long or the budget too small.
pub fn solve(batch: &Batch, budget: &Budget) -> Option<Answer> {
    let parts = parts(batch.items)?;
    let alone = solve_each(&parts, batch.terms, budget)?;
    let plates_within: Vec<_> = (0..parts.len())
        .map(|outer| plates_within(outer, &parts, &alone))
        .collect();
    let is_enough = |&part: &usize| Haul::of(&parts[part]).covers(batch.need());
    let enough: Vec<usize> = (1..parts.len()).filter(is_enough).collect();

    // For each number of plates, the best split of each part.
    let mut layers = vec![vec![NO_SPLIT; parts.len()]];
    layers[0][0].cost = 0.0;
    let mut answer = Answer::impossible();
    for plates in 1..=batch.most_plates {
        let before = &layers[layers.len() - 1];
        let best_split = |outer: usize| {
            let splits = plates_within[outer].iter().map(|&inner| Split {
                cost: before[outer - inner].cost + alone[inner].cost,
                last_plate: inner,
            });
            splits
                .min_by(|a, b| a.cost.total_cmp(&b.cost))
                .unwrap_or(NO_SPLIT)
        };
        layers.push((0..parts.len()).map(best_split).collect());
        for &part in &enough {
            if layers[plates as usize][part].cost < answer.cost {
                answer = trace_back(part, &layers, &alone);
            }
        }
        // Fewer plates come before less cost, unless the objective chooses dies.
        if answer.cost.is_finite() && !batch.terms.chooses_dies() {
            break;
        }
    }
    Some(answer)
}

/// All parts by their numbers, unless they are too many.
fn parts(items: &[Item]) -> Option<Vec<Part>> {
    let times_digit = |parts: u64, item: &Item| parts.checked_mul(item.count + 1);
    let count = items.iter().try_fold(1, times_digit)?;
    if count > tuning::MOST_PARTS || Haul::of(items).dies > tuning::MOST_DIES_IN_PARTS {
        return None;
    }
    let part = |mut number: u64| {
        let next_digit = |item: &Item| {
            let digit = number % (item.count + 1);
            number /= item.count + 1;
            item.with_count(digit)
        };
        items.iter().map(next_digit).collect()
    };
    Some((0..count).map(part).collect())
}

/// The best single plate for each part, if all are proven.
fn solve_each(parts: &[Part], terms: &Terms, budget: &Budget) -> Option<Vec<Answer>> {
    let terms = Terms {
        quota: None,
        epsilon: 0.0,
        ..*terms
    };
    let work = budget.left() / parts.len() as u64 * tuning::FAIR_SHARES_FOR_A_PART;
    let solve = |part: &Part| {
        let items: Vec<Item> = part.iter().copied().filter(|item| item.count > 0).collect();
        if items.is_empty() {
            return Some(Answer::impossible());
        }
        let task = budget.task(work);
        if task.is_over() {
            return None;
        }
        Some(plate::solve(&items, &terms, &task, UNREPORTED)).filter(Answer::is_proven)
    };
    // All parts are solved even after one has failed, so that the work spent does not depend on
    // threads.
    let answers: Vec<Option<Answer>> = parts.par_iter().map(solve).collect();
    answers.into_iter().collect()
}

/// The parts of a part that fit one plate.
fn plates_within(outer: usize, parts: &[Part], alone: &[Answer]) -> Vec<usize> {
    let is_within = |inner: usize| {
        let mut pairs = parts[inner].iter().zip(&parts[outer]);
        pairs.all(|(inner, outer)| inner.count <= outer.count)
    };
    (1..=outer)
        .filter(|&inner| alone[inner].cost.is_finite() && is_within(inner))
        .collect()
}

/// The packing that the last layer has for a part.
fn trace_back(mut part: usize, layers: &[Vec<Split>], alone: &[Answer]) -> Answer {
    let cost = layers[layers.len() - 1][part].cost;
    let mut seatings = Vec::new();
    for layer in layers[1..].iter().rev() {
        let on_plate = layer[part].last_plate;
        seatings.extend_from_slice(&alone[on_plate].seatings);
        part -= on_plate;
    }
    Answer {
        fewest_plates: seatings.len() as u64,
        seatings,
        cost,
        bound: cost,
        guarantee: None,
    }
}
